"""Checks that the bath was stable, the standards agreed, and the points cover the range."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import median

from metrology.decimals import mean
from metrology.messages import _, figure, interval, say
from metrology.physics.iec_60751 import class_range
from metrology.procedures.pt100.points import BathPoint
from metrology.procedures.pt100.sheet import Sensor, SensorSheet
from metrology.results.evaluation import Point
from metrology.results.rounding import round_like, significant
from metrology.results.run import Run

_TWICE = ("standard_before", "standard_after")
# If the bath is further than this from its nominal temperature, in °C, the nominal is probably
# wrong.
_FAR = 5
# Clause 5.2.1 waives the hysteresis test "near ambient". Nonio takes that as this range, in °C.
_NEAR_AMBIENT = (0, 50)


def check_bath(point: BathPoint, run: Run) -> None:
    nominal, zone = figure(point.nominal, "°C"), point.zone
    usual = median(row[name] for row in point.rows for name in _TWICE)
    for number, comparison in enumerate(point.comparisons, 1):
        row = comparison.row
        before, after = (row[name] for name in _TWICE)
        if abs(before - after) > zone.stability:  # equation 3
            run.warn(
                "bath_unstable",
                _(
                    "Row {number} of the point at {nominal}: the standard read {before} and then "
                    "{after}, a change beyond the bath's stability of {stability}."
                ),
                # The warning points at whichever reading is further from the median.
                row.cell(_TWICE[abs(after - usual) > abs(before - usual)]),
                number=number,
                nominal=nominal,
                before=before,
                after=after,
                stability=figure(zone.stability, "°C"),
            )
        if len(comparison.standards) == 2:
            _check_agreement(point, number, run)
    if abs(usual - point.nominal) > _FAR:
        template = _("The bath stood at {found}, far from the nominal {nominal}.")
        path = point.rows[0].cell("nominal")
        run.warn("far_from_nominal", template, path, found=figure(usual, "°C"), nominal=nominal)


def _check_agreement(point: BathPoint, number: int, run: Run) -> None:
    comparison, zone = point.comparisons[number - 1], point.zone
    expanded = [2 * reading.standard_uncertainty for reading in point.thermometers]
    allowed = Decimal(sum(term**2 for term in (zone.stability, zone.uniformity, *expanded))).sqrt()
    difference = abs(comparison.standards[0] - comparison.standards[1])
    if difference > allowed:
        run.warn(
            "standards_disagree",
            _(
                "Row {number} of the point at {nominal}: the two standards differ by "
                "{difference}. The bath and their certificates allow {allowed}."
            ),
            comparison.row.cell("standard_2"),
            number=number,
            nominal=figure(point.nominal, "°C"),
            difference=figure(significant(difference, 2), "°C"),
            allowed=figure(significant(allowed, 2), "°C"),
        )


def check_coverage(
    sheet: SensorSheet, points: Sequence[BathPoint], step: Decimal, run: Run
) -> None:
    """Warns if the points cover the range poorly, or a hysteresis test is missing (5.2 and 5.3).

    `step` is the sensor's finest resolution, in °C.
    """
    sensor, path = sheet.instrument, f"{run.name}.comparison"
    lowest, highest = min(p.nominal for p in points), max(p.nominal for p in points)
    if len(points) < 5:
        template = _("The method asks for at least five points; there are {count}.")
        run.warn("few_points", template, path, count=len(points))
    covered = max(Decimal(0), min(highest, sensor.range_high) - max(lowest, sensor.range_low))
    if covered < sensor.span * Decimal("0.8"):
        template = _("The points cover {percent} % of the range; the method asks for 80 %.")
        run.warn("range_not_covered", template, path, percent=int(100 * covered / sensor.span))
    if lowest < sensor.range_low or highest > sensor.range_high:
        run.warn("outside_range", _("Some points are outside the sensor's range."), path)
    near_ambient = _NEAR_AMBIENT[0] <= lowest and highest <= _NEAR_AMBIENT[1]
    if (
        step <= Decimal("0.01")
        and not near_ambient
        and sheet.conditions.test in (None, "repeatability")
    ):
        template = _(
            "With a resolution of 0.01 °C or finer, the method asks for a hysteresis test."
        )
        run.warn("no_hysteresis_test", template, "conditions.test")


def check_immersion(sheet: SensorSheet, run: Run) -> None:
    depth, least = sheet.conditions.immersion, sheet.conditions.least_immersion
    if least is not None and depth < least:
        template = _("The sensor was immersed {depth} mm, less than the {least} mm that it needs.")
        run.warn("shallow_immersion", template, "conditions.immersion", depth=depth, least=least)


def check_class(sensor: Sensor, points: Sequence[Point], run: Run) -> None:
    """States the range of the tolerance class, and warns, if a point lies beyond it.

    The certificate names the class, so it must also say where that class is not defined.
    """
    if sensor.tolerance_class and not all(point.conformity for point in points):
        statement = say(
            _("Class {name} applies only from {range} (IEC 60751). It is not judged beyond that."),
            name=sensor.tolerance_class,
            range=interval(*class_range(sensor.tolerance_class, sensor.element), "°C"),
        )
        run.warn("beyond_class", "{text}", "instrument.tolerance_class", text=statement)
        run.state("class_range", "results", paragraphs=[statement])


def check_return(first: BathPoint, result: Point, again: BathPoint, run: Run) -> None:
    """States how the first point changed when it was repeated after the hottest (5.3).

    It warns if the change exceeds the point's U, which shows that the sensor has changed.
    """
    before, after = (mean([c.correction for c in point.comparisons]) for point in (first, again))
    change, expanded = after - before, Decimal(result.reported.expanded_uncertainty)
    run.results["return_to_first_point"] = float(change)
    figures = {
        "nominal": figure(first.nominal, "°C"),
        "change": figure(round_like(change, expanded), "°C"),
    }
    text = _("Repeated at the end, the correction at {nominal} had changed by {change}.")
    run.state("return", "results", paragraphs=[say(text, **figures)])
    if float(abs(change)) > result.expanded_uncertainty:
        run.warn(
            "sensor_changed",
            _("The correction at {nominal} changed by {change} during the run, more than its U."),
            again.rows[0].cell("indication"),
            **figures,
        )
