"""A standard's certificate holds points, ranges with a × reading + b, or single values."""

from datetime import date
from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import InputError, _, refusal
from metrology.physics.units import Symbol, units_of
from metrology.results.rounding import place_of
from metrology.sheets.field_errors import missing
from metrology.sheets.fields import MAX_ROWS, Declared, field
from metrology.standards.kinds.base import check_rising
from metrology.standards.ranges import FUNCTIONS, Linear
from metrology.uncertainty.coverage import implied_dof

UNITS = units_of("pressure", "voltage", "current", "resistance", "temperature", "length", "mass")
_IF_ADJUSTED = {"adjusted": ["true"]}
_UNIT = "@unit|specification.unit"


class RangeRow(Declared):
    """The columns that say which range of a multi-function standard a row is about."""

    function: str | None = field(_("Function"), None, choices=FUNCTIONS)
    range: Number | None = field(_("Range"), None, gt=0)
    unit: str | None = field(_("Unit"), None, choices=UNITS)


class CertifiedPoint(RangeRow):
    frequency: Number | None = field(_("Frequency"), None, unit="Hz", gt=0)
    reference: Number | None = field(_("Reference"), None, unit=_UNIT)
    indication: Number | None = field(_("Indication"), None, unit=_UNIT)
    correction: Number | None = field(_("Correction"), None, unit=_UNIT)
    expanded_uncertainty: Number = field("U", unit=_UNIT, ge=0)
    coverage_factor: Number | None = field("k", None, ge=1, le=100)
    dof: Number | None = field(_("Degrees of freedom"), None, ge=1)
    as_found_correction: Number | None = field(
        _("Correction as found"), None, unit=_UNIT, when=_IF_ADJUSTED
    )

    @model_validator(mode="after")
    def _columns_agree(self) -> Self:
        figures = {name: getattr(self, name) for name in ("reference", "indication", "correction")}
        given = [value for value in figures.values() if value is not None]
        if len(given) < 2:
            absent = [name for name, value in figures.items() if value is None]
            template = _("Give at least two of reference, indication and correction.")
            raise refusal("missing", template, absent[-1])
        if len(given) == 3:
            _check_row(*given)
        return self

    def indication_and_correction(self) -> tuple[Decimal, Decimal]:
        reference, indication, correction = self.reference, self.indication, self.correction
        if indication is not None and correction is not None:
            return indication, correction
        assert reference is not None
        if indication is not None:
            return indication, reference - indication
        assert correction is not None
        return reference - correction, correction


def _check_row(reference: Decimal, indication: Decimal, correction: Decimal) -> None:
    """Refuses a row whose correction is not reference − indication, allowing for rounding.

    A whole number beside decimals is taken as a nominal value, and so as exact.
    """
    places = [place_of(value) for value in (reference, indication, correction)]
    rounded = [place for place in places if place < 0] or places
    slack = sum(Decimal("0.5").scaleb(place) for place in rounded)
    difference = reference - indication
    if abs(difference - correction) <= slack:
        return
    if abs(difference + correction) <= slack:
        template = _(
            "Reference − indication is {difference}, but the correction says {correction}. "
            "If the certificate states errors, change their sign."
        )
    else:
        template = _(
            "Reference − indication is {difference}, but the correction says {correction}. "
            "One of the three is misprinted or mistyped."
        )
    raise refusal(
        "row_disagrees", template, "correction", difference=difference, correction=correction
    )


class CertifiedRange(RangeRow):
    frequency_low: Number | None = field(_("Frequency from"), None, unit="Hz", gt=0)
    frequency_high: Number | None = field(_("Frequency to"), None, unit="Hz", gt=0)
    low: Number = field(_("From"), unit=_UNIT)
    high: Number = field(_("To"), unit=_UNIT)
    correction_percent: Number | None = field(_("Correction, of reading"), None, unit="%")
    correction_absolute: Number | None = field(_("Correction, fixed"), None, unit=_UNIT)
    uncertainty_percent: Number | None = field(_("U, of reading"), None, unit="%", ge=0)
    uncertainty_absolute: Number | None = field(_("U, fixed"), None, unit=_UNIT, ge=0)
    coverage_factor: Number | None = field("k", None, ge=1, le=100)
    dof: Number | None = field(_("Degrees of freedom"), None, ge=1)
    as_found_percent: Number | None = field(
        _("As found, of reading"), None, unit="%", when=_IF_ADJUSTED
    )
    as_found_absolute: Number | None = field(
        _("As found, fixed"), None, unit=_UNIT, when=_IF_ADJUSTED
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        check_rising(self.low, self.high, "high")
        if Linear.of(self.uncertainty_percent, self.uncertainty_absolute) is None:
            raise refusal("missing", _("Give at least one term of U."), "uncertainty_absolute")
        if self.frequency_low and self.frequency_high and self.frequency_high != self.frequency_low:
            check_rising(self.frequency_low, self.frequency_high, "frequency_high")
        return self


class CertifiedValue(Declared):
    """The value of a material measure, such as a shunt, perhaps by current and frequency."""

    current: Number | None = field(_("Current"), None, unit="A", gt=0)
    frequency: Number | None = field(_("Frequency"), None, unit="Hz", ge=0)
    value: Number = field(_("Value"), unit=_UNIT, gt=0)
    uncertainty_percent: Number | None = field(_("U, of value"), None, unit="%", ge=0)
    uncertainty_absolute: Number | None = field(_("U, fixed"), None, unit=_UNIT, ge=0)
    coverage_factor: Number | None = field("k", None, ge=1, le=100)
    dof: Number | None = field(_("Degrees of freedom"), None, ge=1)
    as_found_value: Number | None = field(_("Value as found"), None, unit=_UNIT, when=_IF_ADJUSTED)

    @model_validator(mode="after")
    def _has_an_uncertainty(self) -> Self:
        if Linear.of(self.uncertainty_percent, self.uncertainty_absolute) is None:
            raise refusal("missing", _("Give at least one term of U."), "uncertainty_absolute")
        return self


class CertifiedWeight(Declared):
    piece: str = field(_("Piece"), min_length=1, max_length=30)
    conventional_mass: Number | None = field(_("Conventional mass"), None, gt=0)
    unit: str | None = field(_("Unit"), None, choices=units_of("mass"))
    deviation: Number | None = field(_("Or its deviation"), None, unit="mg")
    expanded_uncertainty: Number | None = field("U", None, unit="mg", ge=0)
    coverage_factor: Number | None = field("k", None, ge=1, le=100)
    dof: Number | None = field(_("Degrees of freedom"), None, ge=1)
    as_found_deviation: Number | None = field(
        _("Deviation as found"), None, unit="mg", when=_IF_ADJUSTED
    )

    @model_validator(mode="after")
    def _a_mass_has_its_uncertainty(self) -> Self:
        has_mass = self.conventional_mass is not None or self.deviation is not None
        if has_mass != (self.expanded_uncertainty is not None):
            raise InputError(missing("expanded_uncertainty" if has_mass else "conventional_mass"))
        return self


class Zone(Declared):
    """States how well a bath holds its temperature, over a part of its range."""

    low: Number = field(_("From"), unit="°C")
    high: Number = field(_("To"), unit="°C")
    stability: Number = field(_("Stability ±"), unit="°C", ge=0)
    uniformity: Number = field(_("Uniformity ±"), unit="°C", ge=0)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.high != self.low:
            check_rising(self.low, self.high, "high")
        return self


class CertificateResults(Declared):
    temperature: Number = field(
        _("Ambient temperature"), unit="°C", ge=-50, le=100, help=_("During that calibration.")
    )
    unit: Symbol | None = field(_("Unit of the results"), None)
    coverage_factor: Number = field(
        _("Coverage factor k"), Decimal(2), ge=1, le=100, help=_("For rows that give no k.")
    )
    coverage_probability: Number | None = field(
        _("Coverage probability"),
        None,
        ge=Decimal("0.5"),
        le=Decimal("0.9999"),
        help=_("Such as 0.99. It matters only where k is over 2; if empty, it is 0.9545."),
    )
    adjusted: bool = field(_("The standard was adjusted or repaired"), False)
    points: list[CertifiedPoint] = field(
        _("Results at points"),
        [],
        max_length=MAX_ROWS,
        help=_("Correction = reference − indication. Two of the three are enough."),
    )
    ranges: list[CertifiedRange] = field(
        _("Results over ranges"),
        [],
        max_length=MAX_ROWS,
        help=_("For a certificate that states a × reading + b instead of points."),
    )
    values: list[CertifiedValue] = field(
        _("Certified values"),
        [],
        max_length=MAX_ROWS,
        help=_("Leave the frequency empty for a DC value."),
    )
    currents: str | None = field(
        _("Each value holds"),
        None,
        choices={"at": _("At its current"), "up_to": _("For any current up to its own")},
        help=_("If empty, values at several currents are interpolated, and a single one is not."),
    )
    conforming: bool = field(_("It states that every piece is within the mpe of its class"), False)
    air_density: Number | None = field(
        _("Air density at that calibration"),
        None,
        unit="kg/m³",
        ge=Decimal("0.6"),
        le=Decimal("1.4"),
    )
    weights: list[CertifiedWeight] = field(
        _("Masses"),
        [],
        max_length=MAX_ROWS,
        help=_("If the certificate gives no value for a piece, leave that piece's figures empty."),
    )
    zones: list[Zone] = field(
        _("Characterisation"),
        [],
        max_length=MAX_ROWS,
        help=_("From the bath's own study. An ice point goes from 0 °C to 0 °C."),
    )
    gradient: Number | None = field(
        _("Pressure gradient"), None, unit="%", ge=0, help=_("The largest, between two ports.")
    )
    temperature_uncertainty: Number | None = field(
        _("u of its temperature"), None, unit="K", ge=0, help=_("A standard uncertainty.")
    )

    @property
    def is_empty(self) -> bool:
        return not (
            self.points
            or self.ranges
            or self.values
            or self.weights
            or self.zones
            or self.gradient is not None
        )

    def dof_of(
        self, row: CertifiedPoint | CertifiedRange | CertifiedValue | CertifiedWeight
    ) -> float:
        """Gives the row's degrees of freedom, or else those that its k implies."""
        factor = row.coverage_factor or self.coverage_factor
        return float(row.dof) if row.dof else implied_dof(factor, self.coverage_probability)

    def in_own_units(self, row: RangeRow) -> RangeRow:
        """Gives the row, with the certificate's unit if it names none."""
        return row if row.unit or not self.unit else row.model_copy(update={"unit": self.unit})


class Certificate(CertificateResults):
    number: str
    laboratory: str
    calibrated_on: date
    valid_until: date
