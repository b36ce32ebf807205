"""Follows an instrument's errors over its calibrations, point by point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from metrology.history.trends import Observation, Track
from metrology.messages import _, figure, listing
from metrology.physics.units import convert, convert_difference, same_quantity
from metrology.results.evaluation import Evaluation, Point, RunResult
from metrology.standards.interpolation import margin


@dataclass(frozen=True)
class Calibrated:
    day: date
    certificate: str
    evaluation: Evaluation


def counterpart(point: Point, of: RunResult, among: RunResult) -> Point | None:
    """Finds the same point in another run, to within 1 % and in any unit of its quantity."""

    def kind(run: RunResult, each: Point) -> object:
        identity = [(detail.name, detail.value) for detail in each.details if detail.identifies]
        return str(run.series[each.series].title), each.measurand, identity

    def place(each: Point) -> Decimal:
        value = Decimal(each.nominal or repr(each.reference or 0))
        # Release 0.1.0 could store a nominal value in the unit of the standard.
        if value and each.reference and not 0.5 < each.reference / float(value) < 2:
            value = Decimal(repr(each.reference))
        return convert(value, each.unit, point.unit)

    at, wanted = place(point), kind(of, point)
    alike = [
        p for p in among.points if same_quantity(p.unit, point.unit) and kind(among, p) == wanted
    ]
    near = [p for p in alike if abs(place(p) - at) <= margin(at, point.unit)]
    # A load that is measured twice, going up and coming down, is matched in that order.
    twins = [p for p in of.points if p.series == point.series and p.nominal == point.nominal]
    same = [p for p in near if place(p) == at]
    if len(same) == len(twins) > 1:
        return same[next(index for index, twin in enumerate(twins) if twin is point)]
    return min(near, key=lambda each: abs(place(each) - at), default=None)


def in_unit(value: float, point: Point, unit: str) -> float:
    return float(convert_difference(Decimal(repr(value)), point.unit, unit))


def tracks(history: Sequence[Calibrated], most: int = 200) -> list[Track]:
    """Gives the history of each point of the latest calibration. `history` is oldest first."""
    latest = history[-1].evaluation if history else None
    return [_track(point, latest, history) for point in latest.points[:most]] if latest else []


def _track(point: Point, latest: RunResult, history: Sequence[Calibrated]) -> Track:
    sign = -1 if point.measurand == "correction" else 1

    def error(found: Point | None) -> float | None:
        return sign * in_unit(found.value, found, point.unit) + 0.0 if found else None

    def observations() -> Iterator[Observation]:
        for each in history:
            before = each.evaluation.as_found
            left = counterpart(point, latest, each.evaluation)
            found = counterpart(point, latest, before) if before else left
            if left or before:
                known = left or found
                expanded = in_unit(known.expanded_uncertainty, known, point.unit) if known else 0
                yield Observation(
                    each.day, each.certificate, error(found), error(left), expanded, bool(before)
                )

    lower, upper = (
        None if x is None else sign * x for x in (point.lower_limit, point.upper_limit)[::sign]
    )
    place = figure(
        Decimal(point.nominal or point.reported.reference or point.reported.value), point.unit
    )
    others = [figure(Decimal(d.reported), d.unit) for d in point.details if d.identifies]
    quantity = _("Value") if point.measurand == "value" else _("Error")
    return Track(
        listing([place, *others], "; "), quantity, point.unit, list(observations()), lower, upper
    )
