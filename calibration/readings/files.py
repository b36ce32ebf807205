"""This module reads a table of readings from a file, and makes the blank file to fill in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from calibration.data_sheets.drafts import unit_in
from calibration.models import Calibration
from formats.layout.style import Style
from formats.reading.numbers import parse_number
from formats.reading.tables.grid import Grid
from formats.reading.tables.readings import (
    FileTable,
    all_columns,
    find_readings,
    readings_in,
    roles_in,
)
from formats.reading.typed_documents import fields_of
from laboratory.imports import column_mappings
from metrology.messages import InputError, Notice, _, placed, refusal
from metrology.sheets.fields import FieldSpec, check_choice


@dataclass(frozen=True)
class SheetTable:
    calibration: Calibration
    run: str
    table: FieldSpec

    @property
    def path(self) -> str:
        return f"{self.run}.{self.table.name}"

    @property
    def rows(self) -> list[dict[str, str]]:
        return list(self.calibration.draft.get(self.run, {}).get(self.table.name, []))

    def unit(self, column: FieldSpec, row: int | str = "row") -> str:
        document = {**self.calibration.draft, "instrument": self.calibration.specification}
        return unit_in(self.calibration.method, document, f"{self.path}.{row}", column)

    @property
    def purpose(self) -> str:
        """Gives the key under which the matching of this table's columns is remembered."""
        return f"readings {self.calibration.method.name} {self.table.name}"

    def find(self, content: bytes, sheet: str = "") -> Grid:
        with placed("file", ambiguous_sheet="sheet", no_sheet="sheet"):
            return find_readings(content, self.table, sheet)

    def roles(self, grid: Grid) -> tuple[list[str], list[Notice]]:
        """Gives the columns as they were last matched, or else as their headings say."""
        guessed = roles_in(grid, self.table)
        roles, said = column_mappings.recall(self.purpose, grid.header[1], guessed)
        # A later version of the method may have other columns.
        known = {"", *(column.name for column in all_columns(self.table))}
        return (roles, said) if known.issuperset(roles) else (guessed, [])

    def take(self, grid: Grid, roles: Sequence[str] = (), decimal_mark: str = "") -> FileTable:
        recalled, said = ([], []) if roles else self.roles(grid)
        chosen, as_found = recalled if said else roles, self.run == "as_found"
        with placed("file", roles="roles"):
            found = readings_in(grid, self.table, self.unit, chosen, decimal_mark, as_found)
        return replace(found, warnings=said + found.warnings)

    def read(self, content: bytes, sheet: str = "") -> FileTable:
        return self.take(self.find(content, sheet))


def targets(calibration: Calibration) -> dict[str, SheetTable]:
    """Gives the data sheet's tables by name. Those of the run as found start with `as_found.`."""
    runs = {"": "readings"} | ({"as_found.": "as_found"} if "as_found" in calibration.draft else {})
    return {
        f"{prefix}{t.name}": SheetTable(calibration, run, t)
        for prefix, run in runs.items()
        for t in calibration.method.tables
    }


def target_of(calibration: Calibration, name: str) -> SheetTable:
    known, needed = targets(calibration), [t.name for t in calibration.method.tables if t.required]
    if not name and len(needed) > 1:
        raise refusal("missing", _("Say which table: {names}."), "table", names=", ".join(known))
    with placed("table"):
        check_choice(name or needed[0], known)
    return known[name or needed[0]]


def template(target: SheetTable, style: Style) -> Iterator[list[object]]:
    """Gives the rows of a blank file: the headings, then the sheet's points without readings."""
    columns = fields_of(target.table, target.rows)
    labels = [style.text(column.label) for column in columns]
    yield [
        (label if labels.count(label) == 1 else column.name)
        + (f" ({unit})" if (unit := target.unit(column)) else "")
        for column, label in zip(columns, labels, strict=True)
    ]
    for row in target.rows:
        yield [
            _cell(row.get(column.name, ""), column) if column.setpoint else "" for column in columns
        ]


def _cell(text: str, column: FieldSpec) -> Decimal | str:
    try:
        return parse_number(text) if column.kind == "number" else text
    except InputError:
        return text
