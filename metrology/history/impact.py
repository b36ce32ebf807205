"""Works out how a change in a standard affects a certificate's results (ISO/IEC 17025 7.10)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from metrology.messages import Message, _, figure, listing, refusal
from metrology.results.conformity import Verdict
from metrology.results.evaluation import Evaluation, Point, Result, RunResult
from metrology.results.rounding import plain, round_like, settle, to_place

BASES = {"full": _("The new correction in full"), "interpolated": _("Interpolated in time")}
OUTCOMES = {
    "flipped": _("A statement flips"),
    "unknown": _("Cannot be recomputed"),
    "beyond": _("Beyond its U, or U grows"),
    "stands": _("Stands"),
}
# U counts as understated only if it grows by more than this factor: it is stated to two digits, and
# is seldom known better.
UNDERSTATED = Decimal("1.1")


class Shift(Result):
    """One point of a certificate as it was reported, beside the same point recomputed."""

    run: Literal["readings", "as_found"]
    point: Message
    measurand: str
    unit: str
    value: str
    """It is the value as reported, as are the U, the conformity and the limits below."""
    expanded_uncertainty: str
    conformity: Verdict | None
    lower_limit: str | None
    upper_limit: str | None
    new_value: str
    new_expanded_uncertainty: str
    new_conformity: Verdict | None
    shift: float
    reported_shift: str
    share_of_uncertainty: float | None
    """It is |shift| divided by the stated U, or null where that U was zero."""
    outcome: str


def share_of_change(earlier: date, day: date, later: date) -> Decimal:
    """Gives the share of a standard's change that had come about by `day`.

    It assumes that the standard drifted evenly between its two calibrations.
    """
    share = Decimal((day - earlier).days) / max((later - earlier).days, 1)
    return to_place(min(max(share, Decimal(0)), Decimal(1)), -6)


def shifts(stated: Evaluation, found: Evaluation) -> list[Shift]:
    runs = [("as_found", stated.as_found, found.as_found), ("readings", stated, found)]
    return [shift for name, old, new in runs if old and new for shift in _of_run(name, old, new)]


def _of_run(name: str, old: RunResult, new: RunResult) -> Iterator[Shift]:
    if [point.rows for point in old.points] != [point.rows for point in new.points]:
        raise refusal(
            "other_points",
            _(
                "The readings are now grouped into different points, so the results cannot be "
                "compared."
            ),
        )
    for then, now in zip(old.points, new.points, strict=True):
        shift = settle(now.value - then.value, max(abs(then.value), then.expanded_uncertainty))
        stated = Decimal(then.reported.expanded_uncertainty)
        beyond = (
            abs(shift) > stated
            or now.expanded_uncertainty > float(UNDERSTATED) * then.expanded_uncertainty
        )
        yield Shift.model_validate(
            {
                "run": name,
                "point": name_of(then),
                "measurand": then.measurand,
                "unit": then.unit,
                "value": then.reported.value,
                "expanded_uncertainty": then.reported.expanded_uncertainty,
                "conformity": then.conformity,
                "lower_limit": then.reported.lower_limit,
                "upper_limit": then.reported.upper_limit,
                "new_value": now.reported.value,
                "new_expanded_uncertainty": now.reported.expanded_uncertainty,
                "new_conformity": now.conformity,
                "shift": float(shift),
                "reported_shift": plain(round_like(shift, stated)),
                "share_of_uncertainty": float(abs(shift) / stated) if stated else None,
                "outcome": "flipped"
                if now.conformity != then.conformity
                else "beyond"
                if beyond
                else "stands",
            }
        )


def name_of(point: Point) -> Message:
    place = Decimal(point.reported.reference or point.nominal or point.reported.value)
    others = [figure(Decimal(d.reported), d.unit) for d in point.details if d.identifies]
    return listing([figure(place, point.unit), *others], "; ")


def outcome_of(found: Sequence[Shift]) -> str:
    """Gives the most serious outcome among the shifts."""
    return min((shift.outcome for shift in found), key=list(OUTCOMES).index)
