"""These views show a calibration once it is submitted: its progress, review and outcome."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from calibration.data_sheets import drafts
from calibration.data_sheets.views import calibration_for, data_sheet, trail
from calibration.models import Calibration, State, Submission
from calibration.review import advice, services
from calibration.review.comparison import with_the_last
from calibration.review.monte_carlo_views import context_of
from calibration.review.presentation import shown
from calibration.review.stale_records import obstacles
from formats.layout import charts
from formats.layout.results import runs_of
from formats.pdf.fonts import unprintable
from laboratory.audit.trail import events_of
from laboratory.models import STAFF, Laboratory
from laboratory.people import independence
from laboratory.people.signatures import MEANING
from laboratory.web.access import Request, allow
from laboratory.web.controls import Binder
from laboratory.web.downloads import json_file
from laboratory.web.forms import ReasonForm, form_page, posted
from laboratory.web.language import style
from metrology.engine import load_calibration_sheet
from metrology.messages import InputError
from metrology.messages import _ as label
from metrology.sheets.fields import group


@allow(STAFF)
@never_cache  # the back button must not bring back readings that have since been changed
def calibration(request: Request, pk: int) -> HttpResponse:
    found = calibration_for(request, pk)
    # A form that arrives after someone else has submitted is still shown with what was typed.
    if found.is_editable or request.method == "POST":
        return data_sheet(request, found)
    return _page(request, found)


@allow(STAFF)
@require_POST
def review(request: Request, pk: int) -> HttpResponse:
    found, comment = calibration_for(request, pk), request.POST.get("comment", "")
    try:
        if request.POST.get("outcome") == "approve":
            digest, password = (request.POST.get(name, "") for name in ("digest", "password"))
            services.approve(request.user, found, digest, password, comment)
            messages.success(request, _("Approved."))
        else:
            services.return_to_bench(request.user, found, comment)
    except InputError as error:
        if error.problems[0].path not in ("comment", "password") and services.was_sent_back(found):
            return redirect(found)  # its data sheet says why
        return _page(request, found, status=400, comment=comment, problem=error.problems[0])
    return redirect(found)


@allow(STAFF)
def cancel(request: Request, pk: int) -> HttpResponse:
    found = calibration_for(request, pk)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda values: services.cancel(request.user, found, **values).get_absolute_url(),
        title=_("Cancel %(number)s") % {"number": found.number},
        intro=_(
            "A cancelled calibration stays on record with its readings, and cannot be reopened."
        ),
        button=_("Cancel the calibration"),
        back=found.get_absolute_url(),
    )


@allow(STAFF)
@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    found = calibration_for(request, pk)
    try:
        services.retry(request.user, found)
    except InputError as error:
        messages.info(request, style().text(error.problems[0]))
    return redirect(found)


@allow(STAFF)
def progress(request: Request, pk: int) -> HttpResponse:
    """Shows the progress of the background task. The page polls it until the task is done."""
    found = calibration_for(request, pk)
    if (task := found.task) is None:
        return HttpResponseClientRefresh()
    return render(request, "calibration/progress.html", {"calibration": found, "task": task})


@allow(STAFF)
def chart(request: Request, pk: int, run: str, series: int) -> HttpResponse:
    submission = calibration_for(request, pk).submission
    evaluation = submission.results if submission else None
    for name, _title, result in runs_of(evaluation) if evaluation else ():
        if name == run and series < len(result.series):
            return HttpResponse(charts.chart(result, series, style()), content_type="image/svg+xml")
    raise Http404


@allow(STAFF)
def sheet(request: Request, pk: int) -> HttpResponse:
    """Downloads the submitted sheet, which `nonio evaluate` can recompute."""
    found = calibration_for(request, pk)
    if found.submission is None:
        raise Http404
    return json_file(load_calibration_sheet(found.submission.sheet).document(), found.number)


def _page(request: Request, found: Calibration, status: int = 200, **context: Any) -> HttpResponse:
    # The task is read first: if it ends in between, the page polls once more than it needs to.
    task = found.task
    found.refresh_from_db()
    submission = found.submission if found.state != State.CANCELLED else None
    if submission:
        document = {**submission.particulars, **submission.sheet_in_full}
        frozen = load_calibration_sheet(submission.sheet)
        context |= {
            "results": submission.results and shown(submission.results, ["all"], plots=True),
            **context_of(found),
            "comparison": with_the_last(submission),
            "standards": [
                (role, standard)
                for role in found.method.roles
                for standard in frozen.standards.get(role.name, [])
            ],
            **(_for_the_reviewer(submission) if found.state == State.SUBMITTED else {}),
            "unprintable": found.state == State.SUBMITTED and unprintable(_printed(submission)),
        }
    else:
        document = {**found.draft, "instrument": found.specification}
    warnings = submission.results.warnings if submission and submission.results else []
    binder = Binder(document, warnings, spare_rows=0)
    revisions = document.get("revisions", [])
    binder.strike_out({r.get("reading", ""): r.get("corrected", "") for r in revisions})
    context |= {
        "calibration": found,
        "submission": submission,
        "task": task,
        "adjusted": "as_found" in document,
        "sheet": {spec.name: binder.bind(spec) for spec in drafts.draft_fields(found.method)},
        "specification": binder.bind(
            group("instrument", label("Specification"), found.method.part("instrument"))
        ),
        "cancellation": events_of(found).filter(action=services.CANCELLED).first(),
        "own_work": found.is_own_work(request.user),
        "objection": independence.objection(request.user, found.contributors.all()),
        "authorised": request.user.may_approve(found.instrument.procedure),
        "meaning": MEANING,
        "earlier": found.submissions.filter(review__outcome="returned").select_related("review"),
        **trail(request, found),
    }
    return render(request, "calibration/record.html", context, status=status)


def _for_the_reviewer(submission: Submission) -> dict[str, Any]:
    """Gives the obstacles to approval, and the advice that does not repeat one of them."""
    found = obstacles(submission)
    said = {each.code for each in found}
    return {
        "obstacles": found,
        "advice": [each for each in advice.in_review(submission) if each.code not in said],
    }


def _printed(submission: Submission) -> str:
    lab = Laboratory.current()
    return str(
        [
            lab.name,
            lab.address,
            lab.accreditation,
            lab.wording_en,
            lab.wording_es,
            submission.particulars,
        ]
    )
