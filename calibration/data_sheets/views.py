"""These views serve the data sheet, where readings are typed."""

import re
from collections.abc import Container, Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from calibration import job_items
from calibration.data_sheets import concurrency, drafts, new_sheet_defaults, services
from calibration.data_sheets.assembly import Assembly, assemble
from calibration.data_sheets.forms import AdjustmentForm
from calibration.data_sheets.problem_location import in_words, place_of
from calibration.data_sheets.standard_choices import standard_choices
from calibration.models import Calibration, State
from calibration.review import advice
from calibration.review import services as reviewing
from calibration.review.particulars import FOR_CERTIFICATE
from calibration.review.presentation import shown
from calibration.review.stale_records import specification_changes
from formats.reading.typed_documents import Typed
from instruments.models import Instrument
from laboratory import audit
from laboratory.models import STAFF
from laboratory.records import Conflict
from laboratory.web.access import Request, allow
from laboratory.web.controls import Binder
from laboratory.web.forms import form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import history, id_in, page_of
from metrology.messages import InputError, Notice

MAX_LISTED = 8
MAX_DIFFERENCES = 30


def calibration_for(request: Request, pk: int) -> Calibration:
    visible = Calibration.objects.visible_to(request.user)
    return get_object_or_404(
        visible.select_related("instrument__customer", "method_version", "job_item__job__customer"),
        pk=pk,
    )


def trail(request: Request, calibration: Calibration) -> dict[str, Any]:
    """Gives a calibration's history, consents, source files and meter replies, for its page."""
    name = in_words(calibration.method)
    acquired = page_of(request, calibration.acquisitions.order_by("-pk"), "replies")
    consents = calibration.consents.order_by("pk")
    if calibration.state not in (State.ISSUED, State.CANCELLED) and not calibration.amends_id:
        consents |= job_items.consents_of(calibration)  # those of other sheets hold for it too
    return {
        "consents": consents.defer("evaluation"),
        "history": history(request, calibration, name=name),
        "sources": calibration.source_files.select_related("upload").order_by("pk"),
        "acquired": [(name(each.path), each) for each in acquired],
        "acquisitions": acquired,
        "specification_changes": [audit.entry(e, name) for e in specification_changes(calibration)],
    }


@allow(STAFF)
@require_POST
def start(request: Request, instrument: int) -> HttpResponse:
    item = get_object_or_404(Instrument.objects.visible_to(request.user), pk=instrument)
    try:
        like = None if "afresh" in request.POST else new_sheet_defaults.precedent(item)
        opened = services.open_calibration(
            request.user, item, like=like, decimal_mark=style().decimal_mark
        )
        if like:
            messages.info(
                request,
                _("Points, standards and settings are those of %(number)s.")
                % {"number": like.number},
            )
        return redirect(opened)
    except InputError as error:
        messages.error(request, style().text(error.problems[0]))
        return redirect(item)


def data_sheet(request: Request, calibration: Calibration) -> HttpResponse:
    """Shows the data sheet. A POST saves the whole form, then takes the step that `then` names."""
    if request.method != "POST":
        return _page(request, calibration, calibration.draft)
    draft = calibration.draft
    try:
        draft = _posted_draft(request, calibration)
        calibration = services.save_draft(
            request.user, calibration, draft, posted_revision(request), _posted_editor(request)
        )
        if request.POST.get("then") == "restore":
            messages.success(
                request, _("The unsaved entries that this browser had kept are now saved.")
            )
            return redirect(f"{calibration.get_absolute_url()}?restored")
        if request.POST.get("then") == "import":
            return redirect("calibration:read_file", calibration.pk)
        if request.POST.get("then") == "ask":
            return redirect("calibration:ask_consent", calibration.pk)
        if request.POST.get("then") == "adjust":
            return redirect("calibration:adjust", calibration.pk)
        if request.POST.get("then") == "propose":
            services.propose(request.user, calibration)
            return redirect(f"{calibration.get_absolute_url()}#readings")
        if request.POST.get("then") == "undo_adjustment":
            services.undo_adjustment(request.user, calibration)
        elif request.POST.get("then") == "submit":
            reviewing.submit(request.user, calibration, calibration.revision)
            messages.success(request, _("Submitted for review."))
    except InputError as error:
        return _page(request, calibration, draft, error)
    return redirect(calibration)


@allow(STAFF)
@never_cache
def live(request: Request, pk: int) -> HttpResponse:
    """Answers the data sheet's script.

    A POST evaluates the form, and saves it if asked to; a GET tells what has changed since the
    page's revision.
    """
    calibration, seen = calibration_for(request, pk), posted_revision(request)
    if request.method != "POST":
        return JsonResponse(_news(calibration, id_in(request.GET, "revision")))
    entered, arrived = calibration.draft, {}
    try:
        entered = drafts.from_form(calibration.method, request.POST)
        if request.POST.get("save"):
            saved = services.save_draft(
                request.user, calibration, entered, seen, _posted_editor(request)
            )
            calibration.draft, calibration.revision = saved.draft, saved.revision
            draft, arrived = (
                saved.draft,
                _arrived(saved, seen) if saved.revision > seen + 1 or saved.editor == "" else {},
            )
        else:
            draft = drafts.shaped(calibration.method, entered)
    except InputError as error:
        return _refused(calibration, entered, error)
    assembly = assemble(calibration, draft)
    context = _results(calibration, assembly, request.POST.getlist("budget"))
    return JsonResponse(
        {
            "revision": calibration.revision,
            "arrived": arrived,
            "saved_at": timezone.localtime().strftime("%H:%M:%S"),
            "notices": _notices(assembly),
            "results": render_to_string("calibration/live_results.html", context),
        }
    )


def _arrived(calibration: Calibration, revision: int) -> dict[str, str]:
    return dict(calibration.acquisitions.filter(revision__gt=revision).values_list("path", "value"))


def _news(calibration: Calibration, revision: int) -> dict[str, Any]:
    if revision == calibration.revision and calibration.is_editable:
        return {}
    if calibration.is_editable and concurrency.arrivals(calibration, revision):
        return {"revision": calibration.revision, "arrived": _arrived(calibration, revision)}
    return {"changed": True}


def _refused(calibration: Calibration, entered: Typed, error: InputError) -> JsonResponse:
    problem = error.problems[0]
    reply = {
        "code": problem.code,
        "message": style().text(problem),
        "revision": calibration.revision,
    }
    if problem.code == "stale_revision":
        name = in_words(calibration.method)
        found = list(
            concurrency.differences(drafts.shaped(calibration.method, entered), calibration.draft)
        )
        context = {
            "event": audit.events_of(calibration).first(),
            "differences": [
                (name(path), mine, theirs) for path, mine, theirs in found[:MAX_DIFFERENCES]
            ],
            "more": len(found) - MAX_DIFFERENCES,
        }
        reply["differences"] = render_to_string("calibration/differences.html", context)
    return JsonResponse(reply, status=409 if isinstance(error, Conflict) else 400)


@allow(STAFF)
def adjust(request: Request, pk: int) -> HttpResponse:
    calibration = calibration_for(request, pk)
    try:
        initial = {"consent": job_items.consent_on_record(calibration)}
    except InputError as error:
        messages.error(request, style().text(error.problems[0]))
        return redirect(calibration)
    return form_page(
        request,
        AdjustmentForm(posted(request), initial=initial),
        lambda values: services.record_adjustment(
            request.user, calibration, **values
        ).get_absolute_url(),
        title=_("Record an adjustment"),
        intro=_(
            "The readings so far are kept as found, and a new grid opens for the run as left. "
            "The certificate shows both."
        ),
        button=_("Record the adjustment"),
        back=calibration.get_absolute_url(),
    )


def _posted_draft(request: Request, calibration: Calibration) -> Typed:
    return drafts.shaped(calibration.method, drafts.from_form(calibration.method, request.POST))


def _posted_editor(request: Request) -> str:
    text = request.POST.get("editor", "")
    return text if re.fullmatch("[a-z0-9]{8,40}:[0-9]{1,9}", text) else ""


def posted_revision(request: Request) -> int:
    text = request.POST.get("revision", "")
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def _notices(assembly: Assembly) -> list[dict[str, str]]:
    """Lists the problems and warnings for the script that marks the fields."""
    how = style()
    warnings = assembly.evaluation.warnings if assembly.evaluation else []
    kinds = [("missing" if p.code == "missing" else "error", p) for p in assembly.problems]
    slipped = {slip.path for slip in assembly.slips}
    kinds += [("warning", slip) for slip in assembly.slips]
    kinds += [
        ("warning", w)
        for w in warnings
        if w.code != "check_not_confirmed" and w.path not in slipped
    ]
    return [{"kind": kind, "path": n.path, "message": how.text(n)} for kind, n in kinds]


def _results(
    calibration: Calibration, assembly: Assembly, budgets: Container[str]
) -> dict[str, Any]:
    fields = drafts.draft_fields(calibration.method)

    def listed(problems: Sequence[Notice]) -> dict[str, Any]:
        first = [
            (p, place_of(p.path, fields, calibration.method.roles)) for p in problems[:MAX_LISTED]
        ]
        return {"first": first, "more": len(problems) - len(first)}

    return {
        "results": assembly.evaluation and shown(assembly.evaluation, budgets),
        "complete": not assembly.problems,
        "wrong": listed([p for p in assembly.problems if p.code != "missing"]),
        "absent": listed([p for p in assembly.problems if p.code == "missing"]),
    }


def _page(
    request: Request, calibration: Calibration, draft: Typed, error: InputError | None = None
) -> HttpResponse:
    assembly = assemble(calibration, draft)
    binder = Binder({**draft, "instrument": calibration.specification})
    stale = isinstance(error, Conflict) and error.problems[0].code == "stale_revision"
    problems = error.problems if error else []
    sheet = {spec.name: binder.bind(spec) for spec in drafts.draft_fields(calibration.method)}
    submitting = bool(problems) and request.POST.get("then") == "submit"
    context = {
        "calibration": calibration,
        # After a conflict the form keeps its old revision, so that it cannot overwrite unasked.
        "revision": posted_revision(request) if stale else calibration.revision,
        "unsaved": draft != calibration.draft,
        "adjusted": "as_found" in draft or "adjustment" in draft,
        "sheet": sheet,
        "for_certificate": [sheet[name] for name in FOR_CERTIFICATE],
        "choices": standard_choices(
            calibration.method,
            draft["standards"],
            assembly.notes.date if assembly.notes else None,
            calibration.specification,
        ),
        "notices": _notices(assembly),
        "advice": advice.at_the_bench(calibration, assembly),
        "is_as_found_sealed": services.is_as_found_sealed(calibration.original),
        # An amendment overtyped through the API stays editable, so that it can be put back.
        "is_amendment_sealed": bool(calibration.amends)
        and not any(problem.code == "reading_changed" for problem in assembly.problems),
        "sent_back": calibration.submission
        and audit.events_of(calibration)
        .filter(action=reviewing.SENT_BACK, at__gte=calibration.submission.submitted_at)
        .first(),
        "is_restored": request.method == "POST" or "restored" in request.GET,
        "refused": error is not None and not stale,
        "submitting": submitting,
        "refusals": [p for p in problems if not (submitting and p in assembly.problems)],
        **trail(request, calibration),
        **_results(calibration, assembly, ()),
    }
    status = 200 if error is None else 409 if isinstance(error, Conflict) else 400
    return render(request, "calibration/data_sheet.html", context, status=status)
