"""This module keeps the key with which the lab signs its certificates, as a file in the storage."""

from datetime import timedelta

from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from formats.pdf.signing import keys
from laboratory.files.stored import store
from laboratory.models import Laboratory
from metrology.messages import Message, _, say

_NOTICE = timedelta(90)


def current() -> keys.SigningKey:
    """Gives the lab's signing key, and generates one if it has none yet."""
    if not (lab := Laboratory.current()).signing_key:
        install(keys.generate(lab.name), in_place_of="")
        lab = Laboratory.current()
    with default_storage.open(lab.signing_key) as file:
        return keys.from_pem(file.read())


def expiry_warning() -> Message | None:
    """Warns from 90 days before the key expires, since an authority can take weeks to renew it."""
    until = current().certificate.not_valid_after_utc
    if until - timezone.now() > _NOTICE:
        return None
    if until < timezone.now():
        template = _(
            "The signing key expired on {day}. No certificate is issued until it is replaced."
        )
    else:
        template = _("The signing key expires on {day}. After that, no certificate can be issued.")
    return say(template, day=until.date())


def install(key: keys.SigningKey, in_place_of: str) -> None:
    """Installs a key, unless another process has already replaced `in_place_of`.

    Each key has its own file, so that processes agree on one through the database alone.
    """
    name = store("keys/key.pem", key.pem())
    if not Laboratory.objects.filter(signing_key=in_place_of).update(signing_key=name):
        default_storage.delete(name)
    elif in_place_of:
        transaction.on_commit(lambda: default_storage.delete(in_place_of))
