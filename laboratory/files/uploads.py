"""An upload is held for its preview, and kept permanently once the preview is confirmed."""

import hashlib
import re
from datetime import timedelta
from functools import partial

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from formats.reading.text import MAX_FILE_BYTES, check_size
from laboratory import audit, records
from laboratory.files.stored import read_checked, store
from laboratory.models import Upload, User
from metrology.messages import _, refusal

KEPT = audit.action("file.kept", _("File kept"))
_HELD_FOR = timedelta(days=2)


def hold(actor: User, name: str, content: bytes, limit: int = MAX_FILE_BYTES) -> Upload:
    check_size(content, limit)
    if not content:
        raise refusal("empty", _("The file is empty."))
    shown = "".join(c for c in re.split(r"[/\\]", name)[-1] if c.isprintable())[-200:] or "file"
    # The stored name is our own, so that nothing of the user's reaches a path.
    try:
        stored = store(f"uploads/{timezone.now():%Y}/file", content)
    except Exception as error:  # each storage raises its own kinds of error
        cause = getattr(error, "strerror", None) or type(error).__name__
        raise refusal("unwritable", _("The file cannot be stored: {cause}."), cause=cause) from None
    return Upload.objects.create(
        name=shown,
        size=len(content),
        sha256=hashlib.sha256(content).hexdigest(),
        file=stored,
        uploaded_by=actor,
    )


def held_by(actor: User) -> QuerySet[Upload]:
    return Upload.objects.filter(uploaded_by=actor, kept=False)


@transaction.atomic
def keep(actor: User, upload: Upload) -> Upload:
    upload = records.locked(upload)
    if not upload.kept:
        upload.kept = True
        upload.save()
        audit.record(actor, KEPT, upload, after={"name": upload.name, "sha256": upload.sha256})
    return upload


def read(upload: Upload) -> bytes:
    return read_checked(upload.file, upload.sha256, upload.name)


def discard_abandoned() -> None:
    old = Upload.objects.filter(kept=False, uploaded_at__lt=timezone.now() - _HELD_FOR)
    for upload in old[:100]:
        with transaction.atomic():
            audit.lock()
            if old.filter(pk=upload.pk).delete()[0]:
                transaction.on_commit(partial(default_storage.delete, str(upload.file.name)))
