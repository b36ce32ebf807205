"""A sheet carries each standard with its specification, the day's certificate and its drift."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self, TypeVar

from pydantic import Field, SerializeAsAny, ValidationInfo, field_validator, model_validator

from metrology.decimals import Number
from metrology.messages import InputError, Message, _, notice, placed, refusal, say
from metrology.physics.units import convert, convert_difference
from metrology.sheets.field_errors import validate
from metrology.sheets.fields import Declared, check_choice
from metrology.standards.certificate import Certificate
from metrology.standards.certificate_checks import checked
from metrology.standards.drift import Drift
from metrology.standards.interpolation import CertificateUse, Certified, Curve, worse
from metrology.standards.kinds import KINDS
from metrology.standards.kinds.base import Specification
from metrology.standards.ranges import FUNCTIONS, MeasuringRange
from metrology.standards.reading_warnings import Caution, cautions

S = TypeVar("S", bound=Specification)


class Later(Declared):
    """A later certificate of the standard. `share` of its change is added to every correction."""

    certificate: Certificate
    share: Number = Field(Decimal(1), ge=0, le=1)


class Standard(Declared):
    code: str = Field(min_length=1)
    description: str = ""
    kind: str
    specification: SerializeAsAny[Specification]
    certificate: Certificate
    drift: list[Drift] = Field([], max_length=100)
    later: Later | None = None

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        check_choice(kind, KINDS)
        return kind

    @field_validator("specification", mode="before")
    @classmethod
    def _of_its_kind(cls, value: Any, info: ValidationInfo) -> Specification:
        kind = info.data.get("kind")
        return validate(KINDS[kind], value) if kind else Specification()

    @model_validator(mode="after")
    def _certificate_fits(self) -> Self:
        try:
            checked(self.certificate, self.specification)
        except InputError as error:
            raise error.under("certificate") from None
        if self.later and not self.later.certificate.is_empty:
            with placed("later.certificate"):
                checked(self.later.certificate, self.specification)
        return self

    def revised_by(self, later: Later) -> Self:
        """Gives the standard with a later certificate taken into account.

        A bath or a chamber has no corrections to shift, so it takes its later limits in full.
        """
        limits = ("zones", "gradient", "temperature_uncertainty")
        own = {name: getattr(later.certificate, name) for name in limits}
        certificate = self.certificate.model_copy(update=own)
        return self.model_copy(update={"later": later, "certificate": certificate})

    def revised(self, read: Callable[[Certificate], Certified], used: Certified) -> Certified:
        """Gives `used` shifted by the later change, with the larger of the two uncertainties."""
        if self.later is None:
            return used
        with about(self.later.certificate.number):
            then, now = read(self.certificate), read(self.later.certificate)
        worst = worse(used, now)
        return replace(
            used,
            correction=used.correction + self.later.share * (now.correction - then.correction),
            standard_uncertainty=worst.standard_uncertainty,
            dof=worst.dof,
            curvature=max(used.curvature, now.curvature),
        )

    def specified(self, kind: type[S]) -> S:
        assert isinstance(self.specification, kind), "roles admit only their own kinds"
        return self.specification

    def drift_of(self, its_range: MeasuringRange) -> Drift:
        for drift in self.drift:
            if its_range.is_named_by(drift):
                return drift
        raise refusal(
            "no_drift",
            _(
                "{standard} has no drift limit ({range}). Enter the maker's specification, or an "
                "earlier certificate."
            ),
            standard=self.code,
            range=its_range.name,
        )

    def drift_at(self, its_range: MeasuringRange, reading: Decimal) -> Decimal:
        """Gives the drift limit at a reading, in the range's unit."""
        drift = self.drift_of(its_range)
        unit = drift.unit or its_range.unit
        limit = drift.limit.at(abs(convert(reading, its_range.unit, unit)))
        return convert_difference(limit, unit, its_range.unit)

    def scales(self, unit: str, function: str | None = None) -> list["Scale"]:
        """Gives the certified ranges of that function, smallest first, to be read in `unit`."""
        ranges = [r for r in self.specification.measuring_ranges() if r.function == function]
        scales = [
            Scale(self, r, curve, unit) for r in ranges if (curve := Curve(self.certificate, r))
        ]
        if not scales:
            raise refusal(
                "units_do_not_fit",
                _("The units do not fit: {standard} is not certified for {function} ({unit})."),
                standard=self.code,
                function=say(FUNCTIONS.get(function or "", _("this quantity"))),
                unit=unit,
            )
        return sorted(scales, key=lambda scale: scale.full_scale)


def not_as_found() -> InputError:
    return refusal(
        "not_as_found", _("The standard's certificate has no result as found for this measurement.")
    )


@contextmanager
def about(subject: str | Message) -> Iterator[None]:
    """Puts the name of a standard before the refusals that its certificate gives."""
    try:
        yield
    except InputError as error:
        raise InputError(
            *(
                notice(p.code, _("{standard}: {problem}"), p.path, standard=subject, problem=p)
                for p in error.problems
            )
        ) from None


@dataclass(frozen=True)
class Reading(Certified):
    """Holds all that a budget needs of a standard at one reading, in the reading's unit."""

    drift: Decimal = Decimal(0)
    resolution: Decimal = Decimal(0)
    later_change: Decimal = Decimal(0)
    """It is the part of the correction that comes from a later certificate."""
    cautions: Sequence[Caution] = ()


@dataclass(frozen=True)
class Scale:
    """One certified range of a standard, read in the unit of the calibration."""

    standard: Standard
    range: MeasuringRange
    curve: Curve
    unit: str

    @property
    def full_scale(self) -> Decimal:
        return convert(self.range.full_scale, self.range.unit, self.unit)

    @property
    def name(self) -> Message:
        template = _("{standard} ({range})") if self.range.function else "{standard}"
        return say(template, standard=self.standard.code, range=self.range.name)

    def covers(self, readings: Sequence[Decimal], frequency: Decimal | None = None) -> bool:
        try:
            for reading in (min(readings), max(readings)):
                self.curve.at(convert(reading, self.unit, self.range.unit), frequency)
        except InputError:
            return False
        return True

    def read(
        self, reading: Decimal, use: CertificateUse, frequency: Decimal | None = None
    ) -> Reading:
        """Gives the standard's correction, uncertainty and drift at a reading.

        A correction that is not applied is zero here, and one that is applied leaves no bias.
        """
        own = convert(reading, self.unit, self.range.unit)
        with about(self.name):
            certified = self.curve.at(own, frequency, use)
        if use.applied:
            certified = replace(
                certified, largest_correction=Decimal(0), nearby_correction=Decimal(0)
            )
        else:
            certified = replace(
                certified, correction=Decimal(0), curvature=Decimal(0), lacks_third_point=False
            )

        def read(certificate: Certificate) -> Certified:
            if not (curve := Curve(certificate, self.range)):
                raise not_as_found()
            return curve.at(own, frequency, use)

        with about(self.name):
            revised = self.standard.revised(read, certified)
        figures = vars(revised) | {
            "drift": self.standard.drift_at(self.range, own),
            "resolution": self.range.resolution,
            "later_change": revised.correction - certified.correction,
        }
        found = cautions(self.standard.code, self.standard.drift_of(self.range), revised)
        if self.curve.ranges and (use.degree or use.uncertainty != "neighbours"):
            found.append(Caution("unused_setting", self.standard.code))
        converted: dict[str, Any] = {
            name: convert_difference(x, self.range.unit, self.unit) if isinstance(x, Decimal) else x
            for name, x in figures.items()
        }
        return Reading(**converted, cautions=found)


def scale_for(
    scales: Sequence[Scale],
    readings: Sequence[Decimal],
    full_scale: Decimal | None = None,
    frequency: Decimal | None = None,
) -> Scale:
    """Picks the range that was named, or else the smallest that is certified for the readings."""
    if full_scale is not None:
        for scale in scales:
            if scale.full_scale == full_scale:
                return scale
        raise refusal(
            "unknown_range",
            _("{standard} has no certified range of {range} {unit}."),
            standard=scales[0].standard.code,
            range=full_scale,
            unit=scales[0].unit,
        )
    covering = [scale for scale in scales if scale.covers(readings, frequency)]
    # If none covers them, the likeliest range is picked, so that its refusal makes sense.
    wide_enough = [scale for scale in scales if scale.full_scale >= max(map(abs, readings))]
    return (covering or wide_enough or [scales[-1]])[0]
