"""On these pages a manager writes a method and tries it."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from calibration.data_sheets.drafts import chosen_standards
from calibration.data_sheets.standard_choices import standard_choices
from calibration.data_sheets.views import posted_revision
from calibration.methods import drafts, services
from calibration.methods.models import MethodState, MethodVersion
from calibration.methods.views import history_of, version_for
from calibration.review.presentation import shown
from formats.reading import typed_documents
from laboratory.audit.trail import events_of
from laboratory.models import MANAGERS
from laboratory.web.access import Request, allow
from laboratory.web.controls import Binder
from metrology.language import names
from metrology.language.expressions import FUNCTIONS
from metrology.language.procedure import procedure_from
from metrology.messages import InputError, Notice
from metrology.messages import _ as label

_NAMES = (
    (
        label("A column with repeats, here called up; its name alone is their mean"),
        "up",
        names.OF_REPEATS,
    ),
    (label("A standard, here called gauge"), "gauge", names.OF_STANDARD),
    (label("The instrument, and your further figures for it"), "instrument", names.OF_INSTRUMENT),
    (
        label("The room, and your further figures for each calibration"),
        "conditions",
        names.OF_CONDITIONS,
    ),
)


@allow(MANAGERS)
def edit(request: Request, pk: int) -> HttpResponse:
    version, refusals = version_for(request, pk), []
    draft = version.draft
    if request.method == "POST":
        try:
            draft = typed_documents.from_form([drafts.DEFINITION], request.POST.dict()).get(
                "definition", {}
            )
            version = services.save_definition(
                request.user, version, draft, posted_revision(request)
            )
        except InputError as error:
            refusals = error.problems
        else:
            onward = request.POST.get("then") == "try" and not _faults(version)
            messages.success(request, _("Saved."))
            return redirect("calibration:try_method" if onward else "calibration:edit_method", pk)
    elif version.state != MethodState.DRAFT:
        return redirect(version)
    faults = _faults(version) if draft and not refusals else []
    binder = Binder({"definition": draft}, faults)
    last = events_of(version).filter(action=services.RETURNED).first()
    context = {"definition": binder.bind(drafts.DEFINITION), "faults": faults, "returned": last}
    context |= {"names": _NAMES, "functions": ", ".join(FUNCTIONS)}
    return _page(request, "methods/editor.html", version, refusals, binder, **context)


@allow(MANAGERS)
def try_out(request: Request, pk: int) -> HttpResponse:
    version, refusals = version_for(request, pk), []
    if _faults(version) or (version.state != MethodState.DRAFT and request.method != "POST"):
        return redirect(version)
    procedure, trial = procedure_from(drafts.method_of(version)), version.trial
    fields = drafts.trial_fields(procedure)
    if request.method == "POST":
        try:
            entered = typed_documents.from_form(fields, request.POST.dict())
            trial = drafts.shaped_trial(
                procedure, entered | {"standards": chosen_standards(procedure, request.POST)}
            )
            version = services.save_trial(request.user, version, trial, posted_revision(request))
            if request.POST.get("then") != "submit":
                return redirect(f"{request.path}#results")
            services.submit(request.user, version)
        except InputError as error:
            refusals = [
                problem for problem in error.problems if not problem.path.startswith("trial")
            ]
        else:
            messages.success(request, _("Submitted. A second person can now approve it."))
            return redirect(version)
    assembly = drafts.tried(procedure, trial)
    if assembly.sheet and not assembly.problems:
        assembly.evaluation = drafts.as_certified(assembly.sheet)
    binder = Binder(trial, assembly.problems if trial else [])
    choices = standard_choices(procedure, trial.get("standards", {}))
    context = {
        "sheet": {spec.name: binder.bind(spec) for spec in fields},
        "choices": [
            (choice, binder.take_errors(f"standards.{choice.role.name}")) for choice in choices
        ],
        "results": assembly.evaluation and shown(assembly.evaluation, ["all"]),
        "complete": not assembly.problems,
    }
    return _page(request, "methods/trial.html", version, refusals, binder, **context)


def _faults(version: MethodVersion) -> list[Notice]:
    try:
        drafts.method_of(version)
    except InputError as error:
        return error.problems
    return []


def _page(
    request: Request,
    template: str,
    version: MethodVersion,
    refusals: Sequence[Notice],
    binder: Binder,
    **context: Any,
) -> HttpResponse:
    context |= {"version": version, "refusals": refusals, "errors": binder.unplaced()}
    context |= {"history": history_of(request, version)}
    return render(request, template, context, status=400 if request.method == "POST" else 200)
