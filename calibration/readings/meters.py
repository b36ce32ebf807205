"""Readings straight from a meter: which cells wait for one, and each reply as it came."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from itertools import groupby

from django.db import transaction

from calibration import services
from calibration.files import Target, targets
from calibration.models import Acquisition, Calibration
from formats import scpi
from formats.style import Style
from formats.typed import fields_of, value_at
from laboratory.models import User
from laboratory.records import Conflict
from metrology.declarations import FieldSpec
from metrology.messages import InputError, _, notice, placed, refusal
from metrology.rounding import plain
from metrology.units import quantity_of


@dataclass(frozen=True)
class Cell:
    path: str
    column: FieldSpec
    unit: str
    setpoint: dict[str, str]
    point: str
    is_empty: bool


def cells(calibration: Calibration, style: Style) -> Iterator[Cell]:
    """Those that are read, in the order in which the method measures."""
    for target in targets(calibration).values():
        if target.run == "readings":
            yield from _of_table(target, style)


def _of_table(target: Target, style: Style) -> Iterator[Cell]:
    rows = target.rows
    columns = fields_of(target.table, rows)
    read = [c for c in columns if c.kind == "number" and not c.setpoint and not c.spare]
    planned = [c for c in columns if c.setpoint]
    points = [i for i, row in enumerate(rows) if any(c.name in row for c in planned)]
    order: list[tuple[int, FieldSpec]] = []
    for is_across, run in groupby(read, lambda column: column.entry_order == "across"):
        alike = list(run)
        if is_across:
            order += [(index, column) for index in points for column in alike]
        else:
            order += [(i, c) for c in alike for i in points[:: -1 if c.entry_order == "up" else 1]]
    for index, column in order:
        setpoint = {c.name: rows[index][c.name] for c in planned if c.name in rows[index]}
        words = [
            f"{style.text(c.label)} {setpoint[c.name]} {target.unit(c, index)}".strip()
            for c in planned
            if c.name in setpoint and c.kind == "number"
        ]
        unit = target.unit(column, index)
        path = f"{target.path}.{index}.{column.name}"
        yield Cell(path, column, unit, setpoint, ", ".join(words), column.name not in rows[index])


def acquire(
    actor: User,
    calibration: Calibration,
    *,
    path: str,
    unit: str = "",
    setpoint: dict[str, str] | None = None,
    **raw: str,
) -> Acquisition:
    """A reply that is no reading is kept too, and refused.

    `unit` is the meter's, if not V, A or Ω.
    """
    with placed("query"):
        scpi.check_query(raw["query"])
    with transaction.atomic():
        current = services.at_the_bench(actor, calibration)
        cell = next((each for each in cells(current, Style()) if each.path == path), None)
        if cell is None:
            raise refusal("unknown_field", _("This is not a cell that a meter can fill."), "path")
        taken = Acquisition(
            calibration=current, by_name=actor.full_name, path=path, setpoint=cell.setpoint, **raw
        )
        try:
            taken.value = _value(taken, cell, unit, setpoint)
        except InputError as error:
            taken.failure = error.problems[0].model_dump()
            taken.save()
            failure = type(error)(error.problems[0].at("reply"))
        else:
            draft = deepcopy(current.draft)
            value_at(draft, path.rpartition(".")[0])[cell.column.name] = taken.value
            taken.revision = services.store(actor, current, draft, services.ACQUIRED).revision
            taken.save()
            return taken
    raise failure


def _value(taken: Acquisition, cell: Cell, unit: str, setpoint: dict[str, str] | None) -> str:
    if not cell.is_empty or setpoint not in (None, cell.setpoint):
        raise Conflict(
            notice("cell_taken", _("Its cell has been filled in, or its point changed, meanwhile."))
        )
    if not (source := unit or scpi.BASE_UNITS.get(quantity_of(cell.unit) or "")):
        raise refusal("missing", _("Say which unit the meter replies in."))
    return plain(
        scpi.reading_of(
            taken.reply, taken.function, source, cell.unit, "frequency" in cell.setpoint
        )
    )
