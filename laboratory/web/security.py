"""This middleware enforces TLS, a content security policy and rate limits, and logs requests."""

import hashlib
import ipaddress
import logging
import secrets
import time
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect, JsonResponse
from django.http.request import split_domain_port
from django.shortcuts import render
from django.utils.translation import gettext as _

from laboratory.background import broker

Handler = Callable[[HttpRequest], HttpResponse]
logger = logging.getLogger("nonio.requests")

OF_PAGES = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_POLICIES = {
    "text/html": OF_PAGES,
    "image/svg+xml": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
}
_PUBLIC = ("/verify/", "/password/", "/setup/", "/api/v1/schema/")


def client_address(request: HttpRequest) -> str:
    """Finds the client's address.

    Each of our proxies adds the address that reached it to X-Forwarded-For, and any entries before
    those may be forged.
    """
    hops = [each.strip() for each in request.headers.get("X-Forwarded-For", "").split(",")]
    forwarded = hops[-settings.PROXIES] if 0 < settings.PROXIES <= len(hops) else ""
    try:
        return str(ipaddress.ip_address(forwarded))
    except ValueError:
        return str(request.META.get("REMOTE_ADDR", ""))


def guarded(get_response: Handler) -> Handler:
    """Redirects to HTTPS, and sets the content security policy and the cookies' secure flag.

    It runs before Django's middleware, and serves plain HTTP only on loopback or if the operator
    allows it.
    """

    def handle(request: HttpRequest) -> HttpResponse:
        if (
            request.is_secure()
            or request.path == "/health/"
            or settings.PLAIN_HTTP
            or split_domain_port(request.get_host())[0] in settings.LOOPBACK_HOSTS
        ):
            response = get_response(request)
        else:
            response = HttpResponsePermanentRedirect(
                f"https://{request.get_host()}{request.get_full_path()}"
            )
        if policy := _POLICIES.get(response.get("Content-Type", "").partition(";")[0]):
            response.headers.setdefault("Content-Security-Policy", policy)
        for cookie in response.cookies.values():
            cookie["secure"] = request.is_secure()
        return response

    return handle


def logged(get_response: Handler) -> Handler:
    """Logs each request by its route, since the full address can hold a secret."""

    def handle(request: HttpRequest) -> HttpResponse:
        start, response = time.perf_counter(), get_response(request)
        response["X-Request-Id"] = identity = secrets.token_hex(8)
        level = logging.ERROR if response.status_code >= 500 else logging.INFO
        if logger.isEnabledFor(level):
            route = request.resolver_match.route if request.resolver_match else ""
            facts = {
                "request_id": identity,
                "method": request.method,
                "route": route,
                "status": response.status_code,
            }
            facts |= {
                "ms": round(1000 * (time.perf_counter() - start)),
                "client": client_address(request),
            }
            logger.log(
                level,
                "%s /%s %s",
                request.method,
                route,
                response.status_code,
                extra=facts | {"user": getattr(request, "user_id", None)},
            )
        return response

    return handle


def _is_over(name: str, who: str) -> bool:
    """Counts a request, and tells whether the caller is over this minute's limit.

    While Redis is down nothing is limited, so that the lab can work.
    """
    key = f"rate:{name}:{who}:{int(time.time() // 60)}"

    def count() -> int:
        with suppress(ValueError):  # it was evicted between the two calls
            cache.add(key, 0, 90)
            return int(cache.incr(key))
        return 0

    return bool((broker.attempt(count) or 0) > settings.RATE_LIMITS[name])


def rate_limited(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponse:
        address, path = client_address(request), request.path
        is_api = path.startswith("/api/")
        if path.startswith(_PUBLIC):
            over = _is_over("public", address)
        elif is_api:
            token = hashlib.sha256(
                " ".join(request.headers.get("Authorization", "").lower().split()).encode()
            ).hexdigest()
            over = _is_over("api", token)
        else:
            over = (
                path.startswith("/login/")
                and request.method == "POST"
                and _is_over("login", address)
            )
        response = None if over else get_response(request)
        # Each wrong token is a new caller, so those are counted by where they come from.
        if response is None or (response.status_code == 401 and _is_over("login", address)):
            return _too_many(request, is_api)
        return response

    return handle


def _too_many(request: HttpRequest, is_api: bool) -> HttpResponse:
    message = _("Too many requests. Try again in a minute.")
    errors = [{"code": "throttled", "field": "", "message": message}]
    response = (
        JsonResponse({"errors": errors})
        if is_api
        else render(request, "429.html", {"message": message})
    )
    response.status_code, response["Retry-After"] = 429, 60 - int(time.time()) % 60
    return response
