"""What the words in and around a table say about its numbers."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress

from formats.numbers import parse_number, same_unit, spelt, unit_after
from formats.tables.cells import Line, Uncomputed, cell_at
from formats.tables.grid import in_file
from formats.tables.headings import SCALE, is_unit, unit_in
from metrology.decimals import excerpt
from metrology.messages import InputError, Notice, _, notice
from metrology.units import same_quantity

_WORK = r"(?:\w+ ){0,2}(?:adj\w*|repair\w*|ajust\w*|repara\w*)"
_STATES = {
    "as_found": re.compile(
        rf"\b(?:as ?found|as received|(?:before|pre|prior to|antes|previos?) ?{_WORK}"
        r"|como (?:se )?(?:encontr|recibi)\w+|(?:estado|valores|lecturas|datos) inicial(?:es)?)\b"
    ),
    "as_left": re.compile(
        rf"\b(?:as ?left|as returned|(?:after|post|despues|tras|posterior(?:es)?) ?{_WORK}"
        r"|como (?:se )?(?:dej|entreg)\w+|(?:estado|valores|lecturas|datos) final(?:es)?)\b"
    ),
}
_SUMMARY = re.compile(
    r"\b(?:mean|average|avg|median|promedio|mediana|total(?:es|s)?|subtotal|sum|suma|varian[cz][ea]"
    r"|st(?:an)?d(?:ard)? ?dev\w*|sd|rsd|desv\w* (?:tip|est|st)\w*|desvest|valor medio)\b"
)
# These also name points, as in "low, mid, max", so they count only among numbered rows.
_MAY_BE_SUMMARY = re.compile(r"\b(?:(?:max|min)(?:im\w+)?|medias?|range|rango|count|recorrido)\b")
_STATED_UNIT = re.compile(r"\b(?:(?:in|en)\s|(?:units?|unidad(?:es)?)\W)\s*(\S+)", re.I)


def _words(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text[:300]).encode("ascii", "ignore").decode().lower()
    return " ".join(re.findall("[a-z]+", plain))


def is_number(text: str) -> bool:
    """A number may have ± before it, and a unit after it."""
    if text.isdecimal():
        return True
    with suppress(InputError):
        parse_number(bare := text.lstrip("±"), unit := unit_after(bare))
        return not unit or is_unit(unit)
    return isinstance(text, Uncomputed)


def is_rule(cells: Sequence[str]) -> bool:
    """Tells whether a line is only drawn, with dashes or the like."""
    return not "".join(cells).strip("-–—=_ ")


def is_row_of_units(cells: Sequence[str]) -> bool:
    """Most of its cells are known units, or it repeats one short word, such as a lab's own unit."""
    units = [unit for cell in cells if (unit := unit_in(cell))]
    if not units or any(map(is_number, cells)):
        return False
    is_repeated = len(units) > 1 and len(set(units)) == 1 and re.fullmatch(r"\S{1,6}", units[0])
    return bool(is_repeated) or 2 * sum(map(is_unit, units)) >= len(units)


def state_of(cells: Iterable[str]) -> str:
    """Gives `as_found` or `as_left` if these cells say so. "As found = as left" is as left."""
    texts = [_words(cell) for cell in cells if len(cell) > 5]
    states = [state for state, words in _STATES.items() if any(map(words.search, texts))]
    return states[-1] if states else ""


def without_summaries(
    lines: Sequence[Line], used: Collection[int], warnings: list[Notice]
) -> list[Line]:
    """Leaves out rows of means and totals, and warns of rows that might be such.

    `used` are the columns that are read. An odd word in one of those gets its own refusal.
    """
    width = max((len(cells) for _number, cells in lines), default=0)
    columns = [[cell_at(cells, index) for _number, cells in lines] for index in range(width)]
    summaries, doubtful = dict[int, str](), dict[int, str]()
    for index, texts in enumerate(columns):
        labels = {row: _words(text) for row, text in enumerate(texts) if not is_number(text)}
        sure = {row for row, words in labels.items() if _SUMMARY.search(words)}
        maybe = {row for row, words in labels.items() if _MAY_BE_SUMMARY.search(words)}
        others = [text for row, text in enumerate(texts) if row not in sure | maybe]
        is_numbered = 2 * sum(any(map(str.isdigit, text)) for text in others) > len(others)
        for row in labels if others else ():
            is_first = not any(map(is_number, lines[row][1][:index]))
            is_last = row == len(lines) - 1 and index not in used
            if is_first and (row in sure or (row in maybe and (is_numbered or not any(others)))):
                summaries[row] = texts[row]
            elif (index not in used and row in sure | maybe) or (
                is_first and is_last and is_numbered and not any(map(str.isdigit, texts[row]))
            ):
                doubtful[row] = texts[row]
    for row, text in sorted((doubtful | summaries).items()):
        template = _("This row has “{text}”, unlike the others. Check that it is no mean or total.")
        odd = in_file(notice("odd_row", template, text=excerpt(text)), lines[row][0])
        warnings.append(left_out(lines[row][0], text) if row in summaries else odd)
    return [line for row, line in enumerate(lines) if row not in summaries]


def is_summary(label: str) -> bool:
    return _SUMMARY.fullmatch(_words(label)) is not None


def left_out(line: int, label: str) -> Notice:
    template = _("The row “{text}” sums up the others, so it was left out.")
    return in_file(notice("summary_left_out", template, text=excerpt(label)), line)


def unapplied(notes: Iterable[Line], units: Collection[str]) -> Iterator[Notice]:
    """Warns of a note that gives a scale, or a unit that could replace one of a table's `units`."""
    for number, cells in notes:
        text = " ".join(filter(None, cells))[:300]
        stated = [spelt(word.strip("()[].,;:")) for word in _STATED_UNIT.findall(text)]
        stated += map(unit_in, cells if is_row_of_units(cells) else ())
        rivals = (
            unit
            for unit in filter(is_unit, stated)
            for own in units
            if not own or (same_quantity(unit, own) and not same_unit(unit, own))
        )
        is_relative = {"%", "ppm"} & set(stated) and re.search("(?i)uncert|incert|error", text)
        if SCALE.search(text) or any(rivals) or is_relative:
            template = _(
                "“{text}” was not applied to the figures. If it is about them, put the unit in "
                "their headings."
            )
            yield in_file(notice("note_not_applied", template, text=excerpt(text)), number)
