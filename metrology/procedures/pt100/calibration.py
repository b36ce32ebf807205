"""Evaluates one run of the comparison: its corrections, its tests and its certificate's
sections.
"""

from collections.abc import Sequence
from decimal import Decimal

from metrology.decimals import standard_deviation
from metrology.messages import InputError, _, figure, notice, refusal, say
from metrology.procedures.pt100 import checks
from metrology.procedures.pt100.budget import Scatter, corrections
from metrology.procedures.pt100.function import state_function
from metrology.procedures.pt100.points import BathPoint, SetUp, split_points
from metrology.procedures.pt100.sheet import TESTS, SensorSheet
from metrology.procedures.shared.budgets import cmc_of, counts, detail, uncertainty_detail
from metrology.procedures.shared.result_checks import (
    advise_on_adjustment,
    flag_outlier,
    is_first_run,
    warn_unused,
)
from metrology.results.evaluation import Detail, Point
from metrology.results.rounding import place_of, settle
from metrology.results.run import Run, fact
from metrology.sheets.field_errors import missing
from metrology.uncertainty import floats


def calibrate(sheet: SensorSheet, run: Run) -> None:
    bench = SetUp(sheet, run.tables["comparison"] + run.tables["test"])
    groups, repeated = split_points(run.tables["comparison"])
    readings = run.each(groups, bench.read)
    tested = _tested(bench, run)
    if tested is None:
        readings = _with_two_rows(readings, run)
    if not readings:
        return

    series, of_reference = corrections(bench, readings, _scatter(sheet, readings, tested))
    points = run.evaluate(series, lambda i, point: _in_output_unit(bench, readings[i], point))
    run.results["reference_uncertainty"] = of_reference.tolist()

    if is_first_run(sheet, run):
        advise_on_adjustment(points, run)
    sheet.settings.room.check(sheet.conditions, run)
    checks.check_immersion(sheet, run)
    if sheet.conditions.test != "uniformity":
        least = sheet.conditions.least_uniformity
        warn_unused(run, "conditions.least_uniformity", least, _("Maker's inhomogeneity"))
    for reading in readings:
        checks.check_bath(reading, run)
        step = reading.multimeter.resolution if reading.multimeter else sheet.instrument.resolution
        for name in ("indication", "indication_2"):
            cells = {row.cell(name): row[name] for row in reading.rows if name in row.numbers}
            flag_outlier(cells, step or Decimal(0), sheet.instrument.output_unit, run)
    _state(bench, readings, tested, run)
    checks.check_class(sheet.instrument, points, run)
    if repeated and readings[0].nominal == repeated[0]["nominal"]:
        again = bench.read(repeated)
        checks.check_bath(again, run)
        checks.check_return(readings[0], points[0], again, run)
    if not run.problems:
        step = min(setpoint.digit or Decimal(0) for setpoint in series.setpoints)
        checks.check_coverage(sheet, readings, step, run)
        state_function(sheet, points, floats([reading.output for reading in readings]), run)


def _tested(bench: SetUp, run: Run) -> list[Decimal] | None:
    """Gives the corrections of the separate test (annex II), or None if this run has no test."""
    sheet, rows, path = bench.sheet, run.tables["test"], f"{run.name}.test"
    if not rows:
        # If there are runs before and after an adjustment, either may go without the test.
        if sheet.conditions.test and sheet.as_found is None:
            run.problems.append(notice("missing", _("There are no readings yet."), path))
        return None
    if sheet.conditions.test is None:
        raise InputError(missing("conditions.test"))
    if len(rows) < 2:
        raise refusal(
            "missing",
            _(
                "The separate test needs ten readings. A standard deviation cannot be "
                "computed from one."
            ),
            path,
        )
    if len(rows) < 10:
        template = _("The separate test takes ten readings; there are {count}.")
        run.warn("few_test_readings", template, path, count=len(rows))
    return [bench.compare(row).correction for row in rows]


def _with_two_rows(readings: list[BathPoint], run: Run) -> list[BathPoint]:
    """Keeps the points that have at least two rows, and reports the others as problems.

    It reports none while the run has other problems, as a point's second row may be unfinished.
    """
    template = _("{point} has one row only, which shows no scatter. Add rows, or a separate test.")
    run.problems += [
        notice("one_reading", template, p.rows[0].cell("indication"), point=figure(p.nominal, "°C"))
        for p in (readings if not run.problems else ())
        if len(p.rows) < 2
    ]
    return [reading for reading in readings if len(reading.rows) >= 2]


def _scatter(
    sheet: SensorSheet, readings: Sequence[BathPoint], tested: list[Decimal] | None
) -> Scatter:
    """Gives s from the separate test, or else from each point's own rows (equation 5).

    It is the s of one reading, not of the mean, because in use the sensor is read only once.
    """
    if tested is None:
        samples = [[each.correction for each in reading.comparisons] for reading in readings]
        deviations = [standard_deviation(sample) for sample in samples]
        return Scatter("repeatability", deviations, [len(sample) - 1 for sample in samples])
    name, found = sheet.conditions.test or "", standard_deviation(tested)
    least = sheet.conditions.least_uniformity if name == "uniformity" else None
    if least is not None and least > found:
        return Scatter(name, [least], [float("inf")])
    return Scatter(name, [found], [len(tested) - 1])


def _in_output_unit(bench: SetUp, reading: BathPoint, point: Point) -> list[Detail]:
    """Gives the correction and its U in the unit of the output, if a multimeter reads that.

    The correction is the nominal output at the reference temperature, less the measured output.
    """
    if bench.multimeter is None:
        return []
    unit, t = bench.sheet.instrument.output_unit, floats(point.reference or 0)
    nominal = float(bench.characteristic.output(t)[0])
    slope = float(bench.characteristic.output_per_degree(t)[0])
    expanded = uncertainty_detail(
        "output_uncertainty",
        point.expanded_uncertainty * slope,
        unit,
        bench.sheet.rounding,
        cmc_of(point, slope),
    )
    correction = settle(nominal - float(reading.output), nominal)
    place = place_of(Decimal(expanded.reported))
    return [
        detail("output_correction", _("Correction"), correction, unit, place, "coverage_factor"),
        expanded,
    ]


def _state(
    bench: SetUp, readings: Sequence[BathPoint], tested: list[Decimal] | None, run: Run
) -> None:
    conditions, sensor = bench.sheet.conditions, bench.sheet.instrument
    facts = [
        *conditions.room_facts(),
        fact(_("Immersion depth"), figure(conditions.immersion, "mm")),
    ]
    if bench.multimeter:
        facts.append(fact(_("Output measured with"), bench.multimeter.name))
    if conditions.measuring_current is not None:
        facts.append(fact(_("Measuring current"), figure(conditions.measuring_current, "mA")))
    if conditions.lead_resistance is not None:
        facts.append(fact(_("Lead resistance subtracted"), figure(conditions.lead_resistance, "Ω")))
    run.state("conditions", "conditions", facts=facts)

    paragraphs = [
        say(
            _(
                "The reference is the bath's measured temperature (ITS-90). "
                "Readings at each point: {count}."
            ),
            count=counts(len(reading.rows) for reading in readings),
        )
    ]
    if sensor.output_unit == "mA":
        paragraphs.append(
            say(_("The indication is the output, converted by the transmitter's nominal range."))
        )
    if sensor.output_unit == "Ω":
        paragraphs.append(say(_("The indication is the resistance, converted by IEC 60751.")))
    if tested is not None:
        deviation = float(standard_deviation(tested))
        run.results[conditions.test or ""] = deviation
        paragraphs.append(
            say(
                _("{test}: a standard deviation of {deviation} over {count} readings."),
                test=say(TESTS[conditions.test or ""]),
                deviation=figure(deviation, "°C"),
                count=len(tested),
            )
        )
    run.state("method", "results", paragraphs=paragraphs)
