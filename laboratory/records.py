"""These helpers do what every service needs: check the role, validate, save and audit."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.db import IntegrityError, models, transaction
from django.utils.translation import gettext

from laboratory import audit
from laboratory.models import Role, User
from laboratory.models.mixins import KnownOutside
from metrology.messages import InputError, _, notice, refusal
from metrology.sheets.field_errors import missing
from metrology.sheets.fields import MAX_TEXT

M = TypeVar("M", bound=models.Model)


class Conflict(InputError):
    """The record is no longer as the caller last saw it."""


def require(actor: User, roles: Collection[Role]) -> None:
    if not actor.is_active or actor.role not in roles:
        raise PermissionDenied(gettext("Your role does not allow this."))


def required_text(text: str, path: str) -> str:
    if not text.strip():
        raise InputError(missing(path))
    if len(text) > MAX_TEXT or "\0" in text:
        template = _("Too long: the limit is {limit} characters.")
        raise refusal("out_of_range", template, path, limit=MAX_TEXT)
    return text.strip()


def as_input_error(error: ValidationError, path: str = "") -> InputError:
    by_field = error.error_dict if hasattr(error, "error_dict") else {path: error.error_list}
    return InputError(
        *(
            notice(
                e.code or "invalid", "{text}", "" if name == NON_FIELD_ERRORS else name, text=text
            )
            for name, errors in by_field.items()
            for e in errors
            for text in e.messages
        )
    )


def locked(record: M) -> M:
    """Reloads the record, and locks it until the transaction ends."""
    audit.lock()
    return record.__class__._default_manager.select_for_update().get(pk=record.pk)


def check_external_id(record: KnownOutside) -> None:
    others = (
        type(record)._default_manager.filter(external_id=record.external_id).exclude(pk=record.pk)
    )
    if record.external_id and (other := others.first()):
        template = _("The record {id} already has this identifier.")
        raise Conflict(notice("duplicate", template, "external_id", id=other.pk))


def snapshot(record: models.Model) -> dict[str, Any]:
    return {
        field.name: field.value_from_object(record)
        for field in record._meta.fields
        if field.editable and field.name not in ("id", "password", "last_login")
    }


@transaction.atomic
def save(
    actor: User | None, action: str, record: M, values: Mapping[str, Any], reason: str = ""
) -> M:
    """Creates or changes a record. Saving the same values again leaves no event."""
    audit.lock()
    is_new = record._state.adding
    record = record if is_new else locked(record)
    before = {} if is_new else snapshot(record)
    for name, value in values.items():
        setattr(record, name, value)
    try:
        record.full_clean()
        if isinstance(record, KnownOutside):
            check_external_id(record)
        with transaction.atomic():
            record.save()
    except ValidationError as error:
        raise as_input_error(error) from None
    except IntegrityError:
        raise Conflict(notice("conflict", _("Someone has just saved the same record."))) from None
    if (after := snapshot(record)) != before:
        audit.record(actor, action, record, before=before, after=after, reason=reason)
    return record
