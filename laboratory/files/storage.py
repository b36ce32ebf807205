"""The default storage is a folder that only its owner can read."""

import os
from typing import Any

from django.core.files.storage import FileSystemStorage


class DurableStorage(FileSystemStorage):
    """This flushes a file to disk before the database names it, so that it survives a power cut."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            **{"file_permissions_mode": 0o600, "directory_permissions_mode": 0o700, **options}
        )

    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        stored = super().save(name, content, max_length)
        with open(self.path(stored), "rb+") as file:  # noqa: PTH123
            os.fsync(file.fileno())
        return stored
