"""Vacuum gauges and chambers."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _, refusal
from metrology.physics.units import units_of
from metrology.sheets.fields import Declared, field
from metrology.standards.kinds.base import (
    DRIFT_BASES,
    UNTIL_HISTORY,
    Specification,
    check_rising,
    tolerance_field,
)
from metrology.standards.ranges import Linear, MeasuringRange

FAMILIES = {
    "thermal": _("Thermal conductivity"),
    "capacitance": _("Capacitance diaphragm"),
    "spinning_rotor": _("Spinning rotor"),
    "ionisation": _("Ionisation"),
}


class VacuumScale(Declared):
    """Describes a vacuum gauge, whether it is the standard or the instrument under test."""

    family: str = field(_("Type of sensor"), choices=FAMILIES)
    unit: str = field(_("Unit"), "Pa", choices=units_of("pressure"))
    range_low: Number = field(_("Range from"), unit="@unit", gt=0)
    range_high: Number = field(_("Range to"), unit="@unit")
    display: str = field(
        _("Display"),
        "decade",
        choices={
            "decade": _("Digital, with an exponent"),
            "fixed": _("Digital, with a fixed last digit"),
            "analogue": _("Analogue, logarithmic"),
        },
    )
    resolution: Number = field(
        _("Resolution"),
        gt=0,
        help=_(
            "For a display with an exponent, enter the step of the last digit: 0.01 for "
            "3.01E-4. For a fixed last digit, enter the step in the gauge's unit. For an "
            "analogue scale, enter the smallest fraction of a decade's length that you "
            "can read."
        ),
    )

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        check_rising(self.range_low, self.range_high, "range_high")
        if self.display != "fixed" and self.resolution > 1:
            raise refusal("out_of_range", _("Must be {limit} or less."), "resolution", limit=1)
        return self

    def step_at(self, pressure: Decimal) -> Decimal:
        """Gives the smallest change that can be read at a pressure, both in the gauge's unit."""
        if self.display == "decade":
            return self.resolution.scaleb(pressure.adjusted())
        if self.display == "analogue":
            half = Decimal(10) ** (self.resolution / 2)
            return pressure * (half - 1 / half)
        return self.resolution

    def step_of(self, readings: Sequence[Decimal], nominal: Decimal) -> Decimal:
        """Gives the resolution at a point.

        For a display with an exponent, it is that of the coarsest decade among the readings.
        """
        shown = [abs(x) for x in readings if x and self.display == "decade"]
        return self.step_at(max(shown, default=nominal))


class VacuumGauge(VacuumScale, Specification):
    title = _("Vacuum gauge")

    temperature_coefficient: Number | None = field(
        _("Temperature coefficient"),
        None,
        unit="%/K",
        ge=0,
        when={"family": ["thermal", "capacitance", "ionisation"]},
    )
    drift_percent: Number | None = field(
        _("Specified drift, of reading"), None, unit="%", ge=0, help=UNTIL_HISTORY
    )
    drift_absolute: Number | None = field(_("Specified drift"), None, unit="@unit", ge=0)
    drift_basis: str = field(_("Drift from history"), "relative", choices=DRIFT_BASES)
    tolerance_absolute: Number | None = tolerance_field("@unit")
    tolerance_percent: Number | None = tolerance_field("%")

    @model_validator(mode="after")
    def _a_rotor_follows_the_gas(self) -> Self:
        self.require_only({"temperature_coefficient": self.family != "spinning_rotor"})
        return self

    def measuring_ranges(self) -> list[MeasuringRange]:
        # The finest step is what matters next to zero, which is where a range's step is used.
        finest = min(self.step_at(self.range_low), self.range_low / 1000)
        step = self.resolution if self.display == "fixed" else finest
        drift = Linear.of(self.drift_percent, self.drift_absolute)
        tolerance = Linear.of(self.tolerance_percent, self.tolerance_absolute)
        return [MeasuringRange(self.unit, self.range_high, step, drift, None, tolerance)]


class VacuumChamber(Specification):
    title = _("Vacuum chamber")
    certified = ("gradient", "temperature_uncertainty")

    volume: Number | None = field(_("Volume"), None, unit="L", gt=0)
