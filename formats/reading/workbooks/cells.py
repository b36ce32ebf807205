"""Writes a workbook's cell as text, whose type tells if it held a number, a date or a formula."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time
from decimal import Decimal

from metrology.results.rounding import place_of, plain, to_place

Line = tuple[int, list[str]]
"""It is a row's number in its file, and its cells."""
Cell = tuple[int, int, str]
"""It is the row and the column of a cell, both counted from 1, and its text."""


class Exact(str):
    """This is the text of a cell that held a number, so its decimal mark is beyond doubt."""

    __slots__ = ()


class Dated(str):
    """This is the text of a cell that held a date."""

    __slots__ = ()


class Uncomputed(str):
    """This is a formula with no stored value. It must not pass for an empty cell, or for a zero."""

    __slots__ = ()


def cell_at(cells: Sequence[str], index: int | None) -> str:
    """Gives a row's cell, or an empty text past its end: a row stops at its last filled cell."""
    return cells[index] if index is not None and index < len(cells) else ""


def number_text(value: float | str, decimals: int, unit: str = "") -> str:
    """Writes a number with the zeros that its cell shows, and with all the digits that it holds."""
    number = Decimal(f"{float(value):.15g}")
    if abs(number.adjusted()) > 30:
        return Exact(number)
    digits = plain(to_place(number, min(place_of(number), -min(decimals, 20))))
    # A currency's sign says nothing that matters here. Any other is for the reader to judge.
    return Exact(f"{digits} {unit}" if re.search(r'[\w%‰°"″℃]', unit) else digits)


def formatted(value: object, code: str) -> str:
    """Writes a value after Excel's format `code`. A unit that the format shows is kept."""
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return Dated(value.isoformat())
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    code = re.sub(r"\[[^]]*]|_.", "", code[:255]).partition(";")[0]
    pieces = re.findall(r'"([^"]*)"|\\(.)|(.)', code)
    code, literal = "".join(own for _quoted, _escaped, own in pieces), ""
    for quoted, escaped, own in pieces:  # what follows the last figure
        literal = "" if own.strip() else literal + quoted + escaped + own
    unit = literal.strip()
    is_whole = value >= 0 and float(value).is_integer()
    if is_whole and not unit and re.fullmatch(r"[-+/() ]*[0#][-0#/() ]*", code) and "0" in code:
        return _in_pattern(int(value), pieces)
    zeros = None if "E" in code.upper() else re.search(r"\.(0+)", code)
    if "%" in code:
        value, unit = value * 100, "%"
    return number_text(value, len(zeros[1]) if zeros else 0, unit)


def _in_pattern(value: int, pieces: Sequence[tuple[str, str, str]]) -> str:
    """Writes a serial number or a telephone number as a format such as "CAL-"000 shows it."""
    digits, shown = str(value), ""
    places = sum(own in ("0", "#") for _quoted, _escaped, own in pieces)
    for quoted, escaped, own in reversed(pieces):
        if own in ("0", "#"):
            cut = -1 if (places := places - 1) else 0  # the first place takes all that is left
            digits, own = digits[:cut], digits[cut:] or own.strip("#")
        shown = quoted + escaped + own + shown
    return Exact(shown.strip())
