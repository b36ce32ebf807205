"""Serves the API's endpoints for standards and their certificates."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from formats.reading.received.summary import as_json
from laboratory import records
from laboratory.api.protocol import problem_as_json
from laboratory.api.views import (
    FileSerializer,
    Records,
    Strict,
    actor,
    asked_for,
    download,
    filters,
    values_of,
)
from laboratory.files import uploads
from laboratory.imports.api import import_action
from laboratory.models import MANAGERS
from laboratory.web.downloads import upload_response
from laboratory.web.forms import content_of
from metrology.messages import InputError, placed
from metrology.standards.received.tables import roles_for
from standards import received_certificates, services
from standards.api import serializers
from standards.api.serializers import (
    CorrectionSerializer,
    StandardCertificateSerializer,
    StandardSerializer,
)
from standards.fitness import fitness_of, fitness_on
from standards.imports import STANDARDS
from standards.models import Standard
from standards.sheet_data import over_time

_CERTIFICATE = "certificates/(?P<certificate>[0-9]{1,18})"
_ITS_ID = [OpenApiParameter("certificate", int, "path")]


class Standards(mixins.CreateModelMixin, mixins.UpdateModelMixin, Records[Standard]):
    """Reference standards. Staff read them; managers change them."""

    queryset = Standard.objects.with_history()
    serializer_class = StandardSerializer
    filterset_class = filters(
        Standard, "code", "kind", "in_service", "serial_number", "external_id", dated=True
    )
    import_file = import_action(STANDARDS)

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset)
        self._fitness = {
            each.standard.pk: each for each in fitness_of(page or (), timezone.localdate())
        }
        return page

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "fitness": getattr(self, "_fitness", {})}

    def _changed_by(self, service: Callable[..., Standard], given: type[Strict]) -> Response:
        service(actor(self.request), self.get_object(), **values_of(given, self.request))
        return Response(self.get_serializer(self.get_object()).data)

    def perform_create(self, serializer: Any) -> None:
        serializer.validated_data.pop("reason", None)
        values = serializer.validated_data
        serializer.instance = services.register_standard(actor(self.request), **values)

    def perform_update(self, serializer: Any) -> None:
        standard, values = serializer.instance, serializer.validated_data
        serializer.instance = services.update_standard(actor(self.request), standard, **values)

    @extend_schema(responses={201: StandardCertificateSerializer})
    @action(["post"], True, "certificates", serializer_class=StandardCertificateSerializer)
    def add_certificate(self, request: Request, pk: str) -> Response:
        """Adds a certificate to the standard's history."""
        standard, given = self.get_object(), self.get_serializer(data=request.data)
        given.is_valid(raise_exception=True)
        saved = services.add_certificate(actor(request), standard, **given.validated_data)
        return Response(self.get_serializer(saved).data, 201)

    @extend_schema(parameters=_ITS_ID)
    @action(
        ["patch"],
        True,
        _CERTIFICATE,
        serializer_class=CorrectionSerializer,
    )
    def correct_certificate(self, request: Request, pk: str, certificate: str) -> Response:
        """Corrects a certificate that was entered wrongly. It needs a reason."""
        known = get_object_or_404(self.get_object().certificates, pk=certificate)
        given = self.get_serializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        saved = services.correct_certificate(actor(request), known, **given.validated_data)
        return Response(self.get_serializer(saved).data)

    @extend_schema(
        request={"multipart/form-data": serializers.SourceSerializer},
        responses=serializers.ReadCertificateSerializer,
    )
    @action(["post"], True, "read-certificate", parser_classes=[MultiPartParser])
    def read_certificate(self, request: Request, pk: str) -> Response:
        """Reads a certificate from a DCC, a PDF issued with Nonio, a CSV file or a workbook.

        It gives a preview. Post that to `certificates/` to add the certificate.
        """
        standard, user = self.get_object(), actor(request)
        records.require(user, MANAGERS)
        given = values_of(serializers.SourceSerializer, request)
        content, roles = (
            content_of(given["file"]),
            [each.split(",") for each in given.get("roles", [])],
        )
        with placed("file", roles="roles"):
            found = received_certificates.received(
                standard, content, given["sheet"], roles, given["decimal_mark"]
            )
        certificate, problems, warnings = None, [], []
        try:
            preview = received_certificates.preview(standard, found)
            original = uploads.hold(user, given["file"].name, content)
            certificate = {**preview.heading, "results": preview.results, "original": original.pk}
            warnings = preview.warnings
            received_certificates.remember_columns(user, standard, found)
            services.read_results(standard, preview.results)
        except InputError as error:
            problems = error.problems
        return Response(
            {
                "certificate": certificate,
                "problems": list(map(problem_as_json, problems)),
                "warnings": list(map(problem_as_json, warnings)),
                "sheet": found.sheet,
                "tables": as_json(found.tables),
                "roles": list(roles_for(standard.specified)),
            }
        )

    @download(url_path=f"{_CERTIFICATE}/original", parameters=_ITS_ID)
    def original(self, request: Request, pk: str, certificate: str) -> HttpResponse:
        """Downloads the supplier's own file of a certificate."""
        known = get_object_or_404(
            self.get_object().certificates.exclude(original=None), pk=certificate
        )
        assert known.original
        return upload_response(known.original)

    @extend_schema(
        parameters=_ITS_ID,
        request={"multipart/form-data": FileSerializer},
        responses=StandardCertificateSerializer,
    )
    @action(["post"], True, f"{_CERTIFICATE}/attach", parser_classes=[MultiPartParser])
    def attach_original(self, request: Request, pk: str, certificate: str) -> Response:
        """Attaches the supplier's file, such as a scan, to a certificate without reading it."""
        known = get_object_or_404(self.get_object().certificates, pk=certificate)
        file = values_of(FileSerializer, request)["file"]
        saved = services.attach_original(actor(request), known, file.name, content_of(file))
        return Response(StandardCertificateSerializer(saved).data)

    @extend_schema(parameters=[serializers.DaySerializer], responses=serializers.FitnessSerializer)
    @action(["get"], True)
    def fitness(self, request: Request, pk: str) -> Response:
        """Tells whether the standard could be used on a day and, if not, why."""
        found = fitness_on(
            self.get_object(),
            asked_for(serializers.DaySerializer, request).get("day") or timezone.localdate(),
        )
        return Response(serializers.FitnessSerializer(found).data)

    @extend_schema(responses=serializers.HistorySerializer)
    @action(["get"], True)
    def history(self, request: Request, pk: str) -> Response:
        """Gives the history and the trend of each certified point, and a suggested interval."""
        found, suggestion = over_time(self.get_object(), timezone.localdate())
        return Response(
            serializers.HistorySerializer({"points": found, "suggested_interval": suggestion}).data
        )

    @extend_schema(request=serializers.IntervalSerializer)
    @action(["post"], True)
    def interval(self, request: Request, pk: str) -> Response:
        """Sets the standard's calibration interval, and records the reason."""
        return self._changed_by(services.set_interval, serializers.IntervalSerializer)

    @extend_schema(request=serializers.TakeOutSerializer)
    @action(["post"], True, "take-out")
    def take_out(self, request: Request, pk: str) -> Response:
        """Takes the standard out of service from a given day."""
        return self._changed_by(services.take_out_of_service, serializers.TakeOutSerializer)

    @extend_schema(request=serializers.ReturnToServiceSerializer)
    @action(["post"], True, "return")
    def return_to_service(self, request: Request, pk: str) -> Response:
        """Returns the standard to service."""
        return self._changed_by(services.return_to_service, serializers.ReturnToServiceSerializer)

    @extend_schema(request=serializers.CalibrateHereSerializer)
    @action(["post"], True, "calibrate-here")
    def calibrate_here(self, request: Request, pk: str) -> Response:
        """Registers the standard as an `instrument`, so that the lab can calibrate it.

        Each certificate issued for that instrument becomes a certificate of the standard.
        """
        return self._changed_by(services.calibrate_here, serializers.CalibrateHereSerializer)
