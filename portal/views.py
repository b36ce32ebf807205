"""Serves a customer's own pages: instruments, jobs, certificates and requests for consent."""

from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.consents import services as consents
from calibration.models import Consent
from calibration.review.presentation import shown
from certificates.issuing import views as certificate_views
from certificates.models import Certificate, CustomerNotice
from instruments.jobs import services
from instruments.jobs import views as job_views
from instruments.jobs.models import UNDER_WAY, Attachment, Job, JobItem
from instruments.models import Customer, Instrument
from instruments.views import instrument_columns, listed_instruments
from laboratory.models import EVERYONE, Role
from laboratory.web.access import Request, allow
from laboratory.web.exports import exported
from laboratory.web.forms import form_page, posted
from laboratory.web.lists import page_of, query_of
from portal.forms import AnswerForm, RequestForm

CUSTOMERS = [Role.CUSTOMER]
SHOWN = 10


def _customer(request: Request) -> Customer:
    return get_object_or_404(Customer.objects.visible_to(request.user))


@allow(CUSTOMERS)
def home(request: Request) -> HttpResponse:
    user, customer = request.user, _customer(request)
    due = Instrument.objects.filter(customer=customer).falling_due(timezone.localdate())
    context = {
        "customer": customer,
        "consents": Consent.objects.visible_to(user)
        .waiting()
        .select_related("calibration__instrument"),
        "notices": CustomerNotice.objects.filter(
            certificate__in=Certificate.objects.visible_to(user).standing()
        )
        .select_related("certificate")
        .order_by("-pk")[:SHOWN],
        "jobs": Job.objects.filter(customer=customer, state__in=UNDER_WAY).for_lists()[:SHOWN],
        "instruments": due.order_by("due_on")[:SHOWN],
        "certificates": certificate_views.found_by(user, "")[:SHOWN],
    }
    return render(request, "portal/home.html", context)


@allow(CUSTOMERS)
def instruments(request: Request) -> HttpResponseBase:
    found = listed_instruments(request)
    if file := exported(request, "instruments", found, instrument_columns()):
        return file
    return render(
        request,
        "portal/instruments.html",
        {"customer": _customer(request), "page": page_of(request, found)},
    )


@allow(CUSTOMERS)
def jobs(request: Request) -> HttpResponseBase:
    found = job_views.found_by(request.user, query_of(request))
    return exported(request, "jobs", found, job_views.job_columns()) or render(
        request, "jobs/jobs.html", {"page": page_of(request, found)}
    )


@allow(CUSTOMERS)
def job(request: Request, pk: int) -> HttpResponse:
    known, user = job_views.job_for(request, pk), request.user
    context = {
        "job": known,
        "items": known.items.select_related("instrument"),
        "consents": Consent.objects.visible_to(user)
        .waiting()
        .filter(calibration__job_item__job=known),
        "certificates": certificate_views.found_by(user, "").filter(
            calibration__job_item__job=known
        ),
        "attachments": Attachment.objects.visible_to(user)
        .filter(job=known)
        .select_related("upload", "item"),
    }
    return render(request, "portal/job.html", context)


@allow(CUSTOMERS)
def request_calibration(request: Request) -> HttpResponse:
    customer = _customer(request)
    busy = JobItem.objects.in_hand().filter(job__customer=customer)
    offered = customer.instruments.exclude(pk__in=busy.values("instrument")).order_by(
        F("due_on").asc(nulls_last=True), "pk"
    )

    def save(values: dict[str, Any]) -> str:
        consent = values.pop("consent")
        items = [{"instrument": each, "consent": consent} for each in values.pop("instruments")]
        requested = services.request_job(request.user, customer, items, **values)
        messages.success(request, _("The laboratory has your request."))
        return reverse("portal:job", args=[requested.pk])

    due = offered.falling_due(timezone.localdate())
    return form_page(
        request,
        RequestForm(offered, posted(request), initial={"instruments": due[: services.MAX_ITEMS]}),
        save,
        title=_("Request a calibration"),
        intro=_("Instruments that are due for calibration within 30 days are already ticked.")
        if due.exists()
        else "",
        button=_("Send the request"),
        back=reverse("portal:home"),
    )


@allow(CUSTOMERS)
def certificates(request: Request) -> HttpResponseBase:
    found = certificate_views.found_by(request.user, query_of(request))
    if file := exported(request, "certificates", found, certificate_views.certificate_columns()):
        return file
    return render(
        request,
        "portal/certificates.html",
        {"customer": _customer(request), "page": page_of(request, found)},
    )


@allow(EVERYONE)
def consent(request: Request, pk: int) -> HttpResponse:
    """Shows a request for consent to an adjustment, and takes the answer.

    Staff see what the customer sees, and can note an answer that came another way.
    """
    known, form = (
        get_object_or_404(Consent.objects.visible_to(request.user), pk=pk),
        AnswerForm(posted(request)),
    )
    results = shown(known.results)
    if request.user.is_staff:
        form.fields["comment"].label = _("Who answered, when and how")

    def save(values: dict[str, Any]) -> str:
        consents.answer(request.user, known, values["answer"] == "yes", values["comment"])
        return (known.calibration if request.user.is_staff else known).get_absolute_url()

    return form_page(
        request,
        form,
        save,
        template="portal/consent.html",
        consent=known,
        run=results.runs[-1],
        statements=results.statements,
    )
