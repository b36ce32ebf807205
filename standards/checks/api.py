"""Serves the plans and the results of intermediate checks over the API."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from laboratory.api.views import (
    ReasonSerializer,
    Records,
    Strict,
    Visible,
    actor,
    filters,
    values_of,
)
from metrology.history.control_chart import ALARMS
from standards.checks import services
from standards.models import Check, CheckPlan, Standard


class CheckPlanSerializer(Strict, serializers.ModelSerializer[CheckPlan]):
    standard = Visible(queryset=Standard.objects.all())
    due_on = serializers.DateField(
        read_only=True, allow_null=True, help_text="Null if it was never made."
    )

    class Meta:
        model = CheckPlan
        fields = (
            "id",
            "standard",
            "name",
            "unit",
            "expected",
            "limit",
            "every_days",
            "in_use",
            "due_on",
        )


class CheckSerializer(Strict, serializers.ModelSerializer[Check]):
    plan = Visible(queryset=CheckPlan.objects.all())
    day = serializers.DateField(required=False, help_text="Today, by default.")
    alarms = serializers.ListField(
        child=serializers.CharField(), read_only=True, help_text=f"Of: {', '.join(ALARMS)}."
    )

    class Meta:
        model = Check
        read_only_fields = ("expected", "limit", "by_name", "voided")
        fields = ("id", "plan", "day", "value", "note", "alarms", *read_only_fields)


class CheckPlans(mixins.CreateModelMixin, mixins.UpdateModelMixin, Records[CheckPlan]):
    """Plans for the intermediate checks of standards. Managers create and change them."""

    queryset = CheckPlan.objects.all()
    serializer_class = CheckPlanSerializer
    filterset_class = filters(CheckPlan, "standard", "in_use")

    def get_queryset(self) -> Any:
        return super().get_queryset().as_of(timezone.localdate())

    def perform_create(self, serializer: Any) -> None:
        saved = services.plan_check(actor(self.request), **serializer.validated_data)
        serializer.instance = self.get_queryset().get(pk=saved.pk)

    def perform_update(self, serializer: Any) -> None:
        services.change_plan(actor(self.request), serializer.instance, **serializer.validated_data)
        serializer.instance = self.get_object()


class Checks(mixins.CreateModelMixin, Records[Check]):
    """Results of intermediate checks. One with the alarm `action` makes its standard unfit."""

    queryset = Check.objects.all()
    serializer_class = CheckSerializer
    filterset_class = filters(Check, "plan")

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = services.record_check(
            actor(self.request), **serializer.validated_data
        )

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: str) -> Response:
        """Voids a result. It stays on record, but no longer counts."""
        saved = services.void_check(
            actor(request), self.get_object(), **values_of(ReasonSerializer, request)
        )
        return Response(self.get_serializer(saved).data)
