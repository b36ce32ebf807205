"""This module tells a LIMS of events, signed as the Standard Webhooks specification says."""

import base64
import hmac
import json
import secrets
import time

import urllib3
from django.db import models
from django.utils import timezone

from laboratory.background import queue, webhook_addresses
from laboratory.models import AuditEvent, Delivery, Webhook
from metrology.messages import InputError, _

DELIVER = "laboratory.deliver"
KINDS = {"job": _("Jobs"), "calibration": _("Calibrations"), "certificate": _("Certificates")}
EVENTS = (
    *(
        f"job.{name}"
        for name in (
            "requested",
            "received",
            "changed",
            "item_changed",
            "item_returned",
            "ready",
            "closed",
            "cancelled",
        )
    ),
    *(
        f"calibration.{name}"
        for name in (
            "opened",
            "submitted",
            "evaluated",
            "returned",
            "approved",
            "issued",
            "cancelled",
        )
    ),
    *("calibration.consent_asked", "calibration.consent_answered"),
    *("certificate.issued", "certificate.superseded", "certificate.withdrawn"),
)
_TIMEOUT = 10
_LOGGED_ATTEMPTS = 30


class DeliveryError(Exception):
    """The receiver did not accept the delivery, which is tried again later."""


def new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def signature(secret: str, message_id: str, timestamp: int, body: bytes) -> str:
    key, signed = (
        base64.b64decode(secret.removeprefix("whsec_")),
        f"{message_id}.{timestamp}.".encode() + body,
    )
    return "v1," + base64.b64encode(hmac.digest(key, signed, "sha256")).decode()


def announce(event: AuditEvent, subject: models.Model) -> None:
    """Queues a delivery of the event to each webhook that wants it.

    The message only names the record, and the receiver fetches the rest with a token.
    """
    if event.action not in EVENTS:
        return
    kind = event.action.partition(".")[0]
    for webhook in Webhook.objects.filter(is_active=True):
        if {kind, event.action} & set(webhook.events):
            data = {
                "id": subject.pk,
                "number": str(subject),
                "external_id": getattr(subject, "external_id", ""),
            }
            data |= {"url": f"/api/v1/{kind}s/{subject.pk}/", "version": event.sequence}
            body = json.dumps(
                {"type": event.action, "timestamp": event.at.isoformat(), "data": data}
            )
            delivery = webhook.deliveries.create(
                event=event.action, message_id=f"msg_{event.digest[:32]}", body=body
            )
            queue.request(DELIVER, delivery.pk)


def deliver(delivery_id: int) -> None:
    delivery = Delivery.objects.select_related("webhook").get(pk=delivery_id)
    if delivery.delivered_at or not delivery.webhook.is_active:
        return
    status, cause = None, ""
    try:
        status = _post(delivery)
    except InputError as error:
        cause = str(error.problems[0])
        raise
    except (OSError, UnicodeError, urllib3.exceptions.HTTPError) as error:
        cause = f"{type(error).__name__}: {error}"[:300]
    finally:
        attempt = {"at": timezone.now().isoformat(), "status": status, "cause": cause}
        delivery.attempts = [*delivery.attempts, attempt][-_LOGGED_ATTEMPTS:]
        delivery.delivered_at = timezone.now() if status and 200 <= status < 300 else None
        delivery.save()
    if not delivery.delivered_at:
        raise DeliveryError(cause or f"HTTP {status}")


def _post(delivery: Delivery) -> int:
    """Posts a delivery and gives the status. It never reads the body or follows a redirect."""
    url, body, now = (
        webhook_addresses.parsed(delivery.webhook.url),
        delivery.body.encode(),
        int(time.time()),
    )
    headers = {
        "Host": str(url.netloc),
        "Content-Type": "application/json",
        "User-Agent": "Nonio",
        "webhook-id": delivery.message_id,
        "webhook-timestamp": str(now),
        "webhook-signature": signature(delivery.webhook.secret, delivery.message_id, now, body),
    }
    host, failure = str(url.host).strip("[]"), OSError()
    for address in webhook_addresses.resolved(url)[:3]:
        pool = (
            urllib3.HTTPSConnectionPool(
                address, url.port or 443, server_hostname=host, assert_hostname=host
            )
            if url.scheme == "https"
            else urllib3.HTTPConnectionPool(address, url.port or 80)
        )
        try:
            with pool:
                reply = pool.urlopen(
                    "POST",
                    url.request_uri,
                    body,
                    headers,
                    retries=False,
                    redirect=False,
                    timeout=_TIMEOUT,
                    preload_content=False,
                )
                reply.close()
                return reply.status
        except urllib3.exceptions.NewConnectionError as error:
            failure = OSError(str(error).rpartition("): ")[2])
    raise failure
