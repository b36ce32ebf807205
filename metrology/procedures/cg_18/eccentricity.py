"""Reads the eccentricity test, in any of the four ways in which it can be made."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.messages import _, notice, refusal, refuse_any
from metrology.procedures.cg_18.sheet import BalanceSheet
from metrology.procedures.cg_18.tables import POSITION_NAMES, check_load
from metrology.sheets.field_errors import missing
from metrology.sheets.readings import Row

_CENTRE = "1"
# Two ways of making the test each need one more column of readings.
_COLUMNS = {"removed": "zero", "centre": "centre"}


@dataclass(frozen=True)
class Eccentricity:
    rows: Sequence[Row]
    differences: list[Decimal]
    """This holds ΔI for each row: its indication less that at the centre."""

    @property
    def load(self) -> Decimal:
        return self.rows[0]["load"]

    @property
    def largest(self) -> Decimal:
        return max(map(abs, self.differences))


def read_eccentricity(sheet: BalanceSheet, rows: Sequence[Row], path: str) -> Eccentricity:
    """Reads and checks the test. A multi-range instrument is tested in its largest range only."""
    balance, way = sheet.instrument, sheet.conditions.eccentricity
    by_position: dict[str, Row] = {}
    for row in rows:
        check_load(row, balance.intervals[-1].max, balance.unit)
        if row["load"] != rows[0]["load"] or row["load"] == 0:
            raise refusal(
                "invalid",
                _(
                    "Use the same load in every row of the eccentricity test. It must be above "
                    "zero."
                ),
                row.cell("load"),
            )
        if by_position.setdefault(row.texts["position"], row) is not row:
            raise refusal("duplicate", _("This position is listed twice."), row.cell("position"))
        _check_columns(row, way)
    template = _("The position “{position}” is missing.")
    refuse_any(
        notice("missing", template, path, position=name)
        for position, name in POSITION_NAMES.items()
        if position not in by_position
    )

    def net(row: Row) -> Decimal:
        return row["indication"] - (row.get("zero") or 0)

    # After taring, the centre reads zero, so that way needs no formula of its own.
    centre = net(by_position[_CENTRE])
    return Eccentricity(rows, [net(row) - row.numbers.get("centre", centre) for row in rows])


def _check_columns(row: Row, way: str) -> None:
    for its_way, name in _COLUMNS.items():
        needed = way == its_way and not (name == "centre" and row.texts["position"] == _CENTRE)
        if needed and name not in row.numbers:
            refuse_any([missing(row.cell(name))])
        if not needed and name in row.numbers:
            template = (
                _("Leave this empty at the centre.")
                if way == its_way
                else _("This does not apply with the other choices made.")
            )
            raise refusal("unused", template, row.cell(name))
