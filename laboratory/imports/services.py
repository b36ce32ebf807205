"""This module saves a file's rows with the services that the pages call. A dry run rolls back.

Both work in short transactions, so that nobody else's save waits for more than a moment. Rows that
could be about the same record share a transaction. No other row can change their outcome, so the
dry run gives the outcome of the import.
"""

import re
import time
from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from copy import deepcopy

from django.db import connection, transaction

from formats.reading.tables.grid import Grid
from laboratory import audit, records
from laboratory.audit import chain
from laboratory.files import uploads
from laboratory.imports.mapping import Importer, ImportField, Plan, remember
from laboratory.imports.rows import Row, identity_key, read, same_record
from laboratory.models import Upload, User
from metrology.messages import InputError, Notice, _, notice, say

IMPORTED = audit.action("file.imported", _("Records imported"))
OUTCOMES = {
    "problem": _("Has a problem"),
    "new": _("New"),
    "changed": _("Changed"),
    "same": _("Already there"),
}
MAX_RELATED_ROWS = 100
_TURN_SECONDS = 0.5
# SQLite keeps no queue. Whoever waits for it tries again every 0.1 s, so the pause is longer.
_PAUSE_SECONDS = 0.11


def try_out(actor: User, importer: Importer, grid: Grid, plan: Plan) -> list[Row]:
    return _tried(actor, importer, grid, plan)[0]


def _tried(
    actor: User, importer: Importer, grid: Grid, plan: Plan
) -> tuple[list[Row], list[list[Row]]]:
    records.require(actor, importer.roles)
    rows = read(importer, grid, plan)[0]
    groups = _related(importer, [row for row in rows if not row.problems])
    _save(actor, importer, plan.variant, groups, keep=False)
    _place_problems(rows, importer, grid, plan)
    return rows, groups


def run(actor: User, importer: Importer, grid: Grid, plan: Plan, source: Upload) -> list[Row]:
    """Imports the rows after a dry run, and saves nothing if that finds a problem.

    A row can still fail if someone changes its record meanwhile. The other rows are then saved.
    """
    rows, groups = _tried(actor, importer, grid, plan)
    if any(row.problems for row in rows):
        return rows
    source = uploads.keep(actor, source)
    for row in rows:
        row.outcome = "problem"  # until it is saved
    try:
        _save(actor, importer, plan.variant, groups, keep=True)
    finally:
        with transaction.atomic():
            audit.lock()
            audit.record(actor, IMPORTED, source, after={"of": importer.name, **counts(rows)})
    remember(actor, importer, grid, plan)
    _place_problems(rows, importer, grid, plan)
    return rows


def is_saved(source: Upload) -> bool:
    """Tells whether the import of this file got past its dry run."""
    return Upload.objects.filter(pk=source.pk, kept=True).exists()


def counts(rows: Sequence[Row]) -> dict[str, int]:
    return {outcome: sum(row.outcome == outcome for row in rows) for outcome in OUTCOMES}


def _related(importer: Importer, rows: Sequence[Row]) -> list[list[Row]]:
    """Gathers the rows that could be about the same record, directly or through other rows."""
    leader = list(range(len(rows)))
    first_with: dict[Hashable, int] = {}

    def leader_of(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for index, row in enumerate(rows):
        identity = identity_key(importer.identity(row.values))
        for key in (identity or index, *importer.matches(row.values)):
            pair = sorted(map(leader_of, (index, first_with.setdefault(key, index))))
            leader[pair[1]] = pair[0]
    groups: dict[int, list[Row]] = {}
    for index, row in enumerate(rows):
        groups.setdefault(leader_of(index), []).append(row)
    return list(groups.values())


def _save(
    actor: User, importer: Importer, variant: str, groups: Sequence[Sequence[Row]], keep: bool
) -> None:
    waiting = deque(groups)
    while waiting:
        with transaction.atomic():
            audit.lock()
            end = time.monotonic() + _TURN_SECONDS
            while True:
                _save_related(actor, importer, variant, waiting.popleft())
                if not waiting or time.monotonic() > end:
                    break
            transaction.set_rollback(not keep)
        time.sleep(_PAUSE_SECONDS if waiting and connection.vendor == "sqlite" else 0)


def _place_problems(rows: Sequence[Row], importer: Importer, grid: Grid, plan: Plan) -> None:
    targets = {target.path: target for target in importer.targets(plan.variant)}
    for row in rows:
        row.problems = [_in_words(problem, targets, grid, plan) for problem in row.problems]


def _save_related(actor: User, importer: Importer, variant: str, rows: Sequence[Row]) -> None:
    """Saves related rows. A later one may add to an earlier one's record, but not overwrite it."""
    first_of: dict[int, Row] = {}
    for row in rows[MAX_RELATED_ROWS:]:
        template = _("More than {limit} lines share a serial number or a tag with this one.")
        row.problems = [notice("too_many_alike", template, limit=MAX_RELATED_ROWS)]
    for row in rows[:MAX_RELATED_ROWS]:
        last = chain.head()[0]
        try:
            with transaction.atomic():
                record, is_new = importer.save(actor, variant, deepcopy(row.values))
                event = (
                    None if is_new else audit.events_of(record).filter(sequence__gt=last).first()
                )
                first = first_of.setdefault(record.pk, row)
                if first is not row and event and any(event.before.values()):
                    raise InputError(same_record(first))
        except InputError as error:
            row.problems = error.problems
        else:
            row.outcome = "new" if is_new else "changed" if event else "same"
            row.changes = audit.entry(event).changes if event else []


def _in_words(
    problem: Notice, targets: Mapping[str, ImportField], grid: Grid, plan: Plan
) -> Notice:
    if not (path := re.sub(r"\.[0-9]+\.", ".*.", problem.path)):
        return problem
    place = targets[path].spec.label if path in targets else say("{text}", text=path)
    if path in plan.columns:
        place = say("“{text}”", text=grid.header[1][plan.columns[path]])
    return notice(problem.code, "{place}: {problem}", path, place=place, problem=problem)
