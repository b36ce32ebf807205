"""Decodes text files as editors and spreadsheets save them, and limits the size of files."""

import codecs

from metrology.messages import _, refusal

MAX_FILE_BYTES = 5_000_000
MAX_ATTACHMENT_BYTES = 20_000_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def check_size(data: bytes, limit: int = MAX_FILE_BYTES) -> None:
    if len(data) > limit:
        template = _("The file is too large: the limit is {limit} MB.")
        raise refusal("too_large", template, limit=limit // 10**6)


def decode(data: bytes) -> str:
    """Decodes a file as UTF-8, UTF-16 or UTF-32, or failing those as Windows-1252."""
    check_size(data)
    if data.startswith(_BINARY):
        raise refusal("not_text", _("This is not a text file."))
    for encoding in _candidates(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            # Some programs add a second byte-order mark, and DOS ends a file with Ctrl-Z.
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise refusal("not_text", _("This is not a text file."))


def _candidates(data: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [encoding]
    start = data[:200]
    if start[1::2].count(0) > len(start) / 4:
        return ["utf-16-le"]
    if start[0::2].count(0) > len(start) / 4:
        return ["utf-16-be"]
    return ["utf-8", "cp1252"]
