"""Holds the checks on a run's results that several procedures ask for."""

import math
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any

from metrology.messages import Message, _, figure, listing, say
from metrology.procedures.shared.ambient_conditions import Room
from metrology.results.evaluation import Place, Point
from metrology.results.run import Run
from metrology.sheets.sheet import CalibrationSheet
from metrology.sheets.typing_errors import outlier
from metrology.standards.standard import Standard

_MOST_NAMED = 6


def is_first_run(sheet: CalibrationSheet[Any, Any, Any], run: Run) -> bool:
    return run.as_found or sheet.as_found is None


def named(points: Sequence[Point]) -> Message:
    """Names the first few points, as in "100 V (10 kHz), 200 V (50 Hz)", and counts the rest."""

    def name(point: Point) -> Message:
        value = figure(Decimal(point.nominal or point.reported.value), point.unit)
        others = [figure(Decimal(d.reported), d.unit) for d in point.details if d.identifies]
        return say(
            "{value} ({others})" if others else "{value}", value=value, others=listing(others)
        )

    first = listing(map(name, points[:_MOST_NAMED]))
    more = len(points) - _MOST_NAMED
    return say(_("{points} and {more} more"), points=first, more=more) if more > 0 else first


def warn_at(run: Run, code: str, template: str, found: Sequence[bool]) -> None:
    """Warns once of all the run's points for which `found` is true, naming them as {points}."""
    if points := [point for point, is_so in zip(run.points, found, strict=True) if is_so]:
        run.warn(code, template, points=named(points))


def flag_outlier(cells: Mapping[str, Decimal], resolution: Decimal, unit: str, run: Run) -> None:
    run.warnings += filter(None, [outlier(cells, resolution, unit)])


def advise_on_adjustment(points: Sequence[Point], run: Run, title: str = "") -> None:
    """Tells the technician whether the instrument needs adjusting.

    It does when a result, with its U, is not inside the tolerance.
    """
    if not any(point.outcome for point in points):
        return
    outside = [point for point in points if point.outcome not in ("inside", None)]
    run.results["adjustment_needed"] = bool(outside)
    if outside:
        template = _(
            "Adjustment is needed: with its U, the result exceeds the tolerance at {points}. "
            "Adjust only with the customer's consent."
        )
    elif not all(point.outcome for point in points):
        template = _("No point that has a tolerance calls for an adjustment.")
    elif run.problems:
        template = _("So far, no point calls for an adjustment.")
    else:
        template = _("No adjustment is needed: with its U, each result is within the tolerance.")
    paragraphs = [say(template, points=named(outside))]
    if hopeless := [point for point in outside if _is_too_uncertain(point)]:
        template = _("At {points}, U alone exceeds the tolerance, so no adjustment can help there.")
        paragraphs.append(say(template, points=named(hopeless)))
    run.state("adjustment", "bench", title, paragraphs=paragraphs)


def _is_too_uncertain(point: Point) -> bool:
    lower, upper = point.lower_limit, point.upper_limit
    return (
        lower is not None and upper is not None and 2 * point.expanded_uncertainty > upper - lower
    )


def warn_of_temperature(standard: Standard, room: Room, path: str, run: Run) -> None:
    """Warns if the room's temperature affects a standard that has no term for it in the budget."""
    if standard.specification.follows_the_room(
        room.distance_from(standard.certificate.temperature)
    ):
        template = _(
            "By its specification, {standard} is affected by the room's temperature, and the "
            "method has no term for that. Add a contribution if it matters."
        )
        run.warn("temperature_not_counted", template, path, standard=standard.code)


def warn_unused(run: Run, path: str, value: Decimal | None, label: str) -> None:
    if value is not None:
        template = _("“{name}” is given, but has no effect with the other choices made.")
        run.warn("unused_figure", template, path, name=say(label))


def state_partly_accredited(points: Sequence[Point], place: Place, run: Run) -> None:
    """States that a fitted function is outside the accredited scope if only some points are in it.

    A function is no more accredited than the points that it rests on.
    """
    if 0 < sum(point.scope == "outside" for point in points) < len(points):
        template = _(
            "This function rests partly on results outside the accredited scope, so the figures "
            "that follow from it are outside that scope too."
        )
        run.state("function_scope", place, paragraphs=[say(template)])


def check_ratio(points: Sequence[Point], standards: Collection[str], run: Run) -> None:
    """Warns where the tolerance is under three times the U (k = 2) of these inputs together."""

    def is_short(point: Point) -> bool:
        limits = [abs(x) for x in (point.lower_limit, point.upper_limit) if x is not None]
        own = math.hypot(*(line.contribution for line in point.budget if line.name in standards))
        return bool(limits) and min(limits) < 3 * 2 * own * (1 - 1e-12)

    if short := [point for point in points if is_short(point)]:
        template = _("The tolerance is under 3 times the standards' uncertainty at {points}.")
        run.warn("low_ratio", template, points=named(short))
