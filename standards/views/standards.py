"""Shows the pages that list, register and change standards."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from formats.layout.history_charts import track_chart
from instruments.views import declared_specification
from laboratory import records
from laboratory.models import MANAGERS, STAFF
from laboratory.profile import procedures
from laboratory.web.access import Request, allow
from laboratory.web.controls import Binder, Control
from laboratory.web.exports import Columns, exported, of_fields
from laboratory.web.forms import DeclaredPart, form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import history, matching, page_of, query_of
from metrology.history.standard_changes import excesses, tracks
from metrology.messages import _ as label
from metrology.sheets.fields import FieldSpec, group
from metrology.standards.certificate import CertificateResults
from metrology.standards.certificate_checks import certificate_fields
from metrology.standards.drift import drift_table
from metrology.standards.kinds import KINDS
from metrology.standards.received.tables import tables_for
from standards import services
from standards.fitness import fitness_of, fitness_on
from standards.forms import (
    OutageForm,
    ReturnForm,
    StandardForm,
    StandardIntervalForm,
)
from standards.models import Standard, StandardCertificate
from standards.sheet_data import drift_on, over_time

TRACKS_ON_A_PAGE = 12


def _specification(kind: str) -> FieldSpec:
    return group("specification", label("Specification"), KINDS[kind])


def results_fields(standard: Standard, stored: dict[str, Any]) -> FieldSpec:
    whole = group("results", label("Results"), CertificateResults)
    return whole.model_copy(update={"fields": certificate_fields(standard.specified, stored)})


def standard_for(request: Request, pk: int) -> Standard:
    visible = Standard.objects.visible_to(request.user)
    return get_object_or_404(visible.with_history(), pk=pk)


def _columns() -> Columns:
    own = ("code", "description", "manufacturer", "model", "serial_number", "interval_months")
    return [
        *((heading, f"standard.{name}") for heading, name in of_fields(Standard, *own)),
        (_("Kind"), "standard.get_kind_display"),
        (_("Certificate"), lambda each: each.certificate and each.certificate.number),
        (_("Valid until"), lambda each: each.certificate and each.certificate.valid_until),
        (_("Status"), lambda each: _(each.label)),
    ]


@allow(STAFF)
def standards(request: Request) -> HttpResponseBase:
    visible = Standard.objects.visible_to(request.user).with_history()
    found = matching(visible, query_of(request)).order_by("code")
    if "export" in request.GET and (
        file := exported(request, "standards", fitness_of(found, timezone.localdate()), _columns())
    ):
        return file
    page = page_of(request, found)
    statuses = fitness_of(page, timezone.localdate())
    return render(request, "standards/standards.html", {"page": page, "statuses": statuses})


@allow(STAFF)
def standard(request: Request, pk: int) -> HttpResponse:
    shown, today = standard_for(request, pk), timezone.localdate()
    certificates = list(shown.certificates.select_related("original"))[::-1]

    def results(certificate: StandardCertificate) -> Control:
        document = {"specification": shown.specification, "results": certificate.results}
        return Binder(document, spare_rows=0).bind(results_fields(shown, certificate.results))

    binder = Binder({"specification": shown.specification}, spare_rows=0)
    context = {
        "standard": shown,
        "status": fitness_on(shown, today),
        "excesses": excesses(shown.specified, known)
        if (known := shown.history_up_to(today))
        else [],
        "specification": binder.bind(_specification(shown.kind)),
        "certificates": [(certificate, results(certificate)) for certificate in certificates],
        "drifts": drift_table(shown.specified, drift_on(shown, today)),
        "is_readable": bool(tables_for(shown.specified)),
        **trends(request, shown),
        "history": history(request, shown, *certificates),
    }
    return render(request, "standards/standard.html", context)


def trends(request: Request, standard: Standard) -> dict[str, Any]:
    found, suggestion = over_time(standard, timezone.localdate())
    passing = [(day, track) for track in found if (day := track.passes_tolerance_on)]
    return {
        "tracks": page_of(request, list(enumerate(found)), "points", TRACKS_ON_A_PAGE),
        "first_to_pass": min(passing, key=lambda each: each[0], default=None),
        "suggestion": suggestion,
    }


@allow(STAFF)
def chart(request: Request, pk: int, point: int) -> HttpResponse:
    shown = standard_for(request, pk)
    for track in tracks(shown.specified, shown.history_up_to(timezone.localdate()))[
        point : point + 1
    ]:
        until = shown.certificates_up_to(timezone.localdate())[-1].valid_until
        return HttpResponse(track_chart(track, until, style()), "image/svg+xml")
    raise Http404


@allow(MANAGERS)
def interval(request: Request, pk: int) -> HttpResponse:
    known = standard_for(request, pk)
    suggestion = trends(request, known)["suggestion"]
    return form_page(
        request,
        StandardIntervalForm(
            posted(request), initial={"months": suggestion.months or known.interval_months}
        ),
        lambda values: services.set_interval(request.user, known, **values).get_absolute_url(),
        title=_("Set the interval of %(name)s") % {"name": known.code},
        intro=" ".join(map(style().text, suggestion.reasons)),
        back=known.get_absolute_url(),
    )


@allow(MANAGERS)
def new_standard(request: Request) -> HttpResponse:
    kind = request.GET.get("kind", "")
    if kind not in KINDS:
        options = [(name, each.title, "") for name, each in KINDS.items()]
        context = {"title": _("Register a standard"), "name": "kind", "options": options}
        return render(request, "forms/choose.html", context)

    def save(values: dict[str, Any]) -> str:
        saved = services.register_standard(request.user, kind=kind, **values)
        messages.success(request, _("%(code)s is registered.") % {"code": saved.code})
        return saved.get_absolute_url()

    return form_page(
        request,
        StandardForm(posted(request), initial={"description": _(KINDS[kind].title)}),
        save,
        _declared_specification(kind, {}),
        title=_("Register a standard"),
        intro=_("You can add the standard's certificates after you register it."),
        back=reverse("standards:standards"),
    )


@allow(MANAGERS)
def edit_standard(request: Request, pk: int) -> HttpResponse:
    known = standard_for(request, pk)
    return form_page(
        request,
        StandardForm(posted(request), instance=known),
        lambda values: services.update_standard(request.user, known, **values).get_absolute_url(),
        _declared_specification(known.kind, known.specification),
        title=f"{known.code} {known.description}",
        back=known.get_absolute_url(),
    )


def _declared_specification(kind: str, specification: dict[str, Any]) -> DeclaredPart:
    return DeclaredPart(
        [_specification(kind)],
        {"specification": specification},
        lambda values: services.read_specification(kind, values["specification"]),
    )


@allow(STAFF)
def service(request: Request, pk: int) -> HttpResponse:
    """Takes a standard out of service or, if it is already out, returns it to service."""
    known, today = standard_for(request, pk), timezone.localdate()
    if known.in_service:
        form, title = (
            OutageForm(posted(request), initial={"day": today}),
            _("Take %(code)s out of service"),
        )
        intro = _(
            "Give the day on which the fault may have begun. No calibration dated on or "
            "after that day can use this standard."
        )
    else:
        records.require(request.user, MANAGERS)
        form, title = (
            ReturnForm(posted(request), initial={"day": today}),
            _("Return %(code)s to service"),
        )
        intro = ""

    def save(values: dict[str, Any]) -> str:
        change = services.take_out_of_service if known.in_service else services.return_to_service
        return change(request.user, known, **values).get_absolute_url()

    # The form carries the record's version, so that a second click does not undo the first.
    form.instance = known  # type: ignore[attr-defined]
    return form_page(
        request,
        form,
        save,
        title=title % {"code": known.code},
        intro=intro,
        back=known.get_absolute_url(),
    )


@allow(MANAGERS)
def calibrate_here(request: Request, pk: int) -> HttpResponse:
    known, available = standard_for(request, pk), procedures.available()
    title = _("Calibrate %(code)s in this lab") % {"code": known.code}
    if (procedure := available.get(request.GET.get("procedure", ""))) is None:
        options = [(p.name, p.item, p.publication) for p in available.values()]
        return render(
            request, "forms/choose.html", {"title": title, "name": "procedure", "options": options}
        )

    def save(values: dict[str, Any]) -> str:
        saved = services.calibrate_here(
            request.user, known, procedure.name, values["specification"]
        )
        return reverse("instruments:instrument", args=[saved.instrument_id])

    fields = procedure.part("instrument").model_fields
    shared = {
        name: value
        for name, value in known.specification.items()
        if name in fields and isinstance(value, str)
    }
    intro = _(
        "This registers the standard as an instrument too, so that you can calibrate "
        "it here. Each certificate issued for that instrument becomes the standard's "
        "next certificate."
    )
    part = declared_specification(procedure, shared)
    return form_page(
        request,
        forms.Form(posted(request)),
        save,
        part,
        title=title,
        intro=intro,
        back=known.get_absolute_url(),
    )
