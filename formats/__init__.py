"""Reads the files that people bring, and writes tables, charts, DCCs and PDFs.

It uses no Django and no database, so the commands that need no lab can use all of it.
"""

from metrology.aliases import exported

_API = {
    "pdf.verification": ("verify",),
    "reading.numbers": ("parse_number",),
    "reading.received": ("read_certificate",),
    "reading.tables.readings": ("read_readings",),
}
__all__ = [name for names in _API.values() for name in names]
__getattr__ = exported(__name__, _API)
