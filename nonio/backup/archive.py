"""Writes and checks a backup file: a ZIP whose comment holds the SHA-256 of all before it."""

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pydantic import BaseModel, ValidationError

from metrology.messages import InputError, _, refusal

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
_MARK, _HEX = b"nonio-backup sha256:", 64


class Manifest(BaseModel):
    format_version: int
    release: str
    taken_at: str
    is_demo: bool
    migrations: list[tuple[str, str]]
    """These migrations had been applied, so a later release can restore the backup and migrate."""
    tables: dict[str, list[str]]
    """This holds, for each model, the names of the fields in its rows."""
    files: list[str]


def _hash_of(file: IO[bytes]) -> bytes:
    found, left = hashlib.sha256(), file.seek(0, os.SEEK_END) - _HEX
    file.seek(0)
    while left > 0:
        found.update(block := file.read(min(left, 1 << 20)))
        left -= len(block)
    return found.hexdigest().encode()


def _stated_hash(file: IO[bytes]) -> bytes | None:
    file.seek(max(0, file.seek(0, os.SEEK_END) - len(_MARK) - _HEX))
    end = file.read()
    return end[-_HEX:] if end.startswith(_MARK) else None


@contextmanager
def writing(path: Path) -> Iterator[zipfile.ZipFile]:
    """Opens a new backup for writing.

    The file appears only when it is complete, and only its owner can read it, since it holds keys.
    """
    if path.exists():
        with path.open("rb") as old:
            if _stated_hash(old) is None and path.stat().st_size:
                raise refusal("exists", _("{file} exists, and is not a backup."), file=str(path))
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(handle, "w+b") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.comment = _MARK + b"0" * _HEX
                yield archive
            digest = _hash_of(file)
            file.write(digest)
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)


def damaged(path: Path) -> InputError:
    return refusal(
        "damaged", _("{file} is damaged, or is not a backup of Nonio's."), file=str(path)
    )


def checked(path: Path) -> Manifest:
    """Gives a backup's manifest, and refuses a file whose hash is wrong or that lacks a part."""
    with path.open("rb") as file:
        if (stated := _stated_hash(file)) is None or stated != _hash_of(file):
            raise damaged(path)
    try:
        with zipfile.ZipFile(path) as archive:
            manifest, present = (
                Manifest.model_validate_json(archive.read(MANIFEST)),
                set(archive.namelist()),
            )
    except (zipfile.BadZipFile, KeyError, ValidationError):
        raise damaged(path) from None
    wanted = {
        "secret-key",
        *(f"records/{t}.jsonl" for t in manifest.tables),
        *(f"files/{n}" for n in manifest.files),
    }
    if manifest.format_version == FORMAT_VERSION and not wanted <= present:
        raise damaged(path)
    return manifest
