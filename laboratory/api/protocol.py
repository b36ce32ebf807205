"""This module sets the API's conventions: tokens, JSON, paging and the one format of errors."""

import re
from collections.abc import Iterator, Mapping
from typing import IO, Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from rest_framework import (
    authentication,
    exceptions,
    pagination,
    parsers,
)
from rest_framework.permissions import SAFE_METHODS
from rest_framework.response import Response
from rest_framework.settings import api_settings

from formats.documents import load_json
from formats.reading.text import MAX_FILE_BYTES
from laboratory.models import ApiToken, User
from laboratory.people.services import token_of
from laboratory.records import Conflict
from laboratory.web.language import style
from metrology.messages import InputError, Notice, join_path


class BearerAuthentication(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate(self, request: Any) -> tuple[User, ApiToken] | None:
        found = super().authenticate(request)
        if found is None:
            return None
        user, token = found
        request._request.user_id = user.pk
        if (
            token.scope == "read"
            and request.method not in SAFE_METHODS
            and request.resolver_match.url_name != "evaluate"
        ):
            raise exceptions.PermissionDenied(_("This token may only read."), "read_only")
        if user.language and "Accept-Language" not in request.headers:
            translation.activate(user.language)
        return user, token

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        if (token := token_of(key, timezone.localdate())) is None:
            raise exceptions.AuthenticationFailed(_("This token is unknown, revoked or expired."))
        return token.user, token


class DocumentParser(parsers.BaseParser):
    """This parses JSON so that numbers keep the digits that they were written with."""

    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None
    ) -> Any:
        return load_json(stream.read(MAX_FILE_BYTES + 1))


class Pages(pagination.CursorPagination):
    ordering = "id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 500

    def decode_cursor(self, request: Any) -> Any:
        cursor = super().decode_cursor(request)
        if (
            cursor
            and cursor.position is not None
            and not re.fullmatch("[0-9]{1,18}", str(cursor.position))
        ):
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor


def problem_as_json(problem: Notice) -> dict[str, str]:
    return {"code": problem.code, "field": problem.path, "message": style().text(problem)}


def handle_error(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # it reads the settings that name this file

    if isinstance(error, InputError):
        status = 409 if isinstance(error, Conflict) else 400
        return Response({"errors": [problem_as_json(p) for p in error.problems]}, status)
    if isinstance(error, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        error = exceptions.ParseError(_("The request is too large."), "too_large")
    if response := exception_handler(error, context):
        response.data = {"errors": list(_flattened(response.data))}
    return response


def _flattened(detail: Any, path: str = "") -> Iterator[dict[str, str]]:
    if isinstance(detail, Mapping):
        for name, inner in detail.items():
            general = name in ("detail", api_settings.NON_FIELD_ERRORS_KEY)
            yield from _flattened(inner, path if general else join_path(path, name))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flattened(
                inner, join_path(path, index) if isinstance(inner, Mapping) else path
            )
    else:
        yield {"code": getattr(detail, "code", "invalid"), "field": path, "message": str(detail)}
