"""These are the pages of an import. Each app routes to them with its own importer."""

from contextlib import suppress
from datetime import date
from typing import Any, cast
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from formats.reading.dates import ORDERS
from formats.reading.tables.grid import DECIMAL_MARKS, Grid, SeveralSheets
from formats.reading.typed_documents import value_at
from formats.reading.workbooks.cells import cell_at
from laboratory.files import uploads
from laboratory.imports import services
from laboratory.imports.mapping import Importer, ImportField, Plan, grid_of, recalled
from laboratory.imports.rows import Row, read
from laboratory.models import Upload
from laboratory.web.access import Request, View, allow
from laboratory.web.columns import SHOWN_ROWS, columns_page, sheet_links
from laboratory.web.forms import content_of, form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import id_in
from metrology.messages import InputError, placed

_MOST_SHOWN = 200
_MOST_WARNINGS = 30


class FileForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("CSV, TSV, XLSX, XLS or ODS."))
    variant = forms.ChoiceField(
        label=_("What the file holds"),
        help_text=_("If the file holds several kinds, import it once for each kind."),
    )
    sheet = forms.CharField(
        label=_("Sheet, if the workbook has several"), max_length=100, required=False
    )


def import_page(importer: Importer) -> View:
    @allow(importer.roles)
    def page(request: Request) -> HttpResponse:
        source = uploads.held_by(request.user).filter(pk=id_in(request.GET, "source")).first()
        variants = importer.variants()
        if source and (request.GET.get("variant") in variants or not variants):
            return _map(request, importer, source)
        return _choose(request, importer)

    return page


def _choose(request: Request, importer: Importer) -> HttpResponse:
    form = FileForm(posted(request), request.FILES or None)
    if variants := importer.variants():
        cast(forms.ChoiceField, form.fields["variant"]).choices = [
            (n, gettext(x)) for n, x in variants.items()
        ]
    else:
        del form.fields["variant"]

    def save(values: dict[str, Any]) -> str:
        file = values.pop("file")
        content = content_of(file)
        with placed("file", no_sheet="sheet"), suppress(SeveralSheets):
            grid_of(content, importer.targets(values.get("variant", "")), values["sheet"])
        values["source"] = uploads.hold(request.user, file.name, content).pk
        return f"{request.path}?{urlencode(values)}"

    intro = gettext(
        "Next you say which column is which, and see what each row would do, before anything is "
        "saved."
    )
    back = request.path.removesuffix("import/")
    return form_page(
        request,
        form,
        save,
        title=gettext(importer.title),
        intro=intro,
        button=gettext("Read it"),
        back=back,
    )


def _plan(request: Request, grid: Grid, targets: list[ImportField]) -> Plan:
    form, variant, header = request.POST, request.GET.get("variant", ""), grid.header[1]
    indices = {str(index): index for index in range(len(header))}
    chosen = {target.path: form.get(f"column.{target.path}", "") for target in targets}
    columns = {path: indices[text] for path, text in chosen.items() if text in indices}
    only = indices.get(form.get("only_column", ""))
    return Plan(
        variant,
        columns,
        {target.path: form.get(f"fixed.{target.path}", "").strip() for target in targets},
        next((order for order in ORDERS if order == form.get("date_order")), ""),
        None if only is None else (only, form.get("only_text", "")),
        next((mark for mark in DECIMAL_MARKS if mark == form.get("decimal_mark")), ""),
    )


def _map(request: Request, importer: Importer, source: Upload) -> HttpResponse:
    targets = importer.targets(variant := request.GET.get("variant", ""))
    try:
        grid = grid_of(uploads.read(source), targets, request.GET.get("sheet", ""))
    except InputError as error:
        return columns_page(request, source, error.problems[0], request.path)
    columns, said = recalled(importer, variant, grid)
    plan = _plan(request, grid, targets) if request.method == "POST" else Plan(variant, columns)
    first: list[Row] = []
    rows, problems, warnings = list[Row](), [], said if plan.columns == columns else []
    try:
        first, about_file = read(importer, grid, plan)
        warnings += about_file
        if request.POST.get("then") == "import":
            rows = services.run(request.user, importer, grid, plan, source)
            if services.is_saved(source):
                return _imported(request, rows)
        elif request.method == "POST":
            rows = services.try_out(request.user, importer, grid, plan)
    except InputError as error:
        problems = error.problems
    rows.sort(key=lambda row: list(services.OUTCOMES).index(row.outcome))
    counts = services.counts(rows)
    shown = rows[: max(_MOST_SHOWN, counts["problem"])]
    context = {
        "title": gettext(importer.title),
        "source": source,
        "plan": plan,
        "problems": problems,
        "warnings": warnings[:_MOST_WARNINGS],
        "columns": [
            (i, name or str(i + 1), cell_at(grid.body[0][1], i)[:30])
            for i, name in enumerate(grid.header[1])
        ],
        "understood": _understood(first[:SHOWN_ROWS], targets),
        "targets": [(t, plan.columns.get(t.path), plan.fixed.get(t.path, "")) for t in targets],
        "orders": ORDERS.items() if any(target.spec.kind == "date" for target in targets) else (),
        "marks": DECIMAL_MARKS.items(),
        "rows": [(row, services.OUTCOMES[row.outcome]) for row in shown],
        "more": len(rows) - len(shown),
        "counts": [(name, services.OUTCOMES[name], count) for name, count in counts.items()],
        "is_clean": bool(rows) and not counts["problem"],
        **sheet_links(request, grid.sheet, grid.sheets),
    }
    return render(request, "lists/import.html", context)


def _imported(request: Request, rows: list[Row]) -> HttpResponse:
    done = gettext("Imported. New: %(new)s. Changed: %(changed)s. Already there: %(same)s.")
    messages.success(request, done % services.counts(rows))
    for row in [row for row in rows if row.problems][:_MOST_WARNINGS]:
        late = gettext("Line %(line)s was not saved, since a record changed meanwhile. %(cause)s")
        messages.error(request, late % {"line": row.line, "cause": style().text(row.problems[0])})
    return redirect(request.path.removesuffix("import/"))


def _understood(rows: list[Row], targets: list[ImportField]) -> dict[str, Any]:
    """Lays out the first rows with the values that would be saved, under the fields' labels."""

    def text(row: Row, target: ImportField) -> str:
        value = value_at(row.values, target.path.replace("*", "0"))
        if isinstance(value, date):
            return date_format(value, "j M Y")  # a month's name leaves no doubt of the order
        if isinstance(value, bool):
            return gettext("Yes") if value else gettext("No")
        if target.spec.choices.get(value):
            return style().text(target.spec.choices[value])
        return "" if value is None else str(value)[:60]

    filled = [target for target in targets if any(text(row, target) for row in rows)]
    lines = [(row, [text(row, target) for target in filled]) for row in rows]
    return {"labels": [target.spec.label for target in filled], "rows": lines}
