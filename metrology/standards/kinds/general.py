"""A standard of any quantity, for a lab's own methods."""

from decimal import Decimal

from metrology.decimals import Number
from metrology.messages import _
from metrology.physics.units import Symbol
from metrology.sheets.fields import field
from metrology.standards.kinds.base import (
    DRIFT_BASES,
    UNTIL_HISTORY,
    Specification,
    of_reading,
    tolerance_field,
)
from metrology.standards.ranges import Linear, MeasuringRange


class General(Specification):
    title = _("Other standard")

    unit: Symbol = field(_("Unit"), help=_("Any, such as mm, N·m or %rh."))
    range_high: Number = field(_("Largest value"), unit="@unit", gt=0)
    resolution: Number = field(_("Resolution"), Decimal(0), unit="@unit", ge=0)
    temperature_coefficient: Number | None = field(
        _("Temperature coefficient"), None, unit="%/K", ge=0
    )
    drift_absolute: Number | None = field(
        _("Specified drift"), None, unit="@unit", ge=0, help=UNTIL_HISTORY
    )
    drift_percent: Number | None = field(_("Specified drift, of reading"), None, unit="%", ge=0)
    drift_basis: str = field(_("Drift from history"), "absolute", choices=DRIFT_BASES)
    tolerance_absolute: Number | None = tolerance_field("@unit")
    tolerance_percent: Number | None = tolerance_field("%")
    discrete: bool = field(
        _("It is a set of fixed values, such as gauge blocks. Their nominal is the indication"),
        False,
    )

    def change_per_kelvin(self, reading: Decimal) -> Decimal | None:
        return of_reading(self.temperature_coefficient, reading)

    def measuring_ranges(self) -> list[MeasuringRange]:
        drift = Linear.of(self.drift_percent, self.drift_absolute)
        tolerance = Linear.of(self.tolerance_percent, self.tolerance_absolute)
        return [MeasuringRange(self.unit, self.range_high, self.resolution, drift, None, tolerance)]
