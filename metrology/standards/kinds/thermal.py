"""Reference thermometers and baths."""

from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _
from metrology.sheets.fields import field
from metrology.standards.kinds.base import (
    UNTIL_HISTORY,
    Specification,
    check_rising,
    tolerance_field,
)
from metrology.standards.ranges import Linear, MeasuringRange


class Thermometer(Specification):
    title = _("Reference thermometer")

    range_low: Number = field(_("Range from"), unit="°C")
    range_high: Number = field(_("Range to"), unit="°C")
    resolution: Number = field(_("Resolution"), unit="°C", gt=0)
    ambient_coefficient: Number | None = field(
        _("Effect of the room's temperature"), None, unit="°C/°C", ge=0
    )
    drift_absolute: Number | None = field(
        _("Specified drift"), None, unit="°C", ge=0, help=UNTIL_HISTORY
    )
    tolerance_absolute: Number | None = tolerance_field("°C")
    tolerance_percent: Number | None = tolerance_field("%")

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        check_rising(self.range_low, self.range_high, "range_high")
        return self

    def change_per_kelvin(self, reading: Decimal) -> Decimal | None:
        return self.ambient_coefficient

    def measuring_ranges(self) -> list[MeasuringRange]:
        drift = Linear.of(None, self.drift_absolute)
        tolerance = Linear.of(self.tolerance_percent, self.tolerance_absolute)
        return [MeasuringRange("°C", self.range_high, self.resolution, drift, None, tolerance)]


class Bath(Specification):
    title = _("Bath or ice point")
    certified = ("zones",)

    medium: str = field(
        _("Medium"),
        choices={"liquid": _("Stirred liquid"), "block": _("Dry block"), "ice": _("Ice point")},
    )
