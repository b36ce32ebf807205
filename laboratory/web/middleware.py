"""This middleware sets each request's language and time zone, and enforces the second factor."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django.utils.cache import patch_vary_headers

from laboratory.models import Laboratory
from laboratory.people import second_factor_detour
from laboratory.web.language import language_of

Handler = Callable[[HttpRequest], HttpResponse]


def in_the_laboratory(get_response: Handler) -> Handler:
    """Speaks the reader's language, and shows times in the lab's zone."""

    def handle(request: HttpRequest) -> HttpResponse:
        if request.path == "/health/":  # it must answer when the database does not
            return get_response(request)
        lab = request.laboratory = Laboratory.current()  # type: ignore[attr-defined]
        request.user_id = request.user.pk  # type: ignore[attr-defined]
        language = language_of(request, getattr(request.user, "language", ""))
        with timezone.override(lab.zone), translation.override(language):
            response = second_factor_detour.detour(request, lab) or get_response(request)
            response.headers.setdefault("Content-Language", translation.get_language() or language)
        patch_vary_headers(response, ["Accept-Language"])
        return response

    return handle
