"""Writes the weekly mail of what falls due.

A mail's key names its week, so none is written twice.
"""

from datetime import timedelta

from django.db import transaction
from django.db.models import F

from instruments.jobs.models import JobItem
from instruments.models import Customer, Instrument
from laboratory import audit
from laboratory.background import mail
from laboratory.models import Laboratory, Mail, Role, User
from laboratory.profile import signing_keys
from standards.fitness import fitness_of
from standards.models import Standard

# No reminder is sent for an instrument this long overdue, such as a retired one in an old list.
_LONG_OVERDUE = timedelta(90)


def _is_written(occasion: str) -> bool:
    return Mail.objects.filter(key__startswith=f"{occasion} ").exists()


def write_digests() -> None:
    """Writes this week's reminders.

    Managers are told of standards and of a signing key that need attention, and a customer is told
    once of each due date.
    """
    lab = Laboratory.current()
    today = lab.today()
    week = f"{today:%G-W%V}"
    _to_managers(lab, f"standards {week}")
    if lab.signing_key and (warning := signing_keys.expiry_warning()):
        mail.write(f"key {week}", _managers(), "key", warning=warning)
    if not lab.sends_reminders:
        return
    in_hand = JobItem.objects.in_hand().values("instrument")
    due = Instrument.objects.falling_due(today).filter(due_on__gt=today - _LONG_OVERDUE)
    untold = due.exclude(reminded_of=F("due_on")).exclude(pk__in=in_hand)
    for customer in Customer.objects.filter(pk__in=untold.values("customer"), is_laboratory=False):
        occasion, recipients = f"digest {customer.pk} {week}", customer.recipients
        if any(each.address for each in recipients) and not _is_written(occasion):
            with transaction.atomic():
                audit.lock()
                own = untold.filter(customer=customer)
                if own and mail.write(
                    occasion, recipients, "digest", instruments=own.order_by("due_on", "pk")
                ):
                    own.update(reminded_of=F("due_on"))


def _managers() -> list[mail.Recipient]:
    managers = User.objects.filter(role=Role.MANAGER, is_active=True).exclude(email="")
    return [mail.Recipient(each.email, each.language) for each in managers]


def _to_managers(lab: Laboratory, occasion: str) -> None:
    if (managers := _managers()) and not _is_written(occasion):
        every = fitness_of(
            Standard.objects.filter(in_service=True).with_history().order_by("code"), lab.today()
        )
        if statuses := [status for status in every if status.code != "valid"]:
            mail.write(
                occasion,
                managers,
                "standards",
                statuses=statuses,
            )
