"""Reads a certificate's tables from a CSV file, a workbook or pasted text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from formats.languages import in_every_language, key_of
from formats.reading.numbers import parse_number, same_unit, spelt, unit_after
from formats.reading.received.blocks import Block, blocks_of
from formats.reading.received.certificate import Received
from formats.reading.tables.captions import is_number, unapplied, unit_of_group, without_summaries
from formats.reading.tables.grid import check_decimal_marks, find_grid, in_file, refusal_at, settled
from formats.reading.tables.headings import (
    coverage_factors,
    heading_of,
    noted_factors,
    scaled,
    state_of,
    unit_columns,
    unit_in,
)
from formats.reading.tables.readings import choice_of
from formats.reading.workbooks.cells import cell_at
from metrology.decimals import excerpt
from metrology.messages import InputError, Notice, _, notice, refusal
from metrology.physics.units import wrong_unit
from metrology.results.rounding import plain
from metrology.sheets.fields import FieldSpec
from metrology.standards.kinds.base import Specification
from metrology.standards.received.rows import OF_READING
from metrology.standards.received.tables import Column, Table, roles_for

# These headings are recognised as well as each column's own label. "Deviation" is ambiguous, and
# so is "nominal" except for a weight, so a person is asked what such columns hold.
_SYNONYMS = {
    "reference": "ref, reference value, standard, true value, "
    "valor de referencia, patrón, valor patrón",
    "indication": "reading, indicated, indicated value, lectura, valor indicado",
    "correction": "corr",
    "error": "error of indication, measurement error, error de indicación",
    "expanded_uncertainty": "uncertainty, incertidumbre, incertidumbre expandida, "
    "expanded uncertainty u",
    "uncertainty_absolute": "u, uncertainty, expanded uncertainty, incertidumbre",
    "coverage_factor": "factor de cobertura, coverage factor k",
    "current": "current up to, corriente hasta",
    "piece": "marking, weight, nominal, nominal value, pesa, marca, valor nominal",
}
_NO_VALUE = ("-", "–", "—")
_WITHOUT_UNIT = ("coverage_factor", "dof", "frequency", "frequency_low", "frequency_high")


def read_spreadsheet(
    data: bytes, specification: Specification | None, sheet: str, decimal_mark: str = ""
) -> Received:
    roles = roles_for(specification)
    known = {
        key_of(word): n
        for n in reversed(roles)
        for word in _SYNONYMS.get(n, "").split(", ")
        if word
    }
    known |= {
        key_of(words): n
        for n in reversed(roles)
        for words in (*in_every_language(roles[n].label), n)
    }

    def score(cells: list[str]) -> float:
        """Scores a line as a header by its known headings. A row of numbers scores a little."""
        numbers = sum(map(is_number, cells))
        named = 0 if numbers else sum(heading_of(cell, known)[0] in known for cell in cells)
        return named if named > 1 else min(numbers - 1, 2) / 4

    if (grid := find_grid(data, score, sheet)) is None:
        raise refusal("no_table", _("No table of results was found."))
    found = Received([], sheet=grid.sheet, sheets=grid.sheets)
    with grid.naming_the_sheet():
        blocks, notes = blocks_of(grid, lambda cells: score(cells) > 1, found.warnings)
        if not blocks:
            raise refusal("no_table", _("No table of results was found."))
        for block in blocks:
            block.lines = [(n, [settled(c, decimal_mark) for c in row]) for n, row in block.lines]
        cells = [
            (n, excerpt(name), c)
            for b in blocks
            for n, row in b.lines
            for name, c in zip(b.header, row, strict=False)
        ]
        found.warnings += check_decimal_marks(cells, replace(grid, above=notes))
        joint = "," if grid.delimiter == "," else " "  # an unquoted k = 2,13 is split in two
        noted = {k for _number, row in notes for k in noted_factors(joint.join(row))}
        tables = (_table(block, known, roles, noted, found.warnings) for block in blocks)
        found.tables = [replace(t, sheet=grid.named_sheet) for t in tables if t.lines]
    columns = [c for table in found.tables for c in table.columns if c.role not in _WITHOUT_UNIT]
    units = {unit for c in columns if is_number(c.cells[-1]) and c.role for unit in c.units}
    groups = {group for block in blocks for group in block.groups if unit_of_group(group) in units}
    notes = [(n, [c for c in row if not (unit_of_group(c) and c in groups)]) for n, row in notes]
    found.warnings += unapplied(notes, units or {""})
    headings = {heading_of(cell)[0] for block in blocks for cell in block.header}
    if "current" in roles and headings & set(map(key_of, _SYNONYMS["current"].split(", "))):
        found.results["currents"] = "up_to"
    return found


def _table(
    block: Block,
    known: Mapping[str, str],
    roles: Mapping[str, FieldSpec],
    noted: set[str],
    warnings: list[Notice],
) -> Table:
    headings = [heading_of(cell, known) for cell in block.header]
    used = [index for index, (key, _unit) in enumerate(headings) if key in known]
    block.lines = without_summaries(block.lines, used, warnings)
    own_units = _units_by_row(block, [known.get(key, "") for key, _unit in headings])
    columns = []
    for index, (cell, (key, unit)) in enumerate(zip(block.header, headings, strict=True)):
        name, texts = excerpt(cell) or str(index + 1), [cell_at(c, index) for _n, c in block.lines]
        stated = own_units.get(index, [""] * len(texts))
        units = [
            _one_unit(number, name, unit, cell_at(block.units, index), own)
            for (number, _cells), own in zip(block.lines, stated or [""] * len(texts), strict=True)
        ]
        group = cell_at(block.groups, index)
        if known.get(key) not in _WITHOUT_UNIT and not any(units):
            units = [unit_of_group(group)] * len(units)
        is_applied = not stated or (any(texts) and all(state_of([t]) for t in texts if t))
        role = "" if is_applied else _role(cell, known.get(key, ""), units)
        if state_of([group]) == "as_found" and state_of(block.groups) == "as_left":
            name, role = f"{excerpt(group)}: {name}", f"as_found_{role}"
        column = _column(name, texts, units, role if role in roles else "", roles)
        _check_units_are_stated(column, block)
        columns.append(replace(column, is_applied=is_applied))
    factors = {k for cell in (*block.header, *block.units) for k in coverage_factors(cell)}
    factors = (
        set()
        if any(c.role == "coverage_factor" and any(c.cells) for c in columns)
        else factors or noted
    )
    if len(set(map(Decimal, factors))) > 1:
        template = _("The file gives several values of k: {values}. Enter each row's own.")
        warnings.append(notice("several_factors", template, values=", ".join(sorted(factors))))
    elif factors:
        count = len(block.lines)
        columns.append(Column("k", [min(factors)] * count, [""] * count, "coverage_factor", True))
    return Table(
        block.title,
        [c for c in columns if any(c.cells)],
        block.state == "as_found",
        [n for n, _cells in block.lines],
    )


def _check_units_are_stated(column: Column, block: Block) -> None:
    """Refuses a figure that has no unit where others in its column have one.

    After "5 mbar", a bare 6 could be in mbar too, or in the unit of its row.
    """
    rows = list(zip(block.lines, column.cells, column.units, strict=True))
    bare = [
        line[0] for line, text, unit in rows if not unit and is_number(text) and text.strip("0.")
    ]
    if bare and any(column.units) and column.role:
        template = _(
            "This figure has no unit, but others in its column have one. Add the unit to "
            "this figure."
        )
        raise refusal_at(bare[0], column.name, "no_unit", template)


def _units_by_row(block: Block, roles: Sequence[str]) -> dict[int, list[str]]:
    """Gives, by column, the units that a column of units states for each row.

    The column of units itself gets an empty list. If a table has only one column headed "Unit",
    that keeps its role, and so gives the unit of its whole row.
    """
    rows = [cells for _number, cells in block.lines]
    found: dict[int, list[str]] = {}
    for index, about in unit_columns(block.header, rows).items():
        if about and (roles[index] != "unit" or roles.count("unit") > 1):
            units = [unit_in(cell_at(cells, index)) for cells in rows]
            takers = [i for i in about if roles[i] not in _WITHOUT_UNIT or len(about) == 1]
            found |= {**dict.fromkeys(takers, units), index: []}
    return found


def _one_unit(line: int, column: str, *stated: str) -> str:
    """Gives a cell's unit, and refuses it if its heading, row of units and unit column disagree."""
    unit, *others = [each for each in stated if each and not coverage_factors(each)] or [""]
    if other := next((each for each in others if not same_unit(each, unit)), ""):
        raise InputError(in_file(wrong_unit(unit, other), line, column))
    return unit


def _role(heading: str, role: str, units: Sequence[str]) -> str:
    """Corrects the role that a heading suggests.

    A small u is a standard uncertainty and gets no role, and a shunt's U in % has a role of its
    own.
    """
    if re.match(r"u(?![^\W_])", heading):
        return ""
    is_relative = set(units) <= {"%", "ppm", OF_READING}
    return "uncertainty_percent" if role == "uncertainty_absolute" and is_relative else role


def _column(
    name: str,
    texts: Sequence[str],
    stated: Sequence[str],
    role: str,
    roles: Mapping[str, FieldSpec],
) -> Column:
    cells, units = [], []
    for text, (power, unit) in zip(texts, map(scaled, stated), strict=True):
        own, bare = unit, text.lstrip("±")
        if role and roles[role].kind != "number":
            is_amount = role == "piece" and unit and not unit_after(text)
            text = f"{text} {unit}" if is_amount else choice_of(spelt(text), roles[role])
        elif text[:1] != "=" and (is_number(text) or (unit and unit_after(bare) == unit)):
            own = unit_after(bare) or unit
            text = plain(parse_number(bare, own).scaleb(0 if unit_after(bare) else power))
        cells.append("" if text in _NO_VALUE else text[:200])
        units.append(own)
    return Column(name, cells, units, role)
