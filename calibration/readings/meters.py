"""This module lists the cells of a data sheet that a meter can fill."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from calibration.models import Calibration
from calibration.readings.files import SheetTable, targets
from formats.layout.style import Style
from formats.reading.typed_documents import fields_of
from metrology.sheets.fields import FieldSpec


@dataclass(frozen=True)
class MeterCell:
    path: str
    column: FieldSpec
    unit: str
    setpoint: dict[str, str]
    point: str
    is_empty: bool


def cells(calibration: Calibration, style: Style) -> Iterator[MeterCell]:
    """Gives the cells that a meter can fill, in the order in which the method measures them."""
    for target in targets(calibration).values():
        if target.run == "readings":
            yield from _of_table(target, style)


def _of_table(target: SheetTable, style: Style) -> Iterator[MeterCell]:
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
        yield MeterCell(
            path, column, unit, setpoint, ", ".join(words), column.name not in rows[index]
        )
