"""Declares the instrument, conditions and settings of a cg-18 sheet. See also `tables.py`."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any, Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _, figure, listing, refusal, say
from metrology.physics.units import units_of
from metrology.procedures.shared.ambient_conditions import Room, RoomLimits
from metrology.results.conformity import Tolerance
from metrology.results.evaluation import Fact
from metrology.results.run import fact
from metrology.sheets.fields import Declared, field
from metrology.sheets.sheet import CalibrationSheet

KINDS = {
    "single": _("Single interval"),
    "multi_interval": _("Multi-interval"),
    "multi_range": _("Multi-range"),
}
ECCENTRICITY_WAYS = {
    "moved": _("Load moved from place to place"),
    "tared": _("Tared at the centre, then moved"),
    "removed": _("Load removed each time"),
    "centre": _("Back to the centre each time"),
}
BUOYANCY = {
    "adjusted": _("Adjusted just before the calibration"),
    "not_adjusted": _("Not adjusted"),
    "temperature_range": _("Not adjusted; the site's temperature range is known"),
    "densities": _("Corrected, from the densities of air and weights"),
}
_UNIT = "@instrument.unit"
_BY_DENSITIES = {"buoyancy": ["densities"]}
_MEASURED = _BY_DENSITIES | {"air_density_from": ["measured"]}
_GIVEN = _BY_DENSITIES | {"air_density_from": ["given"]}


class Interval(Declared):
    max: Number = field("Max", unit="@unit", gt=0)
    d: Number = field(_("Scale interval d"), unit="@unit", gt=0)


@dataclass(frozen=True)
class WeighingRange:
    """A weighing range has results of its own.

    A multi-range instrument has several ranges, each of one interval.
    """

    number: int
    intervals: list[Interval]

    @property
    def max(self) -> Decimal:
        return self.intervals[-1].max

    def interval_at(self, value: Decimal) -> Interval:
        return next((each for each in self.intervals if value <= each.max), self.intervals[-1])


class Balance(Declared):
    unit: str = field(_("Unit"), "g", choices=units_of("mass"))
    kind: str = field(_("Kind"), "single", choices=KINDS)
    platform: str = field(
        _("Platform"), "rectangular", choices={"rectangular": _("Rectangular"), "round": _("Round")}
    )
    temperature_coefficient: Number | None = field(
        _("Temperature coefficient"),
        None,
        unit="ppm/K",
        ge=0,
        help=_("The temperature coefficient of the instrument's sensitivity."),
    )
    intervals: list[Interval] = field(
        _("Intervals or ranges"), min_length=1, max_length=6, help=_("The smallest first.")
    )
    tolerance: Tolerance | None = field(
        _("Tolerance"), None, help=_("The terms add up. Leave them empty for no pass or fail.")
    )

    @model_validator(mode="after")
    def _intervals_fit(self) -> Self:
        if (self.kind == "single") != (len(self.intervals) == 1):
            template = _("A single-interval instrument has one row below; the others have several.")
            raise refusal("invalid", template, "kind")
        if 0 < (self.temperature_coefficient or 0) < Decimal("0.001"):
            template = _("This is in ppm/K: write 1.5 for 1.5 × 10⁻⁶/K.")
            raise refusal("out_of_range", template, "temperature_coefficient")
        for index, interval in enumerate(self.intervals):
            if interval.d >= interval.max:
                raise refusal("out_of_range", _("Must be less than Max."), f"intervals.{index}.d")
        for index, (lower, upper) in enumerate(pairwise(self.intervals), 1):
            if upper.max <= lower.max or upper.d < lower.d:
                template = _("Max must rise from row to row, and d must not fall.")
                raise refusal("out_of_range", template, f"intervals.{index}.max")
        return self

    @property
    def ranges(self) -> list[WeighingRange]:
        if self.kind == "multi_range":
            return [WeighingRange(n, [each]) for n, each in enumerate(self.intervals, 1)]
        return [WeighingRange(1, self.intervals)]


class Conditions(Room):
    buoyancy: str = field(_("Air buoyancy"), choices=BUOYANCY)
    buoyancy_as_found: str = field(
        _("Air buoyancy as found"),
        "not_adjusted",
        choices={name: BUOYANCY[name] for name in ("not_adjusted", "adjusted")},
        when={"buoyancy": ["adjusted"], "adjustment.description": []},
    )
    temperature_range: Number | None = field(
        _("The site's ΔT"), None, unit="K", ge=0, le=100, when={"buoyancy": ["temperature_range"]}
    )
    air_density_from: str | None = field(
        _("Air density from"),
        None,
        choices={
            "measured": _("The room's air"),
            "altitude": _("The altitude"),
            "given": _("A measured value"),
        },
        when=_BY_DENSITIES,
    )
    air_density: Number | None = field(
        _("Density of the air"),
        None,
        unit="kg/m³",
        ge=Decimal("0.6"),
        le=Decimal("1.4"),
        when=_GIVEN,
    )
    air_density_uncertainty: Number | None = field(
        _("u of the air density"), None, unit="kg/m³", gt=0, le=Decimal("0.2"), when=_GIVEN
    )
    altitude: Number | None = field(
        _("Altitude"),
        None,
        unit="m",
        ge=-500,
        le=6000,
        when=_BY_DENSITIES | {"air_density_from": ["altitude"]},
    )
    pressure: Number | None = field(
        _("Air pressure"), None, unit="hPa", ge=600, le=1100, when=_MEASURED
    )
    pressure_uncertainty: Number | None = field(
        _("u of the pressure"), None, unit="hPa", ge=0, when=_MEASURED
    )
    temperature_uncertainty: Number | None = field(
        _("u of the temperature"), None, unit="K", ge=0, when=_MEASURED
    )
    humidity_uncertainty: Number | None = field(
        _("u of the humidity"), None, unit="%", ge=0, when=_MEASURED
    )
    eccentricity: str = field(_("Eccentricity test"), "moved", choices=ECCENTRICITY_WAYS)
    weights_temperature: Number | None = field(
        _("Weights differ from the air by"),
        None,
        unit="K",
        ge=0,
        le=20,
        help=_("This temperature difference is used to estimate the effect of convection."),
    )
    test_resolution: Number | None = field(
        _("Scale interval in service mode"), None, unit=_UNIT, gt=0, help=_("If that mode is used.")
    )

    @model_validator(mode="before")
    @classmethod
    def _a_density_is_its_own_source(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and data.get("air_density") is not None:
            return {"air_density_from": "given", **data}
        return data

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        source = self.air_density_from if self.buoyancy == "densities" else None
        measured = (
            "pressure",
            "pressure_uncertainty",
            "temperature_uncertainty",
            "humidity_uncertainty",
        )
        self.require_only(
            {
                "temperature_range": self.buoyancy == "temperature_range",
                "air_density_from": self.buoyancy == "densities",
                "altitude": source == "altitude",
                **dict.fromkeys(("air_density", "air_density_uncertainty"), source == "given"),
                **dict.fromkeys(measured, source == "measured"),
            }
        )
        return self


class Use(Declared):
    """These assumptions about the instrument's daily use give its uncertainty in use."""

    requirement: Number = field(_("Required accuracy"), Decimal(1), unit="%", gt=0, le=100)
    safety_factor: Number = field(_("Safety factor"), Decimal(1), ge=1, le=100)
    temperature_range: Number | None = field(
        _("ΔT in use"), None, unit="K", ge=0, le=100, help=_("Between adjustments.")
    )
    buoyancy: str = field(
        _("Air buoyancy in use"),
        "unknown",
        choices={
            "unknown": _("Not adjusted; air density may change by 10 %"),
            "temperature_range": _("Not adjusted; air density follows ΔT"),
            "known_change": _("Not adjusted; its largest change is known"),
            "adjusted": _("Adjusted before each use"),
            "none": _("Left out"),
        },
    )
    air_density_change: Number | None = field(
        _("Change of air density"),
        None,
        unit="kg/m³",
        ge=0,
        le=1,
        when={"buoyancy": ["known_change", "adjusted"]},
    )
    adjustment_density_uncertainty: Number | None = field(
        _("u of the adjusting weight's density"),
        None,
        unit="kg/m³",
        ge=0,
        when={"buoyancy": ["adjusted"]},
    )
    adjustment_drift: Number | None = field(
        _("Drift of the error at Max"), None, unit=_UNIT, help=_("Between calibrations.")
    )
    tare: bool = field(_("Loads are weighed with a tare"), True)
    eccentricity: bool = field(_("Loads may be off centre"), True)
    creep: bool = field(_("Loads stay on for long (creep)"), False)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needed = {
            "air_density_change": self.buoyancy in ("known_change", "adjusted"),
            "adjustment_density_uncertainty": self.buoyancy == "adjusted",
        }
        self.require_only(
            needed | ({"temperature_range": True} if self.buoyancy == "temperature_range" else {})
        )
        return self


_BY_MATRIX = {"error_function": ["proportional_matrix", "line", "quadratic", "cubic"]}


class Settings(Declared):
    weights: str = field(
        _("Weights are used at"),
        "conventional",
        choices={
            "conventional": _("Their conventional mass, where certified"),
            "nominal": _("Their nominal value"),
        },
    )
    error_function: str = field(
        _("Error function"),
        "proportional",
        choices={
            "proportional": _("A line through zero"),
            "proportional_matrix": _("A line through zero, with covariances"),
            "line": _("A line with an offset"),
            "quadratic": _("A quadratic"),
            "cubic": _("A cubic"),
            "none": _("None, and no annex"),
        },
    )
    model_uncertainty: Number | None = field(
        _("Fixed s_m"),
        None,
        unit=_UNIT,
        ge=0,
        when=_BY_MATRIX,
        help=_(
            "If you leave this empty, Nonio raises s_m until the χ² test passes and each "
            "residual is less than the function's U."
        ),
    )
    creep: bool = field(_("Count creep in the calibration, from the return to zero"), False)
    use: Use = field(_("In use, for the minimum weight"), Use())
    room: RoomLimits = field(_("Limits of the room"), RoomLimits.of(-10, 40, 85))

    @model_validator(mode="after")
    def _s_m_goes_with_the_matrix_form(self) -> Self:
        if self.error_function not in _BY_MATRIX["error_function"]:
            self.require_only({"model_uncertainty": False})
        return self


BalanceSheet = CalibrationSheet[Balance, Conditions, Settings]


def describe(balance: Balance) -> list[Fact]:
    capacity = say(
        "Max {max}, d = {d}",
        max=listing((figure(each.max, balance.unit) for each in balance.intervals), " / "),
        d=listing((figure(each.d, balance.unit) for each in balance.intervals), " / "),
    )
    return [fact(_("Capacity"), capacity), fact(_("Kind"), say(KINDS[balance.kind]))]
