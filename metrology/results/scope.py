"""Looks up a lab's accredited capabilities (CMC), below which no U is reported (ILAC P14)."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _, refusal
from metrology.physics.units import (
    HERTZ,
    Symbol,
    convert,
    convert_difference,
    quantity_of,
    same_quantity,
)
from metrology.results.evaluation import Detail
from metrology.sheets.fields import Declared, field

MAX_CAPABILITIES = 500
MODES = {
    "gauge": _("Gauge pressure"),
    "absolute": _("Absolute pressure"),
    "differential": _("Differential pressure"),
    "dc": _("DC"),
    "ac": _("AC"),
}
_ELECTRICAL = ("voltage", "current")
# Each mode has the quantities that it applies to, and the English and Spanish words that name it.
# "Gauge" alone is as likely to be the instrument, as in "Vacuum gauges".
_NAMED_BY = {
    "gauge": (
        ("pressure",),
        r"\bgau?ge\s*(pressure|and\b|or\b|[/&,])|(pressure\s*[,(:-]|\band|\bor|[/&]|^)\s*gau?ge\b"
        r"|relativ|manom[eé]trica|overpressure|sobrepresi",
    ),
    "absolute": (("pressure",), r"absolut|\babs\b|barom[eé]tric"),
    "differential": (("pressure",), r"diff?eren[tc]ial"),
    "dc": (_ELECTRICAL, r"\b(d\.?c|c\.?c|vdc|dc[vi])\b|continua|direct (current|voltage)"),
    "ac": (_ELECTRICAL, r"\b(a\.?c|c\.?a|vac|ac[vi])\b|alterna"),
}


class Capability(Declared):
    procedure: str = field(_("Method"), min_length=1, max_length=64)
    quantity: str = field(_("Quantity"), min_length=1, max_length=100)
    unit: Symbol = field(_("Unit"))
    low: Number = field(_("From"))
    high: Number = field(_("To"))
    percent: Number | None = field(_("CMC, of reading"), None, unit="%", ge=0)
    absolute: Number | None = field(_("CMC, fixed"), None, ge=0)
    terms: str | None = field(
        _("How the terms combine (added if empty)"),
        None,
        choices={"sum": _("Add"), "quadrature": _("Add in quadrature")},
    )
    frequency_low: Number | None = field(_("Frequency from"), None, unit="Hz", gt=0)
    frequency_high: Number | None = field(_("Frequency to"), None, unit="Hz", gt=0)
    mode: str | None = field(_("Only for"), None, choices=MODES)
    """If it is empty, the CMC holds for the modes that `quantity` names, or else for all."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.percent and not self.absolute:
            raise refusal("missing", _("Give at least one term of U."), "absolute")
        banded = self.frequency_low is not None or self.frequency_high is not None
        self.require_only({"frequency_low": banded, "frequency_high": banded})
        for low, name in ((self.low, "high"), (self.frequency_low, "frequency_high")):
            if low is not None and getattr(self, name) < low:
                raise refusal(
                    "out_of_range", _("Cannot be below the lowest, {low}."), name, low=low
                )
        named = self._named_modes()
        if self.mode and (
            quantity_of(self.unit) not in _NAMED_BY[self.mode][0]
            or (named and self.mode not in named)
        ):
            template = _("This does not agree with the quantity and the unit of this row.")
            raise refusal("invalid", template, "mode")
        return self

    def _named_modes(self) -> list[str]:
        return [
            mode
            for mode, (quantities, words) in _NAMED_BY.items()
            if quantity_of(self.unit) in quantities and re.search(words, self.quantity.casefold())
        ]

    @cached_property
    def modes(self) -> list[str]:
        """Gives the modes, such as gauge or DC, that this CMC is limited to, if any."""
        return [self.mode] if self.mode else self._named_modes()

    def covers(
        self, value: Decimal, unit: str, frequency: Decimal | None, mode: str | None = None
    ) -> bool:
        """Tells whether this CMC applies to a result. One whose `mode` is unknown fits any mode."""
        if not same_quantity(unit, self.unit) or (mode and self.modes and mode not in self.modes):
            return False
        if frequency is None or self.frequency_low is None:
            in_band = frequency is self.frequency_low
        else:
            in_band = self.frequency_low <= frequency <= (self.frequency_high or 0)
        # A value that was converted twice may have lost its last digits.
        slack = max(abs(self.low), abs(self.high)).scaleb(-15)
        return in_band and self.low - slack <= convert(value, unit, self.unit) <= self.high + slack

    def at(self, value: Decimal, unit: str) -> Decimal:
        relative = (self.percent or 0) * abs(convert(value, unit, self.unit)) / 100
        fixed = self.absolute or Decimal(0)
        total = (relative**2 + fixed**2).sqrt() if self.terms == "quadrature" else relative + fixed
        return convert_difference(total, self.unit, unit)


def capability_at(
    scope: Iterable[Capability],
    nominal: Decimal,
    reference: Decimal,
    unit: str,
    details: Sequence[Detail],
    mode: str | None = None,
) -> Decimal | None:
    """Gives the CMC at a point, or None outside the scope.

    Where rows meet or overlap, the larger CMC holds. A point is placed by its nominal value, so
    that 100.0008 V measured for 100 V is not outside.
    """
    frequencies = (
        Decimal(repr(d.value)) * HERTZ[d.unit] for d in details if d.unit in HERTZ and d.identifies
    )
    frequency = next(frequencies, None)
    rows = (row for row in scope if row.covers(nominal, unit, frequency, mode))
    return max((row.at(reference, unit) for row in rows), default=None)
