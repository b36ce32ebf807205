"""These services make every change to people, their passwords and their API tokens."""

import hashlib
import re
import secrets
import time
from datetime import date
from typing import Any

from axes.utils import reset as lift_lockout
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from laboratory import audit, records
from laboratory.background import mail
from laboratory.models import (
    MANAGERS,
    STAFF,
    ApiToken,
    AuditEvent,
    Laboratory,
    Role,
    User,
)
from laboratory.models.mixins import folded
from laboratory.people import signatures
from laboratory.people.password_links import write_link
from metrology.messages import InputError, _, refusal
from metrology.sheets.field_errors import missing

PERSON_ADDED = audit.action("person.added", _("Person added"))
PERSON_CHANGED = audit.action("person.changed", _("Person changed"))
PASSWORD_SET = audit.action("person.password_set", _("Password set"))
TOKEN_CREATED = audit.action("token.created", _("API token created"))
TOKEN_REVOKED = audit.action("token.revoked", _("API token revoked"))
SECOND_FACTOR_REMOVED = audit.action("person.second_factor_removed", _("Authenticator app removed"))
INVITED = audit.action("person.invited", _("Invitation sent"))


@transaction.atomic
def add_person(actor: User, *, password: str = "", **values: Any) -> User:
    """Adds a login. A customer's person may have no password, and choose one when invited."""
    records.require(actor, MANAGERS)
    is_invited = not password and values.get("role") == Role.CUSTOMER
    hashed = make_password(None) if is_invited else hashed_password(password)
    saved = records.save(actor, PERSON_ADDED, User(), {**values, "password": hashed})
    if saved.is_staff:
        _check_name_is_own(saved)
        _tell(saved, "password", by=actor)
    return saved


@transaction.atomic
def update_person(
    actor: User, person: User, *, password: str = "", old_password: str = "", **values: Any
) -> User:
    records.require(actor, MANAGERS)
    before = records.locked(person)
    saved = records.save(actor, PERSON_CHANGED, person, values)
    if saved.is_staff != before.is_staff:
        raise refusal("invalid", _("A login cannot move between staff and customers."), "role")
    if saved == actor and not (saved.is_manager and saved.is_active):
        template = _(
            "You cannot remove your own manager role or disable your own login, because "
            "the laboratory must always have a manager. Ask another manager to do it."
        )
        raise refusal("last_manager", template, "is_active" if saved.is_manager else "role")
    if saved.is_staff and name_key(saved.full_name) != name_key(before.full_name):
        _check_name_is_own(saved)
    if saved.is_staff and saved.email != before.email:  # or news of a password could be diverted
        _tell(before, "address", by=actor, address=saved.email, with_password=bool(password))
    return set_password(actor, saved, password, old_password) if password else saved


def name_key(full_name: str) -> list[str]:
    """Gives a key for comparing names that ignores case, accents, punctuation and word order."""
    return sorted(re.findall(r"[^\W_]+", folded(full_name)))


def _check_name_is_own(person: User) -> None:
    """Refuses a name that other staff have or had, since a certificate must name one person."""
    others = User.objects.filter(role__in=STAFF).exclude(pk=person.pk)
    former = AuditEvent.objects.filter(action=PERSON_CHANGED, subject_id__in=others.values("pk"))
    names = [
        *others.values_list("full_name", flat=True),
        *(before.get("full_name", "") for before in former.values_list("before", flat=True)),
    ]
    if name_key(person.full_name) in map(name_key, filter(None, names)):
        template = _(
            "Another member of staff has or had this name. Use their login if it is the same "
            "person, or else add an initial to tell the two apart."
        )
        raise refusal("duplicate", template, "full_name")


def set_password(actor: User, person: User, password: str, old_password: str = "") -> User:
    """Sets a password. Changing one's own needs the old one; a manager can set anyone else's."""
    if actor != person:
        records.require(actor, MANAGERS)
    elif not old_password:
        template = _("To change your own password, give the present one as old_password.")
        raise refusal("missing", template, "old_password")
    else:
        signatures.check_password(person, old_password, person, "old_password")
    return _store_password(actor, person, password)


def choose_password(person: User, password: str) -> User:
    """Sets the password of a person who has proved who they are in another way, as by a link."""
    return _store_password(person, person, password)


@transaction.atomic
def _store_password(actor: User, person: User, password: str) -> User:
    had_one, person.password = person.has_usable_password(), hashed_password(password)
    audit.lock()
    person.save(update_fields=["password"])
    audit.record(actor, PASSWORD_SET, person)
    lift_lockout(username=person.username)
    if had_one or actor != person:
        _tell(person, "password", by=actor)
    return person


def _tell(person: User, template: str, **context: Any) -> None:
    occasion = f"{template} {person.pk} {secrets.token_hex(8)}"
    recipient = mail.Recipient(person.email, person.language)
    mail.write(occasion, [recipient], template, person=person, **context)


def hashed_password(password: str) -> str:
    try:
        validate_password(password)
    except ValidationError as error:
        raise records.as_input_error(error, "password") from None
    return make_password(password)


@transaction.atomic
def create_token(
    actor: User, name: str, scope: str = "write", expires_on: date | None = None
) -> str:
    """Creates an API token and gives its secret, which is not kept and cannot be shown again."""
    if expires_on and expires_on < Laboratory.current().today():
        raise refusal("out_of_range", _("This date is in the past."), "expires_on")
    values = {"name": name, "scope": scope, "expires_on": expires_on}
    secret = f"nonio_{secrets.token_urlsafe(32)}"
    records.save(actor, TOKEN_CREATED, ApiToken(user=actor, digest=_digest(secret)), values)
    return secret


@transaction.atomic
def revoke_token(actor: User, token: ApiToken) -> None:
    if token.user != actor and not actor.is_manager:
        raise PermissionDenied
    audit.lock()
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(actor, TOKEN_REVOKED, token)


def token_of(secret: str, today: date) -> ApiToken | None:
    live = ApiToken.objects.filter(revoked_at=None, user__is_active=True).exclude(
        expires_on__lt=today
    )
    return live.select_related("user").filter(digest=_digest(secret)).first()


def _digest(secret: str) -> str:
    # The secret is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(secret.encode()).hexdigest()


def set_language(actor: User, language: str) -> User:
    return records.save(actor, PERSON_CHANGED, actor, {"language": language})


@transaction.atomic
def remove_second_factor(actor: User | None, user: User) -> None:
    """Removes a user's authenticator app. No actor means the operator at the server."""
    if actor and actor != user:
        records.require(actor, MANAGERS)
    records.save(actor, SECOND_FACTOR_REMOVED, user, {"has_second_factor": False})
    TOTPDevice.objects.filter(user=user).delete()


@transaction.atomic
def invite(actor: User, user: User, language: str = "") -> None:
    records.require(actor, MANAGERS)
    if user.is_staff:
        raise refusal("invalid", _("Staff get their password from a manager."))
    if not user.email:
        raise InputError(missing("email"))
    audit.record(actor, INVITED, user, after={"email": user.email})
    write_link(f"invitation {user.pk} {time.time()}", user, "invitation", language)
