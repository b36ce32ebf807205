"""Signs a PDF (PAdES)."""

import io

from asn1crypto import keys, x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from formats.pdf.signing.keys import SigningKey
from formats.pdf.signing.timestamp import TimestampClient

# These reserve room for the signature beside its certificates, and for a timestamp's token.
_SPARE_BYTES = 2500
_TOKEN_BYTES = 15_000


def signed(document: bytes, key: SigningKey, reason: str, timestamp_url: str = "") -> bytes:
    """Gives the PDF with a certifying signature, so that PDF readers allow no later change."""
    key.check_in_date()
    encoded = [each.public_bytes(Encoding.DER) for each in key.chain]
    own, *others = map(x509.Certificate.load, encoded)
    signer = signers.SimpleSigner(
        own,
        keys.PrivateKeyInfo.load(key.private(Encoding.DER)),
        SimpleCertificateStore.from_certs(others),
    )
    metadata = signers.PdfSignatureMetadata(
        field_name="Laboratory",
        md_algorithm="sha256",
        reason=reason,
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
    )
    stamper = TimestampClient(timestamp_url) if timestamp_url else None
    room = sum(map(len, encoded)) + _SPARE_BYTES + (_TOKEN_BYTES if stamper else 0)
    writer, output = IncrementalPdfFileWriter(io.BytesIO(document)), io.BytesIO()
    # pyHanko adds its name to this producer, but replaces the XMP's. PDF/A needs the two equal.
    if "/Info" in writer.trailer:
        writer.trailer["/Info"].pop("/Producer", None)
    signers.PdfSigner(metadata, signer, timestamper=stamper).sign_pdf(
        writer, bytes_reserved=2 * room, output=output
    )
    return output.getvalue()
