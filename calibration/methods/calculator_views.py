"""This page is the uncertainty calculator. It stores nothing."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from calibration.review.presentation import shown, shown_trials
from formats.layout import charts
from formats.reading import calculator_form, typed_documents
from laboratory.models import STAFF, Laboratory
from laboratory.web.access import Request, allow
from laboratory.web.controls import Binder
from laboratory.web.downloads import json_file
from laboratory.web.language import style
from metrology import engine
from metrology.messages import InputError, Notice
from metrology.procedures.free_form.examples import EXAMPLES
from metrology.procedures.free_form.sheet import ModelSheet
from metrology.sheets.field_errors import validate
from metrology.uncertainty.monte_carlo_check import MAX_DRAWS_IN_REQUEST


@allow(STAFF)
def calculator(request: Request) -> HttpResponse:
    entered: typed_documents.Typed = {}
    problems: list[Notice] = []
    context: dict[str, Any] = {"examples": EXAMPLES}
    cleaning = typed_documents.Cleaning(entered)
    try:
        if request.method == "POST":
            entered |= typed_documents.from_form(calculator_form.FIELDS, request.POST.dict())
        elif example := EXAMPLES.get(request.GET.get("example", "")):
            document = calculator_form.as_typed(validate(ModelSheet, example()))
            entered |= typed_documents.shaped(
                calculator_form.FIELDS,
                {f.name: document.get(f.name) for f in calculator_form.FIELDS},
            )
        if entered:
            rounding = {"rounding": Laboratory.current().rounding}
            sheet = validate(ModelSheet, calculator_form.as_document(cleaning) | rounding)
            if not cleaning.problems and request.POST.get("then") == "download":
                return json_file(sheet.document(), "model")
            context |= {} if cleaning.problems else _results(sheet)
    except InputError as error:
        problems = error.problems
    problems = cleaning.together_with(problems)
    binder = Binder(entered, problems, spare_rows=1 if entered else 3)
    context |= {"sheet": {spec.name: binder.bind(spec) for spec in calculator_form.FIELDS}}
    context |= {"errors": binder.unplaced(), "refused": bool(problems)}
    return render(request, "methods/calculator.html", context, status=400 if problems else 200)


def _results(sheet: ModelSheet) -> dict[str, Any]:
    try:
        evaluation = engine.evaluate(sheet, monte_carlo=True, most_draws=MAX_DRAWS_IN_REQUEST)
    except InputError as error:  # the budget may stand even where the trials cannot run
        evaluation = engine.evaluate(sheet, most_draws=MAX_DRAWS_IN_REQUEST)
        return {"results": shown(evaluation, ["all"]), "trials_failure": error.problems[0]}
    found = evaluation.points[0].monte_carlo
    assert found
    picture = charts.as_image(charts.histogram(found, style())) if found.histogram.shares else ""
    trials = shown_trials(evaluation, {"readings": [found]}, lambda _run, _index: picture)
    return {"results": shown(evaluation, ["all"]), "trials": trials}
