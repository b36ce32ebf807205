"""Finds likely typing errors from the readings alone, before anything can be evaluated."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from statistics import median
from typing import Any

from metrology.decimals import to_decimal
from metrology.messages import Notice, _, figure, interval, join_path, notice
from metrology.physics.units import convert, quantity_of, units_of
from metrology.results.rounding import place_of
from metrology.sheets.fields import FieldSpec
from metrology.sheets.readings import columns_of

_NEAR, _FAR = Decimal("0.03"), Decimal("0.2")


def outlier(cells: Mapping[str, Decimal], resolution: Decimal, unit: str) -> Notice | None:
    """Warns of a repeated reading that is far from the rest.

    `cells` holds them by path. Its distance from the median must be over ten times the others'
    spread, and ten times the resolution.
    """
    if len(cells) < 4:
        return None
    usual = median(cells.values())
    path = max(cells, key=lambda each: abs(cells[each] - usual))
    others = [value for each, value in cells.items() if each != path]
    if abs(cells[path] - usual) <= 10 * max(max(others) - min(others), resolution):
        return None
    template = _("{value} is far from the other readings of its point, {others}.")
    spread = interval(min(others), max(others), unit)
    return notice("outlier", template, path, value=figure(cells[path], unit), others=spread)


def typing_errors(
    table: FieldSpec,
    rows: Sequence[Mapping[str, str]],
    path: str,
    unit_of: Callable[[FieldSpec, str], str],
    instrument: Mapping[str, Any],
) -> Iterator[Notice]:
    """Compares each reading with the others of its row, or else with its setpoint."""
    columns = [
        c
        for c in columns_of(table, (name for row in rows for name in row))
        if c.kind == "number" and c.unit
    ]
    setpoint = next((c for c in columns if c.setpoint), None)
    for index, row in enumerate(rows):
        place = join_path(path, index)
        aim = (
            (to_decimal(row[setpoint.name]), unit_of(setpoint, place))
            if setpoint and setpoint.name in row
            else None
        )
        alike: dict[str, list[FieldSpec]] = {}
        for column in columns:
            if column.name in row and not column.setpoint and not column.spare:
                alike.setdefault(column.unit, []).append(column)
        for group in alike.values():
            unit = unit_of(group[0], place)
            cells = {join_path(place, c.name): to_decimal(row[c.name]) for c in group}
            expected = _expected(*aim, unit, instrument) if aim else None
            found = [slip for cell in cells if (slip := _slip(cell, cells, expected, unit))]
            if not found and (
                far := outlier(
                    cells, max(Decimal(1).scaleb(place_of(x)) for x in cells.values()), unit
                )
            ):
                found.append(far)
            yield from found


def _expected(
    value: Decimal, its_unit: str, unit: str, instrument: Mapping[str, Any]
) -> Decimal | None:
    """Gives what an ideal instrument would show at a setpoint, or None if that is not known."""
    if its_unit == unit != "":
        return value
    ends = [
        instrument.get(f"{stem}_{end}") for stem in ("range", "output") for end in ("low", "high")
    ]
    if (
        None in ends
        or instrument.get("output_unit") != unit
        or instrument.get("unit", its_unit) != its_unit
    ):
        return None
    low, high, first, last = map(to_decimal, ends)
    return first + (value - low) * (last - first) / (high - low)


def _slip(
    path: str, cells: Mapping[str, Decimal], expected: Decimal | None, unit: str
) -> Notice | None:
    """Warns of a reading that seems to have the wrong unit, decimal mark or sign."""
    value, others = cells[path], [x for each, x in cells.items() if each != path]
    if len(others) > 1 and (usual := median(others)) and all(_near(x, usual) for x in others):
        # A reading of a few digits, next to zero, can rightly be ten times another.
        expected = usual if len(others[0].as_tuple().digits) > 2 else None
    if not expected or not value or abs(value - expected) <= _FAR * abs(expected):
        return None
    shown = {"value": figure(value, unit), "expected": figure(float(expected), unit, 3)}
    quantity = quantity_of(unit)
    power = round(math.log10(abs(value / expected)))
    for other in units_of(quantity) if quantity else ():
        if _near(value, convert(expected, unit, other)):
            template = _(
                "{value} where about {expected} is expected. Is it in {unit}, or is the decimal "
                "mark misplaced?"
            )
            return notice("wrong_unit", template, path, unit=other, **shown)
    if _near(abs(value), abs(expected).scaleb(power)):
        template = (
            _("{value} where about {expected} is expected. Is the decimal mark misplaced?")
            if power
            else _("{value} where about {expected} is expected. Is the sign wrong?")
        )
        return notice("decimal_mark" if power else "wrong_sign", template, path, **shown)
    return None


def _near(value: Decimal, other: Decimal) -> bool:
    return abs(value - other) <= _NEAR * abs(other)
