"""Reads a correction and its uncertainty off a certificate, at any reading that it covers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from decimal import Decimal

import numpy as np

from metrology.messages import InputError, Message, _, figure, interval, listing, refusal
from metrology.physics.units import convert, convert_difference, quantity_of, zero_of
from metrology.results.rounding import settle
from metrology.sheets.fields import Declared, field
from metrology.standards.certificate import CertificateResults, CertifiedPoint, CertifiedRange
from metrology.standards.ranges import Linear, MeasuringRange
from metrology.uncertainty.fits import Fit, least_squares, powers

MARGIN = Decimal("0.01")
APPLIED = {"applied": _("Applied"), "not_applied": _("Not applied, and added to U")}
_ZERO = Decimal(0)
# A curvature below this share of the certificate's u is ignored: as a half-width, it would add less
# than 1 % to u.
_NEGLIGIBLE = Decimal("0.2")


class CertificateUse(Declared):
    """Says how a calibration uses one standard's certificate."""

    correction: str = field(
        _("Its correction is"),
        "applied",
        choices=APPLIED,
    )
    interpolation: str = field(
        _("Correction between points"),
        "linear",
        choices={
            "linear": _("Interpolated linearly"),
            "fit_1": _("From a fitted line"),
            "fit_2": _("From a fitted quadratic"),
            "fit_3": _("From a fitted cubic"),
        },
    )
    uncertainty: str = field(
        _("U between points"),
        "neighbours",
        choices={
            "neighbours": _("The larger of the two neighbours"),
            "largest": _("The certificate's largest"),
            "largest_relative": _("The certificate's largest relative value"),
        },
    )

    @property
    def applied(self) -> bool:
        return self.correction == "applied"

    @property
    def degree(self) -> int:
        """Gives the degree of the fitted curve, or 0 where none is used."""
        return int(self.interpolation[-1]) if self.applied and self.interpolation != "linear" else 0


USUAL = CertificateUse()


@dataclass(frozen=True)
class Certified:
    """Holds what a certificate says at one reading."""

    correction: Decimal
    standard_uncertainty: Decimal
    dof: float
    largest_correction: Decimal
    """It is b_max of GUM F.2.4.5: the largest in the table, or a range's at this reading."""
    nearby_correction: Decimal
    """It is the largest correction among the points that were used."""
    fit_uncertainty: Decimal = _ZERO
    largest_residual: Decimal = _ZERO
    _: KW_ONLY
    curvature: Decimal = _ZERO
    """It is the distance from the interpolated line to a parabola through a third point."""
    lacks_third_point: bool = False
    """The correction was interpolated, and nothing shows whether the line is straight."""


@dataclass(frozen=True)
class _Point:
    indication: Decimal
    correction: Decimal
    standard_uncertainty: Decimal
    dof: float
    is_zero: bool


def margin(value: Decimal, unit: str = "") -> Decimal:
    """Gives 1 % of a value. A temperature is taken in °C for this, whatever its unit."""
    return MARGIN * abs(value - zero_of(unit))


def bracket(keys: Sequence[Decimal], x: Decimal, unit: str = "") -> tuple[int, int, Decimal] | None:
    """Gives the indices of the two sorted keys around x, and the weight of the second.

    A key within 1 % of x is given as both. If x is beyond the keys, it gives None.
    """
    zero = zero_of(unit)
    near = [i for i, key in enumerate(keys) if abs(x - key) <= margin(key - zero)]
    if near:
        nearest = min(near, key=lambda i: abs(x - keys[i]))
        return nearest, nearest, _ZERO
    for i in range(len(keys) - 1):
        if keys[i] < x < keys[i + 1]:
            return i, i + 1, (x - keys[i]) / (keys[i + 1] - keys[i])
    return None


def worse(*among: Certified) -> Certified:
    """Picks the larger uncertainty or, between equal ones, the fewer degrees of freedom."""
    return max(among, key=lambda each: (each.standard_uncertainty, -each.dof))


def blend(first: Certified, second: Certified, weight: Decimal) -> Certified:
    """Interpolates the correction, and takes everything else from the worse of the two."""
    worst = worse(first, second)
    return Certified(
        first.correction + (second.correction - first.correction) * weight,
        worst.standard_uncertainty,
        worst.dof,
        max(first.largest_correction, second.largest_correction),
        max(first.nearby_correction, second.nearby_correction),
        max(first.fit_uncertainty, second.fit_uncertainty),
        max(first.largest_residual, second.largest_residual),
        curvature=max(first.curvature, second.curvature),
        lacks_third_point=first.lacks_third_point or second.lacks_third_point,
    )


def interpolate(
    keys: Sequence[Decimal], low: int, high: int, x: Decimal, read: Callable[[int], Certified]
) -> Certified:
    """Reads the line between two keys at x, and judges from their neighbours how straight it is."""
    if low == high:
        return read(low)
    first, second, width = read(low), read(high), keys[high] - keys[low]
    line, departures = blend(first, second, (x - keys[low]) / width), []
    for third in {low - 1, high + 1} & set(range(len(keys))):
        with suppress(InputError):  # another frequency need not cover this reading
            extended = blend(first, second, (keys[third] - keys[low]) / width)
            residual = abs(read(third).correction - extended.correction)
            # A third point that is very near would turn its own noise into a steep parabola.
            gap = max(min(abs(keys[third] - keys[end]) for end in (low, high)), width / 10)
            departures.append(residual * (x - keys[low]) * (keys[high] - x) / gap / (gap + width))
    curvature = line.curvature + max(departures, default=_ZERO)
    return replace(
        line,
        curvature=curvature if curvature > _NEGLIGIBLE * line.standard_uncertainty else _ZERO,
        lacks_third_point=line.lacks_third_point or not departures,
    )


def beyond(value: Decimal, unit: str, covered: Message, path: str = "") -> InputError:
    """Makes the refusal of a value that the certificate does not cover.

    Callers that know the standard and its certificate put their names before this message.
    """
    return refusal(
        "beyond_certificate",
        _("{value} is beyond its certificate, which covers {covered}."),
        path,
        value=figure(value, unit),
        covered=covered,
    )


def across_frequencies(
    frequencies: Sequence[Decimal], frequency: Decimal, read: Callable[[Decimal], Certified]
) -> Certified:
    found = bracket(frequencies, frequency)
    if found is None:
        raise beyond(frequency, "Hz", interval(frequencies[0], frequencies[-1], "Hz"), "frequency")
    return interpolate(frequencies, found[0], found[1], frequency, lambda i: read(frequencies[i]))


class Curve:
    """A certificate's rows for one measuring range. All figures are in the range's unit."""

    def __init__(self, results: CertificateResults, measuring_range: MeasuringRange) -> None:
        self._results, self._range = results, measuring_range
        named = measuring_range.is_named_by
        self.points = [row for row in results.points if named(results.in_own_units(row))]
        self.ranges = [row for row in results.ranges if named(results.in_own_units(row))]
        self._tables: dict[Decimal | None, list[_Point]] = {}
        self._fits: dict[tuple[Decimal | None, int], Fit] = {}
        for row in self.points:
            self._tables.setdefault(row.frequency, []).append(self._point(row))
        for table in self._tables.values():
            table.sort(key=lambda point: point.indication)

    def __bool__(self) -> bool:
        return bool(self.points or self.ranges)

    def value(self, value: Decimal, row: CertifiedPoint | CertifiedRange) -> Decimal:
        return convert(value, self._unit(row), self._range.unit)

    def difference(self, value: Decimal, row: CertifiedPoint | CertifiedRange) -> Decimal:
        return convert_difference(value, self._unit(row), self._range.unit)

    def at(
        self, reading: Decimal, frequency: Decimal | None = None, use: CertificateUse = USUAL
    ) -> Certified:
        if self.ranges:
            return self._from_ranges(reading, frequency)
        if frequency is None:
            return self._from_points(None, reading, use)
        frequencies = sorted(f for f in self._tables if f is not None)
        return across_frequencies(
            frequencies, frequency, lambda f: self._from_points(f, reading, use)
        )

    def _unit(self, row: CertifiedPoint | CertifiedRange) -> str:
        return row.unit or self._results.unit or self._range.unit

    def _standard(self, expanded: Decimal, row: CertifiedPoint | CertifiedRange) -> Decimal:
        factor = row.coverage_factor or self._results.coverage_factor
        return self.difference(expanded, row) / factor

    def _point(self, row: CertifiedPoint) -> _Point:
        indication, correction = row.indication_and_correction()
        ends = self.value(indication, row), self.value(indication + correction, row)
        return _Point(
            ends[0],
            self.difference(correction, row),
            self._standard(row.expanded_uncertainty, row),
            self._results.dof_of(row),
            zero_of(self._range.unit) in ends,
        )

    def _from_points(
        self, frequency: Decimal | None, reading: Decimal, use: CertificateUse
    ) -> Certified:
        table, unit = self._tables[frequency], self._range.unit
        keys = [point.indication for point in table]
        found = self._zero_point(table, reading) or bracket(keys, reading, unit)
        if found is None:
            raise beyond(reading, unit, interval(keys[0], keys[-1], unit))
        low, high, _weight = found
        largest = max(abs(point.correction) for point in table)

        def read(index: int) -> Certified:
            p = table[index]
            return Certified(
                p.correction, p.standard_uncertainty, p.dof, largest, abs(p.correction)
            )

        certified = interpolate(keys, low, high, reading, read)
        if low != high and use.uncertainty != "neighbours":
            if use.uncertainty == "largest":
                among = list(map(read, range(len(table))))
            else:
                among = [
                    _scaled(read(i), reading / p.indication)
                    for i, p in enumerate(table)
                    if not p.is_zero
                ]
                among += [certified] * (not among or _hides_a_floor(table[low], table[high], unit))
            worst = worse(*among)
            certified = replace(
                certified, standard_uncertainty=worst.standard_uncertainty, dof=worst.dof
            )
        if use.degree:
            fit = self._fit(frequency, use.degree)
            certified = replace(
                certified,
                correction=settle(
                    float((powers(float(reading), use.degree) @ fit.coefficients)[0]),
                    float(largest),
                ),
                fit_uncertainty=settle(fit.interpolation_uncertainty),
                largest_residual=settle(float(np.abs(fit.residuals).max())),
                curvature=_ZERO,  # the residuals already account for it
                lacks_third_point=False,
            )
        return certified

    def _zero_point(self, table: list[_Point], reading: Decimal) -> tuple[int, int, Decimal] | None:
        """Matches a reading to the certificate's zero point, as `bracket` does to the others.

        A margin of 1 % vanishes at zero, so there it is one step of resolution.
        """
        step, zero = self._range.resolution, zero_of(self._range.unit)
        for i, point in enumerate(table):
            low, high = sorted((zero, point.indication))
            if point.is_zero and low - step <= reading <= high + step:
                return i, i, _ZERO
        return None

    def _fit(self, frequency: Decimal | None, degree: int) -> Fit:
        if (frequency, degree) not in self._fits:
            table = self._tables[frequency]
            design = powers([float(point.indication) for point in table], degree)
            corrections = [float(point.correction) for point in table]
            self._fits[frequency, degree] = least_squares(design, corrections)
        return self._fits[frequency, degree]

    def _from_ranges(self, reading: Decimal, frequency: Decimal | None) -> Certified:
        rows = self.ranges
        if frequency is not None:
            bands = [(row.frequency_low or _ZERO, row.frequency_high or _ZERO) for row in rows]
            rows = _covering(rows, bands, frequency, _ZERO, "Hz", "frequency")
        spans = [(self.value(row.low, row), self.value(row.high, row)) for row in rows]
        rows = _covering(rows, spans, reading, self._range.resolution, self._range.unit)
        # Where two ranges overlap, the less favourable one holds.
        return worse(*(self._in_range(row, reading) for row in rows))

    def _in_range(self, row: CertifiedRange, reading: Decimal) -> Certified:
        stated = convert(reading, self._range.unit, self._unit(row))
        shift = Linear.of(row.correction_percent, row.correction_absolute) or Linear()
        expanded = Linear.of(row.uncertainty_percent, row.uncertainty_absolute) or Linear()
        correction = self.difference(shift.at(stated), row)
        u = self._standard(expanded.at(abs(stated)), row)
        return Certified(correction, u, self._results.dof_of(row), abs(correction), abs(correction))


def _scaled(certified: Certified, ratio: Decimal) -> Certified:
    return replace(certified, standard_uncertainty=certified.standard_uncertainty * abs(ratio))


def _hides_a_floor(first: _Point, second: _Point, unit: str) -> bool:
    """Tells whether a purely relative U would be too small between these two points.

    It vanishes at zero, which is wrong across zero and on any temperature scale.
    """
    across = first.indication < 0 < second.indication and not (first.is_zero or second.is_zero)
    return across or quantity_of(unit) == "temperature"


def _covering(
    rows: list[CertifiedRange],
    spans: list[tuple[Decimal, Decimal]],
    x: Decimal,
    step: Decimal,
    unit: str,
    path: str = "",
) -> list[CertifiedRange]:
    """Gives the rows whose span holds x. Where two meet at x, it gives the one that ends there."""

    def slack(end: Decimal) -> Decimal:
        return margin(end, unit) or step

    tests: tuple[Callable[[Decimal, Decimal], bool], ...] = (
        lambda low, high: low < x <= high,
        lambda low, high: low <= x <= high,
        lambda low, high: low - slack(low) <= x <= high + slack(high),
    )
    for holds in tests:
        if found := [row for row, span in zip(rows, spans, strict=True) if holds(*span)]:
            return found
    covered = listing(interval(low, high, unit) for low, high in sorted(set(spans)))
    raise beyond(x, unit, covered, path)
