"""Declares the transmitter, conditions, settings and readings of an ME-017 sheet (5.4)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _, interval, refusal, say
from metrology.physics.units import units_of
from metrology.procedures.shared.ambient_conditions import Room, RoomLimits
from metrology.procedures.shared.site import Site
from metrology.procedures.shared.standards_used import code_column
from metrology.results.conformity import Tolerance
from metrology.results.evaluation import Fact
from metrology.results.rounding import plain, trimmed
from metrology.results.run import fact
from metrology.sheets.fields import Declared, field
from metrology.sheets.instrument import RangedInstrument, Span
from metrology.sheets.readings import column, table
from metrology.sheets.sheet import CalibrationSheet
from metrology.standards.interpolation import APPLIED, CertificateUse
from metrology.standards.kinds.base import check_rising
from metrology.standards.kinds.pressure import COEFFICIENT_BASES, PRESSURE_MODES

FLUIDS = {
    "nitrogen": _("Nitrogen"),
    "air": _("Air"),
    "argon": _("Argon"),
    "helium": _("Helium"),
    "gas": _("Another gas"),
    "water": _("Water"),
    "oil": _("Oil"),
    "liquid": _("Another liquid"),
}
LIQUIDS = ("water", "oil", "liquid")


class Transmitter(RangedInstrument):
    unit: str = field(_("Pressure unit"), choices=units_of("pressure"))
    range_low: Number = field(_("Range from"), unit="@unit")
    range_high: Number = field(_("Range to"), unit="@unit")
    mode: str = field(_("Measures"), "gauge", choices=PRESSURE_MODES)
    output_unit: str = field(_("Output unit"), choices={"mA": "mA", "V": "V", "mV": "mV"})
    output_low: Number = field(_("Output at the lower end"), unit="@output_unit")
    output_high: Number = field(_("Output at the upper end"), unit="@output_unit")
    wires: str = field(_("Wires"), choices={"2": "2", "3": "3", "4": "4"})
    temperature_coefficient: Number = field(_("Temperature coefficient"), unit="%/K", ge=0)
    coefficient_of: str = field(_("Coefficient is of"), "reading", choices=COEFFICIENT_BASES)
    tolerance: Tolerance | None = field(
        _("Tolerance"), None, help=_("The terms add up. Leave them empty for no pass or fail.")
    )

    @model_validator(mode="after")
    def _has_spans(self) -> Self:
        check_rising(self.range_low, self.range_high, "range_high")
        if self.output_low == self.output_high:
            raise refusal("empty_range", _("Must differ from the lower end."), "output_high")
        return self

    def measured_spans(self) -> list[Span]:
        output = (self.output_low, self.output_high, self.output_unit)
        return [(self.range_low, self.range_high, self.unit), output]

    @property
    def span(self) -> Decimal:
        return self.range_high - self.range_low

    @property
    def slope(self) -> Decimal:
        """Gives R_p/(L_E − l_E) of equation 1, which is negative for a reverse-acting output."""
        return self.span / (self.output_high - self.output_low)


class Conditions(Room):
    fluid: str = field(_("Pressure medium"), choices=FLUIDS)
    molar_mass: Number | None = field(
        _("Molar mass"), None, unit="g/mol", ge=1, le=400, when={"fluid": ["gas"]}
    )
    density: Number | None = field(
        _("Density"), None, unit="kg/m³", ge=300, le=20000, when={"fluid": LIQUIDS}
    )
    density_limit: Number = field(
        _("Density known to ±"), Decimal(20), unit="%", ge=0, le=100, when={"fluid": LIQUIDS}
    )
    height: Number = field(
        _("Height difference"),
        unit="mm",
        help=_("Positive when the transmitter is below the standard."),
    )
    height_from: str = field(
        _("Its uncertainty from"),
        "limit",
        choices={"limit": _("A limit"), "rule_and_level": _("Rule and level")},
    )
    height_limit: Number | None = field(
        _("Height known to ±"), None, unit="mm", ge=0, when={"height_from": ["limit"]}
    )
    rule_resolution: Number | None = field(
        _("Resolution of the rule"), None, unit="mm", ge=0, when={"height_from": ["rule_and_level"]}
    )
    level_uncertainty: Number | None = field(
        _("u of the level"), None, unit="mrad", ge=0, when={"height_from": ["rule_and_level"]}
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needed = {
            "molar_mass": self.fluid == "gas",
            "density": self.fluid in LIQUIDS,
            "height_limit": self.height_from == "limit",
            "rule_resolution": self.height_from == "rule_and_level",
            "level_uncertainty": self.height_from == "rule_and_level",
        }
        self.require_only(needed)
        return self


class Settings(Declared):
    reference_unit: str | None = field(
        _("The standard is read in"),
        None,
        choices=units_of("pressure"),
        help=_("Only if that is not the transmitter's unit."),
    )
    multimeter_range: Number | None = field(
        _("Multimeter range"),
        None,
        unit="@instrument.output_unit",
        gt=0,
        help=_("If empty, the smallest certified range that holds the readings."),
    )
    output_resolution: Number | None = field(
        _("Resolution of the output"),
        None,
        unit="@instrument.output_unit",
        gt=0,
        help=_("If it is coarser than the multimeter's."),
    )
    expected_uncertainty: Number | None = field(
        _("Expected U"),
        None,
        unit="@instrument.unit",
        gt=0,
        help=_(
            "The uncertainty of each standard should be under a quarter of this value. If "
            "you leave it empty, Nonio uses the largest U of the results."
        ),
    )
    head: str = field(
        _("The head correction is"),
        "applied",
        choices=APPLIED,
    )
    pressure: CertificateUse = field(_("Pressure standard"), CertificateUse())
    multimeter: CertificateUse = field(_("Multimeter"), CertificateUse(correction="not_applied"))
    site: Site = field(
        _("Site"), Site(), help=_("Gravity is the laboratory's, unless it is given here.")
    )
    room: RoomLimits = field(_("Limits of the room"), RoomLimits.of(17, 23, 60))


TransmitterSheet = CalibrationSheet[Transmitter, Conditions, Settings]

CYCLES = table(
    "cycles",
    _("Readings"),
    column(
        "reference",
        _("Reference"),
        unit="@settings.reference_unit|instrument.unit",
        setpoint=True,
        entry_order="down",
    ),
    *(
        column(
            f"{direction}_{cycle}",
            say(label, cycle=cycle),
            unit="@instrument.output_unit",
            required=cycle == 1,
            together=f"cycle_{cycle}",
            entry_order=order,
        )
        for cycle in (1, 2, 3)
        # Pressures rise down the page, so the falling half of a cycle is typed upwards.
        for direction, label, order in (
            ("up", _("Up {cycle}"), "down"),
            ("down", _("Down {cycle}"), "up"),
        )
    ),
    code_column("standard", "pressure", _("Standard used")),
    help=_(
        "The standard's indication as it is read, uncorrected, and the output on the way up and "
        "down. The first cycle tells whether to adjust."
    ),
)


def describe(transmitter: Transmitter) -> list[Fact]:
    t = transmitter
    pressure = say(
        _("{range}, gauge") if t.mode == "gauge" else _("{range}, absolute"),
        range=interval(t.range_low, t.range_high, t.unit),
    )
    output = say(
        _("{range}, {wires} wires"),
        range=interval(t.output_low, t.output_high, t.output_unit),
        wires=t.wires,
    )
    return [fact(_("Range"), pressure), fact(_("Output"), output)]


def suggest(transmitter: Transmitter) -> dict[str, list[dict[str, str]]]:
    """Suggests six evenly spaced points that include both ends of the range (5.3.1)."""
    return at_points(
        transmitter, [transmitter.range_low + transmitter.span * step / 5 for step in range(6)]
    )


def at_points(
    _transmitter: Transmitter, points: Sequence[Decimal]
) -> dict[str, list[dict[str, str]]]:
    return {"cycles": [{"reference": plain(trimmed(point))} for point in points]}
