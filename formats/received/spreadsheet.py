"""A certificate's table in a CSV file, a workbook or a paste."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from formats.languages import in_every_language, key_of
from formats.numbers import parse_number, spelt, unit_after
from formats.received.certificate import Received
from formats.tables.grid import Grid, check_decimal_marks, find_grid, heading_of, stray_cell
from formats.tables.readings import choice_of
from formats.tables.workbooks import Line
from metrology.decimals import excerpt
from metrology.declarations import FieldSpec
from metrology.messages import InputError, _, refusal
from metrology.rounding import plain
from metrology.standards.kinds.base import Specification
from metrology.standards.stated_rows import is_unit
from metrology.standards.stated_tables import Column, Table, roles_for

# Beside each column's own label. "Nominal" and "deviation" can mean either, and are left to ask.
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
_COVERAGE = re.compile(
    r"[(\[,;]?\s*\b(?:k\s*=\s*([0-9]+(?:[.,][0-9]+)?)|95(?:[.,][0-9]+)?\s*%)\s*[)\]]?", re.I
)
_NO_VALUE = ("-", "–", "—")


def read_spreadsheet(data: bytes, specification: Specification | None, sheet: str) -> Received:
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
        """Known headings; failing those, the first row of numbers."""
        named = sum(heading_of(_COVERAGE.sub("", cell))[0] in known for cell in cells)
        numbers = sum(map(_is_number, cells))
        return named if named > 1 and not numbers else (0.5 if numbers > 1 else 0)

    grid = find_grid(data, score, sheet)
    if grid is None:
        raise refusal("no_table", _("No table of results was found."))
    blocks = list(_blocks(grid, lambda cells: score(cells) > 1))
    if not blocks:
        raise refusal("no_table", _("No table of results was found."))
    check_decimal_marks(
        [
            (n, excerpt(name), c)
            for b in blocks
            for n, cells in b.lines
            for name, c in zip(b.header, cells, strict=False)
        ],
        grid,
    )
    headings = {heading_of(cell)[0] for block in blocks for cell in block.header}
    in_bands = "current" in roles and headings & set(map(key_of, _SYNONYMS["current"].split(", ")))
    tables = [_table(block, known, roles) for block in blocks]
    return Received(tables, results={"currents": "up_to"} if in_bands else {})


@dataclass
class _Block:
    header: list[str]
    units: list[str] = field(default_factory=list)
    title: str = ""
    lines: list[Line] = field(default_factory=list)


def _blocks(grid: Grid, is_header: Callable[[list[str]], bool]) -> Iterator[_Block]:
    """A further header, row of units or caption starts another table."""
    lines = [grid.header, *grid.body]
    width = max(len(cells) for _number, cells in lines)
    above = [cells for _number, cells in grid.above]
    # Headings that say nothing known are still shown, so that a person can tell their roles.
    unknown = next(
        (cells for cells in reversed(above) if len(cells) == width and not _is_row_of_units(cells)),
        [""] * width,
    )
    block = _Block(unknown, title=next((c[0] for c in above[-1:] if len(c) == 1), ""))
    for number, cells in [*(line for line in grid.above[-1:] if _is_row_of_units(line[1])), *lines]:
        if any(map(_is_number, cells)) or (
            sum(bool(re.search("[0-9]", c)) for c in cells) > 1 and not is_header(cells)
        ):
            if len(cells) > len(block.header) and _is_number(cells[-1]):
                raise stray_cell(number, cells[-1])
            block.lines.append((number, cells))
            continue
        if cells == block.header:
            continue
        if block.lines:
            yield block
        if _is_row_of_units(cells):
            block = replace(block, units=[spelt(cell.strip("()[]-–")) for cell in cells], lines=[])
        elif is_header(cells) or len(cells) == len(block.header):
            block = _Block(cells, title=block.title)
        else:
            block = replace(block, title=" ".join(filter(None, cells))[:100], lines=[])
    if block.lines:
        yield block


def _table(block: _Block, known: Mapping[str, str], roles: Mapping[str, FieldSpec]) -> Table:
    columns = []
    for index, cell in enumerate(block.header):
        heading = _COVERAGE.sub("", cell)
        if key_of(heading) in known and heading_of(heading)[1].count(" "):
            role, unit = known[key_of(heading)], ""  # such as "Error (as found)"
        else:
            unit = spelt(heading_of(heading)[1]) or "".join(block.units[index : index + 1])
            role = _role(heading, unit, known)
        texts = [_cell(line, index) for line in block.lines]
        columns.append(_column(excerpt(cell) or str(index + 1), texts, unit, role, roles))
    factors = {found[1] for cell in block.header if (found := _COVERAGE.search(cell)) and found[1]}
    if len(factors) == 1 and "coverage_factor" not in (each.role for each in columns):
        columns.append(_column("k", [*factors] * len(block.lines), "", "coverage_factor", roles))
    title = key_of(block.title)
    as_found = any(words in title for words in ("asfound", "beforeadj", "antesdel"))
    return Table(
        block.title,
        [c for c in columns if any(c.cells)],
        as_found,
        [n for n, _cells in block.lines],
    )


def _role(heading: str, unit: str, known: Mapping[str, str]) -> str:
    """A small u is a standard uncertainty, and a shunt's U in % has a column of its own."""
    role = known.get(heading_of(heading)[0], "")
    if re.match(r"u\b", heading):
        return ""
    return (
        "uncertainty_percent" if role == "uncertainty_absolute" and unit in ("%", "ppm") else role
    )


def _cell(line: Line, index: int) -> str:
    return line[1][index] if index < len(line[1]) else ""


def _is_number(text: str) -> bool:
    with suppress(InputError):
        parse_number(text.lstrip("±"), unit := unit_after(text.lstrip("±")))
        return not unit or is_unit(unit)
    return False


def _is_row_of_units(cells: Sequence[str]) -> bool:
    return not any(map(_is_number, cells)) and any(is_unit(spelt(c.strip("()[]"))) for c in cells)


def _column(
    name: str, texts: Sequence[str], unit: str, role: str, roles: Mapping[str, FieldSpec]
) -> Column:
    cells, units = [], []
    for text in texts:
        own = unit
        if role and roles[role].kind != "number":
            text = (
                f"{text} {unit}"
                if role == "piece" and unit
                else choice_of(spelt(text), roles[role])
            )
        elif _is_number(text) or (unit and unit_after(text) == unit):
            own = unit_after(text.lstrip("±")) or unit
            text = plain(parse_number(text.lstrip("±"), own))
        cells.append("" if text in _NO_VALUE else text)
        units.append(own)
    return Column(name, cells, units, role)
