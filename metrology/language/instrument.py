"""Declares the fields that every instrument of a lab's own method has.

Each method adds its choice of units and its own parameters.
"""

from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _
from metrology.results.conformity import Tolerance
from metrology.sheets.fields import field
from metrology.sheets.instrument import RangedInstrument, Span
from metrology.standards.kinds.base import check_rising


class Item(RangedInstrument):
    unit: str = field(_("Unit"))
    range_low: Number = field(_("Range from"), Decimal(0), unit="@unit")
    range_high: Number = field(_("Range to"), unit="@unit")
    resolution: Number = field(_("Resolution"), unit="@unit", ge=0)

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        check_rising(self.range_low, self.range_high, "range_high")
        return self

    def measured_spans(self) -> list[Span]:
        return [(self.range_low, self.range_high, self.unit)]

    @property
    def span(self) -> Decimal:
        return self.range_high - self.range_low


class JudgedItem(Item):
    tolerance: Tolerance | None = field(
        _("Tolerance"), None, help=_("The terms add up. Leave them empty for no pass or fail.")
    )
