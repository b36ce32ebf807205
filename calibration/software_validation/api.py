"""These API endpoints start a software validation and serve its report."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.models import SoftwareValidation
from calibration.software_validation import services
from calibration.software_validation.views import report_response
from laboratory.api.views import Records, actor, download
from laboratory.models import MANAGERS, STAFF


class ValidationSerializer(serializers.ModelSerializer[SoftwareValidation]):
    class Meta:
        model = SoftwareValidation
        fields = (
            "id",
            "requested_by",
            "requested_at",
            "version",
            "figures",
            "mismatches",
            "sha256",
        )


class Validations(Records[SoftwareValidation]):
    """Validates the software against published examples.

    A run is finished when it has a `sha256`.
    """

    queryset = SoftwareValidation.objects.all()
    serializer_class = ValidationSerializer
    readers, writers = STAFF, MANAGERS

    @extend_schema(request=None, responses={201: ValidationSerializer})
    def create(self, request: Request) -> Response:
        return Response(ValidationSerializer(services.request(actor(request))).data, 201)

    @download("application/pdf")
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return report_response(self.get_object())
