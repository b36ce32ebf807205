"""Reads XLSX, XLS and ODS workbooks as text. Empty cells do not count towards the limits."""

from collections.abc import Iterator

from formats.reading.workbooks.cells import Cell, Line
from formats.reading.workbooks.packed_xml import Package, too_large
from metrology.decimals import excerpt
from metrology.messages import InputError, _, refusal

MAX_CELLS = 500_000
MAX_LINES = 100_000
MAX_COLUMNS = 256
MAX_SHEETS = 50
MAX_CELL_CHARACTERS = 32_767  # as in Excel
MAX_CHARACTERS = 10_000_000
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheets_of(data: bytes) -> dict[str, list[Line]]:
    """Gives each sheet's rows that are not empty, with their numbers."""
    try:
        return {name: sorted(rows.items()) for name, rows in _rows(data).items()}
    except InputError:
        raise
    except Exception:  # a damaged file can trip a parser anywhere
        template = _(
            "This workbook cannot be read: it is damaged, has a password, "
            "or is no XLSX, XLS or ODS file."
        )
        raise refusal("not_a_workbook", template) from None


def _rows(data: bytes) -> dict[str, dict[int, list[str]]]:
    found: dict[str, dict[int, list[str]]] = {}
    cells = lines = characters = 0
    for count, (name, content) in enumerate(_sheets(data), 1):
        if count > MAX_SHEETS:
            raise too_large(
                _("The workbook has too many sheets: the limit is {limit}."), MAX_SHEETS
            )
        rows = found.setdefault(name[:100], {})
        for number, column, text in filter(lambda cell: cell[2], content):
            if column > MAX_COLUMNS or len(text) > MAX_CELL_CHARACTERS:
                raise _beyond(name, number, column)
            cells, characters = cells + 1, characters + len(text)
            lines += number not in rows
            if cells > MAX_CELLS or lines > MAX_LINES or characters > MAX_CHARACTERS:
                template = _(
                    "The workbook holds too much. The limits are 500 000 cells, 100 000 rows and "
                    "10 million characters, and sheet “{name}” passes one at line {line}."
                )
                raise refusal("too_large", template, name=excerpt(name), line=number)
            row = rows.setdefault(number, [])
            row += [""] * (column - len(row))
            row[column - 1] = text
    return found


def _beyond(sheet: str, row: int, column: int) -> InputError:
    letters, rest = "", column
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    template = (
        _("Cell {cell} of sheet “{name}” lies too far to the right: the limit is 256 columns.")
        if column > MAX_COLUMNS
        else _("Cell {cell} of sheet “{name}” is too long: the limit is 32 767 characters.")
    )
    return refusal("too_large", template, cell=excerpt(f"{letters}{row}"), name=excerpt(sheet))


def _sheets(data: bytes) -> Iterator[tuple[str, Iterator[Cell]]]:
    """Reads the sheets with the file's own reader, imported late since its library loads slowly."""
    if data.startswith(SIGNATURES[1]):
        from formats.reading.workbooks import xls

        return xls.sheets(data)
    if "content.xml" in (package := Package(data)).names:
        from formats.reading.workbooks import ods

        return ods.sheets(package)
    from formats.reading.workbooks import xlsx

    return xlsx.sheets(package)
