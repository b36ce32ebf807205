"""Routes that belong to no app."""

from functools import cache

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views import defaults
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiJsonRenderer2, OpenApiYamlRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from laboratory.background.health import report
from laboratory.web.security import OF_PAGES
from nonio.system import missing_packages


@cache
def _libraries() -> dict[str, str]:
    """Reports missing libraries. `nonio serve` needs them to start, but another server does not."""
    return {"pdf": "unavailable: Pango or a font is missing"} if missing_packages() else {}


@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Reports each part. With ?only=database, only that part decides the HTTP status."""
    parts = report() | _libraries()
    judged = [parts[only]] if (only := request.GET.get("only", "")) in parts else parts.values()
    is_well = all(state == "ok" for state in judged)
    return JsonResponse(
        {"status": "ok" if is_well else "unavailable", **parts}, status=200 if is_well else 503
    )


@cache
def _schema() -> object:
    """Makes the OpenAPI schema once, since that takes a second."""
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)


class SchemaView(APIView):
    schema = None
    permission_classes = authentication_classes = ()
    renderer_classes = (OpenApiJsonRenderer2, OpenApiJsonRenderer, OpenApiYamlRenderer)

    def get(self, request: Request) -> Response:
        return Response(_schema())


def api_docs(request: HttpRequest) -> HttpResponse:
    response = render(request, "api_docs.html")
    # Swagger UI sets styles on its elements.
    response["Content-Security-Policy"] = OF_PAGES.replace(
        "style-src 'self'", "style-src 'self' 'unsafe-inline'"
    )
    return response


@csrf_exempt
def no_such_route(request: HttpRequest) -> HttpResponse:
    message = _(
        "There is no such API route. Every route ends with a slash, and schema/ lists them all."
    )
    return JsonResponse(
        {"errors": [{"code": "not_found", "field": "", "message": message}]}, status=404
    )


def server_error(request: HttpRequest) -> HttpResponse:
    if not request.path.startswith("/api/"):
        return defaults.server_error(request)
    return JsonResponse(
        {"errors": [{"code": "server_error", "field": "", "message": _("Something went wrong")}]},
        status=500,
    )
