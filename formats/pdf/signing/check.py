"""Checks a PDF that Nonio signed, and reads its attachments. Nothing is fetched."""

import io
import re
import zlib
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from asn1crypto import cms
from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import (
    SignatureCoverageLevel,
    validate_pdf_signature,
)
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko_certvalidator import ValidationContext

from metrology.messages import InputError, _, refusal

MAX_ATTACHMENT_BYTES = 100 * 10**6


@dataclass(frozen=True)
class Signed:
    signer: x509.Certificate
    chain: list[x509.Certificate]
    """This holds every X.509 certificate that came with the signature, the signer's too."""
    at: datetime
    stamped_at: datetime | None
    trusted: bool
    """It is true if the signer's certificate is the trusted one, or descends from it."""
    attachments: dict[str, bytes]


def altered() -> InputError:
    return refusal("altered", _("The file has been altered since it was signed."))


def check(document: bytes, trusted: x509.Certificate | None = None) -> Signed:
    try:
        return _check(document, trusted)
    except InputError:
        raise
    except Exception as error:  # a damaged file can trip a parser anywhere
        template = _("The file is altered or damaged: it cannot be read ({kind}).")
        raise refusal("altered", template, kind=type(error).__name__) from None


def _check(document: bytes, trusted: x509.Certificate | None) -> Signed:
    reader = PdfFileReader(io.BytesIO(document))
    if not (signatures := reader.embedded_signatures):
        raise refusal("unsigned", _("The file has no signature."))
    first = signatures[0]
    root = (
        asn1.Certificate.load(trusted.public_bytes(Encoding.DER)) if trusted else first.signer_cert
    )
    context = ValidationContext(
        trust_roots=[root], moment=first.self_reported_timestamp, allow_fetching=False
    )
    status = validate_pdf_signature(
        first, context, key_usage_settings=KeyUsageConstraints(key_usage=set()), skip_diff=True
    )
    stamp = status.timestamp_validity
    whole = status.coverage == SignatureCoverageLevel.ENTIRE_FILE and len(signatures) == 1
    if not (status.intact and status.valid and whole) or (
        stamp and not (stamp.intact and stamp.valid)
    ):
        raise altered()
    _check_the_gap(document, first)
    assert first.self_reported_timestamp
    return Signed(
        x509.load_der_x509_certificate(first.signer_cert.dump()),
        [
            x509.load_der_x509_certificate(each.chosen.dump())
            for each in first.signed_data["certificates"]
        ],
        first.self_reported_timestamp,
        stamp.timestamp if stamp else None,
        bool(trusted) and status.trusted,
        _attachments(reader),
    )


def _check_the_gap(document: bytes, signature: Any) -> None:
    """Refuses a file whose signature field holds anything but what Nonio writes there.

    A signature cannot cover its own bytes, so they are rebuilt and compared.
    """
    _zero, start, end, _length = signature.sig_object["/ByteRange"]
    found, signer, own = signature.signed_data, signature.signer_info, signature.signer_cert
    sha256 = {"algorithm": "sha256"}
    expected = {
        "version": "v1",
        "sid": {
            "issuer_and_serial_number": {"issuer": own.issuer, "serial_number": own.serial_number}
        },
        "digest_algorithm": sha256,
        "signed_attrs": cms.CMSAttributes.load(signer["signed_attrs"].untag().dump()),
        "signature_algorithm": {
            "algorithm": "sha256_rsa" if own.public_key.algorithm == "rsa" else "sha256_ecdsa"
        },
        "signature": signer["signature"].native,
    }
    if signer["unsigned_attrs"]:
        token = signer["unsigned_attrs"][0]["values"][0]
        expected["unsigned_attrs"] = [{"type": "signature_time_stamp_token", "values": [token]}]
    content = {
        "version": "v1",
        "digest_algorithms": [sha256],
        "encap_content_info": {"content_type": "data"},
        "certificates": [each.chosen for each in found["certificates"]],
        "signer_infos": [expected],
    }
    written = cms.ContentInfo({"content_type": "signed_data", "content": content}).dump()
    if not re.fullmatch(b"<%s0*>" % written.hex().upper().encode(), document[start:end]):
        raise altered()


def attachments_of(document: bytes) -> dict[str, bytes]:
    """Gives the attachments of a file that is known to be intact. It checks no signature."""
    return _attachments(PdfFileReader(io.BytesIO(document)))


def _attachments(reader: PdfFileReader) -> dict[str, bytes]:
    """Reads the attachments, and refuses two different ones of the same name.

    Programs find them among the associated files, and viewers by name, so both lists must give the
    same content.
    """
    root = reader.root
    references = list(root["/AF"])[:10] if "/AF" in root else []
    if "/Names" in root and "/EmbeddedFiles" in root["/Names"]:
        references += list(root["/Names"]["/EmbeddedFiles"]["/Names"])[1:20:2]
    found: dict[str, bytes] = {}
    for reference in references:
        entry = reference.get_object()
        stream = entry["/EF"]["/F"]
        content = stream.encoded_data
        if "/Filter" in stream:
            content = zlib.decompressobj().decompress(content, MAX_ATTACHMENT_BYTES)
        if found.setdefault(str(entry["/UF"]), content) != content:
            raise refusal("altered", _("The file has two different attachments of one name."))
    return found
