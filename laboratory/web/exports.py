"""This module exports a filtered list as a CSV or XLSX file."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone, translation
from django.utils.functional import Promise
from django.utils.text import capfirst

from formats.layout.spreadsheets import KINDS, Rows, csv_lines, write_xlsx
from laboratory.web.language import style

Columns = Sequence[tuple[Any, str | Callable[[Any], object]]]
"""Each column is a heading, with the name of a record's attribute or a function of the record."""


def table_response(rows: Rows, stem: str, kind: str) -> HttpResponseBase:
    headers = {
        "Content-Disposition": f'attachment; filename="{stem}.{kind}"',
        "Cache-Control": "private, no-store",
    }
    if kind == "csv":
        return StreamingHttpResponse(
            csv_lines(rows, style().decimal_mark), content_type=KINDS[kind], headers=headers
        )
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    write_xlsx(rows, file)
    file.seek(0)
    return FileResponse(
        file,
        as_attachment=True,
        filename=f"{stem}.{kind}",
        content_type=KINDS[kind],
        headers=headers,
    )


def exported(
    request: HttpRequest, stem: str, records: Iterable[Any], columns: Columns
) -> HttpResponseBase | None:
    """Gives the list as a file if the request asks for one, and None otherwise."""
    if (kind := request.GET.get("export")) not in KINDS:
        return None
    # The rows are made after the view has returned, when its language and zone no longer hold.
    language, zone = translation.get_language(), timezone.get_current_timezone()
    getters = [attrgetter(get) if isinstance(get, str) else get for _heading, get in columns]

    def cell(value: Any) -> object:
        value = value() if callable(value) else value
        if isinstance(value, datetime):
            return value.astimezone(zone).replace(microsecond=0)
        if isinstance(value, bool):
            return translation.gettext("Yes") if value else translation.gettext("No")
        return str(value) if isinstance(value, Promise) else value

    def rows() -> Iterator[Sequence[object]]:
        with translation.override(language), timezone.override(zone):
            yield [capfirst(str(heading)) for heading, _get in columns]
            for record in records.iterator(500) if isinstance(records, QuerySet) else records:
                yield [cell(get(record)) for get in getters]

    return table_response(rows(), stem, str(kind))


def of_fields(model: Any, *names: str) -> list[tuple[Any, str]]:
    return [(model._meta.get_field(name).verbose_name, name) for name in names]
