"""This module answers a POST that repeats an Idempotency-Key with its first reply."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils.crypto import salted_hmac
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from laboratory import audit
from laboratory.models import KeptReply
from laboratory.records import Conflict
from metrology.messages import _, notice, refusal

HEADER = "Idempotency-Key"


def _fingerprint(request: Request) -> str:
    """Hashes a request with a secret key, since the request may hold a password."""

    def of_file(file: Any) -> str:
        found = hashlib.file_digest(file.file, "sha256").hexdigest()
        file.seek(0)
        return found

    data = dict(request.data.lists()) if hasattr(request.data, "lists") else request.data
    text = json.dumps([request.path, data], sort_keys=True, default=of_file)
    return salted_hmac("nonio.idempotency", text, algorithm="sha256").hexdigest()


def _kept_reply(request: Request, fingerprint: str) -> Response | None:
    if len(key := request.headers[HEADER]) > 200 or not key.isprintable():
        raise refusal(
            "out_of_range", _("Too long: the limit is {limit} characters."), HEADER, limit=200
        )
    if (kept := KeptReply.objects.filter(user=request.user.pk or 0, key=key).first()) is None:
        return None
    if kept.fingerprint != fingerprint:
        raise Conflict(
            notice(
                "key_reused",
                _("This idempotency key was already used for a different request. Use a new key."),
                HEADER,
            )
        )
    return Response(json.loads(kept.body), kept.status, headers={"Idempotent-Replayed": "true"})


def _keep(request: Request, fingerprint: str, reply: Response) -> Response:
    body = JSONRenderer().render(reply.data).decode()
    KeptReply.objects.get_or_create(
        user_id=request.user.pk or 0,
        key=request.headers[HEADER],
        defaults={"fingerprint": fingerprint, "status": reply.status_code, "body": body},
    )
    return reply


def once(handler: Callable[..., Response]) -> Callable[..., Response]:
    """Wraps a handler so that it runs only once for each Idempotency-Key."""

    def handle(request: Request, **arguments: Any) -> Response:
        fingerprint = _fingerprint(request)
        with transaction.atomic():
            audit.lock()  # so that the same request, arriving twice at once, waits for the first
            if kept := _kept_reply(request, fingerprint):
                return kept
            try:
                reply = handler(request, **arguments)
            except Exception as error:  # what it kept on record, such as a wrong password, stays
                failure = error
            else:
                return _keep(request, fingerprint, reply)
        raise failure

    return handle


def unlocked(handler: Callable[..., Response]) -> Callable[..., Response]:
    """Works like `once`, but without the lock.

    It suits long work that others must not wait for, and that does no harm if it runs twice.
    """

    def handle(request: Request, **arguments: Any) -> Response:
        fingerprint = _fingerprint(request)
        kept = _kept_reply(request, fingerprint)
        return kept or _keep(request, fingerprint, handler(request, **arguments))

    return handle
