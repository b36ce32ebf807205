"""This module checks an electronic signature: the signer is authorised and gives their password."""

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext

from laboratory import audit, records
from laboratory.models import REVIEWERS, AuditEvent, User
from metrology.messages import InputError, _, refusal
from metrology.sheets.field_errors import missing

MEANING = _("I have reviewed these results, and I authorise this certificate.")
REFUSED = audit.action("signature.refused", _("Signature refused: wrong password"))


def check(actor: User, password: str, procedure: str, subject: models.Model) -> None:
    """Checks a signature.

    Call it outside a transaction, so that a wrong password stays on record.
    """
    records.require(actor, REVIEWERS)
    if not actor.may_approve(procedure):
        raise PermissionDenied(gettext("You are not authorised for this method."))
    check_password(actor, password, subject)


def check_password(
    actor: User, password: str, subject: models.Model, path: str = "password"
) -> None:
    if not password:
        raise InputError(missing(path))
    lately = AuditEvent.objects.filter(
        action=REFUSED, actor=actor, at__gt=timezone.now() - settings.AXES_COOLOFF_TIME
    )
    if lately.count() >= settings.AXES_FAILURE_LIMIT:
        raise refusal("locked", _("Too many wrong passwords. Try again in 15 minutes."), path)
    if not actor.check_password(password):
        with transaction.atomic():
            audit.record(actor, REFUSED, subject)
        raise refusal("wrong_password", _("This is not your password."), path)
