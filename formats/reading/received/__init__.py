"""Reads the certificates that a lab receives for its standards.

A certificate may be a DCC, a PDF that Nonio issued, or a table. `read_certificate` takes any of
them, and gives a `Received` for a person to confirm.
"""

import codecs

from formats.reading.received.certificate import Received
from formats.reading.received.dcc import read_dcc
from formats.reading.received.spreadsheet import read_spreadsheet
from formats.reading.text import check_size, decode
from formats.reading.workbooks.sheets import SIGNATURES
from metrology.standards.kinds.base import Specification


def is_pdf(data: bytes) -> bool:
    return data[:1024].removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"%PDF")


def read_certificate(
    data: bytes, specification: Specification | None = None, sheet: str = "", decimal_mark: str = ""
) -> Received:
    """Reads a certificate, and tells the kind of file from its content.

    The standard's `specification`, if given, decides the units and the roles that columns can have.
    """
    check_size(data)
    if is_pdf(data):
        from formats.reading.received.pdf import read_pdf  # takes half a second

        return read_pdf(data, specification)
    if not data.startswith(SIGNATURES) and (text := decode(data).lstrip()).startswith("<"):
        return read_dcc(text, specification)
    return read_spreadsheet(data, specification, sheet, decimal_mark)
