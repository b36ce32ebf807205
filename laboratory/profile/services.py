"""These services make every change to the lab's profile, scope, method settings and signing key."""

import hashlib
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from django.db import transaction

from formats.pdf.signing import keys
from formats.reading.images import as_png
from formats.reading.typed_documents import parse
from laboratory import audit, records
from laboratory.models import (
    EVERY_METHOD,
    MANAGERS,
    Laboratory,
    Picture,
    Role,
    User,
)
from laboratory.people.services import PERSON_ADDED, hashed_password
from laboratory.profile import signing_keys
from laboratory.profile.method_settings import MethodSettings
from laboratory.profile.scope import read_scope
from metrology.messages import InputError, _, notice, placed
from metrology.sheets.field_errors import missing

LABORATORY_SET_UP = audit.action("laboratory.set_up", _("Laboratory set up"))
LABORATORY_CHANGED = audit.action("laboratory.changed", _("Laboratory changed"))
# Only a new lab starts with these limits. An upgraded one has none until it sets them.
_NEW_LABORATORY = {"least_tur": 3, "least_probability": 50}
SCOPE_CHANGED = audit.action("laboratory.scope_changed", _("Scope changed"))
scope_watchers: list[Callable[[Mapping[str, str]], None]] = []
"""These are called when a line's start date is moved later, with the new date by method."""
METHOD_SETTINGS_CHANGED = audit.action(
    "laboratory.method_settings_changed", _("Settings of methods changed")
)
KEY_REPLACED = audit.action("laboratory.key_replaced", _("Signing key replaced"))


def is_set_up() -> bool:
    return Laboratory.objects.exists()


@transaction.atomic
def set_up_laboratory(profile: dict[str, Any], password: str, **manager: Any) -> User:
    """Creates the lab and its first manager. It works once."""
    if is_set_up():
        raise records.Conflict(notice("already_set_up", _("The laboratory is already set up.")))
    values = {**manager, "role": Role.MANAGER, "password": hashed_password(password)}
    values["authorised_for"] = [EVERY_METHOD]
    first = records.save(None, PERSON_ADDED, User(), values)
    records.save(first, LABORATORY_SET_UP, Laboratory(pk=1), _NEW_LABORATORY | profile)
    transaction.on_commit(signing_keys.current)
    return first


def update_laboratory(
    actor: User, pictures: Mapping[str, bytes | None] | None = None, **values: Any
) -> Laboratory:
    """Changes the lab's profile. In `pictures`, None removes a picture."""
    records.require(actor, MANAGERS)
    drawn = {}
    for name, content in (pictures or {}).items():
        with placed(name):
            drawn[name] = None if content is None else as_png(content)
    with transaction.atomic():
        audit.lock()
        for name, png in drawn.items():
            values[name] = hashlib.sha256(png).hexdigest() if png else ""
            if png:
                Picture.objects.get_or_create(sha256=values[name], defaults={"png": png})
        saved = records.save(actor, LABORATORY_CHANGED, Laboratory.current(), values)
        if (saved.latitude is None) != (saved.altitude is None):
            raise InputError(missing("latitude" if saved.latitude is None else "altitude"))
    return saved


def _subject(line: Mapping[str, Any]) -> tuple[object, ...]:
    """Names what a line accredits, apart from its CMC."""
    numbers = (line.get(name) for name in ("low", "high", "frequency_low", "frequency_high"))
    words = (line["procedure"], line["unit"], line.get("mode"), line.get("place", "laboratory"))
    return *words, *(number and Decimal(number) for number in numbers)


@transaction.atomic
def set_scope(actor: User, typed: object) -> Laboratory:
    """Replaces the scope.

    A line without a date keeps its old one, and a new line holds from today.
    """
    records.require(actor, MANAGERS)
    lab, lines = Laboratory.current(), read_scope(typed)
    known = {_subject(line): line.get("since") for line in lab.scope}
    for line in lines:
        if since := known.get(_subject(line), lab.today().isoformat()):
            line.setdefault("since", since)
    saved = records.save(actor, SCOPE_CHANGED, lab, {"scope": lines})
    later = {
        line["procedure"]: line["since"]
        for line in sorted(lines, key=lambda line: line.get("since", ""))
        if _subject(line) in known and line.get("since", "") > (known[_subject(line)] or "")
    }
    for watcher in scope_watchers if later else ():
        watcher(later)
    return saved


def set_method_settings(actor: User, typed: object) -> Laboratory:
    records.require(actor, MANAGERS)
    rows = [row.document() for row in parse(MethodSettings, typed, "method_settings").methods]
    return records.save(
        actor, METHOD_SETTINGS_CHANGED, Laboratory.current(), {"method_settings": rows}
    )


def replace_signing_key(
    actor: User, pkcs12: bytes | None = None, password: str = ""
) -> keys.SigningKey:
    """Installs the given PKCS#12 key, or else a new one. What is already signed stays valid."""
    records.require(actor, MANAGERS)
    lab = Laboratory.current()
    with placed("file"):
        key = keys.generate(lab.name) if pkcs12 is None else keys.from_pkcs12(pkcs12, password)
    with transaction.atomic():
        lab = records.locked(lab)
        audit.record(actor, KEY_REPLACED, lab, after={"fingerprint": key.fingerprints[0]})
        signing_keys.install(key, lab.signing_key)
    return key
