"""Each audit event holds the hash of the one before, so a changed or deleted event is detected."""

from collections.abc import Iterator
from datetime import UTC

from formats.documents import digest
from laboratory.models import AuditEvent, Counter
from metrology.messages import Message, _, say

COUNTER = "audit"
_HASHED = ("sequence", "previous", "actor_id", "actor_name", "action", "subject_type")


def digest_of(event: AuditEvent) -> str:
    fields = {
        name: getattr(event, name) for name in (*_HASHED, "subject_id", "before", "after", "reason")
    }
    return digest(fields | {"at": event.at.astimezone(UTC).isoformat(timespec="microseconds")})


def head() -> tuple[int, str]:
    return AuditEvent.objects.order_by("-sequence").values_list("sequence", "digest").first() or (
        0,
        "",
    )


def breaks(known_head: str = "") -> Iterator[Message]:
    """Gives a message for each break in the chain.

    `known_head` is a hash that was noted elsewhere, and reveals a chain that was rewritten whole or
    cut short.
    """
    counted = Counter.objects.filter(name=COUNTER).values_list("value", flat=True).first() or 0
    expected, previous, seen = 1, "", not known_head
    for event in AuditEvent.objects.order_by("sequence").iterator():
        if event.sequence != expected:
            yield say(_("Event {number} is missing."), number=expected)
        elif event.digest != digest_of(event):
            yield _about(event, _("Event {number} ({action}, {at}) has been altered."))
        elif event.previous != previous:
            yield _about(event, _("The event before {number} ({action}, {at}) has been replaced."))
        expected, previous = event.sequence + 1, event.digest
        seen = seen or event.digest == known_head.lower()
    if expected <= counted:
        yield say(_("Event {number} is missing."), number=expected)
    if not seen:
        yield say(_("No event has the hash {head}."), head=known_head)


def _about(event: AuditEvent, template: str) -> Message:
    return say(
        template, number=event.sequence, action=event.action, at=event.at.isoformat(" ", "seconds")
    )
