"""The timestamp client keeps to the machine's proxy and trusted authorities."""

import asyncio
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pyhanko.sign.timestamps import TimestampRequestError

from formats.pdf.signing.timestamp import TimestampClient
from tests.support.certificates import certified, pem, timestamp_server
from tests.support.processes import free_port


def stamped(url):
    return asyncio.run(TimestampClient(url).async_timestamp(bytes(32), "sha256"))[
        "content_type"
    ].native


def test_it_goes_through_the_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.delenv("NO_PROXY", raising=False)
    with timestamp_server() as proxy:  # it answers for any address, and nothing else listens
        monkeypatch.setenv("http_proxy", proxy)
        assert stamped(f"http://127.0.0.1:{free_port()}/") == "signed_data"


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_it_trusts_the_lab_s_own_authority(monkeypatch, tmp_path, variable):
    address = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    key, certificate = certified("Time", extension=address)
    private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    (own := tmp_path / "own.pem").write_bytes(pem(certificate) + private)
    with timestamp_server(own) as url:
        with pytest.raises(TimestampRequestError, match="CERTIFICATE_VERIFY_FAILED"):
            stamped(url)
        monkeypatch.setenv(variable, str(own))
        assert stamped(url) == "signed_data"
