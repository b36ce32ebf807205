"""These API endpoints take readings from a file or from a meter."""

from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.models import Acquisition, Calibration
from calibration.readings import files, meters, services
from formats.layout.spreadsheets import KINDS
from laboratory.api.protocol import problem_as_json
from laboratory.api.schema import ProblemSerializer
from laboratory.api.views import (
    MessageField,
    Records,
    Strict,
    TableFileSerializer,
    actor,
    asked_for,
    download,
    values_of,
)
from laboratory.files import uploads
from laboratory.web.downloads import upload_response
from laboratory.web.exports import table_response
from laboratory.web.forms import content_of
from laboratory.web.language import style

_TABLE = (
    "Needed where the method has several. `as_found.NAME` is that of the run before an adjustment."
)


class ReadingsFileSerializer(TableFileSerializer):
    table = serializers.CharField(max_length=100, default="", allow_blank=True, help_text=_TABLE)
    roles = serializers.CharField(
        max_length=5000,
        default="",
        allow_blank=True,
        help_text="The table's column for each of the file's, between commas. Nothing leaves one "
        "out. It is remembered for files with the same headings.",
    )
    dry_run = serializers.BooleanField(default=False, help_text="Only shows what is read.")
    revision = serializers.IntegerField(required=False)


class ReadRowsSerializer(serializers.Serializer[Any]):
    rows = serializers.ListField(child=serializers.DictField(child=serializers.CharField()))
    warnings = ProblemSerializer(many=True)
    sheet = serializers.CharField(allow_blank=True, help_text="The one that was read.")


class TemplateOptions(serializers.Serializer[Any]):
    table = serializers.CharField(max_length=100, default="", help_text=_TABLE)
    kind = serializers.ChoiceField(list(KINDS), default="csv")


class CellSerializer(serializers.Serializer[Any]):
    path = serializers.CharField()
    column = serializers.CharField(source="column.name")
    label = MessageField(source="column.label")  # type: ignore[assignment]
    way = serializers.CharField(source="column.entry_order")
    unit = serializers.CharField(allow_blank=True)
    point = serializers.CharField(allow_blank=True)
    setpoint = serializers.DictField(child=serializers.CharField())
    is_empty = serializers.BooleanField()


class CellsSerializer(serializers.Serializer[Any]):
    results = CellSerializer(many=True)


class AcquisitionSerializer(Strict, serializers.ModelSerializer[Acquisition]):
    unit = serializers.CharField(
        max_length=20,
        write_only=True,
        default="",
        allow_blank=True,
        help_text="The meter's, if not V, A or Ω.",
    )
    setpoint = serializers.DictField(
        child=serializers.CharField(),
        required=False,
        help_text="If given, it must still be the cell's.",
    )
    failure = MessageField(read_only=True, allow_null=True)

    class Meta:
        model = Acquisition
        read_only_fields = ("at", "by_name", "value")
        fields = (
            "id",
            "path",
            "setpoint",
            "identity",
            "resource",
            "function",
            "query",
            "reply",
            "unit",
            "failure",
            *read_only_fields,
        )


class WithReadings(Records[Calibration]):
    @extend_schema(
        request={"multipart/form-data": ReadingsFileSerializer}, responses=ReadRowsSerializer
    )
    @action(["post"], detail=True, parser_classes=[MultiPartParser])
    def readings(self, request: Request, pk: str) -> Response:
        """Replaces a table with a CSV, TSV, XLSX, XLS or ODS file, and keeps the file."""
        calibration, given = self.get_object(), values_of(ReadingsFileSerializer, request)
        file, content = given["file"], content_of(given.pop("file"))
        given["roles"] = [role.strip() for role in given["roles"].split(",") if given["roles"]]
        target = files.target_of(calibration, given["table"])
        grid = target.find(content, given["sheet"])
        found = target.take(grid, given["roles"], given["decimal_mark"])
        if not given.pop("dry_run"):
            services.import_readings(
                actor(request),
                calibration,
                uploads.hold(actor(request), file.name, content),
                **given,
            )
        warnings = list(map(problem_as_json, found.warnings))
        return Response({"rows": found.rows, "warnings": warnings, "sheet": grid.sheet})

    @download(parameters=[TemplateOptions], kind="*/*")
    def template(self, request: Request, pk: str) -> HttpResponseBase:
        """Downloads a blank file for a table of readings, with the sheet's points filled in."""
        calibration, asked = self.get_object(), asked_for(TemplateOptions, request)
        rows = list(files.template(files.target_of(calibration, asked["table"]), style()))
        return table_response(rows, calibration.number, asked["kind"])

    @download(
        url_path="files/(?P<file>[0-9]{1,18})", parameters=[OpenApiParameter("file", int, "path")]
    )
    def source_file(self, request: Request, pk: str, file: str) -> HttpResponse:
        """Downloads one of the calibration's `source_files`."""
        return upload_response(get_object_or_404(self.get_object().source_files, pk=file).upload)

    @extend_schema(responses=CellsSerializer)
    @action(["get"], detail=True)
    def cells(self, request: Request, pk: str) -> Response:
        """Lists the cells that a meter can fill, in the order in which the method measures them."""
        return Response(CellsSerializer({"results": meters.cells(self.get_object(), style())}).data)

    @extend_schema(methods=["GET"], responses=AcquisitionSerializer(many=True), filters=False)
    @extend_schema(
        methods=["POST"], request=AcquisitionSerializer, responses={201: AcquisitionSerializer}
    )
    @action(["get", "post"], detail=True)
    def acquisitions(self, request: Request, pk: str) -> Response:
        """Lists a meter's raw replies (GET), or enters one in its cell (POST).

        A reply that is not a valid reading is refused, but stays in the list.
        """
        calibration = self.get_object()
        if request.method != "POST":
            replies: Any = calibration.acquisitions.all()
            page: Any = self.paginate_queryset(replies)
            return self.get_paginated_response(AcquisitionSerializer(page, many=True).data)
        taken = services.acquire(
            actor(request), calibration, **values_of(AcquisitionSerializer, request)
        )
        return Response(AcquisitionSerializer(taken).data, 201)
