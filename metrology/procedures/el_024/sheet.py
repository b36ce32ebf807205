"""Declares the source, conditions, settings and readings of an EL-024 sheet (5.4)."""

from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _, figure, interval, listing, say, verbatim
from metrology.physics.units import convert, quantity_of, units_of
from metrology.procedures.shared.ambient_conditions import Room, RoomLimits
from metrology.procedures.shared.standards_used import code_column
from metrology.results.conformity import Tolerance
from metrology.results.evaluation import Fact
from metrology.results.rounding import plain, trimmed
from metrology.results.run import fact
from metrology.sheets.fields import Declared, field
from metrology.sheets.readings import column, table
from metrology.sheets.sheet import CalibrationSheet
from metrology.standards.interpolation import CertificateUse
from metrology.standards.kinds.base import check_rising
from metrology.standards.ranges import FUNCTIONS

UNITS = units_of("voltage", "current")
# The power frequency and the usual reference frequency are suggested beside each band's ends (5.3).
_USUAL_FREQUENCIES = (Decimal(50), Decimal(1000))


def function_of(unit: str) -> str:
    return f"ac_{quantity_of(unit)}"


class SourceRange(Declared):
    """This specifies one range of the source over one band of frequencies, as manufacturers do."""

    range: Number = field(_("Range"), unit="@unit", gt=0)
    unit: str = field(_("Unit"), choices=UNITS)
    frequency_low: Number = field(_("Frequency from"), unit="Hz", gt=0)
    frequency_high: Number = field(_("Frequency to"), unit="Hz", gt=0)
    percent_of_reading: Number | None = field(_("Tolerance, of output"), None, unit="%", ge=0)
    percent_of_range: Number | None = field(_("Of range"), None, unit="%", ge=0)
    absolute: Number | None = field(_("Fixed"), None, unit="@unit", ge=0)

    @model_validator(mode="after")
    def _band_is_in_order(self) -> Self:
        if self.frequency_high != self.frequency_low:
            check_rising(self.frequency_low, self.frequency_high, "frequency_high")
        return self

    def full_scale(self, unit: str) -> Decimal:
        return convert(self.range, self.unit, unit)

    def tolerance(self, unit: str) -> Tolerance | None:
        if (self.absolute, self.percent_of_reading, self.percent_of_range) == (None, None, None):
            return None
        return Tolerance(
            absolute=None if self.absolute is None else convert(self.absolute, self.unit, unit),
            percent_of_reading=self.percent_of_reading,
            percent_of_span=self.percent_of_range,
        )


class Source(Declared):
    ranges: list[SourceRange] = field(
        _("Ranges and tolerances"),
        min_length=1,
        max_length=100,
        help=_(
            "A row for each range and band of frequencies. The unit tells voltage from current. "
            "The terms of the tolerance add up; leave them empty for no pass or fail."
        ),
    )


class Conditions(Room):
    configuration: str = field(
        _("Set-up of source and multimeter"),
        "",
        max_length=300,
        help=_("Printed on the certificate."),
    )


class Reliability(Declared):
    """These are the relative uncertainties Δu/u of type B terms (EL-024 equation 12).

    A term whose figure is left empty is taken as certain.
    """

    drift: Number | None = field(_("Drift"), None, unit="%", gt=0, le=70)
    temperature: Number | None = field(_("Temperature"), None, unit="%", gt=0, le=70)
    power_and_frequency: Number | None = field(
        _("Shunt's power and frequency"), None, unit="%", gt=0, le=70
    )


class Settings(Declared):
    shunt_value: str = field(
        _("A shunt is used at"),
        "certified",
        choices={
            "certified": _("Its certified value"),
            "nominal": _("Its nominal value; the difference is added to U"),
        },
    )
    multimeter: CertificateUse = field(_("Multimeter"), CertificateUse())
    reliability: Reliability = field(
        _("Relative uncertainty of type B terms"),
        Reliability(),
        help=_("Gives them finite degrees of freedom. Leave empty for limits that are certain."),
    )
    room: RoomLimits = field(_("Limits of the room"), RoomLimits.of(21, 25, 70))


SourceSheet = CalibrationSheet[Source, Conditions, Settings]

_CHOICES = {unit: verbatim(unit) for unit in UNITS}
POINTS = table(
    "points",
    _("Readings"),
    column("applied", _("Applied"), unit="@unit", setpoint=True),
    column("unit", _("Unit"), kind="choice", choices=_CHOICES, required=False, setpoint=True),
    column("range", _("Range"), unit="@unit", required=False, setpoint=True),
    column("frequency", _("Frequency"), unit="Hz", setpoint=True),
    column(
        "reading",
        say(_("Reading {number}"), number="n"),
        unit="@reading_unit",
        required=False,
        repeat=10,
    ),
    column("digits", _("Steady, ± digits"), required=False, spare=True),
    column(
        "reading_unit",
        _("Read in"),
        kind="choice",
        choices=_CHOICES,
        required=False,
        setpoint=True,
        spare=True,
    ),
    column(
        "meter_range",
        _("Meter range"),
        unit="@reading_unit",
        required=False,
        setpoint=True,
        spare=True,
    ),
    code_column("shunt", "shunt", _("Shunt used")),
    help=_(
        "The multimeter's readings are in the row's unit; across a shunt, in V. For a steady "
        "display, give one reading and its ± digits, under More columns."
    ),
)


def describe(source: Source) -> list[Fact]:
    facts = []
    for function in ("ac_voltage", "ac_current"):
        if rows := [row for row in source.ranges if function_of(row.unit) == function]:
            ranges = listing(dict.fromkeys(figure(row.range, row.unit) for row in rows))
            low, high = min(r.frequency_low for r in rows), max(r.frequency_high for r in rows)
            text = say("{ranges}; {band}", ranges=ranges, band=interval(low, high, "Hz"))
            facts.append(fact(FUNCTIONS[function], text))
    return facts


def suggest(source: Source) -> dict[str, list[dict[str, str]]]:
    """Suggests 10 % and full scale of each range, at each band's ends and between them (5.3)."""
    frequencies: dict[tuple[Decimal, str], set[Decimal]] = {}
    for row in source.ranges:
        inside = [f for f in _USUAL_FREQUENCIES if row.frequency_low < f < row.frequency_high]
        wanted = frequencies.setdefault((row.range, row.unit), set())
        wanted.update([row.frequency_low, row.frequency_high, *inside])
    rows = [
        {
            "applied": plain(trimmed(applied)),
            "unit": unit,
            "range": plain(full_scale),
            "frequency": plain(frequency),
        }
        for (full_scale, unit), wanted in frequencies.items()
        for applied in (full_scale / 10, full_scale)
        for frequency in sorted(wanted)
    ]
    return {"points": rows}
