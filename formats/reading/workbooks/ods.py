"""Reads the cells of an OpenDocument spreadsheet that are not empty."""

import re
from collections.abc import Iterator
from itertools import chain, groupby
from typing import Any

from formats.reading.numbers import unit_after
from formats.reading.workbooks.cells import Cell, Dated, Exact, Uncomputed, number_text
from formats.reading.workbooks.packed_xml import Package

_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE, _TEXT = (_ODF % name for name in ("table", "office", "text"))
_CELLS = ("table-cell", "covered-table-cell")


def sheets(package: Package) -> Iterator[tuple[str, Iterator[Cell]]]:
    """Yields the name and the cells of each sheet that is visible."""
    for sheet, cells in groupby(_cells(package), lambda each: each[0]):
        yield sheet, (cell for _sheet, cell in cells)


def _cells(package: Package) -> Iterator[tuple[str, Cell]]:
    hidden, sheet, rows, column = set(), "", range(1, 1), 1
    for name, element in package.elements("content.xml", _CELLS):
        if name == "table-properties" and element.get(f"{_TABLE}display") == "false":
            hidden.add(element.getparent().get(_ODF % "style" + "name"))
        elif name == "table":
            is_hidden = element.get(f"{_TABLE}style-name", "") in hidden
            sheet, rows = "" if is_hidden else str(element.get(f"{_TABLE}name")), range(1, 1)
        elif name == "table-row":
            rows, column = range(rows.stop, rows.stop + _repeats(element, "rows")), 1
        elif name in _CELLS:
            columns = range(column, column := column + _repeats(element, "columns"))
            if sheet and (text := _text(element)):
                yield from ((sheet, (row, each, text)) for row in rows for each in columns)


def _repeats(element: Any, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _text(cell: Any) -> str:
    for space in chain(cell.iter(f"{_TEXT}s"), cell.iter(f"{_TEXT}line-break")):
        space.text = " "
    paragraphs = ["".join(part.itertext()) for part in cell.iterfind(f"{_TEXT}p")]
    shown = "\n".join(paragraphs).strip()
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    formula = cell.get(f"{_TABLE}formula")
    # A formula that gave an empty text has an empty paragraph, and is no number.
    has_no_value = not float(value) if value else kind is None and not paragraphs
    if formula and not shown and has_no_value:
        return Uncomputed("=" + re.sub(r"^(\w+:)?=|\[\.?|]", "", formula[:200]))
    if kind == "date":
        return Dated(str(cell.get(f"{_OFFICE}date-value")).removesuffix("T00:00:00"))
    if kind not in ("float", "percentage", "currency") or shown.startswith(("#", "Err:")):
        return shown
    figures = re.sub("[^0-9]", "", shown[:100])
    if re.fullmatch(r"[^.,]*[0-9]", shown) and figures and float(figures) == float(value):
        return Exact(shown)  # a serial number or a tag keeps its zeros and its signs
    unit = "%" if kind == "percentage" else unit_after(shown)
    number = float(value) * (100 if kind == "percentage" else 1)
    # Only the value tells whether the digits after the last mark are decimals.
    parts = re.match(r"[-−]?([0-9.,\s]*)[.,]([0-9]+)", shown[:100])
    exact = parts and float(f"{re.sub('[^0-9]', '', parts[1])}.{parts[2]}") == abs(number)
    return number_text(number, len(parts[2]) if parts and exact else 0, unit)
