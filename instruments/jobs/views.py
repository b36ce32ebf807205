"""Serves the pages on which staff receive, change and return jobs, and a job's downloads."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from formats.reading.text import MAX_ATTACHMENT_BYTES
from instruments.jobs import forms as job_forms
from instruments.jobs import items, papers, services
from instruments.jobs.models import Attachment, Job, JobItem, JobQuerySet, JobState
from laboratory.models import EVERYONE, STAFF, User
from laboratory.web.access import Request, allow
from laboratory.web.downloads import file_response, upload_response
from laboratory.web.exports import Columns, exported, of_fields
from laboratory.web.forms import DeclaredPart, ReasonForm, content_of, form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import history, id_in, matching, page_of, query_of
from metrology.messages import InputError

NUMBER = re.compile(r"[Jj]\W?([0-9]{1,12})(?:\W([0-9]{1,4}))?")
"""This matches the number of a job or of an item.

It allows any sign between the parts, since a scanner with another keyboard layout types other
signs.
"""


def found_by(user: User, query: str) -> JobQuerySet:
    visible = Job.objects.visible_to(user).for_lists()
    number = NUMBER.fullmatch(query)
    return visible.filter(pk=int(number[1])) if number else matching(visible, query)


def job_for(request: Request, pk: int) -> Job:
    return get_object_or_404(Job.objects.visible_to(request.user).select_related("customer"), pk=pk)


def job_columns() -> Columns:
    return [
        (_("Job"), "number"),
        (_("Customer"), "customer.name"),
        *of_fields(Job, "reference", "received_on", "promised_on", "ready_on"),
        (_("Items"), lambda each: len(each.items.all())),
        (_("State"), "get_state_display"),
    ]


@allow(STAFF)
def jobs(request: Request) -> HttpResponseBase:
    found, state = found_by(request.user, query_of(request)), request.GET.get("state", "")
    if state == "late":
        found = found.late(timezone.localdate())
    elif state in JobState.values:
        found = found.filter(state=state)
    if file := exported(request, "jobs", found, job_columns()):
        return file
    context = {
        "page": page_of(request, found),
        "states": [*JobState.choices, ("late", _("Late"))],
        "state": state,
    }
    return render(request, "jobs/jobs.html", context)


def _grid_page(request: Request, form: forms.BaseForm, save: Any, **context: Any) -> HttpResponse:
    def placed(values: dict[str, Any]) -> str:
        entries = job_forms.entries_of(values.pop("list"), technician=values.pop("technician"))
        try:
            return str(save(entries, values).get_absolute_url())
        except InputError as error:
            raise job_forms.in_the_grid(error, entries) from None

    grid = DeclaredPart([job_forms.item_grid()], {}, lambda _values: None, spare_rows=4)
    return form_page(request, form, placed, grid, template="jobs/receive.html", **context)


@allow(STAFF)
def receive(request: Request) -> HttpResponse:
    initial = {"customer": request.GET.get("customer"), "received_on": timezone.localdate()}
    return _grid_page(
        request,
        job_forms.ReceiptForm(posted(request), initial=initial),
        lambda entries, values: services.receive_job(request.user, items=entries, **values),
        title=_("Receive instruments"),
        button=_("Receive them"),
        back=reverse("instruments:jobs"),
    )


@allow(STAFF)
def add_items(request: Request, pk: int) -> HttpResponse:
    known, form = job_for(request, pk), forms.Form(posted(request))
    form.fields["technician"] = job_forms.technician_field()

    def save(entries: list[dict[str, Any]], _values: object) -> Job:
        services.add_items(request.user, known, entries)
        return known

    return _grid_page(
        request,
        form,
        save,
        title=_("Add instruments to %(number)s") % {"number": known},
        back=known.get_absolute_url(),
    )


def _in_words(path: str) -> str:
    name, _dot, rest = path.partition(".")
    model: Any = JobItem if name == "items" else Job
    position, _dot, inner = rest.partition(".") if name == "items" else ("", "", path)
    known = {field.name: capfirst(str(field.verbose_name)) for field in model._meta.fields}
    known |= {
        "tolerance": _("Tolerance"),
        "decision": _("Decision rule"),
        "instrument": _("Instrument"),
        "file": _("File"),
        "for_customer": _("The customer may see it"),
    }
    field, _dot, term = inner.partition(".")
    return " · ".join(filter(None, [position, known.get(field, field), term]))


@allow(STAFF)
def job(request: Request, pk: int) -> HttpResponse:
    """Shows a job. A POST assigns or returns the items that are ticked."""
    known, form = job_for(request, pk), job_forms.ActionForm(posted(request))
    ticked = {id_in({"item": text}, "item") for text in request.POST.getlist("item")}
    if form.is_valid():
        values = form.cleaned_data
        try:
            if "assign" in request.POST:
                services.assign(request.user, known, ticked, values["technician"])
            else:
                services.return_items(
                    request.user, known, ticked, values["returned_on"], values["note"]
                )
            return redirect(known)
        except InputError as error:
            problem = error.problems[0]
            form.add_error(
                problem.path if problem.path in form.fields else None, style().text(problem)
            )
    context = {
        "job": known,
        "form": form,
        "ticked": ticked,
        "items": known.items.select_related("instrument", "technician").prefetch_related(
            "calibrations"
        ),
        "attachments": known.attachments.select_related("upload", "item").order_by("pk"),
        "history": history(request, known, name=_in_words),
    }
    return render(request, "jobs/job.html", context, status=400 if form.is_bound else 200)


@allow(STAFF)
def edit(request: Request, pk: int) -> HttpResponse:
    """Edits a job. With `receive` in the query, saving a requested job records its arrival."""
    known = job_for(request, pk)
    arrives = known.state == JobState.REQUESTED and "receive" in request.GET
    service = services.receive_requested if arrives else services.update_job
    return form_page(
        request,
        job_forms.JobForm(
            posted(request),
            instance=known,
            initial={"received_on": timezone.localdate()} if arrives else {},
        ),
        lambda values: service(request.user, known, **values).get_absolute_url(),
        title=f"{known} · {known.customer}",
        button=_("Receive them") if arrives else "",
        back=known.get_absolute_url(),
    )


@allow(STAFF)
def item(request: Request, pk: int, position: int) -> HttpResponse:
    known = get_object_or_404(job_for(request, pk).items, position=position)
    back = known.job.get_absolute_url()

    def save(values: dict[str, Any]) -> str:
        if "remove" in request.POST:
            services.remove_item(request.user, known)
        else:
            services.update_item(request.user, known, **values)
        return back

    stated = {"tolerance": known.tolerance or {}, "decision": known.decision or {}}
    unit = {"unit": known.instrument.specification.get("unit", "")}
    return form_page(
        request,
        job_forms.ItemForm(posted(request), instance=known),
        save,
        DeclaredPart(
            job_forms.terms(),
            stated,
            lambda values: items.read_terms(known.instrument, values),
            unit,
        ),
        template="jobs/item.html",
        title=f"{known} · {known.instrument}",
        intro=_(
            "If this item has an open data sheet, a change of tolerance applies to that "
            "sheet too. The sheet keeps its own points, condition and decision rule."
        ),
        back=back,
    )


@allow(STAFF)
def cancel(request: Request, pk: int) -> HttpResponse:
    known = job_for(request, pk)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda values: services.cancel_job(request.user, known, **values).get_absolute_url(),
        title=_("Cancel %(number)s") % {"number": known},
        button=_("Cancel the job"),
        back=known.get_absolute_url(),
    )


@allow(EVERYONE)
def receipt(request: Request, pk: int) -> HttpResponse:
    if not (known := job_for(request, pk)).received_on:
        raise Http404
    return papers.receipt(known)


@allow(STAFF)
def labels(request: Request, pk: int) -> HttpResponse:
    return papers.labels(job_for(request, pk))


@allow(STAFF)
def attach(request: Request, pk: int) -> HttpResponse:
    known = job_for(request, pk)

    def save(values: dict[str, Any]) -> str:
        file = values["file"]
        services.attach(
            request.user,
            known,
            file.name,
            content_of(file, MAX_ATTACHMENT_BYTES),
            values["item"],
            values["for_customer"],
        )
        return f"{known.get_absolute_url()}#attachments"

    form = job_forms.AttachmentForm(known, posted(request), request.FILES or None)
    return form_page(
        request,
        form,
        save,
        title=_("Attach a file to %(number)s") % {"number": known},
        button=_("Attach it"),
        back=known.get_absolute_url(),
    )


def _attachment_for(request: Request, pk: int, file: int) -> Attachment:
    return get_object_or_404(Attachment.objects.visible_to(request.user), job=pk, pk=file)


@allow(EVERYONE)
def attachment(request: Request, pk: int, file: int) -> HttpResponse:
    found = _attachment_for(request, pk, file)
    if "small" in request.GET and found.thumbnail:
        return file_response(bytes(found.thumbnail), "image/png", "photo.png", False)
    return upload_response(found.upload)


@allow(STAFF)
@require_POST
def detach(request: Request, pk: int, file: int) -> HttpResponse:
    services.detach(request.user, _attachment_for(request, pk, file))
    messages.success(request, _("The attachment is removed."))
    return redirect("instruments:job", pk)
