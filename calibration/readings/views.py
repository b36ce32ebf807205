"""On these pages a file of readings is chosen, previewed and confirmed."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.data_sheets.views import calibration_for
from calibration.readings import files, services
from calibration.readings.forms import ReadingsFileForm
from formats.layout.spreadsheets import KINDS
from formats.reading.tables.grid import Grid
from formats.reading.workbooks.cells import cell_at
from laboratory.files import uploads
from laboratory.models import STAFF, Upload
from laboratory.web.access import Request, allow
from laboratory.web.columns import Choices, choices_can_mend, columns_page, sheet_links
from laboratory.web.controls import Binder
from laboratory.web.downloads import upload_response
from laboratory.web.exports import table_response
from laboratory.web.forms import content_of, form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import id_in
from metrology.decimals import excerpt
from metrology.messages import InputError, Notice
from metrology.sheets.readings import MAX_REPEATS, columns_of
from metrology.standards.received.tables import Column, Table


@allow(STAFF)
def read_file(request: Request, pk: int) -> HttpResponse:
    calibration = calibration_for(request, pk)
    tables = [
        (
            name,
            style().text(each.table.label)
            + (f" ({_('As found')})" if each.run == "as_found" else ""),
        )
        for name, each in files.targets(calibration).items()
    ]

    def save(values: dict[str, Any]) -> str:
        file = values.pop("file")
        content = content_of(file)
        try:
            files.target_of(calibration, values["table"]).read(content, values["sheet"])
        except InputError as error:
            if not choices_can_mend(error):
                raise
        query = {
            **values,
            "source": uploads.hold(request.user, file.name, content).pk,
            "revision": calibration.revision,
        }
        return f"{reverse('calibration:confirm_file', args=[pk])}?{urlencode(query)}"

    return form_page(
        request,
        ReadingsFileForm(tables, posted(request), request.FILES or None),
        save,
        template="calibration/read_file.html",
        calibration=calibration,
        tables=[table for table in tables if "." not in table[0]],
        title=_("Readings from a file"),
        intro=_("You see what was read before anything is saved."),
        button=_("Read it"),
        back=calibration.get_absolute_url(),
    )


@allow(STAFF)
def confirm_file(request: Request, pk: int) -> HttpResponse:
    calibration, asked = calibration_for(request, pk), request.GET
    source = uploads.held_by(request.user).filter(pk=id_in(asked, "source")).first()
    if source is None:
        return redirect("calibration:read_file", pk)
    table, choices = asked.get("table", ""), Choices.of(request)
    roles, back = next(iter(choices.roles), []), reverse("calibration:read_file", args=[pk])
    try:
        target = files.target_of(calibration, table)
        grid = target.find(uploads.read(source), choices.sheet)
    except InputError as error:
        return columns_page(request, source, error.problems[0], back)
    try:
        found = target.take(grid, roles, choices.decimal_mark)
    except InputError as error:
        return _columns(request, source, target, grid, error.problems[0])
    if "columns" in asked:
        return _columns(request, source, target, grid)
    document = {
        **calibration.draft,
        "instrument": calibration.specification,
        target.run: {target.table.name: found.rows},
    }
    read = {column.name for column in target.table.fields if column.setpoint}

    def save(_values: dict[str, Any]) -> str:
        how = (choices.sheet, id_in(asked, "revision"), roles, choices.decimal_mark)
        services.import_readings(request.user, calibration, source, table, *how)
        return f"{calibration.get_absolute_url()}#readings"

    return form_page(
        request,
        forms.Form(posted(request)),
        save,
        template="calibration/confirm_file.html",
        table=Binder(document, spare_rows=0).bind(target.table, target.run),
        warnings=found.warnings,
        **sheet_links(request, grid.sheet, grid.sheets),
        replaced=sum(name not in read for row in target.rows for name in row),
        title=_("Readings from %(name)s") % {"name": source},
        intro=_("Nothing is saved yet. The file will be kept with the calibration."),
        button=_("Use these readings"),
        back=calibration.get_absolute_url(),
    )


def _columns(
    request: Request,
    source: Upload,
    target: files.SheetTable,
    grid: Grid,
    problem: Notice | None = None,
) -> HttpResponse:
    header, count = grid.header[1], len(grid.body)
    roles = next(iter(Choices.of(request).roles), None) or target.roles(grid)[0]
    columns = [
        Column(
            excerpt(name) or str(index + 1),
            [excerpt(cell_at(cells, index)) for _number, cells in grid.body],
            [""] * count,
            cell_at(roles, index),
        )
        for index, name in enumerate(header)
    ]
    repeated = [
        f"{c.name}_{min(len(header), MAX_REPEATS)}" for c in target.table.fields if c.repeat
    ]
    known = columns_of(target.table, [*repeated, *roles])
    labels = [style().text(column.label) for column in known]
    choices = [
        (column.name, label if labels.count(label) == 1 else f"{label} ({column.name})")
        for column, label in zip(known, labels, strict=True)
    ]
    back = reverse("calibration:read_file", args=[target.calibration.pk])
    return columns_page(request, source, problem, back, [Table("", columns)], choices, grid.sheet)


@allow(STAFF)
def template(request: Request, pk: int, kind: str) -> HttpResponseBase:
    calibration = calibration_for(request, pk)
    known = files.targets(calibration)
    target = known.get(request.GET.get("table") or next(iter(known)))
    if target is None or kind not in KINDS:
        raise Http404
    return table_response(
        list(files.template(target, style())), f"{calibration.number}-{target.table.name}", kind
    )


@allow(STAFF)
def source(request: Request, pk: int, file: int) -> HttpResponse:
    return upload_response(
        get_object_or_404(calibration_for(request, pk).source_files, pk=file).upload
    )
