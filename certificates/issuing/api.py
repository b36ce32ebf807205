"""These API endpoints serve, amend and withdraw certificates.

They also add an instrument's history and a calibration's draft certificate to those resources.
"""

from typing import Any

from django.http import FileResponse, HttpResponse
from django_filters.rest_framework import CharFilter, ChoiceFilter
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.api.calibrations import Calibrations
from calibration.api.serializers import CalibrationSerializer, EvaluationField
from calibration.models import CORRECTIONS
from certificates.history.traceability import as_json, chain_of
from certificates.history.views import tracks_of
from certificates.issuing import services
from certificates.issuing.archives import zip_response
from certificates.issuing.views import dcc_response, label_response, pdf_response, preview_response
from certificates.models import Certificate, Status
from instruments.api import Instruments
from laboratory import records
from laboratory.api.views import (
    VERSIONED,
    ReasonSerializer,
    Records,
    Versioned,
    actor,
    by_id,
    download,
    filters,
    values_of,
)
from laboratory.models import STAFF
from metrology.history.intervals import suggest
from metrology.results.conformity import VERDICTS
from standards.api.serializers import HistorySerializer


class CertificateSummarySerializer(Versioned, serializers.ModelSerializer[Certificate]):
    instrument = serializers.IntegerField(source="calibration.instrument_id")
    procedure = serializers.CharField(source="calibration.instrument.procedure")
    calibrated_on = serializers.DateField(source="content.date")
    conformity = serializers.SerializerMethodField(
        help_text="That of the worst point, as left. It is never a pass if a point was not judged."
    )
    pdf = serializers.HyperlinkedIdentityField("api:certificate-pdf")
    dcc = serializers.HyperlinkedIdentityField("api:certificate-dcc")
    status = serializers.ChoiceField(Status.choices)
    replaced_by = serializers.IntegerField(source="successor.pk", allow_null=True)
    withdrawal_reason = serializers.CharField(source="withdrawal.reason", allow_null=True)
    public_page = serializers.URLField(source="content.address")
    job = serializers.IntegerField(source="calibration.job_item.job_id", allow_null=True)
    external_id = serializers.CharField(allow_blank=True, help_text="That of its calibration.")

    class Meta:
        model = Certificate
        fields: tuple[str, ...] = (
            *("id", "number", "customer", "instrument", "calibration", "procedure"),
            *("calibrated_on", "issued_on", "conformity", "pdf", "dcc", "sha256", "signer"),
            *("status", "replaces", "replaced_by", "withdrawal_reason", "public_page"),
            *("job", "external_id", *VERSIONED),
        )

    def get_conformity(self, certificate: Certificate) -> str | None:
        stated = certificate.submission.conformity
        return stated if stated in VERDICTS else None


class CertificateSerializer(CertificateSummarySerializer):
    content = serializers.DictField(help_text="All that it prints beyond the results.")
    sheet = serializers.DictField(source="submission.sheet", help_text="Enough to recompute them.")
    evaluation = EvaluationField(source="submission.evaluation")

    class Meta(CertificateSummarySerializer.Meta):
        fields = (*CertificateSummarySerializer.Meta.fields, "content", "sheet", "evaluation")


class TraceabilitySerializer(serializers.Serializer[Any]):
    standards = serializers.ListField(
        child=serializers.DictField(),
        help_text="Each with its certificate, `is_outside`, and its own `standards`.",
    )


# This is a query parameter because generated clients rely on the name of the body's schema.
_CORRECTS = OpenApiParameter(
    "corrects",
    str,
    many=True,
    enum=list(CORRECTIONS),
    description="What the certificate had wrong. Otherwise the amendment keeps these as they were.",
)


class WithdrawSerializer(ReasonSerializer):
    password = serializers.CharField(
        max_length=200, trim_whitespace=False, help_text="The signature."
    )


class Certificates(Records[Certificate]):
    """Holds the issued certificates. A customer's token sees only that customer's."""

    queryset = Certificate.objects.select_related(
        "calibration__instrument", "calibration__job_item", "submission"
    )
    filterset_class = filters(
        Certificate,
        "number",
        "customer",
        "calibration",
        dated=True,
        status=ChoiceFilter(
            choices=Status.choices, method=lambda found, _name, status: found.in_status(status)
        ),
        instrument=by_id("calibration__instrument"),
        job=by_id("calibration__job_item__job"),
        serial_number=CharFilter("calibration__instrument__serial_number"),
        external_id=CharFilter("calibration__external_id"),
    )

    def get_queryset(self) -> Any:
        visible = super().get_queryset().defer("calibration__draft")
        slim = visible.defer("submission__sheet", "submission__evaluation")
        return visible if self.action == "retrieve" else slim

    def get_serializer_class(self) -> Any:
        return CertificateSummarySerializer if self.action == "list" else CertificateSerializer

    @download("application/pdf")
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Downloads the signed PDF, exactly as it was issued."""
        return pdf_response(self.get_object(), attachment=True)

    @download("application/xml")
    def dcc(self, request: Request, pk: str) -> HttpResponse:
        """Downloads the digital calibration certificate (DCC) that is attached to the PDF."""
        return dcc_response(self.get_object())

    @download("application/pdf")
    def label(self, request: Request, pk: str) -> HttpResponse:
        """Downloads the instrument's label for a valid certificate. Only staff may do so."""
        found = self.get_object()
        records.require(actor(request), STAFF)
        return label_response(found)

    @extend_schema(filters=True)
    @download("application/zip", detail=False, url_path="zip")
    def archive(self, request: Request) -> FileResponse:
        """Downloads a ZIP file of the PDFs that match the filters, which may be up to 500."""
        return zip_response(self.filter_queryset(self.get_queryset()).order_by("pk"))

    @extend_schema(responses=TraceabilitySerializer)
    @action(["get"], detail=True)
    def traceability(self, request: Request, pk: str) -> Response:
        """Lists the certificate's standards, and theirs in turn, up to the outside laboratories."""
        return Response({"standards": as_json(chain_of(self.get_object()))})

    @extend_schema(
        request=ReasonSerializer, parameters=[_CORRECTS], responses={201: CalibrationSerializer}
    )
    @action(["post"], detail=True)
    def amend(self, request: Request, pk: str) -> Response:
        """Opens a copy of its data sheet, whose certificate will replace this one."""
        opened = services.amend(
            actor(request),
            self.get_object(),
            corrects=request.query_params.getlist("corrects"),
            **values_of(ReasonSerializer, request),
        )
        return Response(CalibrationSerializer(opened).data, 201)

    @extend_schema(request=WithdrawSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        services.withdraw(
            actor(request), self.get_object(), **values_of(WithdrawSerializer, request)
        )
        return Response(self.get_serializer(self.get_object()).data)


class InstrumentsWithHistory(Instruments):
    """Holds customers' instruments, each with the specification that its procedure asks for."""

    @extend_schema(responses=HistorySerializer)
    @action(["get"], detail=True)
    def history(self, request: Request, pk: str) -> Response:
        """Gives each point's error and trend over the certificates, and a suggested interval."""
        instrument = self.get_object()
        found = tracks_of(actor(request), instrument)
        suggestion = suggest(found, instrument.interval_months)
        return Response(HistorySerializer({"points": found, "suggested_interval": suggestion}).data)


class CalibrationsWithPreview(Calibrations):
    """Lets staff fill in data sheets and review them. Customers have no access."""

    @download("application/pdf")
    def preview(self, request: Request, pk: str) -> HttpResponse:
        """Downloads a draft of the certificate, while the calibration is in review."""
        return preview_response(self.get_object())
