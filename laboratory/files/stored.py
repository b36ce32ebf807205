"""This module stores files under unique names, and checks their hash when they are read."""

import hashlib
import secrets
from pathlib import PurePosixPath

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db.models.fields.files import FieldFile


class DamagedFileError(Exception):
    """A stored file is missing, or is not the one that was stored."""


def store(name: str, content: bytes) -> str:
    """Saves a file under a name that no other has, and returns that name.

    Some storages overwrite, as S3 does. Two tries of one task must never share a name, or the one
    that comes second would replace the other's file, or delete it.
    """
    path = PurePosixPath(name)
    own = path.with_stem(f"{path.stem[:100]}-{secrets.token_hex(12)}")
    return default_storage.save(str(own), ContentFile(content))


def read_checked(stored: FieldFile, sha256: str, name: str) -> bytes:
    try:
        with stored.open("rb") as file:
            content: bytes = file.read()
    except OSError as error:
        raise DamagedFileError(f"{name}: {error}") from error
    if hashlib.sha256(content).hexdigest() != sha256:
        raise DamagedFileError(f"{name}: the file differs from the one that was issued")
    return content
