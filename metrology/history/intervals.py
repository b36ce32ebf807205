"""Computes due dates, and suggests calibration intervals after ILAC G24. A person decides."""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from metrology.history.trends import YEAR, Track
from metrology.messages import Message, _, say

MAX_MONTHS = 120
_LONGEST_SUGGESTED = 60
_MONTH = YEAR / 12
_WELL_INSIDE, _LONGER, _SHORTER = 0.8, 1.25, 0.5


def due_date(day: date, count: int, unit: str = "months", to_month_end: bool = False) -> date:
    """Adds an interval to a day. 31 January plus a month is the last day of February."""
    if unit == "days":
        due = day + timedelta(count)
    else:
        year, month = divmod(12 * day.year + day.month - 1 + count, 12)
        due = date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
    return due.replace(day=calendar.monthrange(due.year, due.month)[1]) if to_month_end else due


@dataclass(frozen=True)
class Suggestion:
    months: int | None
    staircase: int | None
    trend: int | None
    reasons: list[Message]


def suggest(tracks: Sequence[Track], current: int | None, exceeded: bool = False) -> Suggestion:
    """Suggests an interval, from the shorter of the staircase's and the trend's.

    `current` is the interval in force, in months. If a standard's last change `exceeded` its drift
    limit, no longer interval than that is suggested.
    """
    judged = [track for track in tracks if track.has_tolerance and track.observations]
    days = sorted({seen.day for track in judged for seen in track.observations})
    if len(days) < 2:
        template = (
            _("A suggestion needs two calibrations.")
            if judged or not tracks
            else _("A suggestion needs a tolerance.")
        )
        return Suggestion(None, None, None, [say(template)])
    elapsed = max(1, round((days[-1] - days[-2]).days / _MONTH))
    staircase, first = _staircase(judged, days[-1], elapsed, current or elapsed)
    trend, second = _by_trend(judged, days[-1])
    months = staircase if trend is None else min(staircase, trend)
    reasons = [first, second]
    if exceeded and current and months > current:
        months = current
        reasons.append(
            say(
                _(
                    "Its last change exceeded its drift limit, so Nonio does not suggest a longer "
                    "interval."
                )
            )
        )
    ends = [until for track in judged if (until := track.surely_guarded_until)]
    sure = max(_months(days[-1], min(ends)), current or elapsed) if ends else months
    if sure < months:
        months = sure
        template = _("The trend is too uncertain to allow more than {months} months.")
        reasons.append(say(template, months=months))
    return Suggestion(months, staircase, trend, reasons)


def _months(first: date, last: date) -> int:
    return max(1, int((last - first).days / _MONTH))


def _staircase(
    tracks: Sequence[Track], day: date, elapsed: int, current: int
) -> tuple[int, Message]:
    """Gives the interval by the staircase method (ILAC G24 method 1), and the reason.

    Steps are taken from the time that really passed, so accepting a suggestion does not lead to a
    further step.
    """

    def shares() -> Iterator[tuple[float, Track]]:
        for track in tracks:
            if (last := track.observations[-1]).day == day and last.as_found is not None:
                yield track.share_of_tolerance(last.as_found), track

    if (worst := max(shares(), key=lambda each: each[0], default=None)) is None:
        template = _("Staircase: the last certificate has no results as found, so nothing changes.")
        return current, say(template)
    share, track = worst
    if share > 1:
        months = min(current, max(1, int(elapsed * _SHORTER)))
        template = _(
            "Staircase: after {elapsed} months it was found outside its tolerance, at {point}. "
            "That allows half the time at most: {months} months."
        )
    elif share <= _WELL_INSIDE and (moved := _moved_far(tracks, day)):
        months, track = current, moved
        template = _(
            "Staircase: in {elapsed} months it moved by more than 80 % of its tolerance, at "
            "{point}, so the interval stays: {months} months."
        )
    elif share > _WELL_INSIDE:
        months = current
        template = _(
            "Staircase: after {elapsed} months it was found at {share} % of its tolerance, at "
            "{point}. Above 80 % the interval stays: {months} months."
        )
    else:
        months = max(current, min(int(elapsed * _LONGER), _LONGEST_SUGGESTED))
        template = _(
            "Staircase: after {elapsed} months it was found at {share} % of its tolerance at "
            "most, at {point}. Up to 80 % allows a quarter more than that time: {months} months."
        )
    percent = round(100 * min(share, 1))
    return months, say(template, elapsed=elapsed, share=percent, point=track.name, months=months)


def _moved_far(tracks: Sequence[Track], day: date) -> Track | None:
    """Finds a point that moved by more than 80 % of its tolerance in the last interval.

    Being found well inside the tolerance means little if it came there from the other side.
    """
    for track in tracks:
        if len(track.observations) > 1 and track.observations[-1].day == day:
            then, now = track.observations[-2].as_left, track.observations[-1].as_found
            if (
                then is not None
                and now is not None
                and track.share_of_tolerance(now - then) > _WELL_INSIDE
            ):
                return track
    return None


def _by_trend(tracks: Sequence[Track], day: date) -> tuple[int | None, Message]:
    """Gives the interval by the trend (ILAC G24 method 2), and the reason.

    It uses both the line through each point's history and the rate of its last change.
    """
    if not any(track.lines for track in tracks):
        return None, say(_("Trend: there is none yet since the last adjustment."))
    ends = [(until, track) for track in tracks if (until := track.guarded_until)]
    if not ends:
        return None, say(_("Trend: no point is heading for its tolerance."))
    until, track = min(ends, key=lambda each: each[0])
    months = _months(day, until)
    template = (
        _(
            "Trend: at {point} it comes within U of the tolerance on {day}, which allows "
            "{months} months."
        )
        if until > day
        else _("Trend: at {point} it is already within U of the tolerance, or beyond it.")
    )
    return months, say(template, point=track.name, day=until, months=months)
