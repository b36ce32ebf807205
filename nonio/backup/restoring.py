"""Restores a backup into an empty lab.

It migrates the database to where the backup was taken, loads the backup, and migrates on to this
release.
"""

import json
import zipfile
from contextlib import ExitStack
from pathlib import Path

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from laboratory.files.private import write_private
from metrology.messages import InputError, _, refusal
from nonio.backup import archive, tables


def not_empty() -> InputError:
    return refusal(
        "not_empty",
        _("This lab is not empty. Restore into a new NONIO_DATA_DIR, or a new database."),
    )


def restore(path: Path, manifest: archive.Manifest) -> int:
    """Restores a backup, and gives the count of records.

    If loading fails, the lab is left empty.
    """
    executor = MigrationExecutor(connection)
    loader = executor.loader
    if manifest.format_version > archive.FORMAT_VERSION or any(
        key not in loader.graph.nodes for key in manifest.migrations
    ):
        raise refusal(
            "too_new",
            _(
                "This backup was made with Nonio {release}. Restore it with that release or a "
                "later one."
            ),
            release=manifest.release,
        )
    if (own := tables.applied(loader)) and any(
        m._base_manager.exists() for m in tables.models_at(loader, own).values()
    ):
        raise not_empty()
    _migrate_to(manifest.migrations)
    models = tables.models_at(loader, manifest.migrations)
    with zipfile.ZipFile(path) as zipped, ExitStack() as undo, transaction.atomic():
        for name in manifest.files:
            _put_back(name, zipped.read(f"files/{name}"), undo)
        count = 0
        for label, names in manifest.tables.items():
            with zipped.open(f"records/{label}.jsonl") as lines:
                count += tables.insert(models[label], names, map(json.loads, lines))
        connection.check_constraints()
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            connection.cursor().execute(statement)
        write_private(settings.DATA_DIR / "secret-key", zipped.read("secret-key").decode())
        undo.pop_all()
    call_command("migrate", verbosity=0)
    connection.cursor().execute("ANALYZE")
    return count


def _migrate_to(migrations: tables.Migrations) -> None:
    """Migrates to the backup's state, even backwards if a later release made the empty tables."""
    for app, name in dict(sorted(migrations)).items():
        MigrationExecutor(connection).migrate([(app, name)])


def _put_back(name: str, content: bytes, undo: ExitStack) -> None:
    """Restores a stored file. One that an interrupted restore left is kept, if it is the same."""
    if not default_storage.exists(name):
        undo.callback(default_storage.delete, default_storage.save(name, ContentFile(content)))
    with default_storage.open(name) as file:
        if file.read() != content:
            raise not_empty()
