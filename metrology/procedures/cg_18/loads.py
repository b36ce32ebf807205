"""Reads the test for errors of indication, and works out what was on the platform in each row."""

from dataclasses import dataclass, field
from decimal import Decimal

from metrology.decimals import mean
from metrology.messages import InputError, _, figure, placed, refusal
from metrology.physics.units import convert
from metrology.procedures.cg_18.sheet import BalanceSheet, WeighingRange
from metrology.procedures.cg_18.tables import range_of
from metrology.procedures.cg_18.weights import Weight, Weights
from metrology.results.rounding import trimmed
from metrology.sheets.field_errors import missing
from metrology.sheets.readings import Row


@dataclass(frozen=True)
class Substitution:
    replaced: "Load"
    row: Row
    difference: Decimal
    """This is ΔI: the indication of the substitution load, less that of the load it replaced."""


@dataclass(frozen=True, eq=False)
class Load:
    row: Row
    range: WeighingRange
    weights: list[Weight]
    """These are the weights on the platform, and those that the substitution loads stand for."""
    substitutions: list[Substitution]
    indications: list[Decimal]

    @property
    def nominal(self) -> Decimal:
        return self.row["load"]

    @property
    def indication(self) -> Decimal:
        return mean(self.indications)

    @property
    def decreasing(self) -> bool:
        return self.row.texts.get("step") == "decreasing"


@dataclass
class ErrorTest:
    """Reads the rows in their order, since each substitution builds on the row before."""

    sheet: BalanceSheet
    weights: Weights
    loads: list[Load] = field(default_factory=list)
    returns_to_zero: dict[int, Decimal] = field(default_factory=dict)
    """This holds E0, the indication furthest from zero after unloading, by the range's number."""
    returns: list[Load] = field(default_factory=list)
    _substitutions: list[Substitution] = field(default_factory=list)

    def read(self, row: Row) -> None:
        its_range, step = range_of(self.sheet.instrument, row), row.texts.get("step")
        indications = list(row.numbered("indication").values())
        if not indications:  # Every indication of this row is excluded.
            return
        if row["load"] == 0 or (self.loads and self.loads[-1].range != its_range):
            self._substitutions = []
        if step == "substitution":
            self._substitute(row, mean(indications))
            return
        if step == "return" and row["load"]:
            raise refusal("invalid", _("A return to zero has a load of 0."), row.cell("load"))
        load = Load(row, its_range, self._weights(row), list(self._substitutions), indications)
        if step and not row["load"]:
            self.returns.append(load)
            before = self.returns_to_zero.get(its_range.number, Decimal(0))
            self.returns_to_zero[its_range.number] = max(before, load.indication, key=abs)
        if step != "return":
            self.loads.append(load)

    def _substitute(self, row: Row, indication: Decimal) -> None:
        last = self.loads[-1] if self.loads else None
        fresh = last and last.substitutions == self._substitutions
        if last is None or not fresh or not row["load"] or last.nominal != row["load"]:
            template = _(
                "A substitution follows the row that it replaces, and repeats that row's load."
            )
            raise refusal("invalid_substitution", template, row.cell("load"))
        if "weights" in row.texts:
            template = _("In a substitution the weights come off. Leave this empty.")
            raise refusal("invalid_substitution", template, row.cell("weights"))
        self._substitutions = [
            *self._substitutions,
            Substitution(last, row, indication - last.indication),
        ]

    def _weights(self, row: Row) -> list[Weight]:
        unit = self.sheet.instrument.unit
        with placed(row.cell("weights")):
            on_platform = self.weights.of_load(row.texts.get("weights", ""))
        replaced = self._substitutions[-1].replaced.weights if self._substitutions else []
        if replaced and row["load"] < self._substitutions[-1].replaced.nominal:
            template = _(
                "This is less than the substitution load on the platform. If that came off, put a "
                "row with a load of 0 before this one."
            )
            raise refusal("invalid_substitution", template, row.cell("load"))
        weights = replaced + on_platform
        total = convert(
            sum((weight.piece.milligrams for weight in weights), Decimal(0)), "mg", unit
        )
        if total != row["load"] and not on_platform:
            raise InputError(missing(row.cell("weights")))
        if total != row["load"]:
            raise refusal(
                "load_differs",
                _("With the substitution load, these make {total}, not {load}.")
                if replaced
                else _("These weights make {total}, not {load}."),
                row.cell("weights"),
                total=figure(trimmed(total), unit),
                load=figure(row["load"], unit),
            )
        return weights
