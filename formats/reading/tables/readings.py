"""Reads a method's table of readings from a file."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from formats.languages import in_every_language, key_of
from formats.reading.numbers import parse_number, same_unit
from formats.reading.tables import captions
from formats.reading.tables.grid import (
    Grid,
    check_decimal_marks,
    find_grid,
    in_file,
    refusal_at,
    settled,
    stray_cell,
)
from formats.reading.tables.headings import heading_of, is_unit, state_of, unit_columns, unit_in
from formats.reading.workbooks.cells import Line, cell_at
from metrology.decimals import excerpt
from metrology.messages import InputError, Notice, _, notice, placed, refusal
from metrology.physics.units import quantity_of, wrong_unit
from metrology.results.rounding import plain
from metrology.sheets.fields import FieldSpec, check_choice
from metrology.sheets.readings import MAX_REPEATS, columns_of
from metrology.standards.received.rows import measure_the_same

UnitOf = Callable[[FieldSpec], str]


@dataclass(frozen=True)
class FileTable:
    rows: list[dict[str, str]]
    lines: list[int]
    """This holds each row's line number in the file."""
    warnings: list[Notice]


def by_heading(columns: list[FieldSpec]) -> dict[str, FieldSpec]:
    """Maps the key of each column's name and labels to it. A label that two share names neither."""
    pairs = {(key_of(words), c.name): c for c in columns for words in in_every_language(c.label)}
    counts = Counter(key for key, _name in pairs)
    labelled = {key: c for (key, _name), c in pairs.items() if counts[key] == 1}
    return labelled | {key_of(c.name): c for c in columns}


def all_columns(table: FieldSpec) -> list[FieldSpec]:
    """Gives a table's columns, with as many of a repeated one as it can have."""
    return columns_of(table, [f"{c.name}_{MAX_REPEATS}" for c in table.fields if c.repeat])


def read_readings(data: bytes, table: FieldSpec, unit_of: UnitOf, sheet: str = "") -> FileTable:
    """Reads a table, and finds its columns by name or label, in any case, order and language."""
    return readings_in(find_readings(data, table, sheet), table, unit_of)


def find_readings(data: bytes, table: FieldSpec, sheet: str = "") -> Grid:
    """Finds the table whose header has the most known headings.

    If no row has enough of them, the header is the row of words above the numbers.
    """
    known = by_heading(columns := all_columns(table))
    likely = (table.name, *in_every_language(table.label))

    def named(cells: list[str]) -> int:
        return sum(heading_of(cell, known)[0] in known for cell in cells)

    grid = find_grid(data, named, sheet, likely)
    if grid and named(grid.header[1]) >= min(2, sum(c.required for c in columns)):
        return grid
    numbers = find_grid(
        data,
        lambda cells: sum(map(captions.is_number, cells)),
        grid.sheet if grid else sheet,
        likely,
    )
    if numbers and ((under := _under_its_header(numbers)).header[0] or not grid):
        return under
    if grid is None:
        raise refusal("no_header", _("No header was found, and no table of numbers."))
    return grid


def _under_its_header(numbers: Grid) -> Grid:
    """Takes the nearest row of words above the numbers. A table without one has empty headings."""
    lines = [*numbers.above, numbers.header, *numbers.body]
    width = len(numbers.header[1])
    for index, (_number, cells) in reversed(list(enumerate(numbers.above))):
        is_words = not any(map(captions.is_number, cells)) and not captions.is_row_of_units(cells)
        if is_words and sum(map(bool, cells)) >= min(width, 2):
            return replace(
                numbers, header=lines[index], body=lines[index + 1 :], above=lines[:index]
            )
    above = [line for line in numbers.above if not captions.is_number(line[1][0])]
    header = (0, [""] * max(len(cells) for _number, cells in lines))
    return replace(numbers, header=header, body=[x for x in lines if x not in above], above=above)


def roles_in(grid: Grid, table: FieldSpec) -> list[str]:
    """Gives the table's column that each heading names, or nothing where it names none."""
    known = by_heading(all_columns(table))
    found = (known.get(heading_of(cell, known)[0]) for cell in grid.header[1])
    return [spec.name if spec else "" for spec in found]


def readings_in(
    grid: Grid,
    table: FieldSpec,
    unit_of: UnitOf,
    roles: Sequence[str] = (),
    decimal_mark: str = "",
    as_found: bool = False,
) -> FileTable:
    """Reads the grid's rows as readings of `table`, and checks their units.

    `roles` names each column in place of its heading, and a column with an empty role is left out.
    `as_found` says which rows are wanted from a file that has rows both as found and as left.
    """
    columns = {column.name: column for column in all_columns(table)}
    with placed("roles"):
        for role in filter(None, roles):
            check_choice(role, columns)
        if len(roles) > len(grid.header[1]):
            raise refusal("invalid", _("There are more roles than columns."))
    found = {i: columns[role] for i, role in enumerate(roles or roles_in(grid, table)) if role}
    with grid.naming_the_sheet():
        _check_columns(grid, found, table)
        warnings: list[Notice] = []
        body, notes, units_row = _rows(grid, found, as_found, warnings)
        units = _heading_units(grid, units_row, found, columns, unit_of)
        expected = {i: units.get(c.unit[1:]) or unit_of(c) for i, c in found.items()}
        checked = _check_unit_columns(grid.header[1], body, found, expected)
        warnings += _check_other_cells(grid.header[1], body, {*found, *checked}, bool(roles))
        warnings += captions.unapplied(notes, set(filter(None, expected.values())))
        cells = [
            (number, i, settled(text, decimal_mark) if found[i].kind == "number" else text)
            for number, row in body
            for i, text in enumerate(row)
            if i in found and text
        ]
        numbers = [(n, found[i].name, text) for n, i, text in cells if found[i].kind == "number"]
        warnings += check_decimal_marks(numbers, grid)
        rows: dict[int, dict[str, str]] = {}
        for number, index, text in cells:
            spec = found[index]
            try:
                is_number = spec.kind == "number"
                value = plain(parse_number(text, expected[index])) if is_number else None
            except InputError as error:
                raise InputError(in_file(error.problems[0], number, spec.name)) from None
            rows.setdefault(number, dict(units))[spec.name] = value or choice_of(text, spec)
    return FileTable([*rows.values()], [*rows], warnings)


def choice_of(text: str, spec: FieldSpec) -> str:
    """Gives the choice that a text names, or else the text itself.

    A choice may be written as the page shows it, or as either half of "1 · Centre".
    """
    matches = {
        value
        for value, label in spec.choices.items()
        for words in in_every_language(label)
        if key_of(text) in map(key_of, (value, words, *words.split("·")))
    }
    # In a unit, case and signs matter.
    return matches.pop() if len(matches) == 1 and len(key_of(text)) > 3 else text


def _check_columns(grid: Grid, found: Mapping[int, FieldSpec], table: FieldSpec) -> None:
    line, header = grid.header
    names = [spec.name for spec in found.values()]
    if twice := [name for name in names if names.count(name) > 1]:
        raise refusal_at(line, twice[0], "duplicate_column", _("This column appears twice."))
    absent = [c.name for c in columns_of(table) if c.required and c.name not in names]
    words = {
        "headings": ", ".join(f"“{excerpt(cell)}”" for cell in header[:20] if cell),
        "names": ", ".join(column.name for column in columns_of(table)),
    }
    if not line and (absent or not names):
        template = _(
            "The file has no row of headings. Say which column is which, using these "
            "names: {names}."
        )
        raise refusal("no_header", template, **words)
    if not names:
        template = _(
            "Nonio does not recognise the headings {headings}. Say which column is which, "
            "using these names: {names}."
        )
        raise refusal_at(line, "", "no_header", template, **words)
    if absent:
        template = _("There is no column “{name}” among {headings}. Say which column is which.")
        raise refusal_at(line, "", "missing_column", template, name=absent[0], **words)


def _rows(
    grid: Grid, found: Mapping[int, FieldSpec], as_found: bool, warnings: list[Notice]
) -> tuple[list[Line], list[Line], list[Line]]:
    """Sorts the lines into rows of readings, notes and rows of units."""
    notes, units = list(grid.above), []
    by_state: dict[str, list[Line]] = {}
    state = ""
    for cells in ([grid.sheet], *(cells for _number, cells in grid.above)):
        state = state_of(cells) or state
    last = max((n for n, cells in grid.body if any(map(captions.is_number, cells))), default=None)
    for line in grid.body:
        number, cells = line
        state = (stated := state_of(cells)) or state
        has_reading = any(captions.is_number(cell_at(cells, index)) for index in found)
        if cells == grid.header[1] or captions.is_rule(cells):
            continue
        if re.match(r"#(\s|$)", cells[0]) or (stated and not has_reading):
            notes.append(line)
        elif captions.is_row_of_units(cells):
            units.append(line)
        elif last and number > last and re.search(r"[^\W\d]{4}", cells[0]):  # such as a signature
            notes.append(line)
            warnings.append(captions.no_row(line))
        else:
            by_state.setdefault(state, []).append(line)
    other = "as_left" if as_found else "as_found"
    if other in by_state and len(by_state) > 1:
        template = (
            _("The rows as left, from this line on, were left out.")
            if as_found
            else _("The rows as found, from this line on, were left out.")
        )
        warnings.append(in_file(notice("other_run", template), by_state.pop(other)[0][0]))
    elif other in by_state:
        template = (
            _("The file says that these readings are as left, and this table is as found.")
            if as_found
            else _(
                "The file says that these readings are as found. Check that nothing was adjusted."
            )
        )
        warnings.append(notice("other_run", template))
    body = sorted(line for lines in by_state.values() for line in lines)
    if not (body := captions.without_summaries(body, found, warnings)):
        raise refusal("missing", _("There are no readings below the header."))
    return body, notes, units


def _heading_units(
    grid: Grid,
    rows_of_units: Sequence[Line],
    found: Mapping[int, FieldSpec],
    columns: Mapping[str, FieldSpec],
    unit_of: UnitOf,
) -> dict[str, str]:
    """Checks the units in and under the headings. Gives those for a table's own unit columns."""
    line, header = grid.header
    known = by_heading([*columns.values()])
    stated = [(line, i, heading_of(header[i], known)[1]) for i in found]
    stated += [(n, i, unit_in(cell_at(cells, i))) for n, cells in rows_of_units for i in found]
    groups = captions.groups_over(grid.header, grid.above)
    for index, spec in found.items():
        unit = captions.unit_of_group(groups[index])
        # A group's heading may reach over columns of another quantity, or with their own units.
        is_first = index > 0 and groups[index] != groups[index - 1]
        fits = is_first or measure_the_same(unit, unit_of(spec))
        is_open = not unit_of(spec) and spec.unit and quantity_of(unit)
        if (fits or is_open) and not any(own for _line, i, own in stated if i == index):
            stated.append((line - 1, index, unit))
    units: dict[str, str] = {}
    for number, index, unit in stated:
        spec = found[index]
        expected = unit_of(spec)
        if unit and spec.unit.startswith("@") and spec.unit[1:] in columns:
            expected = units.setdefault(spec.unit[1:], unit)
        if unit and expected and not same_unit(unit, expected):
            raise _misfit(number, spec.name, expected, unit)
    if twice := [spec.name for spec in found.values() if spec.name in units]:
        template = _("Units are given both in this column and in the headings.")
        raise refusal_at(line, twice[0], "units_do_not_fit", template)
    return units


def _misfit(line: int, column: str, expected: str, stated: str) -> InputError:
    return InputError(in_file(wrong_unit(expected, stated), line, column))


def _check_unit_columns(
    header: list[str], body: list[Line], found: Mapping[int, FieldSpec], expected: Mapping[int, str]
) -> list[int]:
    """Checks each column of units against the units that the table takes. Gives those that fit."""
    checked = []
    for index, about in unit_columns(header, [cells for _number, cells in body]).items():
        units = [expected[i] for i in about if i in found] or [*expected.values()]
        if index in found or not any(units):
            continue
        for number, cells in body:
            unit = unit_in(cell_at(cells, index))
            if is_unit(unit) and not any(same_unit(unit, each) for each in units):
                name = excerpt(header[index]) or str(index + 1)
                raise _misfit(number, name, [*filter(None, units)][-1], unit)
        if all(is_unit(unit_in(cell_at(cells, index))) for _number, cells in body):
            checked.append(index)
    return checked


def _check_other_cells(
    header: list[str], body: list[Line], used: set[int], is_chosen: bool
) -> Iterator[Notice]:
    """Refuses numbers outside the known columns, and warns of the columns that are left out.

    Such numbers may be readings, so only a person can leave them out, by choosing the roles.
    """
    ignored, first = set(), min(used)
    for number, row in body:
        for index, (name, text) in enumerate(zip_longest(header, row)):
            if index in used or not text:
                continue
            # A first column of whole numbers is the row count that many programs add.
            counts_rows = index < first and text.isdecimal()
            if name is None or (not name and index > first and not is_chosen):
                raise stray_cell(number, text)
            if not (is_chosen or counts_rows) and captions.is_number(text):
                template = _(
                    "The column holds numbers, but is not one of this table's. Say which column "
                    "is which."
                )
                raise refusal_at(
                    number, excerpt(name) or str(index + 1), "unknown_column", template
                )
            ignored.add(excerpt(name))
    for name in sorted(ignored - {""}):
        yield captions.column_left_out(name)
