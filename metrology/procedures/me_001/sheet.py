"""Declares the gauge, conditions, settings and readings of an ME-001 sheet (5.4)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _, interval, say
from metrology.procedures.shared.ambient_conditions import Room, RoomLimits
from metrology.procedures.shared.standards_used import code_column
from metrology.results.conformity import Tolerance
from metrology.results.evaluation import Fact
from metrology.results.rounding import significant, trimmed
from metrology.results.run import fact
from metrology.sheets.fields import Declared, field
from metrology.sheets.readings import column, table
from metrology.sheets.sheet import CalibrationSheet
from metrology.standards.interpolation import CertificateUse
from metrology.standards.kinds.vacuum import FAMILIES, VacuumScale

COMPARISONS = {"static": _("Static"), "dynamic": _("Dynamic")}
GASES = {
    "nitrogen": _("Nitrogen"),
    "argon": _("Argon"),
    "helium": _("Helium"),
    "other": _("Another"),
}
_UNIT = "@instrument.unit"


class Gauge(VacuumScale):
    temperature_coefficient: Number = field(
        _("Temperature coefficient"), unit="%/K", ge=0, help=_("Of reading.")
    )
    tolerance: Tolerance | None = field(
        _("Tolerance"), None, help=_("The terms add up. Leave them empty for no pass or fail.")
    )


class Conditions(Room):
    comparison: str = field(_("Comparison"), choices=COMPARISONS)
    gas: str = field(_("Gas"), "nitrogen", choices=GASES)
    gas_name: str | None = field(_("Which gas"), None, max_length=100, when={"gas": ["other"]})
    gas_factor: Number | None = field(
        _("Gas factor set"), None, gt=0, help=_("If the gauge under test has one.")
    )
    accommodation_factor: Number | None = field(
        _("Accommodation factor set"), None, gt=0, when={"instrument.family": ["spinning_rotor"]}
    )
    base_pressure: Number = field(_("Base pressure"), unit=_UNIT, gt=0)
    residual_before: Number | None = field(
        _("Residual pressure, before"),
        None,
        unit=_UNIT,
        ge=0,
        help=_(
            "Needed if the standard is a spinning rotor gauge. For before and after, "
            "enter the two residual pressure readings that differ most."
        ),
    )
    residual_after: Number | None = field(_("Residual pressure, after"), None, unit=_UNIT, ge=0)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        residual = self.residual_before is not None or self.residual_after is not None
        self.require_only(
            {
                "gas_name": self.gas == "other",
                "residual_before": residual,
                "residual_after": residual,
            }
        )
        return self


class Settings(Declared):
    residual: str = field(
        _("A spinning rotor's residual pressure is"),
        "in_controller",
        choices={
            "in_controller": _("Already subtracted by its controller"),
            "subtract": _("Subtracted here, as the mean of the two"),
        },
    )
    gauge: CertificateUse = field(_("Reference gauges"), CertificateUse())
    room: RoomLimits = field(_("Limits of the room"), RoomLimits.of(15, 25, 70))


VacuumSheet = CalibrationSheet[Gauge, Conditions, Settings]

SERIES = table(
    "series",
    _("Readings"),
    column("series", _("Series"), setpoint=True),
    column("nominal", _("Nominal"), unit=_UNIT, setpoint=True, scientific=True),
    column("reference", _("Reference"), unit=_UNIT, scientific=True),
    column("indication", _("Indication"), unit=_UNIT, scientific=True),
    column("temperature", _("Temperature"), unit="°C", required=False),
    code_column("standard", "gauge", _("Standard used")),
    help=_(
        "The temperature is the chamber's. For an unsteady reading, add five rows with the same "
        "series and nominal pressure."
    ),
)


def describe(gauge: Gauge) -> list[Fact]:
    return [
        fact(_("Range"), interval(gauge.range_low, gauge.range_high, gauge.unit)),
        fact(_("Type of sensor"), say(FAMILIES[gauge.family])),
    ]


def suggest(gauge: Gauge) -> dict[str, list[dict[str, str]]]:
    """Suggests three series of six or more points, even on a logarithmic scale (5.3).

    The points include both ends of the range.
    """
    low, high = gauge.range_low, gauge.range_high
    decades = range(low.adjusted(), high.adjusted() + 1)
    for steps in ((1, 3), (1, 2, 5)):
        marks = (Decimal(step).scaleb(decade) for decade in decades for step in steps)
        points = {low, high, *(mark for mark in marks if low < mark < high)}
        if len(points) >= 6:
            break
    else:
        points = {
            low,
            high,
            *(significant(low * (high / low) ** (Decimal(i) / 5), 2) for i in range(1, 5)),
        }
    return at_points(gauge, sorted(points))


def at_points(_gauge: Gauge, points: Sequence[Decimal]) -> dict[str, list[dict[str, str]]]:
    nominals = [f"{trimmed(point).normalize():e}".replace("+", "") for point in points]
    return {"series": [{"series": str(n), "nominal": text} for n in (1, 2, 3) for text in nominals]}
