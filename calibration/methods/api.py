"""These API endpoints write, try and approve the lab's own methods."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.api.serializers import (
    ApproveSerializer,
    PreviewSerializer,
    ReturnSerializer,
    preview_of,
)
from calibration.data_sheets.assembly import Assembly
from calibration.methods import drafts, services
from calibration.methods.models import MethodVersion
from laboratory.api.views import Records, Strict, actor, filters, values_of
from metrology.language.procedure import procedure_from
from metrology.messages import InputError


class MethodSummarySerializer(serializers.ModelSerializer[MethodVersion]):
    name = serializers.CharField(source="method.name")
    procedure = serializers.CharField(source="method.procedure_name")
    in_use = serializers.BooleanField(source="method.in_use")
    version = serializers.IntegerField(source="number")

    class Meta:
        model = MethodVersion
        fields: tuple[str, ...] = (
            *("id", "name", "procedure", "version", "state", "in_use", "revision", "digest"),
            *("approved_by", "approved_at"),
        )


class MethodSerializer(MethodSummarySerializer):
    definition = serializers.DictField(source="draft")
    trial = serializers.DictField()
    preview = serializers.SerializerMethodField(help_text="Of the trial, while it is a draft.")

    class Meta(MethodSummarySerializer.Meta):
        fields = (*MethodSummarySerializer.Meta.fields, "definition", "trial", "sheet", "preview")

    @extend_schema_field(PreviewSerializer(allow_null=True))
    def get_preview(self, version: MethodVersion) -> dict[str, Any] | None:
        if version.sheet:
            return None
        try:
            assembly = drafts.tried(procedure_from(drafts.method_of(version)), version.trial)
        except InputError as error:
            return preview_of(Assembly(error.problems))
        assembly.problems = [problem.under("trial") for problem in assembly.problems]
        return preview_of(assembly)


class StartMethodSerializer(Strict):
    name = serializers.CharField(help_text="A known name starts that method's next version.")
    definition = serializers.DictField(required=False)


class ChangeMethodSerializer(Strict):
    definition = serializers.DictField(required=False, help_text="Replaces it whole.")
    trial = serializers.DictField(
        required=False, help_text="`instrument`, `standards`, `conditions` and `readings`, whole."
    )
    in_use = serializers.BooleanField(required=False, help_text="Of all its versions.")
    revision = serializers.IntegerField(required=False)


class Methods(Records[MethodVersion]):
    """Holds the versions of the lab's own methods. Staff can read them, and managers write them."""

    queryset = MethodVersion.objects.select_related("method")
    filterset_class = filters(MethodVersion, "state")

    def get_serializer_class(self) -> Any:
        return MethodSummarySerializer if self.action == "list" else MethodSerializer

    def _reply(self, version: MethodVersion, status: int = 200) -> Response:
        return Response(MethodSerializer(self.get_queryset().get(pk=version.pk)).data, status)

    def _step(self, service: Callable[..., MethodVersion], given: type[Strict]) -> Response:
        version = self.get_object()
        return self._reply(service(actor(self.request), version, **values_of(given, self.request)))

    @extend_schema(request=StartMethodSerializer, responses={201: MethodSerializer})
    def create(self, request: Request) -> Response:
        values = values_of(StartMethodSerializer, request)
        return self._reply(services.start_version(actor(request), **values), 201)

    @extend_schema(request=OpenApiTypes.OBJECT, responses={201: MethodSerializer})
    @action(["post"], detail=False, url_path="import")
    def import_file(self, request: Request) -> Response:
        """Imports a file from `export/` as a new draft."""
        return self._reply(services.import_method(actor(request), request.data), 201)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True)
    def export(self, request: Request, pk: str) -> Response:
        return Response(drafts.method_of(self.get_object()).document())

    @extend_schema(request=ChangeMethodSerializer)
    @transaction.atomic
    def partial_update(self, request: Request, pk: str) -> Response:
        """Changes the version. A draft is saved even if it has mistakes: see `preview.problems`."""
        version, values = self.get_object(), values_of(ChangeMethodSerializer, request)
        revision = values.get("revision")
        if "definition" in values:
            services.save_definition(actor(request), version, values["definition"], revision)
            revision = None
        if "trial" in values:
            services.save_trial(actor(request), version, values["trial"], revision)
        if "in_use" in values:
            services.set_in_use(actor(request), version.method, values["in_use"])
        return self._reply(version)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def submit(self, request: Request, pk: str) -> Response:
        """Freezes the version with its trial, and gives its `digest`."""
        return self._step(services.submit, Strict)

    @extend_schema(request=ReturnSerializer)
    @action(["post"], detail=True, url_path="return")
    def return_to_draft(self, request: Request, pk: str) -> Response:
        return self._step(services.return_to_draft, ReturnSerializer)

    @extend_schema(request=ApproveSerializer)
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: str) -> Response:
        """Approves the version. The caller must be a reviewer or manager who did not work on it."""
        return self._step(services.approve, ApproveSerializer)
