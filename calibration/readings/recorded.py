"""This module guards the readings of a run as found, and those of an issued certificate.

They cannot be overtyped. They can still be excluded or corrected, which keeps the original value
and needs a reason.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from calibration.data_sheets.drafts import RUNS, setpoints_only
from formats.reading.numbers import parse_number
from formats.reading.typed_documents import Typed, fields_of
from laboratory.records import Conflict
from metrology.messages import InputError, _, join_path, notice
from metrology.procedures.procedure import Procedure
from metrology.results.rounding import plain
from metrology.sheets.fields import FieldSpec


@dataclass(frozen=True)
class ChangedCell:
    path: str
    column: FieldSpec
    before: str
    after: str


def cells_of(procedure: Procedure, document: Mapping[str, Any]) -> dict[str, tuple[FieldSpec, str]]:
    """Gives each cell of a draft or a sheet that holds something readable, by its path."""
    cells = {}
    for run, table in ((run, table) for run in RUNS for table in procedure.tables):
        rows = document.get(run, {}).get(table.name, [])
        for column in fields_of(table, rows):
            for index, row in enumerate(rows):
                if text := row.get(column.name):
                    with suppress(InputError):
                        value = plain(parse_number(text)) if column.kind == "number" else text
                        cells[join_path(run, table.name, index, column.name)] = column, value
    return cells


def changed_cells(
    procedure: Procedure, before: Mapping[str, Any], after: Mapping[str, Any]
) -> Iterator[ChangedCell]:
    then, now = cells_of(procedure, before), cells_of(procedure, after)
    for path, (column, _value) in (now | then).items():
        old, new = (cells[path][1] if path in cells else "" for cells in (then, now))
        if old != new:
            yield ChangedCell(path, column, old, new)


def check_as_found_is_kept(procedure: Procedure, before: Typed, after: Typed, sealed: bool) -> None:
    """Refuses an edit that changes or loses the readings as found.

    A `sealed` run was complete when the item was adjusted, so nothing can be added to it either.
    """
    if "as_found" not in before or before["as_found"] == after.get("as_found"):
        return
    if "as_found" not in after:
        as_left = before.get("readings", {})
        if as_left != setpoints_only(procedure, as_left):
            template = _(
                "The adjustment cannot be taken back, because readings as left have been "
                "entered. The readings as found stay on record."
            )
            raise Conflict(notice("has_readings", template, "as_found"))
        if after.get("readings") != before["as_found"]:
            template = _("The readings as found would be lost. Take the adjustment back instead.")
            raise Conflict(notice("as_found_is_kept", template, "as_found"))
        return
    for cell in changed_cells(procedure, *({"as_found": x["as_found"]} for x in (before, after))):
        if cell.column.kind != "text" and (cell.before or sealed):
            template = _(
                "The run as found cannot be changed once the item is adjusted. Exclude or correct "
                "a reading instead, with a reason."
            )
            raise Conflict(notice("as_found_is_kept", template, cell.path))
