"""This module compares a submission with the instrument's last calibration."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from calibration.models import Calibration, State, Submission
from formats.layout.results import point_name, stated
from laboratory.web.language import style
from metrology.history.instrument_errors import counterpart, in_unit
from metrology.results.evaluation import RunResult
from metrology.results.rounding import round_like, settle


@dataclass(frozen=True)
class PointChange:
    name: str
    then: str
    now: str
    change: str
    is_large: bool
    """It is true if the change exceeds the root sum of squares of the two U."""


@dataclass(frozen=True)
class Comparison:
    earlier: Submission
    changes: list[PointChange]
    unmatched: int


def with_the_last(submission: Submission) -> Comparison | None:
    """Compares this calibration's results as found with the last calibration's results as left."""
    earlier = _last_before(submission)
    if earlier is None or earlier.results is None or submission.results is None:
        return None
    now = submission.results.as_found or submission.results
    changes = list(_changes(earlier.results, now))
    return Comparison(earlier, changes, len(now.points) - len(changes))


def _last_before(submission: Submission) -> Submission | None:
    """Finds the instrument's previous issued calibration that is neither withdrawn nor amended.

    One that this submission itself amends is skipped too.
    """
    own = submission.calibration
    of_instrument = Calibration.objects.filter(instrument=own.instrument_id)
    amending = of_instrument.filter(amends__isnull=False).exclude(state=State.CANCELLED)
    issued = of_instrument.filter(state=State.ISSUED, certificates__withdrawal=None).exclude(
        pk=own.pk
    )
    standing = issued.exclude(submission__in=amending.values("amends"))
    found = [
        ((day, pk), submission_id)
        for day, pk, submission_id in standing.values_list(
            "submission__particulars__date", "pk", "submission"
        )
        if (day, pk) < (submission.particulars["date"], own.pk)
    ]
    return Submission.objects.get(pk=max(found)[1]) if found else None


def _changes(then: RunResult, now: RunResult) -> Iterator[PointChange]:
    how = style()

    for point in now.points:
        if old := counterpart(point, now, then):
            change = point.value - in_unit(old.value, old, point.unit)
            shown = round_like(settle(change), Decimal(point.reported.expanded_uncertainty))
            yield PointChange(
                point_name(now, point, how),
                how.text(stated(old)),
                how.text(stated(point)),
                f"{how.number(shown)}\u00a0{point.unit}",
                abs(change)
                > math.hypot(
                    in_unit(old.expanded_uncertainty, old, point.unit), point.expanded_uncertainty
                ),
            )
