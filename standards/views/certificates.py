"""Shows the pages on which a standard's certificate is typed, or read from a file and confirmed."""

from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from formats.reading.text import check_size
from laboratory.files import uploads
from laboratory.models import MANAGERS, STAFF
from laboratory.web.access import Request, allow
from laboratory.web.columns import Choices, choices_can_mend, columns_page, sheet_links
from laboratory.web.downloads import upload_response
from laboratory.web.forms import DeclaredPart, content_of, form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import id_in
from metrology.messages import InputError, placed
from metrology.sheets.field_errors import missing
from metrology.standards.received.tables import roles_for, tables_for
from standards import received_certificates, services
from standards.forms import CorrectionForm, NewCertificateForm, OriginalForm, SourceForm
from standards.models import Standard, StandardCertificate
from standards.views.standards import results_fields, standard_for


def _part(standard: Standard, results: dict[str, Any], **options: Any) -> DeclaredPart:
    return DeclaredPart(
        [results_fields(standard, results)],
        {"results": results},
        lambda values: services.read_results(standard, values["results"]),
        context={"specification": standard.specification},
        **options,
    )


@allow(MANAGERS)
def add(request: Request, pk: int) -> HttpResponse:
    owner = standard_for(request, pk)
    first = owner.specified.first_results()
    return form_page(
        request,
        NewCertificateForm(posted(request)),
        lambda values: services.add_certificate(
            request.user, owner, **values
        ).standard.get_absolute_url(),
        _part(owner, first, spare_rows=1 if first else 3),
        title=_("Add a certificate of %(code)s") % {"code": owner.code},
        intro=_("You can paste a block of results from a spreadsheet into the table."),
        back=owner.get_absolute_url(),
    )


@allow(MANAGERS)
def correct(request: Request, pk: int, certificate: int) -> HttpResponse:
    known = _entry(request, pk, certificate)
    owner = known.standard

    def save(values: dict[str, Any]) -> str:
        services.correct_certificate(request.user, known, **values)
        return owner.get_absolute_url()

    return form_page(
        request,
        CorrectionForm(posted(request), instance=known),
        save,
        _part(owner, known.results),
        title=_("Correct a certificate of %(code)s") % {"code": owner.code},
        intro=_(
            "When you save, Nonio recomputes the issued certificates that relied on this "
            "one, to show the impact. The issued certificates themselves do not change."
        ),
        back=owner.get_absolute_url(),
    )


def _entry(request: Request, pk: int, certificate: int) -> StandardCertificate:
    return get_object_or_404(standard_for(request, pk).certificates, pk=certificate)


@allow(MANAGERS)
def read(request: Request, pk: int) -> HttpResponse:
    owner = standard_for(request, pk)

    def save(values: dict[str, Any]) -> str:
        file, text = values["file"], values["text"]
        if not file and not text.strip():
            raise InputError(missing("file"))
        given = [("paste.txt", text.encode())] if text.strip() else []
        given += [(file.name, content_of(file))] if file else []
        with placed("file"):
            check_size(given[-1][1])
        try:
            with placed("text" if text.strip() else "file", no_sheet="sheet"):
                received_certificates.received(owner, given[0][1], values["sheet"])
        except InputError as error:
            if not choices_can_mend(error) or not tables_for(owner.specified):
                raise
        held = [uploads.hold(request.user, name, content).pk for name, content in given]
        query = {"source": held[0], "original": held[-1], "sheet": values["sheet"]}
        return f"{reverse('standards:confirm_certificate', args=[pk])}?{urlencode(query)}"

    return form_page(
        request,
        SourceForm(posted(request), request.FILES or None),
        save,
        title=_("Read a certificate of %(code)s") % {"code": owner.code},
        intro=_("Before anything is saved, you can check and correct what Nonio has read."),
        button=_("Read it"),
        back=owner.get_absolute_url(),
    )


@allow(MANAGERS)
def confirm(request: Request, pk: int) -> HttpResponse:
    """Asks for the columns' roles until they are enough, and then shows the form filled in."""
    owner, held = standard_for(request, pk), uploads.held_by(request.user)
    source, original = (
        held.filter(pk=id_in(request.GET, name)).first() for name in ("source", "original")
    )
    if source is None or original is None:
        return redirect("standards:read_certificate", pk)
    how, back = Choices.of(request), reverse("standards:read_certificate", args=[pk])
    try:
        content = uploads.read(source)
        found = received_certificates.received(
            owner, content, how.sheet, how.roles, how.decimal_mark
        )
    except InputError as error:
        return columns_page(request, source, error.problems[0], back)
    roles = [(name, style().text(spec.label)) for name, spec in roles_for(owner.specified).items()]
    try:
        preview = received_certificates.preview(owner, found)
    except InputError as error:
        problem = error.problems[0]
        return columns_page(request, source, problem, back, found.tables, roles, found.sheet)
    if "columns" in request.GET:
        return columns_page(request, source, None, back, found.tables, roles, found.sheet)

    def save(values: dict[str, Any]) -> str:
        services.add_certificate(request.user, owner, original=original, **values)
        received_certificates.remember_columns(request.user, owner, found)
        return owner.get_absolute_url()

    return form_page(
        request,
        NewCertificateForm(posted(request), initial=preview.heading),
        save,
        _part(owner, preview.results, is_preview=True),
        template="standards/confirm.html",
        title=_("Confirm the certificate of %(code)s") % {"code": owner.code},
        intro=_(
            "Nonio read these values from %(name)s. Compare them with the original "
            "certificate. Nothing is saved yet."
        )
        % {"name": source},
        warnings=preview.warnings,
        **sheet_links(request, found.sheet, found.sheets),
        button=_("Confirm and save"),
        back=owner.get_absolute_url(),
    )


@allow(MANAGERS)
def attach(request: Request, pk: int, certificate: int) -> HttpResponse:
    known = _entry(request, pk, certificate)

    def save(values: dict[str, Any]) -> str:
        services.attach_original(
            request.user, known, values["file"].name, content_of(values["file"])
        )
        return known.standard.get_absolute_url()

    return form_page(
        request,
        OriginalForm(posted(request), request.FILES or None),
        save,
        title=_("Attach the original of %(number)s") % {"number": known.number},
        back=known.standard.get_absolute_url(),
    )


@allow(STAFF)
def original(request: Request, pk: int, certificate: int) -> HttpResponse:
    if (file := _entry(request, pk, certificate).original) is None:
        raise Http404
    return upload_response(file)
