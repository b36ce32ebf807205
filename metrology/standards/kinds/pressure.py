"""Pressure standards."""

from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _
from metrology.physics.units import units_of
from metrology.sheets.fields import field
from metrology.standards.kinds.base import (
    DRIFT_BASES,
    UNTIL_HISTORY,
    Specification,
    check_rising,
    of_reading,
    tolerance_field,
)
from metrology.standards.ranges import Linear, MeasuringRange

PRESSURE_MODES = {"gauge": _("Gauge pressure"), "absolute": _("Absolute pressure")}
COEFFICIENT_BASES = {"reading": _("Reading"), "full_scale": _("Full scale")}


class PressureGauge(Specification):
    title = _("Pressure gauge")

    unit: str = field(_("Unit"), choices=units_of("pressure"))
    mode: str = field(_("Measures"), "gauge", choices=PRESSURE_MODES)
    range_low: Number = field(_("Range from"), unit="@unit")
    range_high: Number = field(_("Range to"), unit="@unit")
    resolution: Number = field(_("Resolution"), unit="@unit", gt=0)
    temperature_coefficient: Number = field(_("Temperature coefficient"), unit="%/K", ge=0)
    coefficient_of: str = field(_("Coefficient is of"), "reading", choices=COEFFICIENT_BASES)
    drift_absolute: Number | None = field(
        _("Specified drift"), None, unit="@unit", ge=0, help=UNTIL_HISTORY
    )
    drift_percent: Number | None = field(_("Specified drift, of reading"), None, unit="%", ge=0)
    drift_basis: str = field(_("Drift from history"), "absolute", choices=DRIFT_BASES)
    tolerance_absolute: Number | None = tolerance_field("@unit")
    tolerance_percent: Number | None = tolerance_field("%")

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        check_rising(self.range_low, self.range_high, "range_high")
        return self

    def change_per_kelvin(self, reading: Decimal) -> Decimal | None:
        basis = (
            reading if self.coefficient_of == "reading" else self.measuring_ranges()[0].full_scale
        )
        return of_reading(self.temperature_coefficient, basis)

    def measuring_ranges(self) -> list[MeasuringRange]:
        full_scale = max(abs(self.range_low), abs(self.range_high))
        drift = Linear.of(self.drift_percent, self.drift_absolute)
        tolerance = Linear.of(self.tolerance_percent, self.tolerance_absolute)
        return [MeasuringRange(self.unit, full_scale, self.resolution, drift, None, tolerance)]
