"""Reads the files that are named on the command line."""

import sys
from pathlib import Path

from formats.reading.text import MAX_FILE_BYTES
from metrology.messages import _, refusal


def read(name: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """Reads a file, or standard input for "-".

    It stops one byte past the limit, which is enough for the caller to refuse the file.
    """
    try:
        if name == "-":
            return sys.stdin.buffer.read(limit + 1)
        with Path(name).open("rb") as file:
            return file.read(limit + 1)
    except OSError as error:
        cause = error.strerror or ""
        raise refusal("unreadable", _("The file cannot be read: {cause}."), cause=cause) from None


def read_with_sheet(name: str) -> tuple[bytes, str]:
    """Reads a file, and gives the sheet that a name such as `book.xlsx#Run 2` asks for."""
    path, mark, sheet = name.rpartition("#")
    return (read(path), sheet) if mark and not Path(name).exists() else (read(name), "")
