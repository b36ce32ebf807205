"""These views show the Monte Carlo check on a calibration's page."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from calibration.data_sheets.views import calibration_for
from calibration.models import Calibration
from calibration.review import monte_carlo as review_monte_carlo
from calibration.review.presentation import shown_trials
from formats.layout import charts
from laboratory.models import STAFF
from laboratory.web.access import Request, allow
from laboratory.web.language import style


def context_of(calibration: Calibration) -> dict[str, Any]:
    submission = calibration.submission
    if submission is None or submission.results is None:
        return {}
    # The task is read first: if it ends in between, the page polls once more than it needs to.
    task, trials = review_monte_carlo.owed_for(submission), review_monte_carlo.trials_of(submission)

    def picture(run: str, index: int) -> str:
        return reverse("calibration:histogram", args=[calibration.pk, run, index])

    return {
        "trials": trials and shown_trials(submission.results, trials, picture),
        "trials_task": None if trials else task,
    }


@allow(STAFF)
def monte_carlo(request: Request, pk: int) -> HttpResponse:
    """Shows the Monte Carlo check. The page polls it until the trials have run."""
    found = calibration_for(request, pk)
    return render(
        request, "calibration/monte_carlo.html", {"calibration": found, **context_of(found)}
    )


@allow(STAFF)
def histogram(request: Request, pk: int, run: str, point: int) -> HttpResponse:
    submission = calibration_for(request, pk).submission
    found = ((submission and review_monte_carlo.trials_of(submission)) or {}).get(run, [])[
        point : point + 1
    ]
    if not found or not found[0].histogram.shares:
        raise Http404
    return HttpResponse(charts.histogram(found[0], style()), content_type="image/svg+xml")
