"""Generates a signing key with its X.509 certificate, or reads one from a PKCS#12 file."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID

from metrology.messages import _, refusal

MAX_KEY_FILE_BYTES = 100_000
_YEARS = 25
_USES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment"),
    *("key_agreement", "key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)


def fingerprint(certificate: x509.Certificate) -> str:
    """Gives the SHA-256 fingerprint, as `openssl x509 -fingerprint -sha256` prints it."""
    return certificate.fingerprint(hashes.SHA256()).hex(":").upper()


def name_of(certificate: x509.Certificate) -> str:
    common = certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)
    return str(common[0].value) if common else certificate.subject.rfc4514_string()


@dataclass(frozen=True)
class SigningKey:
    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
    chain: tuple[x509.Certificate, ...]
    """The key's own certificate comes first."""

    @property
    def certificate(self) -> x509.Certificate:
        return self.chain[0]

    @property
    def fingerprints(self) -> list[str]:
        return [fingerprint(each) for each in self.chain]

    def private(self, encoding: serialization.Encoding) -> bytes:
        plain = serialization.NoEncryption()
        return self.key.private_bytes(encoding, serialization.PrivateFormat.PKCS8, plain)

    def pem(self) -> bytes:
        public = (each.public_bytes(serialization.Encoding.PEM) for each in self.chain)
        return self.private(serialization.Encoding.PEM) + b"".join(public)

    def check_in_date(self) -> None:
        since, until = self.certificate.not_valid_before_utc, self.certificate.not_valid_after_utc
        if not since <= datetime.now(UTC) <= until:
            template = _("The signing key's certificate is valid from {since} to {until} only.")
            raise refusal("key_expired", template, since=since.date(), until=until.date())


def from_pem(pem: bytes) -> SigningKey:
    # It is our own file, and the check would take longer than signing does.
    key = serialization.load_pem_private_key(pem, None, unsafe_skip_rsa_key_validation=True)
    assert isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey)
    return SigningKey(key, tuple(x509.load_pem_x509_certificates(pem)))


def generate(name: str) -> SigningKey:
    """Makes an RSA key with a self-signed certificate. The name is cut to X.509's 64 bytes."""
    key, now = rsa.generate_private_key(65537, 3072), datetime.now(UTC)
    short = name.encode()[:64].decode(errors="ignore")
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, short)])
    certificate = (
        x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=365 * _YEARS))
        .add_extension(x509.KeyUsage(**{use: use in _USES[:2] for use in _USES}), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return SigningKey(key, (certificate,))


def from_pkcs12(content: bytes, password: str) -> SigningKey:
    if len(content) > MAX_KEY_FILE_BYTES:
        raise refusal("too_large", _("A key file can have up to 100 kB."))
    try:
        key, own, others = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except (ValueError, UnsupportedAlgorithm):
        raise refusal(
            "not_pkcs12", _("This is not a PKCS#12 file, or the password is wrong.")
        ) from None
    if key is None or own is None:
        raise refusal("not_pkcs12", _("The file must hold a private key and its certificate."))
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey) or key.key_size < (
        2048 if isinstance(key, rsa.RSAPrivateKey) else 256
    ):
        raise refusal(
            "weak_key", _("Use an RSA key of 2048 bits or more, or an EC key of 256 or more.")
        )
    uses = [each.value for each in own.extensions if isinstance(each.value, x509.KeyUsage)]
    if uses and not (uses[0].digital_signature or uses[0].content_commitment):
        raise refusal("not_for_signing", _("This key's certificate does not allow it to sign."))
    found = SigningKey(key, tuple(dict.fromkeys((own, *others))))
    found.check_in_date()
    return found


def read_certificate(content: bytes) -> x509.Certificate:
    """Reads an X.509 certificate in PEM or DER."""
    load = (
        x509.load_pem_x509_certificate
        if b"-----BEGIN" in content
        else x509.load_der_x509_certificate
    )
    try:
        return load(content)
    except ValueError:
        raise refusal(
            "not_a_certificate", _("This is not an X.509 certificate, in PEM or DER.")
        ) from None
