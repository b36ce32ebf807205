"""Mail is saved in the transaction that causes it, and a task sends it if there is a server."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from email.utils import formataddr, parseaddr
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone, translation

from laboratory.background import queue
from laboratory.models import Laboratory, Mail

SEND = "laboratory.send_mail"


@dataclass(frozen=True)
class Recipient:
    address: str
    language: str = ""


@transaction.atomic
def write(
    occasion: str,
    recipients: Iterable[Recipient],
    template: str,
    *,
    is_secret: bool = False,
    **context: Any,
) -> int:
    """Writes a mail once for each address and occasion, and gives the number of new ones."""
    lab, count = Laboratory.current(), 0
    for recipient in recipients:
        if not recipient.address:
            continue
        with (
            translation.override(recipient.language or lab.language[:2]),
            timezone.override(lab.zone),
        ):
            shared = {"lab": lab, "site": lab.public_address.rstrip("/")}
            subject, body = (
                render_to_string(
                    f"mail/{template}.txt", {**shared, **context, "part": part}
                ).strip()
                for part in ("subject", "body")
            )
        mail, is_new = Mail.objects.get_or_create(
            key=f"{occasion} {recipient.address.lower()}",
            defaults={
                "to": recipient.address,
                "subject": " ".join(subject.split())[:300],
                "body": body,
                "is_secret": is_secret,
            },
        )
        count += is_new
        if is_new and settings.EMAIL_HOST:
            queue.request(SEND, mail.pk)
    return count


def send(mail_id: int) -> None:
    mail, lab = Mail.objects.get(pk=mail_id), Laboratory.current()
    if mail.sent_at:
        return
    name, sender = parseaddr(settings.DEFAULT_FROM_EMAIL or lab.email or "nonio@localhost")
    # Should a crash come between sending and noting it, the copy has the same identity.
    identity = hashlib.sha256(f"{mail.key} {mail.written_at}".encode()).hexdigest()[:32]
    headers = {
        "Message-ID": f"<{identity}@{sender.rpartition('@')[2]}>",
        "Auto-Submitted": "auto-generated",
    }
    name = name or " ".join(lab.name.split())[:60]
    EmailMessage(
        mail.subject, mail.body, formataddr((name, sender)), [mail.to], headers=headers
    ).send()
    mail.sent_at, mail.body = timezone.now(), "" if mail.is_secret else mail.body
    mail.save()
