"""Splits the lines of a certificate's spreadsheet into its tables, with their captions."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from formats.reading.tables.captions import groups_over, is_number, is_row_of_units, is_rule, no_row
from formats.reading.tables.grid import Grid, in_file, stray_cell
from formats.reading.tables.headings import state_of, unit_in
from formats.reading.workbooks.cells import Line
from metrology.messages import Notice, _, notice


@dataclass
class Block:
    header: list[str]
    units: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    """This holds, for each column, the group heading that stands above its own heading."""
    title: str = ""
    state: str = ""
    """It is `as_found`, `as_left`, or empty where the file does not say."""
    lines: list[Line] = field(default_factory=list)


def blocks_of(
    grid: Grid, is_header: Callable[[list[str]], bool], warnings: list[Notice]
) -> tuple[list[Block], list[Line]]:
    """Gives the tables, and the notes around them.

    A further header, row of units or caption starts another table. "As found" holds until "As
    left", wherever on a line it stands. In a file that never says "As left", it holds only until
    the next table's own caption.
    """
    lines = [*grid.above, grid.header, *grid.body]
    has_as_left = any(state_of(cells) == "as_left" for _number, cells in lines)
    first = _first_header(grid, is_header)
    blocks, notes = (
        [Block(first[1], groups=groups_over(first, lines), state=state_of([grid.sheet]))],
        list[Line](),
    )

    changed_at = 0

    def go_on(**changes: object) -> None:
        block = replace(blocks[-1], lines=[], **changes)  # type: ignore[arg-type]
        blocks[len(blocks) - (not blocks[-1].lines) :] = [block]

    for position, line in enumerate(lines):
        (number, cells), block = line, blocks[-1]
        is_below = number > first[0] if first[0] else position >= len(grid.above)
        is_heading = line == first or (is_below and is_header(cells))
        # Among headings, only a cell that says nothing else is a caption.
        state = state_of(c for c in cells if not is_heading or _is_only_a_state(c))
        if state and state != block.state:
            changed_at = number
            go_on(state=state)
        if is_below and not is_heading and _is_row_of_figures(cells, bool(state)):
            if len(cells) > len(block.header) and is_number(cells[-1]):
                raise stray_cell(number, cells[-1])
            blocks[-1].lines.append(line)
        elif is_rule(cells) or (cells == block.header and block.lines):
            continue
        elif is_row_of_units(cells) and not is_heading and (is_below or line == grid.above[-1]):
            go_on(units=[*map(unit_in, cells)])
        elif cells == block.header:
            go_on(groups=groups_over(line, notes))
        elif is_heading or (is_below and not state and _are_words(cells, len(block.header))):
            go_on(header=cells, units=[], groups=groups_over(line, notes))
        else:
            notes.append(line)
            if block.lines and not state and any(map(is_number, cells)):
                warnings.append(no_row(line))
            elif state or block.lines or not state_of([block.title]):
                go_on(title=" ".join(filter(None, cells))[:100])
                if block.lines and not state and not has_as_left:
                    go_on(state="")
    if blocks[-1].state == "as_found" and not blocks[-1].lines:
        template = _(
            "This line mentions results as found, but no table follows it. Check whether "
            "the results above it are as left."
        )
        warnings.append(in_file(notice("caption_without_table", template), changed_at))
    return [block for block in blocks if block.lines], notes


def _first_header(grid: Grid, is_header: Callable[[list[str]], bool]) -> Line:
    """Finds the first table's header.

    Headings that Nonio does not recognise are still kept, so that a person can give the columns
    their roles.
    """
    if is_header(grid.header[1]):
        return grid.header
    width = max(len(cells) for _number, cells in (grid.header, *grid.body))
    above = (line for line in reversed(grid.above) if _are_words(line[1], width))
    return next(above, (0, [""] * width))


def _are_words(cells: list[str], width: int) -> bool:
    """Tells whether a line could be the header of a table of that width."""
    is_full = len(cells) == width and sum(map(bool, cells)) > 1
    return is_full and not is_row_of_units(cells) and not any(map(is_number, cells))


def _is_only_a_state(cell: str) -> bool:
    return not state_of([cell.partition(" ")[2]]) and len(cell.split()) <= 3 and "(" not in cell


def _is_row_of_figures(cells: Sequence[str], is_caption: bool) -> bool:
    """Tells a row of the table from a note.

    A note may have a figure too, as in "Temperature, 21", and a mistyped row must not pass for a
    note.
    """
    figures = sum(map(is_number, cells))
    if is_caption or re.search(r"[^\W\d]{4}|^(#\s|[kU]\b)", next(filter(None, cells))):
        return figures > 1
    return figures > 0 or sum(bool(re.search("[0-9]", cell)) for cell in cells) > 1
