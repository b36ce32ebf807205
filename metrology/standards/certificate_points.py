"""Finds the points at which certificates state a correction, whatever form their results take."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TypeVar

from metrology.messages import InputError, Message, Param, figure, interval, listing
from metrology.standards.certificate import CertificateResults
from metrology.standards.interpolation import Curve
from metrology.standards.kinds.base import Specification
from metrology.standards.kinds.electrical import Shunt
from metrology.standards.kinds.weights import Piece, WeightSet
from metrology.standards.material_measures import heated_by, value_at, warming
from metrology.standards.ranges import MeasuringRange
from metrology.standards.weight_values import deviation_of, row_of

R = TypeVar("R", bound=CertificateResults)

# A range is read this share of its width inside its ends, where it cannot be mistaken for its
# neighbour.
_INSET = Decimal("1e-9")


@dataclass(frozen=True)
class CertificatePoint:
    of: MeasuringRange | Piece
    reading: Decimal
    """It is the indication, or the nominal value of a weight or a shunt."""
    frequency: Decimal | None = None
    current: Decimal | None = None
    nudge: Decimal = Decimal(0)
    band: tuple[Decimal, Decimal] | None = None
    heated: Decimal | None = None
    """For a shunt, it is the square of the current whose heating the value here includes."""

    @property
    def unit(self) -> str:
        return "mg" if isinstance(self.of, Piece) else self.of.unit

    @property
    def name(self) -> Message:
        if isinstance(self.of, Piece):
            return listing([self.of.marking])
        parts: list[Param] = [self.of.name] if self.of.function else []
        figures = (
            (self.reading, self.unit),
            (self.current, "A"),
            (None if self.band else self.frequency, "Hz"),
        )
        parts += [figure(x, unit) for x, unit in figures if x is not None]
        return listing(parts + ([interval(*self.band, "Hz")] if self.band else []), "; ")

    @property
    def tolerance(self) -> Decimal | None:
        if isinstance(self.of, Piece):
            return self.of.mpe
        return self.of.tolerance.at(abs(self.reading)) if self.of.tolerance else None


@dataclass(frozen=True)
class Stated:
    correction: Decimal
    standard_uncertainty: Decimal


class Reader:
    """Reads one certificate, at its own points or at those of another."""

    def __init__(self, results: CertificateResults, specification: Specification) -> None:
        self._results, self._specification = results, specification
        self._curves = {each: Curve(results, each) for each in specification.measuring_ranges()}

    def spots(self) -> Iterator[CertificatePoint]:
        """Yields the points at which this certificate states a result."""
        if isinstance(self._specification, WeightSet):
            certified = (p for p in self._specification.pieces if row_of(self._results, p))
            yield from (CertificatePoint(piece, piece.milligrams) for piece in certified)
        for its_range, curve in self._curves.items():
            for value in self._results.values:
                spot = CertificatePoint(
                    its_range, its_range.full_scale, value.frequency or None, value.current
                )
                yield replace(spot, heated=self._heated(spot))
            for point in curve.points:
                reading = curve.value(point.indication_and_correction()[0], point)
                yield CertificatePoint(its_range, reading, point.frequency)
            for row in curve.ranges:
                low, high = curve.value(row.low, row), curve.value(row.high, row)
                band = (
                    (row.frequency_low, row.frequency_high)
                    if row.frequency_low and row.frequency_high
                    else None
                )
                for end, side in ((low, 1), (high, -1)):
                    nudge = side * (high - low) * _INSET
                    yield CertificatePoint(
                        its_range, end, (band[0] + band[1]) / 2 if band else None, None, nudge, band
                    )

    def at(self, spot: CertificatePoint) -> Stated | None:
        """Gives the correction and its u at a point, or None if the certificate has none there."""
        results = self._results
        if isinstance(spot.of, Piece):
            if (row := row_of(results, spot.of)) is None:
                return None
            factor = row.coverage_factor or results.coverage_factor
            return Stated(deviation_of(row, spot.of), (row.expanded_uncertainty or 0) / factor)
        try:
            if results.values:
                found = value_at(results, spot.of, spot.current or Decimal(0), spot.frequency)
                if isinstance(self._specification, Shunt) and spot.heated is not None:
                    rise = warming(self._specification, spot.heated - (self._heated(spot) or 0))
                    found = replace(found, correction=found.correction + rise)
            elif curve := self._curves[spot.of]:
                found = curve.at(spot.reading + spot.nudge, spot.frequency)
            else:
                return None
        except InputError:
            return None
        return Stated(found.correction, found.standard_uncertainty)

    def _heated(self, spot: CertificatePoint) -> Decimal | None:
        if not isinstance(shunt := self._specification, Shunt):
            return None
        return heated_by(shunt, self._results, spot.current or Decimal(0), spot.frequency)


def as_found(results: R) -> R:
    """Gives the results as the standard arrived, before any adjustment.

    If it was adjusted and the certificate has no results as found, the tables are empty.
    """
    if not results.adjusted:
        return results
    points = [
        row.model_copy(
            update={
                "reference": None,
                "indication": sum(row.indication_and_correction()) - row.as_found_correction,
                "correction": row.as_found_correction,
                "as_found_correction": None,
            }
        )
        for row in results.points
        if row.as_found_correction is not None
    ]
    ranges = [
        row.model_copy(
            update={
                "correction_percent": row.as_found_percent,
                "correction_absolute": row.as_found_absolute,
                **dict.fromkeys(("as_found_percent", "as_found_absolute")),
            }
        )
        for row in results.ranges
        if (row.as_found_percent, row.as_found_absolute) != (None, None)
    ]
    values = [
        row.model_copy(update={"value": row.as_found_value, "as_found_value": None})
        for row in results.values
        if row.as_found_value is not None
    ]
    # In an adjusted set, a piece without a value as found was not adjusted.
    blank = dict.fromkeys(("conventional_mass", "as_found_deviation"))
    weights = [
        row
        if row.as_found_deviation is None
        else row.model_copy(update={**blank, "deviation": row.as_found_deviation})
        for row in results.weights
        if any(each.as_found_deviation is not None for each in results.weights)
    ]
    tables = {"points": points, "ranges": ranges, "values": values, "weights": weights}
    return results.model_copy(update={**tables, "adjusted": False})
