"""These services let a manager set webhooks, send a delivery again, and retry a failed task."""

from typing import Any

from django.db import transaction

from laboratory import audit, records
from laboratory.background import queue, webhook_addresses, webhooks
from laboratory.models import MANAGERS, Delivery, Task, User, Webhook
from metrology.messages import InputError, _, notice, placed, refusal
from metrology.sheets.field_errors import missing
from metrology.sheets.fields import check_choice

WEBHOOK_SET = audit.action("webhook.set", _("Webhook set"))
REDELIVERED = audit.action("webhook.redelivered", _("Sent again"))
RETRIED = audit.action("task.retried", _("Task started by hand"))
MAX_WEBHOOKS = 20


def set_webhook(actor: User, webhook: Webhook | None = None, **values: Any) -> Webhook:
    records.require(actor, MANAGERS)
    if "url" in values and not (webhook and values["url"] == webhook.url):
        webhook_addresses.check_url(values["url"])
    if not (events := values.get("events", webhook.events if webhook else [])):
        raise InputError(missing("events"))
    with placed("events"):
        for name in events:
            check_choice(name, dict.fromkeys((*webhooks.KINDS, *webhooks.EVENTS)))
    if webhook is None and Webhook.objects.filter(is_active=True).count() >= MAX_WEBHOOKS:
        raise refusal(
            "out_of_range", _("Too many entries: the limit is {limit}."), limit=MAX_WEBHOOKS
        )
    return records.save(
        actor, WEBHOOK_SET, webhook or Webhook(secret=webhooks.new_secret()), values
    )


@transaction.atomic
def redeliver(actor: User, delivery: Delivery) -> Delivery:
    """Sends a delivery again with the same id, so that the receiver can recognise a repeat."""
    records.require(actor, MANAGERS)
    current = records.locked(delivery)
    current.delivered_at = None
    current.save()
    audit.record(actor, REDELIVERED, current.webhook, after={"message": current.message_id})
    queue.request(webhooks.DELIVER, current.pk)
    return current


@transaction.atomic
def retry(actor: User, task: Task) -> Task:
    records.require(actor, MANAGERS)
    if not (current := records.locked(task)).failure:
        raise records.Conflict(notice("no_task", _("There is no waiting or failed task to run.")))
    audit.record(actor, RETRIED, current, after={"task": str(current)})
    queue.request(current.name, current.subject_id)
    return Task.objects.get(pk=task.pk)
