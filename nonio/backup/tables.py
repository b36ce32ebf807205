"""Converts rows to and from JSON, in the same way for SQLite and PostgreSQL.

It uses the models as the applied migrations left them.
"""

import base64
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, JSONField, Model

Migrations = Sequence[tuple[str, str]]

# Logins, lock-outs and Django's own tables are not records.
APPS = ("laboratory", "instruments", "standards", "calibration", "certificates", "otp_totp")
_PASSING = ("laboratory.heartbeat",)


def applied(loader: MigrationLoader) -> list[tuple[str, str]]:
    return sorted(key for key in loader.applied_migrations if key[0] in APPS)


def models_at(loader: MigrationLoader, migrations: Migrations) -> dict[str, type[Model]]:
    state = loader.project_state(list(migrations))
    every = state.apps.get_models(include_auto_created=True)
    return {
        m._meta.label_lower: m
        for m in every
        if m._meta.app_label in APPS and m._meta.label_lower not in _PASSING
    }


def as_json(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, date | Decimal):
        return str(value)
    raise TypeError(type(value))


def _for_database(field: Any, value: Any) -> Any:
    if isinstance(field, BinaryField):
        value = base64.b64decode(value)
    elif value is not None and not isinstance(field, JSONField):
        value = field.to_python(value)
    return field.get_db_prep_save(value, connection)


def insert(model: type[Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
    """Inserts rows in SQL, since saving a model would reset its timestamps. Gives their count."""
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    quoted, count, rest = connection.ops.quote_name, 0, iter(rows)
    columns, places = ", ".join(quoted(f.column) for f in fields), ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        while batch := [
            [_for_database(*pair) for pair in zip(fields, row, strict=True)]
            for row in islice(rest, 200)
        ]:
            cursor.executemany(
                f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) VALUES ({places})", batch
            )
            count += len(batch)
    return count
