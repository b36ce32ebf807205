"""On this page a person says how a file is to be read: its sheet, columns and decimal mark."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from formats.reading.tables.grid import DECIMAL_MARKS, ON_SHEET
from formats.reading.workbooks.sheets import SIGNATURES, sheets_of
from laboratory.files import uploads
from laboratory.models import Upload
from metrology.messages import InputError, Notice
from metrology.standards.received.tables import Table

SHOWN_ROWS = 6
_QUESTIONS = {
    *("ambiguous_sheet", "ambiguous_number", "duplicate_column", "missing_column", "no_header"),
    *("unknown_column", "unmapped"),
}


@dataclass(frozen=True)
class Choices:
    """These are a person's choices for reading a file, carried in the preview's query string."""

    sheet: str
    decimal_mark: str
    roles: list[list[str]]
    """It holds a list for each table, and is empty until a person has chosen."""

    @staticmethod
    def of(request: HttpRequest) -> "Choices":
        asked, mark = request.GET, request.GET.get("decimal_mark", "")
        roles = [asked.getlist(name) for name in asked if name.startswith("table_")]
        return Choices(asked.get("sheet", ""), mark if mark in DECIMAL_MARKS else "", roles)


def choices_can_mend(error: InputError) -> bool:
    """Tells whether to go on to this page. Otherwise the person needs another file."""
    problem = error.problems[0]
    return problem.code in (*_QUESTIONS, "units_do_not_fit") or problem.template == ON_SHEET


def sheet_links(request: HttpRequest, sheet: str, sheets: Iterable[str]) -> dict[str, Any]:
    """Gives what `forms/sheets.html` shows. Another sheet starts without this one's roles."""
    query = request.GET.copy()
    for name in [name for name in query if name.startswith("table_")]:
        del query[name]
    links = []
    for name in sheets:
        query["sheet"] = name
        links += [(name, f"?{query.urlencode()}")] if name != sheet else []
    return {"sheet": sheet, "other_sheets": links}


def sheets_in(source: Upload) -> list[str]:
    with suppress(InputError):
        if (content := uploads.read(source)).startswith(SIGNATURES):
            return [name for name, lines in sheets_of(content).items() if lines]
    return []


def columns_page(
    request: HttpRequest,
    source: Upload,
    problem: Notice | None,
    back: str,
    tables: Sequence[Table] = (),
    roles: Sequence[tuple[str, str]] = (),
    sheet: str = "",
) -> HttpResponse:
    """Shows the page. `roles` has the name and the label of each thing that a column can hold."""
    shown = [
        (table, list(zip(*(column.shown[:SHOWN_ROWS] for column in table.columns), strict=True)))
        for table in tables
    ]
    own = ("table_", "decimal_mark", "columns")
    context = {
        "source": source,
        "tables": shown,
        "roles": roles,
        "problem": problem,
        "is_question": problem and problem.code in _QUESTIONS and not Choices.of(request).roles,
        "marks": DECIMAL_MARKS.items(),
        "kept": [pair for pair in request.GET.items() if not pair[0].startswith(own)],
        "back": back,
        **sheet_links(request, sheet, sheets_in(source)),
    }
    return render(request, "forms/columns.html", context)
