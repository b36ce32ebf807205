"""Brings the database to this release, and keeps this release away from a later one's."""

from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from metrology.messages import InputError, _, refusal, say

_MIGRATION_LOCK = 0x6E6F6E696F  # any number that no other program on the database uses


def check_not_newer() -> None:
    """Refuses a database that a later release has migrated, since this one would damage it."""
    loader = MigrationLoader(connection)
    known = {
        *loader.disk_migrations,
        *(old for m in loader.replacements.values() for old in m.replaces),
    }
    if unknown := sorted(set(loader.applied_migrations) - known):
        template = _(
            "A later release of Nonio has migrated this database: {version} does not know its "
            "migration {name}. Install that release again. To go back instead, restore the backup "
            "from before the upgrade into a new folder or database."
        )
        raise refusal("too_new", template, version=settings.VERSION, name=".".join(unknown[0]))


def back_up_before_migrating() -> None:
    """Saves an embedded lab if there is anything to migrate. A production lab has an operator."""
    from nonio.backup.taking import take

    executor = MigrationExecutor(connection)
    is_due = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if connection.vendor != "sqlite" or settings.DEMO or not is_due:
        return
    folder = Path(settings.DATA_DIR) / "backups"
    path = folder / f"before-{settings.VERSION}-{timezone.now():%Y%m%d-%H%M%S}.zip"
    try:
        if executor.loader.applied_migrations:
            folder.mkdir(mode=0o700, exist_ok=True)
            take(path)
            print(say(_("The lab was saved in {file} before its upgrade."), file=str(path)))
    except InputError as error:
        if error.problems[0].code != "no_lab":  # one that was never set up has nothing to lose
            raise
    except OSError as error:
        template = _(
            "The lab was not upgraded, since no backup could be saved in {folder}: {cause}"
        )
        cause = error.strerror or str(error)
        raise refusal("no_backup", template, folder=str(folder), cause=cause) from None
    finally:
        connection.close()  # the backup's connection reads without locking


def migrate() -> None:
    if connection.vendor == "postgresql":  # several web processes may start at once
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    check_not_newer()
    back_up_before_migrating()
    call_command("migrate", verbosity=0)


def check_database() -> None:
    """Makes that check if the database can be reached. If not, the command reports it or waits."""
    with suppress(OperationalError):
        check_not_newer()
    if not connection.in_atomic_block:
        connection.close()  # a server may fork next, and its processes must not share a connection
