"""These API endpoints describe the procedures and evaluate a self-contained sheet."""

from typing import Any

from django.http import Http404
from django.utils.translation import gettext
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_serializer
from rest_framework import serializers, views, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.data_sheets.drafts import draft_fields
from laboratory.api.views import actor
from laboratory.profile import procedures
from laboratory.web.language import style
from metrology import engine
from metrology.procedures import PROCEDURES
from metrology.procedures.free_form import examples
from metrology.procedures.free_form.sheet import NAME as FREE_FORM
from metrology.procedures.procedure import Procedure
from metrology.results.evaluation import Evaluation
from metrology.sheets.fields import FieldSpec, describe
from metrology.uncertainty.monte_carlo_check import MAX_DRAWS_IN_REQUEST


class RoleSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    kinds = serializers.ListField(child=serializers.CharField())
    optional = serializers.BooleanField()
    many = serializers.BooleanField()  # type: ignore[assignment]


class ProcedureSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    title = serializers.CharField()
    publication = serializers.CharField()
    roles = RoleSerializer(many=True)
    instrument = serializers.ListField(
        child=serializers.DictField(), help_text="The fields of an instrument's `specification`."
    )
    draft = serializers.ListField(
        child=serializers.DictField(), help_text="The fields of a calibration's `draft`."
    )
    examples = serializers.ListField(child=serializers.CharField())


@extend_schema_serializer(many=False)
class ProcedurePageSerializer(serializers.Serializer[Any]):
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    results = ProcedureSerializer(many=True)


def _field(spec: FieldSpec) -> dict[str, Any]:
    text = style().text
    return spec.model_dump(exclude_defaults=True, exclude={"fields", "choices", "help"}) | {
        key: value
        for key, value in {
            "label": text(spec.label),
            "help": text(spec.help),
            "choices": {choice: text(label) for choice, label in spec.choices.items()},
            "fields": [_field(child) for child in spec.fields],
        }.items()
        if value
    }


def _described(procedure: Procedure) -> dict[str, Any]:
    return {
        "id": procedure.name,
        "title": gettext(procedure.title),
        "publication": procedure.publication,
        "roles": [
            {
                "name": role.name,
                "title": gettext(role.label),
                "kinds": role.kinds,
                "optional": not role.required,
                "many": role.many,
            }
            for role in procedure.roles
        ],
        "instrument": [_field(spec) for spec in describe(procedure.part("instrument"))],
        "draft": [_field(spec) for spec in draft_fields(procedure)],
        "examples": list(procedure.examples),
    }


def _listed(request: Request) -> dict[str, dict[str, Any]]:
    """Describes the procedures by id.

    Only staff see the lab's own methods, and the free-form budget at the end can be used only with
    `evaluate/`.
    """
    known = procedures.available() if actor(request).is_staff else PROCEDURES
    free_form = {"id": FREE_FORM, "title": gettext("Free-form budget"), "publication": "JCGM 100"}
    nothing: dict[str, Any] = {"roles": [], "instrument": [], "draft": []}
    return {name: _described(procedure) for name, procedure in known.items()} | {
        FREE_FORM: {**free_form, **nothing, "examples": list(examples.EXAMPLES)}
    }


class Procedures(viewsets.ViewSet):
    """Describes the calibration methods, each with the fields that it asks for."""

    @extend_schema(operation_id="procedures_list", responses=ProcedurePageSerializer)
    def list(self, request: Request) -> Response:
        results = [*_listed(request).values()]
        return Response({"next": None, "previous": None, "results": results})

    @extend_schema(parameters=[OpenApiParameter("id", str, "path")], responses=ProcedureSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        if (described := _listed(request).get(pk)) is None:
            raise Http404
        return Response(described)


class EvaluateOptions(serializers.Serializer[Any]):
    monte_carlo = serializers.BooleanField(default=False, help_text="Adds it to each point.")


class Evaluate(views.APIView):
    @extend_schema(parameters=[EvaluateOptions], request=OpenApiTypes.OBJECT, responses=Evaluation)
    def post(self, request: Request) -> Response:
        """Evaluates a self-contained sheet, as `nonio evaluate --json` does. Nothing is stored."""
        options = EvaluateOptions(data=request.query_params.dict())
        options.is_valid(raise_exception=True)
        sheet = engine.load_sheet(request.data)
        evaluation = engine.evaluate(
            sheet, most_draws=MAX_DRAWS_IN_REQUEST, **options.validated_data
        )
        return Response(evaluation.model_dump(mode="json"))
