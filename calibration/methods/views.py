"""These pages list the methods, start a new one, and show a version for review."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from calibration.data_sheets.problem_location import place_of
from calibration.methods import drafts, services
from calibration.methods.models import LabMethod, MethodState, MethodVersion
from calibration.review.presentation import shown
from formats.documents import flattened, load_json
from formats.reading.text import MAX_FILE_BYTES
from laboratory.fields import declared_choices
from laboratory.models import MANAGERS, REVIEWERS, STAFF
from laboratory.web.access import Request, allow
from laboratory.web.controls import Binder
from laboratory.web.downloads import json_file
from laboratory.web.exports import Columns, exported
from laboratory.web.forms import form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import History, history, page_of
from metrology import engine
from metrology.language.examples import METHODS
from metrology.messages import InputError, notice, refusal
from metrology.messages import _ as label
from metrology.procedures import PROCEDURES
from metrology.sheets.field_errors import missing


class StartForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Short name"),
        required=False,
        help_text=gettext_lazy(
            "For example, torque-wrench. If you start from an example or a file, you can "
            "leave this empty to use its name."
        ),
    )
    example = forms.ChoiceField(
        label=gettext_lazy("Start from an example"),
        required=False,
        choices=lambda: [
            ("", ""),
            *declared_choices({n: make()["title"] for n, make in METHODS.items()}),
        ],
    )
    file = forms.FileField(label=gettext_lazy("Or import a method's file"), required=False)


def version_for(request: Request, pk: int) -> MethodVersion:
    visible = MethodVersion.objects.visible_to(request.user).select_related("method")
    return get_object_or_404(visible, pk=pk)


def in_words(path: str) -> str:
    return (
        style().text(place_of(path.removeprefix("definition."), drafts.DEFINITION.fields)) or path
    )


def history_of(request: Request, version: MethodVersion) -> History:
    return history(request, version, version.method, name=in_words)


@allow(STAFF)
def methods(request: Request) -> HttpResponseBase:
    versions = MethodVersion.objects.visible_to(request.user).select_related("method")
    listed = versions.defer("sheet", "trial").order_by("method__name", "-number")
    columns: Columns = [
        (_("Method"), "method.name"),
        (_("Version"), "number"),
        (_("State"), "get_state_display"),
        (_("Approved"), "approved_at"),
    ]
    if file := exported(request, "methods", listed, columns):
        return file
    context = {
        "page": page_of(request, listed),
        "current": set(versions.current().values_list("pk", flat=True)),
        "built_in": PROCEDURES.values(),
    }
    return render(request, "methods/methods.html", context)


@allow(MANAGERS)
def new_method(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        name, example, file = values["name"], values["example"], values["file"]
        if example and file:
            raise refusal("invalid", label("Choose an example or a file, not both."), "example")
        if not (name or example or file):
            raise InputError(missing("name"))
        if name and not file and LabMethod.objects.filter(name=name).exists():
            raise refusal("duplicate", label("The name “{name}” is taken."), "name", name=name)
        if not (example or file):
            return services.start_version(request.user, name).get_absolute_url()
        try:
            document = METHODS[example]() if example else load_json(file.read(MAX_FILE_BYTES + 1))
            own_name, definition = drafts.from_file(document)
        except InputError as error:
            first = error.problems[0]
            template = "{place}: {problem}" if first.path else "{problem}"
            raise InputError(
                notice(first.code, template, "file", place=in_words(first.path), problem=first)
            ) from None
        return services.start_version(request.user, name or own_name, definition).get_absolute_url()

    return form_page(
        request,
        StartForm(posted(request), request.FILES or None),
        save,
        title=_("New method"),
        intro=_("A file with the name of one of the lab's methods becomes its next version."),
        button=_("Open it in the editor"),
        back=reverse("calibration:methods"),
    )


@allow(STAFF)
def method(request: Request, pk: int) -> HttpResponse:
    version = version_for(request, pk)
    if version.state == MethodState.DRAFT and request.user.is_manager:
        return redirect("calibration:edit_method", pk)
    return _page(request, version)


@allow(REVIEWERS)
@require_POST
def review(request: Request, pk: int) -> HttpResponse:
    version, comment = version_for(request, pk), request.POST.get("comment", "")
    try:
        if request.POST.get("outcome") == "approve":
            services.approve(request.user, version, request.POST.get("digest", ""), comment)
            messages.success(request, _("Approved. New data sheets take this version."))
        else:
            services.return_to_draft(request.user, version, comment)
    except InputError as error:
        return _page(request, version, 400, comment=comment, problem=error.problems[0])
    return redirect(version)


@allow(MANAGERS)
@require_POST
def change(request: Request, pk: int) -> HttpResponse:
    """Starts the next version, or retires the method, or puts it back in use."""
    version = version_for(request, pk)
    try:
        if "in_use" not in request.POST:
            return redirect(
                services.start_version(request.user, version.method.name, version.draft)
            )
        services.set_in_use(request.user, version.method, request.POST["in_use"] == "true")
    except InputError as error:
        return _page(request, version, 400, problem=error.problems[0])
    return redirect(version)


@allow(STAFF)
def export(request: Request, pk: int) -> HttpResponse:
    version = version_for(request, pk)
    try:
        document = drafts.method_of(version).document()
    except InputError:
        messages.error(
            request, _("This method has errors. Correct them in the editor before you export it.")
        )
        return redirect(version)
    return json_file(document, f"{version.method.name}-v{version.number}")


def _page(
    request: Request, version: MethodVersion, status: int = 200, **context: Any
) -> HttpResponse:
    version.refresh_from_db()
    binder = Binder({**(version.sheet or {}), "definition": version.draft}, spare_rows=0)
    earlier = version.method.versions.filter(number=version.number - 1).first()
    if version.sheet:
        sheet = engine.load_calibration_sheet(version.sheet)
        evaluation = drafts.as_certified(sheet)
        context |= {
            "results": evaluation and shown(evaluation, ["all"]),
            "trial": [binder.bind(spec) for spec in drafts.trial_fields(version.procedure)],
            "standards": [standard for role in sheet.standards.values() for standard in role],
            "changes": earlier and _changes(earlier, version),
        }
    context |= {
        "version": version,
        "earlier": earlier,
        "is_current": MethodVersion.objects.current().filter(pk=version.pk).exists(),
        "definition": binder.bind(drafts.DEFINITION),
        "own_work": version.is_own_work(request.user),
        "history": history_of(request, version),
    }
    return render(request, "methods/method.html", context, status=status)


def _changes(earlier: MethodVersion, later: MethodVersion) -> list[tuple[str, str, str]]:
    old, new = (
        flattened(drafts.method_of(each).document() | {"version": 0}) for each in (earlier, later)
    )
    paths = [path for path in {**old, **new} if old.get(path) != new.get(path)]
    return [(in_words(path), str(old.get(path, "")), str(new.get(path, ""))) for path in paths]
