"""This module records who did what and when, the values before and after, and why."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db import models, transaction
from django.utils.text import capfirst
from django.utils.translation import gettext

from formats.documents import flattened
from laboratory.audit import chain
from laboratory.background import webhooks
from laboratory.models import AuditEvent, Counter, User

_LABELS: dict[str, str] = {}


def action(name: str, label: str) -> str:
    """Declares an action. Events store its name, so a name never changes."""
    _LABELS[name] = label
    return name


def actions() -> dict[str, str]:
    return {name: gettext(label) for name, label in _LABELS.items()}


def lock() -> None:
    """Takes the lock that lets one writer at a time add to the chain.

    A transaction that takes it before any other lock cannot deadlock.
    """
    Counter.objects.select_for_update().get_or_create(name=chain.COUNTER)


def record(
    actor: User | None,
    name: str,
    subject: models.Model,
    *,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    reason: str = "",
) -> None:
    """Writes an event with the values that differ, by dotted path. No actor means Nonio itself."""
    if not transaction.get_connection().in_atomic_block:
        raise RuntimeError("an audit event is written in the transaction of its change")
    old, new = flattened(dict(before or {})), flattened(dict(after or {}))
    changed = [path for path in {**old, **new} if _shown(old.get(path)) != _shown(new.get(path))]
    sequence = Counter.take(chain.COUNTER)
    event = AuditEvent(
        sequence=sequence,
        previous=chain.head()[1],
        actor=actor,
        actor_name=actor.full_name if actor else "",
        action=name,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        before={path: _stored(old[path]) for path in changed if path in old},
        after={path: _stored(new[path]) for path in changed if path in new},
        reason=reason,
    )
    event.digest = chain.digest_of(event)
    event.save()
    webhooks.announce(event, subject)


def _stored(value: object) -> object:
    """Converts a value to a type that both databases give back unchanged, so its hash holds."""
    return value if value is None or isinstance(value, bool | int | str) else str(value)


def _shown(value: object) -> str:
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Entry:
    event: AuditEvent
    label: str
    changes: list[tuple[str, str, str]]


def events_of(*subjects: models.Model) -> models.QuerySet[AuditEvent]:
    """Gives the audit events of these records, newest first."""
    wanted = models.Q(pk=None)
    for subject in subjects:
        wanted |= models.Q(subject_type=subject._meta.label_lower, subject_id=subject.pk)
    return AuditEvent.objects.filter(wanted).order_by("-pk")


def last_events(records: Sequence[models.Model]) -> dict[int, tuple[int, datetime]]:
    """Gives each record's version and the time of its last event, by id.

    All must be of one model.
    """
    own = AuditEvent.objects.filter(
        subject_type=records[0]._meta.label_lower, subject_id__in=[r.pk for r in records]
    )
    latest = own.values_list("subject_id").annotate(models.Max("sequence"), models.Max("at"))
    return {pk: (sequence, at) for pk, sequence, at in latest}


def entry(event: AuditEvent, name: Callable[[str], str] | None = None) -> Entry:
    """Puts an event into words.

    `name` words a path; by default a model's fields get their labels.
    """
    name = name or partial(_field_label, event.subject_type)
    paths = sorted({**event.before, **event.after}, key=lambda path: re.sub("[0-9]+", _wide, path))

    def in_words(path: str, value: object) -> str:
        return str(
            _choices(event.subject_type).get((path.rpartition(".")[2], value)) or _shown(value)
        )

    changes = [
        (name(p), in_words(p, event.before.get(p)), in_words(p, event.after.get(p))) for p in paths
    ]
    return Entry(event, gettext(_LABELS.get(event.action, event.action)), changes)


@cache
def _choices(subject_type: str) -> dict[tuple[str, object], object]:
    """Gives the labels of the states, stages, consents and roles of a model and related ones."""
    try:
        model = apps.get_model(subject_type)
    except LookupError:
        return {}
    parts: list[Any] = [each.related_model for each in model._meta.related_objects]
    fields = (
        f
        for each in (*parts, model)
        for f in each._meta.fields
        if f.name in ("state", "stage", "consent", "role")
    )
    return {(field.name, value): label for field in fields for value, label in field.choices or ()}


def _wide(number: re.Match[str]) -> str:
    return number[0].zfill(6)


def _field_label(subject_type: str, path: str) -> str:
    try:
        return capfirst(
            str(getattr(apps.get_model(subject_type)._meta.get_field(path), "verbose_name", path))
        )
    except (LookupError, FieldDoesNotExist):
        return path
