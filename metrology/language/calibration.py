"""Evaluates one run of a lab's own method, and warns of likely mistakes in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from metrology.language.definition_rows import MethodInput, StandardDefinition
from metrology.language.expressions import parse
from metrology.language.method import Method
from metrology.language.names import names_of_standards
from metrology.language.point_values import PointValues, Sheet, of_sheet, unit_on, units_on
from metrology.messages import _, figure, placed, refusal
from metrology.physics.units import convert, convert_difference, quantity_of, same_quantity
from metrology.procedures.free_form.units import warn_of_units
from metrology.procedures.shared.budgets import detail
from metrology.procedures.shared.result_checks import (
    advise_on_adjustment,
    flag_outlier,
    is_first_run,
    warn_of_temperature,
)
from metrology.results.evaluation import Detail
from metrology.results.rounding import place_of
from metrology.results.run import Run, fact
from metrology.results.series import Series, Setpoint
from metrology.sheets.readings import Row
from metrology.standards.kinds.pressure import PressureGauge
from metrology.standards.standard import Scale
from metrology.uncertainty import Array, Correlation, Input, Inputs, Model, floats, observed
from metrology.uncertainty.inputs import stated

TABLE = "points"


@dataclass(frozen=True)
class _Point:
    at: PointValues
    figures: dict[str, tuple[float, float, float]]
    """This holds the estimate, the size and the degrees of freedom of each contribution."""
    digit: Decimal | None


def calibrate(method: Method, sheet: Sheet, run: Run) -> None:
    scales = {
        role.name: _scales(sheet, role.name, role.unit, role.function) for role in method.roles
    }
    shared, units, wanted = of_sheet(method, sheet), units_on(method, sheet), method.used_names

    def read(row: Row) -> _Point:
        at = PointValues(row, dict(shared), units=units, counts_curvature=sheet.counts_curvature)
        for column in method.columns:
            at.add_column(column)
        for role in method.roles:
            at.add_standard(role, scales[role.name], wanted)
        return _point(method, sheet, at)

    points = run.each(run.tables[TABLE], read)
    run.evaluate(_series(method, sheet, points))
    if is_first_run(sheet, run):
        advise_on_adjustment(run.points, run)
    if method.room:
        method.room.check(sheet.conditions, run)
    _warn(method, sheet, points, run)
    own = [
        fact(p.label, figure(getattr(sheet.conditions, p.name), unit_on(sheet, p.unit)))
        for p in method.parameters
        if p.of == "conditions"
    ]
    run.state("conditions", "conditions", facts=[*sheet.conditions.room_facts(), *own])


def _scales(sheet: Sheet, role: str, unit: str | None, function: str | None) -> list[Scale]:
    with placed(f"standards.{role}"):
        scales = sheet.standards[role][0].scales(unit or sheet.instrument.unit, function)
        for scale in scales[:1]:
            scale.standard.drift_of(scale.range)
        return scales


def _point(method: Method, sheet: Sheet, at: PointValues) -> _Point:
    figures, changes = {}, []
    for role in method.roles:
        if change := _unread_change(method, sheet, role, at):
            changes.append((_standing_for(method, role), change))
            # The change moves the value, so it must not also widen a contribution.
            at.values[f"{role.name}.correction"] -= float(at.readings[role.name].later_change)
    for x in method.inputs:
        with at.working_on(x.label):
            figures[x.name] = _figures(x, at)
    for name, change in changes:
        figures[name] = (figures[name][0] + change, *figures[name][1:])
    estimates = PointValues(at.row, at.values | {name: f[0] for name, f in figures.items()})
    with at.working_on(method.title):
        for text in method.model_parts.values():
            estimates.of(text)
        digit = abs(
            at.in_unit(method.digit or "instrument.resolution", sheet.instrument.unit, True)
        )
        counts = {len(at.repeats(x.estimate or "")) for x in _observed(method)}
        if method.observed_together and len(counts) > 1:
            template = _("Repeats that are read in step must be equally many.")
            raise refusal("unequal_observations", template)
    return _Point(at, figures, digit or None)


def _unread_change(
    method: Method, sheet: Sheet, role: StandardDefinition, at: PointValues
) -> float:
    """Gives the change that a later certificate shows in a standard used at its nominal value.

    It gives zero if the model or an estimate uses the standard's correction, which holds the change
    already.
    """
    estimates = (x.estimate for x in method.inputs)
    change = at.readings[role.name].later_change
    if not change or f"{role.name}.correction" in method.names_in(
        *method.model_parts.values(), *estimates
    ):
        return 0
    unit = role.unit or sheet.instrument.unit
    return float(convert_difference(change, unit, at.unit_of(role.read_at, unit)))


def _standing_for(method: Method, role: StandardDefinition) -> str:
    """Names the contribution that represents the standard itself, taken at its nominal value."""
    own = names_of_standards([role])
    found = [
        x for x in method.inputs if x.estimate == role.read_at and method.names_in(x.size) & own
    ]
    if len(found) != 1:
        template = _(
            "“{label}” has changed, but the method does not use {name}.correction, so the change "
            "cannot be carried into its results."
        )
        raise refusal(
            "change_not_carried",
            template,
            f"standards.{role.name}",
            label=role.label,
            name=role.name,
        )
    return found[0].name


def _observed(method: Method) -> list[MethodInput]:
    return [x for x in method.inputs if x.distribution == "observed"]


def _figures(x: MethodInput, at: PointValues) -> tuple[float, float, float]:
    estimate = at.of(x.estimate or "0")
    if x.size is None:
        if len(at.repeats(x.estimate or "")) < 2:
            raise refusal("missing", _("One reading shows no scatter. At least two are needed."))
        return estimate, 0, 0
    size = at.of(x.size)
    certified = (at.dofs[name] for name in parse(x.size).names if name in at.dofs)
    dof = at.of(x.dof) if x.dof else min(certified, default=math.inf)
    if size < 0:
        raise refusal(
            "invalid_input",
            _(
                "The size of this contribution is negative. Put its expression inside abs() "
                "in the method."
            ),
        )
    if dof < 1:
        raise refusal("invalid_input", _("Its degrees of freedom come out below 1."))
    return estimate, size, dof


def _input(x: MethodInput, points: Sequence[_Point], unit: str) -> Input:
    if x.distribution == "observed":
        repeats = [point.at.repeats(x.estimate or "") for point in points]
        return observed(x.name, x.label, observations=repeats, unit=unit)
    estimate, size, dof = zip(*(point.figures[x.name] for point in points), strict=True)
    return stated(x.name, x.label, x.distribution, estimate=estimate, size=size, dof=dof, unit=unit)


def _series(method: Method, sheet: Sheet, points: Sequence[_Point]) -> Series:
    parts = {name: parse(text) for name, text in method.model_parts.items()}
    named = method.names_in(*method.model_parts.values()) & points[0].at.values.keys()
    exact = {name: floats([point.at.values[name] for point in points]) for name in named}

    def part(name: str, x: Inputs) -> Any:
        return parts[name].of(exact | vars(x))

    def result(x: Inputs) -> Array:
        if method.measurand == "value":
            value: Array = part("model", x)
        else:
            value = part("indication", x) - part("reference", x)
        return -value if method.measurand == "correction" else value

    with placed("readings"):
        model = Model(
            result,
            [_input(x, points, unit_on(sheet, x.unit)) for x in method.inputs],
            [Correlation(c.first, c.second, c.coefficient) for c in method.correlations],
            [[x.name for x in _observed(method)]] if method.observed_together else [],
            sum(len(expression.steps) for expression in parts.values()),
        )
    unit, compared = unit_on(sheet, None), method.measurand != "value"
    return Series(
        "correction" if method.measurand == "correction" else "error" if compared else "value",
        unit,
        model,
        [_setpoint(method, sheet, point) for point in points],
        reference=model.at_estimates(lambda x: part("reference", x)) if compared else None,
        value_label=method.value_label,
        layout="linear" if compared else "separate",
        mode=mode_of(method, sheet),
    )


def mode_of(method: Method, sheet: Sheet) -> str | None:
    """Gives the mode that the standards measure in, such as gauge pressure or AC.

    The result has the same mode. It gives None if the standards have no mode, or differ in it.
    """
    quantity, modes = quantity_of(sheet.instrument.unit), set()
    for role in method.roles:
        specification = sheet.standards[role.name][0].specification
        if isinstance(specification, PressureGauge) and quantity == "pressure":
            modes.add(specification.mode)
        elif (role.function or "").startswith(("ac_", "dc_")) and quantity in (
            "voltage",
            "current",
        ):
            modes.add((role.function or "")[:2])
    return modes.pop() if len(modes) == 1 else None


def _setpoint(method: Method, sheet: Sheet, point: _Point) -> Setpoint:
    """Describes a point by its nominal value, which is the first column.

    Any other column that is set, rather than read, helps to identify the point.
    """
    row, (first, *others) = point.at.row, method.columns
    is_nominal = unit_on(sheet, first.unit) == unit_on(sheet, None)
    shown = [column for column in others if column.entry == "set"]
    shown = shown if is_nominal and method.measurand != "value" else [first, *shown]
    details: list[Detail] = [
        detail(
            c.name,
            c.label,
            row[c.name],
            unit_on(sheet, c.unit),
            place_of(row[c.name]),
            "reference",
            identifies=c is not first or not is_nominal,
        )
        for c in shown
    ]
    item = sheet.instrument
    own, unit = unit_on(sheet, first.unit), unit_on(sheet, None)
    nominal = convert(row[first.name], own, unit) if same_quantity(own, unit) else None
    return Setpoint(
        nominal,
        [row],
        getattr(item, "tolerance", None),
        item.span,
        point.digit,
        details,
        typed=None if is_nominal or nominal is None else row[first.name],
        cautions=[each for reading in point.at.readings.values() for each in reading.cautions],
    )


def _warn(method: Method, sheet: Sheet, points: Sequence[_Point], run: Run) -> None:
    item = sheet.instrument
    for point, result in zip(points, run.points, strict=True):
        row = point.at.row
        for column in (column for column in method.columns if column.repeats):
            cells = {row.cell(name): x for name, x in row.numbered(column.name).items()}
            unit = unit_on(sheet, column.unit)
            step = Decimal(1).scaleb(min(map(place_of, cells.values())))
            flag_outlier(cells, step, unit, run)
            if len(cells) < (column.repeats or 0):
                template = _("The method asks for {needed} readings of “{label}” at each point.")
                run.warn("few_readings", template, needed=column.repeats or 0, label=column.label)
        margin = item.span / 20
        if result.reference is not None and not (
            item.range_low - margin <= result.reference <= item.range_high + margin
        ):
            template = _("{value} is outside the instrument's range.")
            value = figure(Decimal(result.reported.reference or 0), result.unit)
            run.warn("outside_range", template, row.cell(method.columns[0].name), value=value)
    if sheet.coverage != method.coverage:
        run.warn(
            "coverage_changed", _("The coverage is not that of the approved method."), "coverage"
        )
    _warn_of_omissions(method, sheet, points, run)
    _warn_of_unconverted(method, sheet, points[-1].at, run)
    warn_of_units(run, map(parse, method.model_parts.values()))
    known = [*points[0].at.values, *(x.name for x in method.inputs)]
    stated_as = (text for x in method.inputs for text in (x.estimate, x.size, x.dof) if text)
    for text in (*method.model_parts.values(), *stated_as):
        run.warnings += parse(text).warnings(known, "")


def _warn_of_unconverted(method: Method, sheet: Sheet, at: PointValues, run: Run) -> None:
    """Warns of a reading or parameter in another unit that moves the result one for one."""
    unit = unit_on(sheet, None)

    def parts(values: dict[str, float]) -> list[float]:
        with np.errstate(all="ignore"):
            estimates = {x.name: parse(x.estimate or "0").of(values) for x in method.inputs}
            return [parse(text).of(values | estimates) for text in method.model_parts.values()]

    for name, own in at.units.items():
        if same_quantity(own, unit) and convert_difference(Decimal(1), own, unit) != 1:
            moved = parts(at.values | {name: at.values[name] + 1})
            changes = (abs(a - b) for a, b in zip(moved, parts(at.values), strict=True))
            if any(math.isclose(change, 1, rel_tol=1e-3) for change in changes):
                template = _("“{name}” is in {unit}, but is added to {result} unconverted.")
                run.warn("units_not_converted", template, name=name, unit=own, result=unit)


def _warn_of_omissions(method: Method, sheet: Sheet, points: Sequence[_Point], run: Run) -> None:
    """Warns of each term of a standard, and each scatter of readings, that the method omits.

    The method may have its reasons, but whoever approves it should see what is left out.
    """
    used = method.used_names
    for role in method.roles:
        (standard,) = sheet.standards[role.name]
        if f"{role.name}.per_kelvin" not in used:
            warn_of_temperature(standard, sheet.conditions, f"standards.{role.name}", run)
        # A calibrator is set, not read, so its resolution adds no uncertainty.
        parts = ["correction", "u", "drift"] + ["resolution"] * (role.kind != "calibrator")
        for name in (f"{role.name}.{part}" for part in parts):
            if name not in used and any(point.at.values[name] for point in points):
                template = _("The method leaves out {name}, of “{label}”.")
                run.warn(
                    "standard_unused",
                    template,
                    f"standards.{role.name}",
                    name=name,
                    label=role.label,
                )
    counted = {x.estimate for x in _observed(method)} | {
        name.partition(".")[0] for name in used if name.endswith((".s", ".range", ".max", ".min"))
    }
    for column in method.columns:
        if column.repeats and column.name not in counted:
            template = _("The scatter of “{label}” is in no contribution.")
            run.warn("scatter_unused", template, label=column.label)
