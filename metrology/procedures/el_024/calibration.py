"""Evaluates one run of EL-024: its corrections, its checks, and the outcome of clause 6.2."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from itertools import groupby

from metrology.messages import _, figure, listing, say
from metrology.physics.units import convert, quantity_of
from metrology.procedures.el_024.budget import OF_THE_STANDARDS, corrections
from metrology.procedures.el_024.points import AcPoint, read_point
from metrology.procedures.el_024.sheet import SourceSheet
from metrology.procedures.shared.budgets import counts
from metrology.procedures.shared.result_checks import check_ratio, flag_outlier, named, warn_at
from metrology.results.evaluation import Point
from metrology.results.run import Run, fact
from metrology.standards.kinds.electrical import Multimeter

# Clause 2 limits the scope. Each entry has a unit, the highest output and the highest frequency.
# The lowest frequency is 10 Hz.
_SCOPE = {"voltage": ("V", 1000, 10**6), "current": ("A", 20, 10**5)}
_OUTCOMES = {
    "partly": _(
        "At {points}, correction ± U is partly outside the tolerance. Unless that doubt is "
        "resolved, the source is to be treated as out of tolerance there."
    ),
    "outside": _(
        "At {points}, correction ± U is outside the tolerance. The source should be adjusted, "
        "repaired, or put to a less demanding use."
    ),
}


def calibrate(sheet: SourceSheet, run: Run) -> None:
    readings = run.each(run.tables["points"], partial(read_point, sheet))
    for _key, series in groupby(readings, lambda p: (p.unit, p.full_scale, p.scale.unit)):
        run.evaluate(corrections(sheet, list(series)))

    sheet.settings.room.check(sheet.conditions, run)
    check_ratio(run.points, OF_THE_STANDARDS, run)
    _check_points(readings, run)
    _check_multimeter(sheet, readings, run)
    _state(sheet, readings, run)


def _check_points(readings: Sequence[AcPoint], run: Run) -> None:
    warn_at(
        run,
        "few_readings",
        _("The method asks for ten readings; there are fewer at {points}."),
        [len(p.readings) < 10 and not p.is_steady for p in readings],
    )
    warn_at(
        run,
        "unsteady_display",
        _("A display is steady within one or two digits. Take ten readings at {points}."),
        [(p.row.get("digits") or 0) > 2 for p in readings],
    )
    warn_at(
        run,
        "outside_scope",
        _(
            "Outside the method's scope (1000 V from 10 Hz to 1 MHz; 20 A from 10 Hz to 100 kHz): "
            "{points}."
        ),
        [not _in_scope(p) for p in readings],
    )
    warn_at(
        run,
        "outside_range",
        _("Outside the source's specified range or frequencies: {points}."),
        [not p.bands or p.row["applied"] > p.full_scale * Decimal("1.2") for p in readings],
    )
    for reading, point in zip(readings, run.points, strict=True):
        cells = {reading.row.cell(n): value for n, value in reading.row.numbered("reading").items()}
        flag_outlier(cells, reading.multimeter.resolution, reading.scale.unit, run)
        if abs(point.value) > 0.1 * float(reading.row["applied"]):
            template = _("{point}: the result is over 10 % off. Check the units and the shunt.")
            run.warn("far_from_applied", template, reading.row.cell("applied"), point=reading.name)


def _in_scope(point: AcPoint) -> bool:
    unit, output, frequency = _SCOPE[quantity_of(point.unit) or ""]
    applied = convert(point.row["applied"], point.unit, unit)
    return applied <= output and 10 <= point.row["frequency"] <= frequency


def _check_multimeter(sheet: SourceSheet, readings: Sequence[AcPoint], run: Run) -> None:
    standard, path = sheet.standards["multimeter"][0], "standards.multimeter"
    meter = standard.specified(Multimeter)
    if meter.temperature_band is None and meter.temperature_coefficient is None:
        template = _("{standard} has no temperature band or coefficient, so that term is zero.")
        run.warn("no_temperature_data", template, path, standard=standard.code)
    shunted = [(p.shunt, point) for p, point in zip(readings, run.points, strict=True) if p.shunt]
    if not shunted:
        return
    if meter.input_impedance is None:
        template = _("{standard} has no input impedance on record, so its loading is not checked.")
        run.warn("loading_unknown", template, path, standard=standard.code)
        return
    # By clause 4, the loading error R/Z must stay under a tenth of the largest contribution.
    ohms = meter.input_impedance * 10**6
    if loaded := [
        point
        for shunt, point in shunted
        if float(shunt.resistance / ohms) * abs(point.reference or 0) > _largest(point) / 10
    ]:
        run.warn(
            "shunt_loaded",
            _(
                "The multimeter's {impedance} loads the shunt by more than a tenth of the largest "
                "contribution at {points}."
            ),
            path,
            impedance=figure(meter.input_impedance, "MΩ"),
            points=named(loaded),
        )


def _largest(point: Point) -> float:
    return max(abs(line.contribution) for line in point.budget)


def _state(sheet: SourceSheet, readings: Sequence[AcPoint], run: Run) -> None:
    conditions = sheet.conditions
    facts = conditions.room_facts()
    if conditions.configuration:
        facts.append(fact(_("Set-up"), conditions.configuration))
    run.state("conditions", "conditions", facts=facts)

    ranges = {reading.scale.name.message: reading.scale.name for reading in readings}
    run.state("ranges", "bench", _("Measured with"), paragraphs=[listing(ranges.values(), "; ")])
    paragraphs = [
        say(
            _(
                "The output of the source is the applied value plus the correction. "
                "Readings at each point: {count}."
            ),
            count=counts(len(reading.readings) for reading in readings),
        )
    ]
    outcomes = [point.outcome for point in run.points]
    run.results["outcomes"] = [*outcomes]
    for outcome, template in _OUTCOMES.items():
        if points := [point for point in run.points if point.outcome == outcome]:
            paragraphs.append(say(template, points=named(points)))
    if set(outcomes) == {"inside"} and not run.problems:
        paragraphs.append(say(_("At every point, correction ± U is inside the tolerance.")))
    run.state("outcome", "results", paragraphs=paragraphs)
