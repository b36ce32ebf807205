"""Measures how long jobs take, from their receipt until all their items are done."""

from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median

from instruments.jobs.models import Job

_DAYS = 90
_MOST = 500


@dataclass(frozen=True)
class Turnaround:
    jobs: int
    median_days: float
    longest_days: int
    percent_on_time: int | None
    """It counts only the jobs that had a promised date, and is None if there were none."""


def turnaround(today: date) -> Turnaround | None:
    """Measures, in calendar days, the latest 500 jobs that became ready in the last 90 days."""
    recent = Job.objects.filter(ready_on__gt=today - timedelta(_DAYS)).order_by("-ready_on")
    dates = recent.values_list("received_on", "ready_on", "promised_on")[:_MOST]
    days = [(ready - received).days for received, ready, _promised in dates if received and ready]
    kept = [ready <= promised for _received, ready, promised in dates if ready and promised]
    if not days:
        return None
    return Turnaround(
        len(days), median(days), max(days), round(100 * sum(kept) / len(kept)) if kept else None
    )
