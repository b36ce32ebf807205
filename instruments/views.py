"""Serves the pages on which staff list, register and edit customers and instruments."""

from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments import services
from instruments.agreement import Agreement
from instruments.forms import ContactForm, CustomerForm, InstrumentForm
from instruments.jobs.models import Job
from instruments.models import Customer, Instrument, InstrumentQuerySet
from laboratory.models import MANAGERS, STAFF
from laboratory.people.views import invited
from laboratory.profile import procedures
from laboratory.web.access import Request, allow
from laboratory.web.controls import Binder
from laboratory.web.exports import Columns, exported, of_fields
from laboratory.web.forms import DeclaredPart, form_page, posted
from laboratory.web.lists import history, matching, page_of, query_of
from metrology.messages import _ as label
from metrology.procedures.procedure import Procedure
from metrology.sheets.fields import FieldSpec, group

_AGREEMENT = group("agreement", label("Agreed with this customer"), Agreement)


def _specification(procedure: Procedure) -> FieldSpec:
    return group("specification", label("Specification"), procedure.part("instrument"))


@allow(STAFF)
def customers(request: Request) -> HttpResponseBase:
    found = matching(Customer.objects.visible_to(request.user), query_of(request))
    if file := exported(
        request,
        "customers",
        found.order_by("name"),
        of_fields(Customer, "name", "address", "email", "phone"),
    ):
        return file
    page = page_of(request, found.order_by("name", "pk"))
    counts = dict(
        Instrument.objects.filter(customer__in=list(page))
        .values_list("customer")
        .annotate(Count("pk"))
    )
    for each in page:
        each.items = counts.get(each.pk, 0)
    return render(request, "instruments/customers.html", {"page": page})


@allow(STAFF)
def customer(request: Request, pk: int) -> HttpResponse:
    shown = get_object_or_404(Customer.objects.visible_to(request.user), pk=pk)
    context = {
        "customer": shown,
        "page": page_of(request, shown.instruments.order_by("-pk")),
        "agreement": Binder({"agreement": shown.agreement}).bind(_AGREEMENT),
        "jobs": Job.objects.filter(customer=shown).for_lists()[:10],
        "contacts": shown.contacts.select_related("user"),
        "history": history(request, shown),
    }
    return render(request, "instruments/customer.html", context)


@allow(STAFF)
def edit_customer(request: Request, pk: int | None = None) -> HttpResponse:
    known = get_object_or_404(Customer.objects.visible_to(request.user), pk=pk) if pk else None

    def save(values: dict[str, Any]) -> str:
        if known:
            return services.update_customer(request.user, known, **values).get_absolute_url()
        return services.register_customer(request.user, **values).get_absolute_url()

    return form_page(
        request,
        CustomerForm(posted(request), instance=known),
        save,
        DeclaredPart(
            [_AGREEMENT],
            {"agreement": known.agreement if known else {}},
            lambda values: services.read_agreement(values["agreement"]),
        ),
        title=str(known) if known else _("Register a customer"),
        back=known.get_absolute_url() if known else reverse("instruments:customers"),
    )


@allow(MANAGERS)
def add_contact(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        user = services.add_contact(request.user, **values)
        messages.success(
            request,
            _("%(name)s can now log in.") % {"name": user} if values["password"] else invited(user),
        )
        return user.contact.customer.get_absolute_url()

    return form_page(
        request,
        ContactForm(posted(request), initial=request.GET.dict()),
        save,
        title=_("Add a customer's login"),
        intro=_(
            "A customer's login can see only that customer's records. Register the "
            "customer before you add the login."
        ),
        back=reverse("laboratory:people"),
    )


def instrument_columns() -> Columns:
    own = ("description", "manufacturer", "model", "serial_number", "asset_tag", "interval")
    return [
        *of_fields(Instrument, *own),
        (_("Counted in"), "get_interval_unit_display"),
        *of_fields(Instrument, "calibrated_on"),
        (_("Due"), "due_on"),
        (_("Method"), "method_name"),
    ]


def listed_instruments(request: Request) -> InstrumentQuerySet:
    visible = Instrument.objects.visible_to(request.user).select_related("customer")
    found = matching(visible, query_of(request)).order_by("-pk")
    return (
        found.falling_due(timezone.localdate()).order_by("due_on", "pk")
        if "due" in request.GET
        else found
    )


@allow(STAFF)
def instruments(request: Request) -> HttpResponseBase:
    found = listed_instruments(request)
    if file := exported(
        request, "instruments", found, [(_("Customer"), "customer.name"), *instrument_columns()]
    ):
        return file
    page = page_of(request, found)
    return render(request, "instruments/instruments.html", {"page": page})


@allow(STAFF)
def instrument(request: Request, pk: int) -> HttpResponse:
    shown = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    binder = Binder({"specification": shown.specification}, spare_rows=0)
    context = {
        "instrument": shown,
        "jobs": Job.objects.filter(items__instrument=shown).for_lists()[:10],
        "specification": binder.bind(_specification(shown.method)),
        "history": history(request, shown),
    }
    return render(request, "instruments/instrument.html", context)


@allow(STAFF)
def new_instrument(request: Request) -> HttpResponse:
    """Registers an instrument. It asks for the kind first, as that decides the rest of the form."""
    available = procedures.available()
    procedure = available.get(request.GET.get("procedure", ""))
    if procedure is None:
        options = [(p.name, p.item, p.publication) for p in available.values()]
        context = {"title": _("Register an instrument"), "name": "procedure", "options": options}
        return render(request, "forms/choose.html", context)

    def save(values: dict[str, Any]) -> str:
        saved = services.register_instrument(request.user, procedure=procedure.name, **values)
        return saved.get_absolute_url()

    initial = {"customer": request.GET.get("customer"), "description": _(procedure.item)}
    return form_page(
        request,
        InstrumentForm(posted(request), initial=initial),
        save,
        declared_specification(procedure, {}),
        title=_("Register an instrument"),
        intro=f"{_(procedure.item)} · {procedure.publication}",
        back=reverse("instruments:instruments"),
    )


@allow(STAFF)
def edit_instrument(request: Request, pk: int) -> HttpResponse:
    known = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    return form_page(
        request,
        InstrumentForm(posted(request), instance=known),
        lambda values: services.update_instrument(request.user, known, **values).get_absolute_url(),
        declared_specification(known.method, known.specification),
        title=str(known),
        intro=_("Open data sheets follow these changes. Submitted ones do not."),
        back=known.get_absolute_url(),
    )


def declared_specification(procedure: Procedure, specification: dict[str, Any]) -> DeclaredPart:
    return DeclaredPart(
        [_specification(procedure)],
        {"specification": specification},
        lambda values: services.read_specification(procedure.name, values["specification"]),
    )
