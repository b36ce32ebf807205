"""Interprets the words in and around a table: rows of units, group headings, totals and notes."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress

from formats.languages import plain_words
from formats.reading.numbers import parse_number, same_unit, spelt, unit_after
from formats.reading.tables.grid import in_file
from formats.reading.tables.headings import SCALE, heading_of, is_unit, unit_in
from formats.reading.workbooks.cells import Line, Uncomputed, cell_at
from metrology.decimals import excerpt
from metrology.messages import InputError, Notice, _, notice
from metrology.standards.received.rows import measure_the_same

_SUMMARY = re.compile(
    r"\b(?:mean|average|avg|median|promedio|mediana|total(?:es|s)?|subtotal|sum|suma|varian[cz][ea]"
    r"|st(?:an)?d(?:ard)? ?dev\w*|sd|rsd|desv\w* (?:tip|est|st)\w*|desvest|valor medio)\b"
)
# These also name points, as in "low, mid, max", so they count only among numbered rows.
_MAY_BE_SUMMARY = re.compile(r"\b(?:(?:max|min)(?:im\w+)?|medias?|range|rango|count|recorrido)\b")
_STATED_UNIT = re.compile(
    r"(?:\b(?:in|en)\s|\b(?:units?|unidad(?:es)?)\W|[:(\[])\s*(?=(\S+))", re.I
)
_REFERENCE = r"(?:ref\w*|true|standard|patron|verdadero)"
_INDICATION = r"(?:indica\w+|reading|lectura|measured|uut|dut)"
_OTHER_SIGN = re.compile(
    rf"\berror (?:\w+ ){{0,3}}?{_REFERENCE} (?:\w+ ){{0,3}}{_INDICATION}"
    rf"|\bcorrec\w+ (?:\w+ ){{0,3}}?{_INDICATION} (?:\w+ ){{0,3}}{_REFERENCE}"
    r"|\bcorrec\w+ .*\b(?:subtract|resta)|\b(?:subtract|resta)\w* (?:the|la) correc"
)


def is_number(text: str) -> bool:
    """Tells whether a cell holds a number, which may have ± before it and a unit after it."""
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
    """Tells whether a line gives the columns' units.

    It does if at least half of its filled cells are known units, or if it repeats one short word,
    such as a lab's own unit.
    """
    units = [unit for cell in cells if (unit := unit_in(cell))]
    if not units or any(map(is_number, cells)) or any(unit.endswith(":") for unit in units):
        return False
    is_repeated = len(units) > 1 and len(set(units)) == 1 and re.fullmatch(r"\S{1,6}", units[0])
    return bool(is_repeated) or 2 * sum(map(is_unit, units)) >= len(units)


def spread(cells: Sequence[str], width: int) -> list[str]:
    """Gives each column the heading of its group, which reaches until the next one."""
    return [next(filter(None, cells[index::-1]), "") for index in range(width)]


def groups_over(header: Line, lines: Sequence[Line]) -> list[str]:
    """Gives the headings of groups, such as "Results (µm)", from the line above a header."""
    above = [cells for number, cells in lines if number == header[0] - 1]
    is_words = above and not any(map(is_number, above[0]))
    return spread(above[0] if is_words else [""], len(header[1]))


def unit_of_group(heading: str) -> str:
    """Gives the unit in a group's heading.

    A title may end in any letter, so a unit counts only alone or in brackets.
    """
    unit = heading_of(heading)[1] if re.search(r"[(\[]", heading) else unit_in(heading)
    return unit if is_unit(unit) else ""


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
        labels = {row: plain_words(text) for row, text in enumerate(texts) if not is_number(text)}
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
        template = _(
            "Unlike the other rows, this row contains “{text}”. Check that it is not a "
            "mean or a total."
        )
        odd = in_file(notice("odd_row", template, text=excerpt(text)), lines[row][0])
        warnings.append(left_out(lines[row][0], text) if row in summaries else odd)
    return [line for row, line in enumerate(lines) if row not in summaries]


def is_summary(label: str) -> bool:
    return _SUMMARY.fullmatch(plain_words(label)) is not None


def left_out(line: int, label: str) -> Notice:
    template = _("The row “{text}” sums up the others, so it was left out.")
    return in_file(notice("summary_left_out", template, text=excerpt(label)), line)


def column_left_out(name: str) -> Notice:
    return notice("column_ignored", _("The column “{name}” was left out."), name=name)


def no_row(line: Line) -> Notice:
    """Warns that a line was left out because it is not a row of the table."""
    template, text = _("“{text}” is not a row of the table, so it was left out."), " ".join(line[1])
    return in_file(notice("line_left_out", template, text=excerpt(text.strip())), line[0])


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
            if not own or (measure_the_same(unit, own) and not same_unit(unit, own))
        )
        is_relative = {"%", "ppm"} & set(stated) and re.search("(?i)uncert|incert|error", text)
        is_formula = re.search(r"=|[−–]|minus|menos|subtract|resta", text)
        if is_formula and _OTHER_SIGN.search(plain_words(text)):
            template = _(
                "“{text}” suggests that the file uses the opposite sign convention. In Nonio, "
                "error = indication − reference, and correction = reference − indication. "
                "Check which column is which."
            )
            yield in_file(notice("other_sign", template, text=excerpt(text)), number)
        if SCALE.search(text) or any(rivals) or is_relative:
            template = _(
                "The note “{text}” was not applied to the figures. If it gives their unit or "
                "scale, put the unit in the column headings."
            )
            yield in_file(notice("note_not_applied", template, text=excerpt(text)), number)
