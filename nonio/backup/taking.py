"""Takes a backup of one moment, while the lab goes on working.

The rows come from one snapshot, and a stored file never changes once a row names it.
"""

import json
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import FileField
from django.utils import timezone

from metrology.messages import _, refusal
from nonio.backup import archive, tables


def take(path: Path) -> list[str]:
    """Writes the backup, even if the storage has lost files, and gives the names of those files."""
    connection.ensure_connection()
    if connection.vendor == "sqlite":  # this takes a snapshot, and does not stop writers
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    with transaction.atomic():
        if connection.vendor == "postgresql":
            connection.cursor().execute(
                "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
            )
        loader = MigrationLoader(connection)
        models = tables.models_at(loader, migrations := tables.applied(loader))
        if (
            "laboratory.laboratory" not in models
            or not models["laboratory.laboratory"]._base_manager.exists()
        ):
            raise refusal(
                "no_lab",
                _("No lab was found in {folder}. Check NONIO_DATA_DIR."),
                folder=str(settings.DATA_DIR),
            )
        with archive.writing(path) as zipped:
            stored = {name: _copy(zipped, name) or not needed for name, needed in _files(models)}
            manifest = archive.Manifest(
                format_version=archive.FORMAT_VERSION,
                release=settings.VERSION,
                taken_at=timezone.now().isoformat(timespec="seconds"),
                is_demo=settings.DEMO,
                migrations=migrations,
                files=[name.removeprefix("files/") for name in zipped.namelist()],
                tables={label: _rows(zipped, label, model) for label, model in models.items()},
            )
            zipped.writestr("secret-key", settings.SECRET_KEY)
            zipped.writestr(archive.MANIFEST, manifest.model_dump_json(indent=1))
    return [name for name, is_whole in stored.items() if not is_whole]


def _files(models: dict[str, Any]) -> Iterator[tuple[str, bool]]:
    """Yields the name of each stored file, and whether it must exist.

    The signing key comes first, since making a new key deletes the old one.
    """
    if key := models["laboratory.laboratory"]._base_manager.get().signing_key:
        yield key, True
    passing = set(
        models["laboratory.upload"]._base_manager.filter(kept=False).values_list("file", flat=True)
    )
    for model in models.values():
        for field in model._meta.concrete_fields:
            if isinstance(field, FileField):
                names = model._base_manager.exclude(**{field.name: ""}).values_list(
                    field.name, flat=True
                )
                yield from ((name, name not in passing) for name in names.order_by().distinct())


def _copy(zipped: zipfile.ZipFile, name: str) -> bool:
    try:
        with default_storage.open(name) as file:
            zipped.writestr(f"files/{name}", file.read())
    except FileNotFoundError:
        return False
    return True


def _rows(zipped: zipfile.ZipFile, label: str, model: Any) -> list[str]:
    names = [field.name for field in model._meta.concrete_fields]
    with zipped.open(f"records/{label}.jsonl", "w", force_zip64=True) as file:
        for row in model._base_manager.order_by("pk").values_list(*names).iterator(200):
            file.write(
                json.dumps(row, default=tables.as_json, separators=(",", ":")).encode() + b"\n"
            )
    return names
