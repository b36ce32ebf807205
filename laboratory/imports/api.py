"""This module makes the `import/` action that an app adds to its API resources."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from formats.reading.dates import ORDERS
from laboratory import records
from laboratory.api.protocol import problem_as_json
from laboratory.api.schema import ProblemSerializer
from laboratory.api.views import TableFileSerializer, actor, values_of
from laboratory.files import uploads
from laboratory.imports import services
from laboratory.imports.mapping import Importer, Plan, grid_of, guessed, recalled
from laboratory.imports.rows import read
from laboratory.web.forms import content_of
from metrology.messages import placed
from metrology.sheets.fields import check_choice


def _pairs(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.CharField(max_length=2200),
        max_length=200,
        required=False,
        help_text=help_text,
    )


class ImportSerializer(TableFileSerializer):
    variant = serializers.CharField(
        max_length=64,
        default="",
        allow_blank=True,
        help_text="The instruments' procedure, or the standards' kind.",
    )
    columns = _pairs(
        "Each is `FIELD=HEADING`, beside those that are found by name; `FIELD=` takes none. They "
        "are remembered for files with the same headings."
    )
    fixed = _pairs("Each is `FIELD=VALUE`, for rows that have none.")
    date_order = serializers.ChoiceField(list(ORDERS), required=False)
    dry_run = serializers.BooleanField(default=False)


class ImportedRowSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField()
    outcome = serializers.CharField(help_text=f"One of: {', '.join(services.OUTCOMES)}.")
    problems = ProblemSerializer(many=True)


class ImportedSerializer(serializers.Serializer[Any]):
    saved = serializers.BooleanField(
        help_text="False after a dry run, or if the rows had a problem before any was saved."
    )
    columns = serializers.DictField(
        child=serializers.CharField(allow_null=True), help_text="Each field's heading."
    )
    sheet = serializers.CharField(allow_blank=True, help_text="The one that was read.")
    warnings = ProblemSerializer(many=True, help_text="They name each column that was left out.")
    rows = ImportedRowSerializer(many=True)


def import_action(importer: Importer) -> Callable[..., Response]:
    @extend_schema(request={"multipart/form-data": ImportSerializer}, responses=ImportedSerializer)
    @action(["post"], False, "import", parser_classes=[MultiPartParser])
    def import_file(self: Any, request: Request) -> Response:
        """Imports records from a CSV file or a workbook. If a row has a problem, none is saved.

        A record that already exists is updated.
        """
        records.require(user := actor(request), importer.roles)
        given = values_of(ImportSerializer, request)
        with placed("variant"):
            check_choice(given["variant"], importer.variants() or {"": ""})
        targets, content = importer.targets(given["variant"]), content_of(given["file"])
        with placed("file"):
            grid = grid_of(content, targets, given["sheet"])
        header, known = grid.header[1], dict.fromkeys(target.path for target in targets)
        named, fixed = (
            {p.partition("=")[0]: p.partition("=")[2] for p in given.get(n, [])}
            for n in ("columns", "fixed")
        )
        with placed("columns"):
            for path in (*named, *fixed):
                check_choice(path, known)
            for heading in filter(None, named.values()):
                check_choice(heading, dict.fromkeys(header))
        columns, warnings = recalled(importer, given["variant"], grid)
        if named:
            columns, warnings = guessed(header, targets), []
            columns = {p: i for p, i in columns.items() if p not in named}
            columns |= {path: header.index(name) for path, name in named.items() if name}
        order, mark = given.get("date_order", ""), given["decimal_mark"]
        plan = Plan(given["variant"], columns, fixed, order, decimal_mark=mark)
        warnings += read(importer, grid, plan)[1]
        if given["dry_run"]:
            rows, is_saved = services.try_out(user, importer, grid, plan), False
        else:
            source = uploads.hold(user, given["file"].name, content)
            rows = services.run(user, importer, grid, plan, source)
            is_saved = services.is_saved(source)
        return Response(
            {
                "saved": is_saved,
                "sheet": grid.sheet,
                "warnings": list(map(problem_as_json, warnings)),
                "columns": {
                    path: header[columns[path]] if path in columns else None for path in known
                },
                "rows": [
                    {
                        "line": r.line,
                        "outcome": r.outcome,
                        "problems": list(map(problem_as_json, r.problems)),
                    }
                    for r in rows
                ],
            }
        )

    return import_file
