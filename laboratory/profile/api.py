"""This API endpoint reads and changes the lab's profile."""

from django.db import transaction
from rest_framework import permissions, serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from laboratory import records
from laboratory.api.views import Strict, actor
from laboratory.models import MANAGERS, STAFF, Laboratory
from laboratory.profile import services as profile


class LaboratorySerializer(Strict, serializers.ModelSerializer[Laboratory]):
    scope = serializers.ListField(
        child=serializers.DictField(), required=False, help_text="Its capabilities, whole."
    )
    method_settings = serializers.ListField(
        child=serializers.DictField(),
        required=False,
        help_text="Whole. Each has a `procedure`, and any of `code`, `temperature_min`, "
        "`temperature_max` and `humidity_max`.",
    )

    class Meta:
        model = Laboratory
        exclude = ("id", "logo", "accreditation_mark", "signing_key")


class Profile(views.APIView):
    """Holds the lab's profile and settings. Staff can read them, and managers change them."""

    permission_classes = [permissions.IsAuthenticated]
    serializer_class = LaboratorySerializer

    def get(self, request: Request) -> Response:
        records.require(actor(request), STAFF)
        return Response(LaboratorySerializer(Laboratory.current()).data)

    @transaction.atomic
    def patch(self, request: Request) -> Response:
        records.require(actor(request), MANAGERS)
        given = LaboratorySerializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        if "scope" in (values := dict(given.validated_data)):
            profile.set_scope(actor(request), {"capabilities": values.pop("scope")})
        if "method_settings" in values:
            rows = {"methods": values.pop("method_settings")}
            profile.set_method_settings(actor(request), rows)
        return Response(
            LaboratorySerializer(profile.update_laboratory(actor(request), **values)).data
        )
