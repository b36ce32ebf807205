"""Declares the sensor, conditions, settings and readings of a Pt100 sheet (chapter VI)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import Message, _, figure, interval, refusal, say
from metrology.physics.iec_60751 import CLASSES, class_range, class_tolerance
from metrology.procedures.shared.ambient_conditions import Room, RoomLimits
from metrology.procedures.shared.standards_used import code_column
from metrology.results.conformity import Tolerance
from metrology.results.evaluation import Fact
from metrology.results.rounding import plain, trimmed
from metrology.results.run import fact
from metrology.sheets.fields import Declared, field
from metrology.sheets.instrument import RangedInstrument, Span
from metrology.sheets.readings import column, table
from metrology.sheets.sheet import CalibrationSheet
from metrology.standards.interpolation import CertificateUse
from metrology.standards.kinds.base import check_rising

TESTS = {
    "repeatability": _("Repeatability"),
    "hysteresis": _("Hysteresis"),
    "uniformity": _("Uniformity"),
}
_OUTPUT = "@instrument.output_unit"
_AS_RESISTANCE = {"instrument.output_unit": ["Ω"]}
_SECOND_STANDARD: dict[str, list[str]] = {"standards.thermometer_2.0": []}


class Sensor(RangedInstrument):
    output_unit: str = field(
        _("It is read as"),
        choices={
            "mA": _("Current, through a transmitter"),
            "Ω": _("Resistance"),
            "°C": _("Temperature, on its own display"),
        },
    )
    range_low: Number = field(_("Range from"), unit="°C", ge=-200)
    range_high: Number = field(_("Range to"), unit="°C", le=850)
    output_low: Number | None = field(
        _("Output at the lower end"), None, unit="mA", when={"output_unit": ["mA"]}
    )
    output_high: Number | None = field(
        _("Output at the upper end"), None, unit="mA", when={"output_unit": ["mA"]}
    )
    r0: Number | None = field(
        _("Nominal resistance at 0 °C"), None, unit="Ω", ge=1, when={"output_unit": ["Ω"]}
    )
    resolution: Number | None = field(
        _("Resolution"), None, unit="°C", gt=0, when={"output_unit": ["°C"]}
    )
    wires: str | None = field(
        _("Wires"), None, choices={"2": "2", "3": "3", "4": "4"}, when={"output_unit": ["mA", "Ω"]}
    )
    ambient_coefficient: Number | None = field(
        _("Effect of the room's temperature"), None, unit="°C/°C", ge=0
    )
    tolerance_class: str | None = field(
        _("Tolerance class"), None, choices={name: name for name in CLASSES}, help="IEC 60751"
    )
    element: str | None = field(
        _("Sensing element"),
        None,
        choices={"wire_wound": _("Wire-wound"), "film": _("Thin film")},
        when={"tolerance_class": []},
        help=_("It sets the temperatures at which the class applies. If empty, wire-wound."),
    )
    tolerance: Tolerance | None = field(
        _("Or a tolerance"),
        None,
        help=_(
            "Give the terms in °C; they are added together. For no pass or fail "
            "statement, give neither a class nor a tolerance."
        ),
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        check_rising(self.range_low, self.range_high, "range_high")
        unit = self.output_unit
        self.require_only(
            {
                "output_low": unit == "mA",
                "output_high": unit == "mA",
                "r0": unit == "Ω",
                "resolution": unit == "°C",
                "wires": unit != "°C",
            }
        )
        if unit == "mA" and self.output_low == self.output_high:
            raise refusal("empty_range", _("Must differ from the lower end."), "output_high")
        if self.tolerance_class and self.tolerance:
            raise refusal("invalid", _("Give a class or a tolerance, not both."), "tolerance_class")
        return self

    def measured_spans(self) -> list[Span]:
        spans = [(self.range_low, self.range_high, "°C")]
        if self.output_low is not None and self.output_high is not None:
            spans.append((self.output_low, self.output_high, self.output_unit))
        return spans

    @property
    def span(self) -> Decimal:
        return self.range_high - self.range_low

    @property
    def limits(self) -> Tolerance | None:
        return class_tolerance(self.tolerance_class) if self.tolerance_class else self.tolerance

    @property
    def tolerance_source(self) -> Message | None:
        if (name := self.tolerance_class) is None:
            return None
        is_standard = name in ("AA", "A", "B", "C")
        template = (
            _("Class {name} of IEC 60751")
            if is_standard
            else _("Class {name}, derived from class B of IEC 60751")
        )
        return say(template, name=name)

    def limits_at(self, temperature: Decimal) -> Tolerance | None:
        """Gives the tolerance at a temperature, or None where the sensor's class is not defined."""
        if self.tolerance_class is None:
            return self.tolerance
        low, high = class_range(self.tolerance_class, self.element)
        # A bath that is set to the end of the range is seldom exactly there.
        return self.limits if low - 1 <= temperature <= high + 1 else None


class Conditions(Room):
    immersion: Number = field(_("Immersion depth"), unit="mm", gt=0)
    least_immersion: Number | None = field(
        _("Least depth found"), None, unit="mm", gt=0, help=_("Where the reading began to change.")
    )
    lead_resistance: Number | None = field(
        _("Lead resistance"),
        None,
        unit="Ω",
        ge=0,
        when=_AS_RESISTANCE | {"instrument.wires": ["2"]},
        help=_(
            "Enter the resistance of both leads together; Nonio subtracts it. Enter 0 if "
            "the leads count as part of the sensor."
        ),
    )
    lead_limit: Number | None = field(
        _("Leads' effect known to ±"),
        None,
        unit="Ω",
        ge=0,
        when=_AS_RESISTANCE | {"instrument.wires": ["2", "3"]},
    )
    measuring_current: Number | None = field(
        _("Measuring current"), None, unit="mA", gt=0, when=_AS_RESISTANCE
    )
    test: str | None = field(
        _("Separate test"),
        None,
        choices=TESTS,
        help=_(
            "Without a separate test, Nonio takes the repeatability from the rows of each point."
        ),
    )
    least_uniformity: Number | None = field(
        _("Maker's inhomogeneity"),
        None,
        unit="°C",
        ge=0,
        when={"test": ["uniformity"]},
        help=_("Nonio uses this value if the uniformity test gives a smaller one."),
    )


class Correlations(Declared):
    calibration: Number = field(_("Of their calibrations"), Decimal(0), ge=0, le=1)
    resolution: Number = field(_("Of their resolutions"), Decimal(0), ge=0, le=1)


class Settings(Declared):
    function: str = field(
        _("Fitted function"),
        "usual",
        choices={
            "usual": _("Callendar-Van Dusen for resistance, else a line"),
            "line": _("A line"),
            "quadratic": _("A quadratic"),
            "cubic": _("A cubic"),
            "none": _("None"),
        },
    )
    multimeter_range: Number | None = field(
        _("Multimeter range"),
        None,
        unit=_OUTPUT,
        gt=0,
        help=_("If empty, the smallest certified range that holds the readings."),
    )
    correlations: Correlations = field(
        _("Correlation of the two thermometers"),
        Correlations(),
        when=_SECOND_STANDARD,
        help=_(
            "Enter 1 for their calibrations if both were calibrated in the same way. "
            "Enter 1 for their resolutions if both use the same readout."
        ),
    )
    thermometer: CertificateUse = field(_("Reference thermometers"), CertificateUse())
    multimeter: CertificateUse = field(_("Multimeter"), CertificateUse())
    room: RoomLimits = field(_("Limits of the room"), RoomLimits.of(21, 25, 70))


SensorSheet = CalibrationSheet[Sensor, Conditions, Settings]

_STANDARD_2 = column(
    "standard_2", _("Standard 2"), unit="°C", required=False, when=_SECOND_STANDARD
)
COMPARISON = table(
    "comparison",
    _("Readings"),
    column("nominal", _("Nominal"), unit="°C", setpoint=True),
    column("standard_before", _("Standard before"), unit="°C"),
    column("indication", _("Indication"), unit=_OUTPUT),
    _STANDARD_2,
    column("indication_2", _("Indication 2"), unit=_OUTPUT, required=False, when=_SECOND_STANDARD),
    column("standard_after", _("Standard after"), unit="°C"),
    code_column("bath", "bath", _("Bath used")),
    help=_(
        "The standards as they are read, uncorrected. Rows at the end with the first nominal "
        "temperature repeat that point, as a check."
    ),
)
TEST = table(
    "test",
    _("Separate test"),
    column("standard", _("Standard"), unit="°C"),
    column("indication", _("Indication"), unit=_OUTPUT),
    _STANDARD_2,
    help=_(
        "Take ten readings at one temperature. For hysteresis, read after each "
        "heating and each cooling in five cycles. For uniformity, read as you draw "
        "the sensor out. For repeatability, take the sensor out and put it back "
        "between readings."
    ),
    required=False,
    when={"conditions.test": []},
)


def describe(sensor: Sensor) -> list[Fact]:
    zero, wires = Decimal(0), sensor.wires or ""
    if sensor.output_unit == "mA":
        current = interval(sensor.output_low or zero, sensor.output_high or zero, "mA")
        output = say(_("{range}, {wires} wires"), range=current, wires=wires)
    elif sensor.output_unit == "Ω":
        output = say(
            _("{r0} at 0 °C, {wires} wires"), r0=figure(sensor.r0 or zero, "Ω"), wires=wires
        )
    else:
        output = say(_("Display, to {step}"), step=figure(sensor.resolution or zero, "°C"))
    facts = [
        fact(_("Range"), interval(sensor.range_low, sensor.range_high, "°C")),
        fact(_("Output"), output),
    ]
    if sensor.tolerance_class:
        facts.append(fact(_("Tolerance class"), sensor.tolerance_class))
    return facts


def suggest(sensor: Sensor) -> dict[str, list[dict[str, str]]]:
    """Suggests five rising points of five rows each, and then the first point again (5.3)."""
    return at_points(sensor, [sensor.range_low + sensor.span * step / 4 for step in range(5)])


def at_points(_sensor: Sensor, points: Sequence[Decimal]) -> dict[str, list[dict[str, str]]]:
    texts = [plain(trimmed(point)) for point in points]
    nominals = [text for text in texts for _row in range(5)] + texts[:1]
    return {"comparison": [{"nominal": nominal} for nominal in nominals]}
