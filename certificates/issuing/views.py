"""These pages list, show, download, amend and withdraw certificates."""

import re
from datetime import date
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from calibration.data_sheets.views import calibration_for
from calibration.models import CORRECTIONS, Calibration, State
from certificates.history.traceability import chain_of
from certificates.issuing import pdf as pages
from certificates.issuing import services
from certificates.issuing.archives import zip_response
from certificates.models import Certificate, CertificateQuerySet, Status
from laboratory.models import EVERYONE, REVIEWERS, STAFF, User
from laboratory.records import Conflict
from laboratory.web.access import Request, allow
from laboratory.web.downloads import file_response
from laboratory.web.exports import Columns, exported
from laboratory.web.forms import form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import history, id_in, matching, page_of, query_of
from metrology.messages import InputError, notice
from metrology.results.conformity import OVERALL
from metrology.sheets.fields import MAX_TEXT
from standards.models import Standard


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label=gettext_lazy("Reason"),
        widget=forms.Textarea({"rows": 3}),
        max_length=MAX_TEXT,
        help_text=gettext_lazy("The customer can see this."),
    )


class AmendmentForm(ReasonForm):
    corrects = forms.MultipleChoiceField(
        label=gettext_lazy("Tick only what applies to this amendment"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, certificate: Certificate, *args: Any) -> None:
        super().__init__(*args)
        calibration = certificate.calibration
        applies = {
            "customer": calibration.instrument.customer_id != certificate.customer_id,
            "scope": True,
            "method": calibration.newer_method_version,
        }
        choices = [(name, label) for name, label in CORRECTIONS.items() if applies[name]]
        cast(forms.ChoiceField, self.fields["corrects"]).choices = choices


class WithdrawalForm(ReasonForm):
    password = forms.CharField(
        label=gettext_lazy("Your password, as your signature"),
        widget=forms.PasswordInput,
        strip=False,
        max_length=200,
    )


def found_by(user: User, query: str) -> CertificateQuerySet:
    return matching(Certificate.objects.visible_to(user).for_lists(), query)


def certificate_columns() -> Columns:
    return [
        (_("Certificate"), "number"),
        (_("Status"), "status.label"),
        (_("Instrument"), lambda each: each.content["item"]["description"]),
        (_("Serial number"), lambda each: each.content["item"]["serial_number"]),
        (_("Asset tag"), lambda each: each.content["item"]["asset_tag"]),
        (_("Customer"), lambda each: each.content["customer"]["name"]),
        (_("Calibrated"), lambda each: date.fromisoformat(each.content["date"])),
        (_("Date of issue"), "issued_on"),
        (_("Result"), lambda each: (found := each.submission.conformity) and _(OVERALL[found])),
    ]


def _certificate_for(request: Request, pk: int) -> Certificate:
    return get_object_or_404(Certificate.objects.visible_to(request.user), pk=pk)


def pdf_response(certificate: Certificate, attachment: bool) -> HttpResponse:
    return file_response(
        services.read_pdf(certificate),
        "application/pdf",
        f"{certificate.download_stem}.pdf",
        attachment,
    )


def dcc_response(certificate: Certificate) -> HttpResponse:
    return file_response(
        services.read_dcc(certificate), "application/xml", f"{certificate.download_stem}.xml", True
    )


@allow(STAFF)
def certificates(request: Request) -> HttpResponseBase:
    found = found_by(request.user, query_of(request))
    standard = Standard.objects.filter(pk=id_in(request.GET, "standard")).first()
    if standard:
        found = found.filter(submission__standard_certificates__standard=standard)
    if since := re.fullmatch("[0-9-]{10}", request.GET.get("since", "")):
        found = found.filter(content__date__gte=since[0])
    if file := exported(request, "certificates", found, certificate_columns()):
        return file
    context = {"page": page_of(request, found), "standard": standard, "since": since and since[0]}
    return render(request, "certificates/certificates.html", context)


@allow(EVERYONE)
def certificate(request: Request, pk: int) -> HttpResponse:
    found, visible = _certificate_for(request, pk), Certificate.objects.visible_to(request.user)
    context: dict[str, Any] = {
        "certificate": found,
        "links": chain_of(found),
        "notices": found.notices.order_by("pk"),
        "successor": visible.filter(replaces=found).first(),
        "predecessor": visible.filter(pk=found.replaces_id or 0).first(),
    }
    if request.user.is_staff:
        amendments = Calibration.objects.filter(amends=found.submission_id)
        context["amendment"] = amendments.exclude(state=State.CANCELLED).first()
        context["history"] = history(request, found)
    return render(request, "certificates/page.html", context)


@allow(EVERYONE)
def pdf(request: Request, pk: int) -> HttpResponse:
    return pdf_response(_certificate_for(request, pk), attachment="download" in request.GET)


@allow(EVERYONE)
def archive(request: Request) -> HttpResponseBase:
    """Downloads the ticked certificates as a ZIP file, or else all that the filter finds."""
    found = found_by(request.user, query_of(request))
    if ticked := [id_in({"id": text}, "id") for text in request.GET.getlist("id")[:1000]]:
        found = found.filter(pk__in=ticked)
    if job := id_in(request.GET, "job"):
        found = found.filter(calibration__job_item__job=job)
    try:
        return zip_response(found)
    except InputError as error:
        messages.error(request, style().text(error.problems[0]))
        return redirect(
            "certificates:certificates" if request.user.is_staff else "portal:certificates"
        )


@allow(EVERYONE)
def dcc(request: Request, pk: int) -> HttpResponse:
    return dcc_response(_certificate_for(request, pk))


def label_response(found: Certificate) -> HttpResponse:
    if found.status != Status.VALID:
        raise Conflict(
            notice(
                "wrong_state",
                gettext_noop(
                    "A label cannot be printed for a certificate that is superseded or withdrawn."
                ),
            )
        )
    return file_response(
        pages.label(found), "application/pdf", f"{found.file_stem}-label.pdf", False
    )


@allow(STAFF)
def label(request: Request, pk: int) -> HttpResponse:
    found = _certificate_for(request, pk)
    try:
        return label_response(found)
    except InputError as error:
        messages.error(request, style().text(error.problems[0]))
        return redirect(found)


@allow(STAFF)
def preview(request: Request, pk: int) -> HttpResponse:
    return preview_response(calibration_for(request, pk))


def preview_response(calibration: Calibration) -> HttpResponse:
    submission = calibration.submission
    if calibration.state != State.SUBMITTED or submission is None or submission.evaluation is None:
        raise Http404
    return file_response(
        services.preview(submission), "application/pdf", f"{calibration.number}-draft.pdf", False
    )


@allow(STAFF)
def amend(request: Request, pk: int) -> HttpResponse:
    found = _certificate_for(request, pk)
    return form_page(
        request,
        AmendmentForm(found, posted(request)),
        lambda values: services.amend(request.user, found, **values).get_absolute_url(),
        title=_("Amend %(number)s") % {"number": found.number},
        intro=_(
            "This opens a copy of its data sheet, to correct what the certificate says. Once that "
            "is approved, a new certificate replaces this one. If the certificate named the wrong "
            "customer, give the instrument to the right one first. New measurements need a new "
            "data sheet instead."
        ),
        button=_("Open the amendment"),
        back=found.get_absolute_url(),
    )


@allow(REVIEWERS)
def withdraw(request: Request, pk: int) -> HttpResponse:
    found = _certificate_for(request, pk)

    def save(values: dict[str, Any]) -> str:
        services.withdraw(request.user, found, **values)
        messages.success(request, _("Withdrawn."))
        return found.get_absolute_url()

    return form_page(
        request,
        WithdrawalForm(posted(request)),
        save,
        title=_("Withdraw %(number)s") % {"number": found.number},
        intro=_("This cannot be undone. The certificate stays on record, marked as withdrawn."),
        button=_("Withdraw the certificate"),
        back=found.get_absolute_url(),
    )
