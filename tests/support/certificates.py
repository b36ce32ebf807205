"""Pictures, keys and a timestamp server for tests of certificates."""

import io
import ssl
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from PIL import Image

from certificates.issuing.services import read_pdf
from tests.support.processes import pdf_text


def text_of(certificate):
    return pdf_text(read_pdf(certificate))


def missing_from(text, *wanted):
    return [words for words in wanted if words not in text]


def picture(size=(60, 30), kind="PNG"):
    output = io.BytesIO()
    Image.new("RGB", size, "navy").save(output, kind)
    return output.getvalue()


def certified(name, key=None, issuer=None, days=30, extension=None):
    """A key and its certificate. `issuer` is another such pair."""
    key, now = key or ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    signer, above = (issuer[0], issuer[1].subject) if issuer else (key, subject)
    builder = x509.CertificateBuilder(above, subject, key.public_key(), x509.random_serial_number())
    builder = builder.not_valid_before(now - timedelta(9)).not_valid_after(now + timedelta(days))
    extension = extension or x509.BasicConstraints(ca=issuer is None, path_length=None)
    return key, builder.add_extension(extension, True).sign(signer, hashes.SHA256())


def p12(pair, *chain, password=b"secret"):
    return pkcs12.serialize_key_and_certificates(
        b"lab", *pair, chain, serialization.BestAvailableEncryption(password)
    )


def pem(certificate):
    return certificate.public_bytes(serialization.Encoding.PEM)


@contextmanager
def timestamp_server(tls=None):
    """RFC 3161, on loopback. `tls` is a file with its key and its certificate."""
    from asn1crypto import keys, tsp
    from asn1crypto import x509 as asn1
    from pyhanko.sign.timestamps import DummyTimeStamper

    stamping = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
    key, certificate = certified("Time", rsa.generate_private_key(65537, 2048), extension=stamping)
    der = serialization.Encoding.DER
    private = key.private_bytes(
        der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    stamper = DummyTimeStamper(
        asn1.Certificate.load(certificate.public_bytes(der)), keys.PrivateKeyInfo.load(private)
    )

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            reply = stamper.request_tsa_response(request).dump()
            self.send_response(200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.send_header("Content-Length", str(len(reply)))
            self.end_headers()
            self.wfile.write(reply)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            (context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(tls)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}/"
        server.shutdown()
