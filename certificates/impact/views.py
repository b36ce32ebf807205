"""These pages list impact analyses, show one, and let a manager act on it."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from certificates.impact import report
from certificates.impact.services import follow_up, opening
from certificates.models import Analysis
from laboratory.models import MANAGERS, STAFF, Laboratory, Task
from laboratory.web.access import Request, allow
from laboratory.web.downloads import file_response
from laboratory.web.exports import Columns, exported
from laboratory.web.language import style
from laboratory.web.lists import history, id_in, page_of
from laboratory.web.printing import printed
from metrology.history.impact import OUTCOMES
from metrology.messages import InputError
from standards.models import StandardCertificate

_MOST_PRINTED = 100


def _analysis(request: Request, pk: int) -> tuple[Analysis, str]:
    found = get_object_or_404(
        Analysis.objects.visible_to(request.user).select_related("entry__standard"), pk=pk
    )
    basis = request.GET.get("basis", "")
    return found, basis if basis in found.bases else found.basis or "full"


@allow(STAFF)
def analyses(request: Request) -> HttpResponseBase:
    visible = (
        Analysis.objects.visible_to(request.user).select_related("entry__standard").order_by("-pk")
    )
    if file := exported(
        request,
        "impact",
        visible,
        [
            (_("Analysis"), str),
            (_("Standard"), lambda each: each.entry and each.entry.standard.code),
            (_("Cause"), "get_cause_display"),
            (_("Opened"), "opened_at"),
            (_("Decided"), "decided_at"),
            (_("Decision"), "decision"),
        ],
    ):
        return file
    return render(request, "impact/analyses.html", {"page": page_of(request, visible)})


@allow(MANAGERS)
@require_POST
def start(request: Request) -> HttpResponse:
    entry = get_object_or_404(StandardCertificate, pk=id_in(request.POST, "entry"))
    try:
        return redirect(opening.analyse(request.user, entry))
    except InputError as error:
        messages.info(request, style().text(error.problems[0]))
        return redirect(entry.standard)


@allow(STAFF)
def analysis(request: Request, pk: int) -> HttpResponseBase:
    found, basis = _analysis(request, pk)
    context: dict[str, Any] = {}
    if request.method == "POST":
        try:
            _act(request, found, basis)
            return redirect(request.get_full_path())
        except InputError as error:
            found.refresh_from_db()
            context = {"problem": error.problems[0], "chosen": request.POST.getlist("certificate")}
    columns: Columns = [
        (_("Certificate"), "certificate.number"),
        (_("Customer"), lambda each: each.certificate.content["customer"]["name"]),
        (_("Result"), lambda each: _(OUTCOMES[each.outcome])),
        (_("Shift / U"), lambda each: Decimal(f"{each.share_of_uncertainty:.2f}")),
    ]
    if file := exported(request, str(found), report.effects_of(found, basis), columns):
        return file
    page = page_of(request, report.effects_of(found, basis))
    context |= {
        **report.summary(found, basis),
        "task": _task(found),
        "page": page,
        "rows": report.rows(found, list(page)),
        "history": history(request, found),
    }
    return render(
        request, "impact/analysis.html", context, status=400 if "problem" in context else 200
    )


def _act(request: Request, found: Analysis, basis: str) -> None:
    form, user = request.POST, request.user
    ids = [id_in({"id": text}, "id") for text in form.getlist("certificate")]
    if form.get("then") == "amend":
        follow_up.amend(user, found, ids, basis, form.get("text", ""))
        messages.success(
            request,
            _("The amendments are open. Each is submitted and approved like any data sheet."),
        )
    elif form.get("then") == "notify":
        unreached = follow_up.notify(user, found, ids, form.get("text", ""))
        messages.success(request, _("The customers can now read the notice when they log in."))
        if unreached:
            messages.warning(
                request,
                _("There is no email address for: %(names)s. Tell them yourself.")
                % {"names": ", ".join(unreached)},
            )
    else:
        follow_up.decide(user, found, basis, form.get("decision", ""))


def _task(found: Analysis) -> Task | None:
    return (
        None
        if found.finished
        else Task.objects.filter(name=opening.ANALYSE, subject_id=found.pk).first()
    )


@allow(STAFF)
def progress(request: Request, pk: int) -> HttpResponse:
    """Shows the progress of an analysis. The page polls it until the analysis is finished."""
    found, _basis = _analysis(request, pk)
    if found.finished:
        return HttpResponseClientRefresh()
    return render(request, "impact/progress.html", {"analysis": found, "task": _task(found)})


@allow(STAFF)
def pdf(request: Request, pk: int) -> HttpResponse:
    found, basis = _analysis(request, pk)
    effects = report.effects_of(found, basis)
    context = {
        **report.summary(found, basis),
        "lab": Laboratory.current(),
        "rows": report.rows(found, list(effects[:_MOST_PRINTED])),
        "more": effects[_MOST_PRINTED:].count(),
    }
    document = printed("impact/report.html", context, "certificate")
    return file_response(document, "application/pdf", f"{found}.pdf", attachment=False)
