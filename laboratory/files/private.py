"""This module writes files that hold a secret. The settings use it, so it needs no Django."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path


def write_private(path: Path, text: str, *, replace: bool = True) -> None:
    """Writes a file that appears whole or not at all, and that only its owner can read."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=path.parent)
    draft = Path(name)
    try:
        with os.fdopen(handle, "w", encoding="utf-8") as file:
            file.write(text)
        if replace:
            draft.replace(path)
        else:
            with suppress(FileExistsError):  # another process of the same lab was first
                path.hardlink_to(draft)
    finally:
        draft.unlink(missing_ok=True)
