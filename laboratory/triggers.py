"""This module makes the triggers that keep records from changing, on SQLite and on PostgreSQL.

SQLite drops a table's triggers whenever a migration rebuilds the table. Such a migration must end
by calling `frozen` again; a test fails if it does not.
"""

from collections.abc import Sequence
from typing import Any

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def frozen(
    table: str, *, columns: Sequence[str] = (), once: str = "", deletable: bool = False
) -> migrations.RunPython:
    """Gives a migration step after which no row of the table can be deleted or changed.

    With `once`, an SQL condition on OLD, a row is frozen only when that holds; `columns` are frozen
    from the start. A `deletable` row can be deleted until then.
    """

    def drop(_apps: Any, editor: BaseDatabaseSchemaEditor) -> None:
        if editor.connection.vendor == "sqlite":
            for event in ("update", "delete", "insert"):
                editor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{event}")
        else:
            editor.execute(f"DROP FUNCTION IF EXISTS {table}_refuse CASCADE")

    def create(apps: Any, editor: BaseDatabaseSchemaEditor) -> None:
        drop(apps, editor)
        sqlite = editor.connection.vendor == "sqlite"
        differs = "IS NOT" if sqlite else "IS DISTINCT FROM"
        changed = [f"NEW.{column} {differs} OLD.{column}" for column in ("id", *columns)]
        condition = " OR ".join([once or "TRUE", *changed])
        for statement in (_sqlite if sqlite else _postgresql)(
            table, condition, once if deletable else "TRUE"
        ):
            editor.execute(statement)

    return migrations.RunPython(create, drop)


def _sqlite(table: str, condition: str, kept: str) -> list[str]:
    refuse = f"BEGIN SELECT RAISE(ABORT, 'rows of {table} cannot be changed'); END"
    return [
        f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} WHEN {condition} {refuse}",
        f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} WHEN {kept} {refuse}",
        # INSERT OR REPLACE deletes without firing the delete trigger.
        f"CREATE TRIGGER {table}_no_insert BEFORE INSERT ON {table} "
        f"WHEN EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id) {refuse}",
    ]


def _postgresql(table: str, condition: str, kept: str) -> list[str]:
    refuse = f"EXECUTE FUNCTION {table}_refuse()"
    return [
        f"CREATE FUNCTION {table}_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"RAISE integrity_constraint_violation USING MESSAGE = 'rows of {table} cannot be changed';"
        " END $$",
        f"CREATE TRIGGER no_update BEFORE UPDATE ON {table} FOR EACH ROW "
        f"WHEN ({condition}) {refuse}",
        f"CREATE TRIGGER no_delete BEFORE DELETE ON {table} FOR EACH ROW WHEN ({kept}) {refuse}",
        f"CREATE TRIGGER no_truncate BEFORE TRUNCATE ON {table} {refuse}",
    ]


def searchable(*tables: str) -> migrations.RunPython:
    """Gives a migration step that adds trigram indexes, so PostgreSQL finds parts of words fast."""

    def create(_apps: Any, editor: BaseDatabaseSchemaEditor) -> None:
        for table in tables if editor.connection.vendor == "postgresql" else ():
            editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            editor.execute(
                f"CREATE INDEX IF NOT EXISTS {table}_search ON {table} "
                f"USING gin (search_text gin_trgm_ops)"
            )

    return migrations.RunPython(create, migrations.RunPython.noop)
