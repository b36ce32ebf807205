"""Multimeters, calibrators and shunts."""

from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _, refusal
from metrology.physics.units import convert, units_of
from metrology.sheets.fields import Declared, field
from metrology.standards.kinds.base import (
    DRIFT_BASES,
    UNTIL_HISTORY,
    Specification,
    of_reading,
    tolerance_field,
)
from metrology.standards.ranges import FUNCTIONS, Linear, MeasuringRange, check_unit_fits


class MeterRange(Declared):
    function: str = field(_("Function"), choices=FUNCTIONS)
    range: Number = field(_("Range"), gt=0)
    unit: str = field(_("Unit"), choices=units_of("voltage", "current", "resistance"))
    resolution: Number = field(_("Resolution"), gt=0)
    drift_absolute: Number | None = field(_("Specified drift"), None, ge=0)
    drift_percent: Number | None = field(_("Specified drift, of reading"), None, unit="%", ge=0)
    tolerance_absolute: Number | None = tolerance_field()
    tolerance_percent: Number | None = tolerance_field("%")

    @model_validator(mode="after")
    def _unit_fits(self) -> Self:
        check_unit_fits(self.function, self.unit)
        return self


class _WithRanges(Specification):
    temperature_band: Number | None = field(
        _("No temperature term within ±"),
        None,
        unit="K",
        ge=0,
        help=_("The band around the temperature at which the standard was calibrated."),
    )
    temperature_coefficient: Number | None = field(
        _("Beyond that, of reading"), None, unit="%/K", ge=0
    )
    drift_basis: str = field(_("Drift from history"), "absolute", choices=DRIFT_BASES)
    ranges: list[MeterRange] = field(
        _("Functions and ranges"),
        min_length=1,
        max_length=100,
        help=_(
            "One row for each range that the lab uses, with its figures in the row's unit. "
            "The specified drift is used until there are two certificates to compare."
        ),
    )

    @model_validator(mode="after")
    def _ranges_differ(self) -> Self:
        for index, row in enumerate(self.ranges):
            if any(
                row.function == other.function
                and convert(row.range, row.unit, other.unit) == other.range
                for other in self.ranges[:index]
            ):
                path = f"ranges.{index}.range"
                raise refusal("duplicate_range", _("This range is listed twice."), path)
        return self

    def temperature_limit(self, reading: Decimal, distance: Decimal) -> Decimal:
        """Gives the limit of the error due to the room's temperature (EL-024 equation 10).

        `distance` is how far the room is from the temperature of the standard's calibration.
        """
        band, coefficient = self.temperature_band, self.temperature_coefficient
        if band is not None and distance <= band:
            return Decimal(0)
        if band is not None and coefficient is None:
            raise refusal(
                "no_coefficient",
                _(
                    "The room temperature was outside the standard's band of ±{band} K, and the "
                    "standard has no temperature coefficient. Add one to its specification."
                ),
                band=band,
            )
        return (coefficient or Decimal(0)) / 100 * abs(reading) * distance

    def follows_the_room(self, distance: Decimal) -> bool:
        band = self.temperature_band
        return super().follows_the_room(distance) if band is None else distance > band

    def change_per_kelvin(self, reading: Decimal) -> Decimal | None:
        return of_reading(self.temperature_coefficient, reading)

    def measuring_ranges(self) -> list[MeasuringRange]:
        return [
            MeasuringRange(
                row.unit,
                row.range,
                row.resolution,
                Linear.of(row.drift_percent, row.drift_absolute),
                row.function,
                Linear.of(row.tolerance_percent, row.tolerance_absolute),
            )
            for row in self.ranges
        ]


class Multimeter(_WithRanges):
    title = _("Multimeter")

    input_impedance: Number | None = field(
        _("Input impedance"), None, unit="MΩ", gt=0, help=_("On AC voltage, for use with a shunt.")
    )


class Calibrator(_WithRanges):
    title = _("Electrical calibrator")


class Shunt(Specification):
    title = _("Shunt")
    certified = ("values",)

    unit: str = field(_("Unit"), "Ω", choices=units_of("resistance"))
    nominal: Number = field(_("Nominal resistance"), unit="@unit", gt=0)
    temperature_coefficient: Number = field(_("Temperature coefficient"), unit="%/K", ge=0)
    drift_percent: Number | None = field(
        _("Specified drift"), None, unit="%", ge=0, help=UNTIL_HISTORY
    )
    tolerance_percent: Number | None = tolerance_field("%")
    power_coefficient: Number | None = field(
        _("Power coefficient"),
        None,
        unit="%/W",
        help=_("Include the sign. Nonio corrects the shunt's value for this effect."),
    )
    power_coefficient_limit: Number | None = field(
        _("Power coefficient known to ±"), None, unit="%/W", ge=0
    )
    certified_current: Number | None = field(
        _("Value certified at"),
        None,
        unit="A",
        ge=0,
        help=_(
            "The current at which the value was certified. If you leave this empty, Nonio "
            "assumes that the power was negligible."
        ),
    )
    time_constant: Number | None = field(_("Time constant τ"), None, unit="ns")
    time_constant_limit: Number | None = field(_("τ known to ±"), None, unit="ns", ge=0)
    ac_dc_limit: Number | None = field(
        _("AC-DC difference within ±"),
        None,
        unit="%",
        ge=0,
        help=_(
            "With this limit, Nonio can use the shunt's DC value where its certificate "
            "gives no AC value."
        ),
    )
    ac_dc_frequency: Number | None = field(_("That limit holds up to"), None, unit="Hz", gt=0)

    @model_validator(mode="after")
    def _ac_dc_limit_has_its_frequency(self) -> Self:
        given = self.ac_dc_limit is not None or self.ac_dc_frequency is not None
        self.require_only({"ac_dc_limit": given, "ac_dc_frequency": given})
        return self

    @property
    def relative_drift(self) -> bool:
        return True

    def measuring_ranges(self) -> list[MeasuringRange]:
        drift = Linear.of(self.drift_percent, None)
        tolerance = Linear.of(self.tolerance_percent, None)
        return [MeasuringRange(self.unit, self.nominal, Decimal(0), drift, None, tolerance)]
