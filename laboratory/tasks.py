"""These background tasks sweep the queue, delete expired data, and send mail and webhooks."""

from datetime import timedelta

from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from laboratory import background
from laboratory.background import health, mail, webhooks
from laboratory.files import uploads
from laboratory.models import KeptReply


@shared_task(name="laboratory.sweep")
def sweep() -> None:
    health.note(health.SCHEDULER)
    background.sweep()


@shared_task(name="laboratory.tidy")
def tidy() -> None:
    uploads.discard_abandoned()
    KeptReply.objects.filter(at__lt=timezone.now() - timedelta(7)).delete()
    SessionStore.clear_expired()


@background.task(mail.SEND, queue="outside", attempts=9)
def send_mail(mail_id: int) -> None:
    mail.send(mail_id)


@background.task(webhooks.DELIVER, queue="outside", attempts=9)
def deliver(delivery_id: int) -> None:
    webhooks.deliver(delivery_id)
