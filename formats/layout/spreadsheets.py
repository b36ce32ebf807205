"""Writes lists as CSV or XLSX files, in which nothing that a user typed becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import IO

from metrology.results.rounding import place_of, plain

Rows = Iterable[Sequence[object]]
KINDS = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def csv_lines(rows: Rows, decimal_mark: str = ".") -> Iterator[bytes]:
    """Yields the lines of a CSV file.

    Where the comma is the decimal mark, it separates cells by semicolons, as spreadsheets expect.
    """

    def text(value: object) -> str:
        if isinstance(value, Decimal):
            return plain(value).replace(".", decimal_mark)
        words = "" if value is None else str(value)
        is_risky = words.startswith(tuple("\t\r'")) or words.lstrip().startswith(
            tuple("=+-@＝＋－＠")
        )
        return f"'{words}" if is_risky else words

    yield "\ufeff".encode()  # Excel recognises UTF-8 by this mark
    for row in rows:
        line = io.StringIO()
        csv.writer(
            line, quoting=csv.QUOTE_ALL, delimiter=";" if decimal_mark == "," else ","
        ).writerow(map(text, row))
        yield line.getvalue().encode()


def write_xlsx(rows: Rows, file: IO[bytes]) -> None:
    """Writes a workbook of one sheet, and takes the first row as its headings."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet, lines = book.create_sheet("Nonio"), iter(rows)

    def cell(value: object, bold: bool = False) -> object:
        if isinstance(value, datetime):
            value = value.replace(tzinfo=None)
        if isinstance(value, str):
            value = re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", value) or None
        made = WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
        if isinstance(value, str):
            made.data_type = "s"
        elif isinstance(value, Decimal) and place_of(value) < 0:
            made.number_format = "0." + "0" * -place_of(value)
        if bold:
            made.font = Font(bold=True)
        return made

    headings = next(lines)
    for number, heading in enumerate(headings, 1):
        sheet.column_dimensions[get_column_letter(number)].width = max(len(str(heading)) + 2, 18)
    sheet.freeze_panes = "A2"
    sheet.append([cell(heading, bold=True) for heading in headings])
    for row in lines:
        sheet.append(list(map(cell, row)))
    book.save(file)
