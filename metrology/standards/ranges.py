"""Defines a standard's measuring ranges. Each certificate row and drift limit belongs to one."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Protocol

from metrology.messages import Message, _, figure, refusal, say, verbatim
from metrology.physics.units import convert, quantity_of, same_quantity

FUNCTIONS = {
    "dc_voltage": _("DC voltage"),
    "dc_current": _("DC current"),
    "ac_voltage": _("AC voltage"),
    "ac_current": _("AC current"),
    "resistance": _("Resistance"),
}


def check_unit_fits(function: str, unit: str) -> None:
    if quantity_of(unit) != function.split("_")[-1]:
        raise refusal(
            "units_do_not_fit",
            _("The units do not fit: {function} is not measured in {unit}."),
            "unit",
            function=say(FUNCTIONS[function]),
            unit=unit,
        )


@dataclass(frozen=True)
class Linear:
    """The expression a × reading + b, with a in per cent."""

    percent: Decimal = Decimal(0)
    absolute: Decimal = Decimal(0)

    @staticmethod
    def of(percent: Decimal | None, absolute: Decimal | None) -> "Linear | None":
        if percent is None and absolute is None:
            return None
        return Linear(percent or Decimal(0), absolute or Decimal(0))

    def at(self, reading: Decimal) -> Decimal:
        return self.percent * reading / 100 + self.absolute

    def in_words(self, unit: str) -> Message:
        if not self.percent:
            return verbatim(figure(self.absolute, unit))
        template = _("({a} % of reading + {b})") if self.absolute else _("{a} % of reading")
        return say(template, a=self.percent, b=figure(self.absolute, unit))


class NamesRange(Protocol):
    """A row that says which measuring range it is about. It may leave out what is obvious."""

    @property
    def function(self) -> str | None: ...
    @property
    def range(self) -> Decimal | None: ...
    @property
    def unit(self) -> str | None: ...


@dataclass(frozen=True)
class MeasuringRange:
    unit: str
    full_scale: Decimal
    resolution: Decimal
    specified_drift: Linear | None
    function: str | None = None
    """It is None for a standard that measures one quantity on one range."""
    tolerance: Linear | None = None

    @property
    def alternating(self) -> bool:
        return (self.function or "").startswith("ac_")

    @property
    def name(self) -> Message:
        if self.function is None:
            return say(_("whole range"))
        return say(
            _("{function}, {range} range"),
            function=say(FUNCTIONS[self.function]),
            range=figure(self.full_scale, self.unit),
        )

    def is_named_by(self, row: NamesRange) -> bool:
        unit = row.unit or self.unit
        return (
            same_quantity(unit, self.unit)
            and row.function in (None, self.function)
            and (row.range is None or convert(row.range, unit, self.unit) == self.full_scale)
        )


def range_of(row: NamesRange, ranges: Sequence[MeasuringRange]) -> MeasuringRange:
    """Gives the one range that a row is about, and refuses a row that fits none or several."""
    if row.function and row.unit:
        check_unit_fits(row.function, row.unit)
    named = [candidate for candidate in ranges if candidate.is_named_by(row)]
    if len(named) > 1:
        column = "range" if len({r.function for r in named}) == 1 else "function"
        raise refusal("ambiguous_range", _("Say which function and range this row is for."), column)
    if not named and row.unit and not any(same_quantity(row.unit, r.unit) for r in ranges):
        raise refusal(
            "units_do_not_fit",
            _("The units do not fit: this standard measures nothing in {unit}."),
            "unit",
            unit=row.unit,
        )
    if not named:
        raise refusal(
            "unknown_range", _("The standard's specification has no such range."), "range"
        )
    return named[0]
