"""This module adds headers, errors and authentication to the generated OpenAPI schema."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers


class ProblemSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    field = serializers.CharField(allow_blank=True, help_text="A dotted path; lists count from 0.")
    message = serializers.CharField()


class ErrorsSerializer(serializers.Serializer[Any]):
    errors = ProblemSerializer(many=True)  # type: ignore[assignment]


class Schema(AutoSchema):
    """This adds the common headers, and the one format of errors, to the operations."""

    def get_override_parameters(self) -> list[Any]:
        headers = {
            "POST": (
                "Idempotency-Key",
                "Sent again within 7 days, the request gets its first answer.",
            ),
            "PATCH": (
                "If-Match",
                "The `version` that you saw. It may also be a field of the body.",
            ),
        }
        name, description = (
            headers.get(self.method, ("", "")) if hasattr(self.view, "writers") else ("", "")
        )
        own = [OpenApiParameter(name, str, "header", description=description)] if name else []
        return [*super().get_override_parameters(), *own]

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is not None:
            errors = self.resolve_serializer(ErrorsSerializer, "response").ref
            operation["responses"]["4XX"] = {
                "description": "Refused: 400 input, 401 token, 403 role, 404, 409 conflict, 429.",
                "content": {"application/json": {"schema": errors}},
            }
        return operation


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "laboratory.api.protocol.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, Any]:
        return {"type": "http", "scheme": "bearer"}


def any_value_may_be_null(result: Any, **_context: Any) -> Any:
    """Corrects nullable JSON fields, which drf-spectacular writes as a `oneOf` that null fails."""
    for schema in result["components"]["schemas"].values():
        for each in schema.get("properties", {}).values():
            if {} in each.get("oneOf", ()):
                del each["oneOf"]
    return result
