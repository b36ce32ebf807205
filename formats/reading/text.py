"""Decodes text files as editors and spreadsheets save them, and limits the size of files."""

import codecs
import re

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
# Western text has neither UTF-8's bytes for signs such as é, µ and Ω, nor whole words beyond ASCII.
_UTF_8_SIGN = re.compile(rb"[\xc2\xc3\xce][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_BEYOND_ASCII = re.compile(rb"[\x80-\x9f\xa1-\xff]{4,}")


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
            if encoding == "cp1252":
                _check_is_western(data)
            # Some programs add a second byte-order mark, and DOS ends a file with Ctrl-Z.
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise refusal("not_text", _("This is not a text file."))


def _check_is_western(data: bytes) -> None:
    """Refuses a file that Windows-1252 would garble, since nearly any bytes decode in it."""
    words = (run for run in _BEYOND_ASCII.finditer(data) if len(set(run[0])) > 2)  # not a rule
    if found := _UTF_8_SIGN.search(data) or next(words, None):
        template = _(
            "Line {line} would be garbled, because the file uses an unknown text encoding or "
            "mixes two. Save it as UTF-8 or as a workbook."
        )
        raise refusal("unknown_encoding", template, line=len(data[: found.end()].splitlines()))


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
