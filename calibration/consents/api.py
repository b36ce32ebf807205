"""These API endpoints ask for a customer's consent to an adjustment and take the answer."""

from typing import Any

from django_filters.rest_framework import BooleanFilter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.consents import services
from calibration.models import Calibration, Consent
from laboratory.api.views import Records, Strict, Visible, actor, filters, values_of
from metrology.sheets.fields import MAX_TEXT


class AsFoundSerializer(serializers.Serializer[Any]):
    measurand = serializers.CharField()
    unit = serializers.CharField(allow_blank=True)
    reference = serializers.FloatField(allow_null=True)
    indication = serializers.FloatField(allow_null=True)
    value = serializers.CharField(source="reported.value")
    expanded_uncertainty = serializers.CharField(source="reported.expanded_uncertainty")
    conformity = serializers.CharField(allow_null=True)


class ConsentSerializer(serializers.ModelSerializer[Consent]):
    instrument = serializers.IntegerField(source="calibration.instrument_id")
    is_waiting = serializers.BooleanField()
    as_found = AsFoundSerializer(many=True, source="results.points", help_text="Not yet reviewed.")

    class Meta:
        model = Consent
        fields = (
            "id",
            "calibration",
            "customer",
            "instrument",
            "asked_at",
            "message",
            "as_found",
            "is_waiting",
            "given",
            "answered_at",
            "answered_by",
            "by_customer",
            "comment",
        )


class AskSerializer(Strict):
    calibration = Visible(queryset=Calibration.objects.all())
    message = serializers.CharField(max_length=MAX_TEXT)


class AnswerSerializer(Strict):
    given = serializers.BooleanField()
    comment = serializers.CharField(
        max_length=MAX_TEXT,
        default="",
        allow_blank=True,
        help_text="From staff: who answered, when and how.",
    )


class Consents(Records[Consent]):
    """Holds the requests for consent to an adjustment. The customer's token may answer them."""

    queryset = Consent.objects.select_related("calibration")
    serializer_class = ConsentSerializer
    open_to_customers = ("answer",)
    filterset_class = filters(
        Consent, "calibration", "customer", unanswered=BooleanFilter("answered_at", "isnull")
    )

    @extend_schema(request=AskSerializer, responses={201: ConsentSerializer})
    def create(self, request: Request) -> Response:
        return Response(
            ConsentSerializer(
                services.ask(actor(request), **values_of(AskSerializer, request))
            ).data,
            201,
        )

    @extend_schema(request=AnswerSerializer)
    @action(["post"], detail=True)
    def answer(self, request: Request, pk: str) -> Response:
        return Response(
            ConsentSerializer(
                services.answer(
                    actor(request), self.get_object(), **values_of(AnswerSerializer, request)
                )
            ).data
        )
