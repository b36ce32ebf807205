"""This module turns the lines of a file into values for records, without touching any record."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from formats.languages import key_of
from formats.reading.dates import order_in, order_of, parse_date, parse_interval, period_in
from formats.reading.numbers import parse_number, same_unit, spelt
from formats.reading.tables import captions
from formats.reading.tables.grid import Grid, check_decimal_marks, in_file, settled, stray_cell
from formats.reading.tables.headings import SCALE, heading_of, is_unit
from formats.reading.tables.identifiers import check_unchanged
from formats.reading.tables.readings import choice_of
from formats.reading.typed_documents import unit_of
from formats.reading.workbooks.cells import Line, cell_at
from laboratory.imports.mapping import Importer, ImportField, Plan
from laboratory.models import Laboratory
from metrology.decimals import excerpt
from metrology.messages import InputError, Notice, _, notice, placed, refusal, refuse_any
from metrology.physics.units import wrong_unit

_TRUTHS = dict.fromkeys(("yes", "si", "true", "verdadero", "1", "x"), True) | dict.fromkeys(
    ("no", "false", "falso", "0"), False
)
_FOOTER = re.compile(
    r"(?i)(?:total|page|página|printed|impreso|generated|generado)(?: on| el)?:? [0-9]"
)
_INTERVALS, _INTERVAL_UNIT = ("interval", "interval_months"), "interval_unit"


@dataclass
class Row:
    line: int
    values: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    outcome: str = "problem"
    problems: list[Notice] = field(default_factory=list)
    changes: list[tuple[str, str, str]] = field(default_factory=list)


def same_record(first: Row) -> Notice:
    return notice(
        "duplicate", _("Line {line} has the same record, with other values."), line=first.line
    )


def read(importer: Importer, grid: Grid, plan: Plan) -> tuple[list[Row], list[Notice]]:
    """Gives one row for each record, and warnings about the file."""
    targets, header = importer.targets(plan.variant), grid.header[1]
    refuse_any(
        notice("unmapped", _("Say which column gives “{name}”."), "columns", name=target.spec.label)
        for target in targets
        if target.spec.required
        and target.path not in plan.columns
        and not plan.fixed.get(target.path)
    )
    warnings = list(_about_columns(grid, plan))
    lines = _lines(grid, plan, warnings)

    def cells_of(kind: str) -> Iterator[tuple[int, str, str]]:
        columns = [
            plan.columns[t.path] for t in targets if t.spec.kind == kind and t.path in plan.columns
        ]
        return ((n, header[i], cell_at(cells, i)) for n, cells in lines for i in columns)

    numbers = [(n, name, settled(text, plan.decimal_mark)) for n, name, text in cells_of("number")]
    with grid.naming_the_sheet():
        warnings += check_decimal_marks(numbers, grid)
    dates = (text for _line, _name, text in cells_of("date"))
    order = (
        plan.date_order
        or next(filter(None, map(order_in, header)), "")
        or order_of(dates, Laboratory.current().today())
        or order_of(
            text for _line, cells in lines for text in cells if re.search("[0-9]{4}$", text)
        )
    )
    units = {path: heading_of(header[index])[1] for path, index in plan.columns.items()}
    for path in set(_INTERVALS) & set(units):
        units[path] = _period(grid, plan.columns[path]) or units[path]
    rows: dict[object, Row] = {}
    for number, cells in lines:
        row = _row(number, cells, targets, plan, order, units)
        if len(cells) > len(header) and grid.delimiter:
            row.problems += stray_cell(number, cells[-1]).problems
        if set(_INTERVALS) & set(row.values) and _INTERVAL_UNIT not in row.values:
            template = _(
                "The file gives no unit for the calibration interval, so Nonio takes it as months."
            )
            warnings.append(notice("no_interval_unit", template))
        try:
            importer.tidy(row.values)
        except InputError as error:
            row.problems += error.problems
        identity = importer.identity(row.values)
        row.name = " · ".join(filter(None, identity))
        key = identity_key(identity) if identity and not row.problems else number
        if (first := rows.setdefault(key, row)) is not row:
            if first.values == row.values:
                template = _("This repeats line {first}, so the two give one record.")
                warnings.append(in_file(notice("repeated", template, first=first.line), number))
            elif not _joined(first.values, row.values):
                row.problems.append(same_record(first))
                rows[number] = row
    return list(rows.values()), list({each.message: each for each in warnings}.values())


def identity_key(identity: Sequence[str]) -> tuple[str, ...]:
    return tuple(" ".join(each.casefold().split()) for each in identity)


def _about_columns(grid: Grid, plan: Plan) -> Iterator[Notice]:
    header, used = grid.header[1], {*plan.columns.values(), plan.only and plan.only[0]}
    for index in range(max(len(cells) for _number, cells in (grid.header, *grid.body))):
        if index not in used and any(cell_at(cells, index) for _number, cells in grid.body):
            yield captions.column_left_out(excerpt(cell_at(header, index)) or str(index + 1))
    yield from captions.unapplied(grid.above, [""])


def _period(grid: Grid, index: int) -> str:
    """Finds an interval's unit in its heading, above or below that, or in a note on intervals."""
    below = grid.body[0][1] if _holds_only_a_period(grid.body[0][1]) else []
    group = cell_at([c for n, row in grid.above if n == grid.header[0] - 1 for c in row], index)
    notes = (c for _n, row in grid.above for c in row if re.search("(?i)interval|period", c))
    texts = (grid.header[1][index], cell_at(below, index), group, *notes)
    return next(filter(None, map(period_in, texts)), "")


def _holds_only_a_period(cells: Sequence[str]) -> bool:
    return all(key_of(cell) == key_of(period_in(cell)) for cell in cells)


def _lines(grid: Grid, plan: Plan, warnings: list[Notice]) -> list[Line]:
    """Leaves out the header where it is repeated, the rows that are not wanted, and a footer."""
    lines = [
        (n, cells)
        for n, cells in grid.body
        if cells != grid.header[1]
        and not _holds_only_a_period(cells)
        and (not plan.only or key_of(cell_at(cells, plan.only[0])) == key_of(plan.only[1]))
    ]
    while len(lines) > 1:
        label, *rest = filter(None, lines[-1][1])
        if rest and all(map(captions.is_number, rest)) and captions.is_summary(label):
            warnings.append(captions.left_out(lines.pop()[0], label))
        elif _FOOTER.match(" ".join([label, *rest])):
            warnings.append(captions.no_row(lines.pop()))
        else:
            break
    return lines


def _row(
    number: int,
    cells: Sequence[str],
    targets: Sequence[ImportField],
    plan: Plan,
    order: str,
    units: Mapping[str, str],
) -> Row:
    row = Row(number)

    def text_of(path: str) -> str:
        return cell_at(cells, plan.columns.get(path)) or plan.fixed.get(path, "")

    for target in targets:
        text, path = text_of(target.path), target.path
        text = settled(text, plan.decimal_mark) if target.spec.kind == "number" else text
        try:
            with placed(path):
                if text and path in _INTERVALS:
                    own = cell_at(cells, plan.columns.get(_INTERVAL_UNIT))
                    stated = [*filter(None, [own, units.get(path)])] or [text_of(_INTERVAL_UNIT)]
                    row.values[path], unit = _interval(text, stated)
                    row.values |= {_INTERVAL_UNIT: unit} if unit else {}
                elif text and not (path == _INTERVAL_UNIT and text_of("interval")):
                    _put(row.values, path.replace("*", "0"), _value(text, target, order))
                elif target.spec.required:
                    raise refusal("missing", _("This is required."))
        except InputError as error:
            row.problems += error.problems
    for target in targets:
        is_figure = target.spec.kind == "number" and target.path not in _INTERVALS
        if is_figure and cell_at(cells, plan.columns.get(target.path)):
            row.problems += _check_unit(row, target, units[target.path])
    return row


def _interval(text: str, units: Sequence[str]) -> tuple[int, str]:
    """Parses an interval.

    A column of units and the heading must agree, and a unit in the cell itself overrides both.
    """
    first, *others = {parse_interval(text, unit) for unit in units}
    if others:
        raise InputError(wrong_unit(units[1], excerpt(units[0])))
    return first


def _value(text: str, target: ImportField, order: str) -> object:
    spec = target.spec
    if spec.kind == "date":
        return parse_date(text, order)
    if spec.kind == "boolean":
        if key_of(text) not in _TRUTHS:
            raise refusal("invalid", _("“{text}” is neither true nor false."), text=excerpt(text))
        return _TRUTHS[key_of(text)]
    if spec.kind == "number" and not target.path.startswith("specification."):
        if (number := parse_number(text)) != int(number):
            raise refusal("invalid", _("“{text}” is not a whole number."), text=excerpt(text))
        return int(number)
    if spec.choices:
        return choice_of(spelt(text), spec)
    if spec.kind != "number":
        check_unchanged(text)
    return str(text).replace("\0", "")


def _check_unit(row: Row, target: ImportField, stated: str) -> Iterator[Notice]:
    """Reports a heading whose unit is not the record's, so "Range (kPa)" cannot pass for bar."""
    path = target.path.replace("*", "0")
    own = unit_of(target.spec, path, {**row.values, "instrument": row.values.get("specification")})
    if not (is_unit(stated) or SCALE.search(stated)) or (own and same_unit(stated, own)):
        return
    if own:
        if not (own.startswith(stated) and stated == "%"):  # such as % of span
            yield wrong_unit(own, stated, target.path)
    elif target.spec.unit:
        template = _(
            "The column heading gives the unit {unit}, but the record has no unit. Fill "
            "in the record's unit field too."
        )
        yield notice("no_unit", template, target.path, unit=stated)


def _put(values: Any, path: str, value: object) -> None:
    name, _dot, rest = path.partition(".")
    if rest.startswith("0."):
        _put(values.setdefault(name, [{}])[0], rest[2:], value)
    elif rest:
        _put(values.setdefault(name, {}), rest, value)
    else:
        values[name] = value


def _joined(first: dict[str, Any], other: Mapping[str, Any]) -> bool:
    """Merges a further line of a record into the first, and tells whether the two agree.

    It may repeat values and add rows to the record's tables.
    """
    for name, value in other.items():
        known = first.setdefault(name, value)
        if isinstance(value, list):
            known += [row for row in value if row not in known]
        elif not (_joined(known, value) if isinstance(value, dict) else known == value):
            return False
    return True
