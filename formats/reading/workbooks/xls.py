"""Reads the cells of an Excel 97 workbook that are not empty."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import xlrd

from formats.reading.workbooks.cells import Cell, Uncomputed, formatted

# These are record types of the specification [MS-XLS].
_FORMULA, _END = 0x0006, 0x000A


def sheets(data: bytes) -> Iterator[tuple[str, Iterator[Cell]]]:
    """Yields the name and the cells of each sheet that is visible."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    if len(set(book._sh_abs_posn)) < book.nsheets:
        raise ValueError("two sheets share their records")
    for index, name in enumerate(book.sheet_names()):
        if not book._sheet_visibility[index]:
            yield name, _cells(book, index)


def _cells(book: Any, index: int) -> Iterator[Cell]:
    """Takes each cell as xlrd reads it, since its own sheet would fill in all the empty ones."""
    found: dict[tuple[int, int], str] = {}

    def take(row: int, column: int, kind: int | None, value: Any, style: int) -> None:
        if kind != xlrd.XL_CELL_BLANK:
            found[row, column] = _text(book, kind, value, style)

    book._position = book._sh_abs_posn[index]
    book.getbof(xlrd.biffh.XL_WORKSHEET)
    uncomputed = dict(_uncomputed(book, book._position))
    sheet = xlrd.sheet.Sheet(book, book._position, "", index)
    sheet.put_cell, sheet.tidy_dimensions = take, lambda: None
    sheet.read(book)
    for (row, column), text in (found | uncomputed).items():
        yield row + 1, column + 1, text


def _text(book: Any, kind: int | None, value: Any, style: int) -> str:
    """Gives a cell's text. A number has no `kind`, since only its style tells it from a date."""
    if kind == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[value])
    if kind is not None:
        return formatted(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value, "")
    shown = book.format_map.get(book.xf_list[style].format_key)
    if shown and shown.type == xlrd.formatting.FDT:
        return formatted(xlrd.xldate_as_datetime(value, book.datemode), "")
    return formatted(value, (shown and shown.format_str) or "")


def _uncomputed(book: Any, position: int) -> Iterator[tuple[tuple[int, int], str]]:
    """Finds the formulas that a library wrote without their values.

    It stores an empty text as each one's value. So does Excel for a formula that really gave one,
    but such a formula has "" in it, or stands beside others that have values.
    """
    formulas, kind = [], 0
    while kind != _END and position + 4 <= len(book.mem):
        kind, size = struct.unpack_from("<HH", book.mem, position)
        position += 4 + size
        if kind == _FORMULA:
            formulas.append(book.mem[position - size : position])
    if any(record[6] != 3 or record[12:14] != b"\xff\xff" for record in formulas):
        return
    for record in formulas:
        row, column, length = struct.unpack_from("<HH16xH", record)
        text = ""
        with suppress(Exception):  # xlrd does not know every function
            text = xlrd.formula.decompile_formula(
                book, record[22:], length, xlrd.formula.FMLA_TYPE_CELL, row, column
            )
        if '""' not in (text or ""):
            yield (row, column), Uncomputed(f"={text or '…'}")
