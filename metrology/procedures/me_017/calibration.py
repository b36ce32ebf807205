"""Evaluates one run of ME-017: its corrections, its checks, and its certificate's
sections (6.2).
"""

from collections.abc import Sequence
from decimal import Decimal

from metrology.messages import Message, _, figure, interval, say
from metrology.procedures.me_017.budget import corrections
from metrology.procedures.me_017.points import PressurePoint, SetUp, outputs_of
from metrology.procedures.me_017.sheet import FLUIDS, Transmitter, TransmitterSheet
from metrology.procedures.shared.budgets import counts
from metrology.procedures.shared.result_checks import (
    advise_on_adjustment,
    flag_outlier,
    is_first_run,
    warn_of_temperature,
)
from metrology.results.evaluation import Point
from metrology.results.rounding import significant, trimmed
from metrology.results.run import Run, fact

# A point within this share of the span from an end of the range counts as that end.
_NEAR_END = Decimal("0.05")


def calibrate(sheet: TransmitterSheet, run: Run) -> None:
    bench = SetUp(sheet, run.tables["cycles"])
    readings = run.each(run.tables["cycles"], bench.read)
    points = run.evaluate(corrections(sheet, readings))

    if sheet.instrument.tolerance and is_first_run(sheet, run):  # 5.3.2
        first_cycle = [bench.read(reading.row, cycles=1) for reading in readings]
        checked = run.try_out(corrections(sheet, first_cycle))
        advise_on_adjustment(checked, run, _("Initial check, on the first cycle"))
    sheet.settings.room.check(sheet.conditions, run)
    for reading in readings:
        cells = {reading.row.cell(name): value for name, value in outputs_of(reading.row).items()}
        flag_outlier(cells, reading.multimeter.resolution, sheet.instrument.output_unit, run)
    _check_standards(sheet, points, run)
    warn_of_temperature(bench.multimeter.standard, sheet.conditions, "standards.multimeter", run)
    if not run.problems:
        _check_points(sheet.instrument, readings, run)
    _check_scope(sheet.instrument, run)
    _state(sheet, bench, readings, run)


def _check_standards(sheet: TransmitterSheet, points: Sequence[Point], run: Run) -> None:
    """Warns if a standard's largest U exceeds a quarter of the largest expected U (5.1.1)."""
    unit = sheet.instrument.unit
    expected = sheet.settings.expected_uncertainty or max(p.expanded_uncertainty for p in points)
    for role, name, label in (
        ("pressure", "standard", _("the pressure standard")),
        ("multimeter", "multimeter", _("the multimeter")),
    ):
        largest = 2 * max(abs(point.line(name).contribution) for point in points)
        if largest > float(expected) / 4 * (1 + 1e-12):
            run.warn(
                "standard_too_uncertain",
                _(
                    "The uncertainty of {standard} reaches {largest} (k = 2), more than a quarter "
                    "of the {expected} expected of the calibration."
                ),
                f"standards.{role}",
                standard=say(label),
                largest=figure(largest, unit),
                expected=figure(expected, unit),
            )


def _check_points(transmitter: Transmitter, readings: Sequence[PressurePoint], run: Run) -> None:
    """Warns unless there are three cycles of five or more points that span the range (5.3.1)."""
    path, unit = f"{run.name}.cycles", transmitter.unit
    pressures = {reading.pressure for reading in readings}
    if len(pressures) < 5:
        template = _("The method asks for at least five points; there are {count}.")
        run.warn("few_points", template, path, count=len(pressures))
    if (cycles := min(len(reading.up) for reading in readings)) < 3 and not run.as_found:
        template = _("A calibration takes three cycles; this has {count}, enough only for a check.")
        run.warn("few_cycles", template, path, count=cycles)
    margin = _NEAR_END * transmitter.span
    low, high = transmitter.range_low, transmitter.range_high
    if min(pressures) > low + margin or max(pressures) < high - margin:
        template = _("The points do not reach both ends of the range, {range}.")
        run.warn("range_not_covered", template, path, range=interval(low, high, unit))
    for reading in readings:
        if not low - margin <= reading.pressure <= high + margin:
            run.warn(
                "outside_range",
                _("{pressure} is outside the transmitter's range, {range}."),
                reading.row.cell("reference"),
                pressure=figure(reading.pressure, unit),
                range=interval(low, high, unit),
            )


def _check_scope(transmitter: Transmitter, run: Run) -> None:
    """Warns of a tolerance finer than 0.1 % of span, which is outside the scope of clause 2."""
    tolerance, span = transmitter.tolerance, transmitter.span
    full_scale = max(abs(transmitter.range_low), abs(transmitter.range_high))
    if tolerance and not tolerance.digits and tolerance.size(full_scale, span, None) < span / 1000:
        run.warn(
            "outside_scope",
            _("The tolerance is finer than 0.1 % of span. ME-017 then also asks for ME-010."),
            "instrument.tolerance",
        )


def _state(
    sheet: TransmitterSheet, bench: SetUp, readings: Sequence[PressurePoint], run: Run
) -> None:
    transmitter, conditions = sheet.instrument, sheet.conditions
    run.state(
        "conditions",
        "conditions",
        facts=[
            *conditions.room_facts(),
            fact(_("Pressure medium"), say(FLUIDS[conditions.fluid])),
            fact(_("Height below the standard"), figure(conditions.height, "mm")),
            fact(_("Output measured with"), bench.multimeter.name),
        ],
    )
    slope = trimmed(significant(transmitter.slope, 10))
    run.results["conversion"] = {
        "pressure_low": float(transmitter.range_low),
        "output_low": float(transmitter.output_low),
        "slope": float(transmitter.slope),
    }
    method = say(
        _(
            "Each result is the mean of {count} readings of the output, taken at rising and "
            "falling pressure. The output is converted to pressure by:"
        ),
        count=counts(len(reading.outputs) for reading in readings),
    )
    run.state("conversion", "results", paragraphs=[method, _equation(transmitter, slope)])


def _equation(transmitter: Transmitter, slope: Decimal) -> Message:
    """Writes equation 1 with this transmitter's numbers."""
    unit, output_unit = transmitter.unit, transmitter.output_unit
    return say(
        "P = {low} {plus} {slope} × ({symbol} {minus} {output_low})",
        low=figure(transmitter.range_low, unit),
        plus="+" if slope > 0 else "−",
        slope=figure(abs(slope), f"{unit}/{output_unit}"),
        symbol="I" if output_unit == "mA" else "V",
        minus="−" if transmitter.output_low >= 0 else "+",
        output_low=figure(abs(transmitter.output_low), output_unit),
    )
