"""These API endpoints open, edit, submit and review calibrations."""

from collections.abc import Callable
from typing import Any

from django_filters.rest_framework import CharFilter, ChoiceFilter
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.api import serializers
from calibration.api.serializers import CalibrationSerializer
from calibration.data_sheets import services as data_sheets
from calibration.data_sheets.new_sheet_defaults import precedent
from calibration.models import Calibration, State
from calibration.readings.api import WithReadings
from calibration.review import services as reviewing
from laboratory.api.views import ReasonSerializer, Strict, actor, by_id, filters, values_of


class Calibrations(WithReadings):
    """Lets staff fill in data sheets and review them. Customers have no access."""

    queryset = Calibration.objects.all()
    filterset_class = filters(
        Calibration,
        "state",
        "instrument",
        "external_id",
        dated=True,
        status=ChoiceFilter("state", choices=State.choices),
        customer=by_id("instrument__customer"),
        job=by_id("job_item__job"),
        serial_number=CharFilter("instrument__serial_number"),
    )

    def get_queryset(self) -> Any:
        visible = super().get_queryset()
        return visible.for_lists().select_related("job_item") if self.action == "list" else visible

    def get_serializer_class(self) -> Any:
        return serializers.SummarySerializer if self.action == "list" else CalibrationSerializer

    def _reply(self, calibration: Calibration, status: int = 200) -> Response:
        return Response(
            CalibrationSerializer(self.get_queryset().get(pk=calibration.pk)).data, status
        )

    def _step(self, service: Callable[..., Calibration], given: type[Strict]) -> Response:
        calibration = self.get_object()
        return self._reply(
            service(actor(self.request), calibration, **values_of(given, self.request))
        )

    @extend_schema(request=serializers.OpenSerializer, responses={201: CalibrationSerializer})
    def create(self, request: Request) -> Response:
        """Opens a data sheet."""
        values = values_of(serializers.OpenSerializer, request)
        if not {"like", "draft"} & set(values):
            values["like"] = precedent(values["instrument"])
        return self._reply(data_sheets.open_calibration(actor(request), **values), 201)

    @extend_schema(request=serializers.ChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Changes the draft. It is saved even if it has mistakes: see `preview.problems`."""
        calibration, values = self.get_object(), values_of(serializers.ChangeSerializer, request)
        if "external_id" in values:
            data_sheets.identify(actor(request), calibration, values["external_id"])
        if "draft" in values:
            data_sheets.patch_draft(
                actor(request), calibration, values["draft"], values.get("revision")
            )
        return self._reply(calibration)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def propose(self, request: Request, pk: str) -> Response:
        """Fills in what follows from the chosen standards, such as the weights of each load."""
        return self._step(data_sheets.propose, Strict)

    @extend_schema(request=serializers.AdjustSerializer)
    @action(["post"], detail=True)
    def adjust(self, request: Request, pk: str) -> Response:
        """Records an adjustment.

        The readings so far are kept as found, and the run as left starts.
        """
        return self._step(data_sheets.record_adjustment, serializers.AdjustSerializer)

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="undo-adjustment")
    def undo_adjustment(self, request: Request, pk: str) -> Response:
        """Takes back an adjustment recorded by mistake, if there are no readings as left yet."""
        return self._step(data_sheets.undo_adjustment, Strict)

    @extend_schema(request=serializers.SubmitSerializer)
    @action(["post"], detail=True)
    def submit(self, request: Request, pk: str) -> Response:
        """Freezes the sheet. A task then fills in `submission.evaluation` and its `digest`."""
        return self._step(reviewing.submit, serializers.SubmitSerializer)

    @extend_schema(request=serializers.ReturnSerializer)
    @action(["post"], detail=True, url_path="return")
    def return_to_bench(self, request: Request, pk: str) -> Response:
        """Returns a submitted calibration to the technician, with a comment."""
        return self._step(reviewing.return_to_bench, serializers.ReturnSerializer)

    @extend_schema(request=serializers.SignSerializer)
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: str) -> Response:
        """Approves the calibration, and a background task then issues its certificate.

        The caller must be an authorised reviewer who did not work on it.
        """
        return self._step(reviewing.approve, serializers.SignSerializer)

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Cancels the calibration, which is possible until it is approved."""
        return self._step(reviewing.cancel, ReasonSerializer)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def retry(self, request: Request, pk: str) -> Response:
        """Starts at once the background task that the calibration is waiting for."""
        return self._step(reviewing.retry, Strict)
