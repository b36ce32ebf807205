"""Defines the background task that writes the weekly reminders."""

from celery import shared_task

from portal.services import write_digests


@shared_task(name="portal.digests")
def digests() -> None:
    write_digests()
