"""Reads the cells of an XLSX workbook (ECMA-376) that are not empty."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from formats.reading.workbooks.cells import Cell, Uncomputed, formatted
from formats.reading.workbooks.packed_xml import Package

_TRUE = ("1", "true")


@dataclass
class _Book:
    strings: list[str]
    formats: list[str]
    """This holds the number format of each style."""
    epoch: datetime = WINDOWS_EPOCH
    is_uncomputed: bool = False
    """It is true if a library wrote the workbook, with a zero in place of each formula's value."""


def sheets(package: Package) -> Iterator[tuple[str, Iterator[Cell]]]:
    """Yields the name and the cells of each sheet that is visible."""
    main = dict(_related(package, "").values())["officeDocument"]
    related = _related(package, main)
    parts = dict(related.values())
    strings = package.elements(parts["sharedStrings"], ["si"]) if "sharedStrings" in parts else ()
    book = _Book(
        [_string(element) for name, element in strings if name == "si"],
        _formats(package, parts["styles"]) if "styles" in parts else [],
    )
    visible = []
    for name, element in package.elements(main):
        if name == "workbookPr" and element.get("date1904") in _TRUE:
            book.epoch = MAC_EPOCH
        elif name == "calcPr":
            book.is_uncomputed = element.get("fullCalcOnLoad") in _TRUE
        elif name == "sheet" and element.get("state", "visible") == "visible":
            link = next(value for key, value in element.items() if key.endswith("}id"))
            visible.append((element.get("name"), related[link][1]))
    for title, part in visible:
        yield title, _cells(package, part, book)


def _related(package: Package, part: str) -> dict[str, tuple[str, str]]:
    """Gives the kind and the path of each part that this one links to, by the link's id."""
    folder, name = posixpath.split(part)
    return {
        link.get("Id"): (
            link.get("Type").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/"),
        )
        for kind, link in package.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
        if kind == "Relationship"
    }


def _formats(package: Package, part: str) -> list[str]:
    codes, used = dict(BUILTIN_FORMATS), []
    for name, element in package.elements(part):
        if name == "numFmt" and element.getparent().tag.endswith("}numFmts"):
            codes[int(element.get("numFmtId"))] = element.get("formatCode", "")[:255]
        elif name == "xf" and element.getparent().tag.endswith("}cellXfs"):
            used.append(int(element.get("numFmtId", 0)))
    return [codes.get(number, "") for number in used]


def _string(element: Any) -> str:
    """Joins the runs of a text, without its phonetic hints."""
    runs = (t for t in element.iter("{*}t") if not t.getparent().tag.endswith("}rPh"))
    text = "".join(run.text or "" for run in runs)
    return re.sub("_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), text).strip()


def _cells(package: Package, part: str, book: _Book) -> Iterator[Cell]:
    row, place, further = 0, "", 0  # a cell without a place follows the one before it
    for name, element in package.elements(part, ["c"]):
        if name == "row":
            row, place, further = int(float(element.get("r", row + 1))), "", 0
        elif name == "c":
            place, further = (own, 0) if (own := element.get("r")) else (place, further + 1)
            if len(element):
                row, column = coordinate_to_tuple(place) if place else (row, 0)
                yield row, column + further, _text(element, book)


def _text(cell: Any, book: _Book) -> str:
    kind, value, formula = cell.get("t", "n"), cell.findtext("{*}v"), cell.findtext("{*}f")
    if kind == "inlineStr":
        return _string(cell)
    is_placeholder = book.is_uncomputed and value in ("0", "", None)
    if formula is not None and (is_placeholder or (not value and kind != "str")):
        return Uncomputed(f"={formula or '…'}")
    if not value:
        return ""
    if kind == "s":
        return book.strings[int(value)]
    if kind == "d":
        return formatted(from_ISO8601(value), "")
    if kind != "n":
        return str(value in _TRUE) if kind == "b" else str(value).strip()
    style = int(cell.get("s", 0))
    code = book.formats[style] if style < len(book.formats) else ""
    if not is_date_format(code):
        return formatted(float(value), code)
    try:
        return formatted(from_excel(float(value), book.epoch), "")
    except (OverflowError, ValueError):
        return "#VALUE!"
