"""Reads the repeatability test, and chooses which standard deviation applies at a load."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.decimals import standard_deviation
from metrology.messages import _, figure, refusal
from metrology.physics.units import convert
from metrology.procedures.cg_18.sheet import Balance, WeighingRange
from metrology.procedures.cg_18.tables import range_of
from metrology.sheets.readings import MAX_REPEATS, Row


@dataclass(frozen=True)
class Repeatability:
    row: Row
    range: WeighingRange
    indications: list[Decimal]

    @property
    def load(self) -> Decimal:
        return self.row["load"]

    @property
    def deviation(self) -> Decimal:
        return standard_deviation(self.indications)

    @property
    def dof(self) -> int:
        return len(self.indications) - 1


def read_repeatability(balance: Balance, row: Row) -> Repeatability:
    its_range, cells = range_of(balance, row), row.numbered("indication")
    if row["load"] == 0:
        raise refusal("out_of_range", _("Must be greater than {limit}."), row.cell("load"), limit=0)
    needed = 3 if convert(row["load"], balance.unit, "kg") >= 100 else 5
    if len(cells) < needed:
        empty = next(n for n in range(1, MAX_REPEATS) if f"indication_{n}" not in cells)
        raise refusal(
            "missing",
            _("Too few loadings at {load}: there are {count}, and the test takes {needed}."),
            row.cell(f"indication_{empty}"),
            load=figure(row["load"], balance.unit),
            count=len(cells),
            needed=needed,
        )
    return Repeatability(row, its_range, list(cells.values()))


def serving(
    tests: Sequence[Repeatability], its_range: WeighingRange, load: Decimal
) -> list[Repeatability]:
    """Gives the tests made in the load's own interval, or else in its range, or else all tests."""
    of_range = [test for test in tests if test.range == its_range]
    interval = its_range.interval_at(load)
    own = [test for test in of_range if its_range.interval_at(test.load) == interval]
    return own or of_range or list(tests)


def repeatability_at(
    tests: Sequence[Repeatability], its_range: WeighingRange, load: Decimal
) -> Repeatability:
    """Chooses the test for a load: of the two that bracket it, the one with the larger s."""
    candidates = serving(tests, its_range, load)
    below = max((test.load for test in candidates if test.load <= load), default=None)
    above = min((test.load for test in candidates if test.load >= load), default=None)
    return max((t for t in candidates if t.load in (below, above)), key=lambda t: t.deviation)
