"""Estimates the uncertainty of a weighing in use, the global uncertainty and the minimum weight."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import numpy as np

from metrology.messages import _
from metrology.physics.units import convert, same_quantity
from metrology.procedures.cg_18 import air
from metrology.procedures.cg_18.budget import Tests
from metrology.procedures.cg_18.error_function import ErrorFunction
from metrology.procedures.cg_18.repeatability import serving
from metrology.procedures.cg_18.sheet import BalanceSheet, Use, WeighingRange
from metrology.procedures.shared.budgets import Budget
from metrology.results.evaluation import Point
from metrology.uncertainty import Array, Inputs, Model, floats, propagate

RELATIVE_TERMS = {
    "error_function": _("Error function, u(a1)"),
    "temperature": _("Temperature"),
    "buoyancy": _("Air buoyancy"),
    "adjustment": _("Drift of the adjustment"),
    "tare": _("Tare"),
    "creep": _("Creep"),
    "eccentricity": _("Eccentricity"),
}
_FIXED_TERMS = {
    "rounding_at_zero": _("Rounding at zero"),
    "rounding": _("Rounding at the load"),
    "repeatability": _("Repeatability"),
}


@dataclass(frozen=True)
class Chord:
    """A chord gives the global uncertainty in one interval as a line: U_gl = fixed + relative·R."""

    low: Decimal
    high: Decimal
    alpha: float
    fixed: float
    relative: float
    is_raised: bool = False
    """This is true if the line was moved up to stay above the lab's CMC."""

    def at(self, reading: float) -> float:
        return self.fixed + self.relative * reading


@dataclass(frozen=True)
class InUse:
    terms: dict[str, float]
    """This holds the relative standard uncertainty of each term that applies."""
    beta: float
    chords: list[Chord]

    def minimum_weight(self, requirement: float, safety_factor: float) -> float | None:
        """Gives the least reading from which every larger one, up to Max, meets the requirement."""
        target, found = requirement / safety_factor, None
        for chord in reversed(self.chords):
            needed = (
                chord.fixed / (target - chord.relative) if target > chord.relative else math.inf
            )
            if needed > chord.high:
                break
            found = max(needed, float(chord.low))
            if needed > chord.low:
                break
        return found


def in_use(
    sheet: BalanceSheet,
    its_range: WeighingRange,
    tests: Tests,
    rising: Sequence[Point],
    line: ErrorFunction,
) -> InUse:
    """Evaluates u²(W) = α² + β²R² at both ends of each interval, and joins them by a chord.

    It uses the instrument's normal d, even if the calibration was read in service mode.
    """
    unit, intervals = sheet.instrument.unit, its_range.intervals
    lows = [Decimal(0), *(interval.max for interval in intervals)]
    # Each interval is evaluated at three readings: at no load, which gives α, and at its two ends.
    readings = floats([r for low, i in zip(lows, intervals, strict=False) for r in (0, low, i.max)])
    scatter = [
        max(t.deviation for t in serving(tests.repeatability, its_range, i.max)) for i in intervals
    ]

    def relative(x: Inputs) -> Array:
        return b.total(x, *RELATIVE_TERMS)

    def weighing(x: Inputs) -> Array:
        return readings * (1 + relative(x)) + b.total(x, *_FIXED_TERMS)

    b = Budget(RELATIVE_TERMS | _FIXED_TERMS)
    b.normal("error_function", "", "", standard_uncertainty=math.sqrt(line.covariance[0, 0]))
    _add_conditions_of_use(b, sheet, its_range, tests, rising)
    terms = {x.name: float(x.standard_uncertainty[0]) for x in b.inputs}
    b.rectangular("rounding_at_zero", unit, "", half_width=intervals[0].d / 2)
    b.rectangular("rounding", unit, "", half_width=floats([i.d / 2 for i in intervals]).repeat(3))
    b.normal("repeatability", unit, "", standard_uncertainty=floats(scatter).repeat(3))

    u = propagate(Model(weighing, b.inputs)).standard_uncertainty.reshape(-1, 3).tolist()
    chords = []
    for low, interval, (alpha, at_low, at_high) in zip(lows, intervals, u, strict=False):
        own = _chord(low, interval.max, 2 * at_low, 2 * at_high, [])
        floors = list(_capabilities(sheet, low, interval.max))
        fixed, slope = found = _chord(low, interval.max, 2 * at_low, 2 * at_high, floors)
        uncorrected = abs(float(line.coefficients[0]))
        chords.append(Chord(low, interval.max, alpha, fixed, slope + uncorrected, found != own))
    beta = float(propagate(Model(relative, b.inputs)).standard_uncertainty[0])
    return InUse(terms, beta, chords)


def _capabilities(
    sheet: BalanceSheet, low: Decimal, high: Decimal
) -> Iterator[tuple[Decimal, float]]:
    """Gives the CMC at both ends of each row of the scope, within this interval.

    Between the ends, the CMC is never above the straight line that joins them.
    """
    unit = sheet.instrument.unit
    for row in sheet.scope or ():
        if row.covers(row.low, row.unit, None) and same_quantity(row.unit, unit):
            first = max(convert(row.low, row.unit, unit), low)
            last = min(convert(row.high, row.unit, unit), high)
            yield from (
                (load, float(row.at(load, unit))) for load in (first, last) if first <= last
            )


def _chord(
    low: Decimal, high: Decimal, at_low: float, at_high: float, floors: list[tuple[Decimal, float]]
) -> tuple[float, float]:
    """Gives the intercept and slope of the line through both ends, raised to clear every CMC."""
    at_low = max([at_low, *(cmc for load, cmc in floors if load == low)])
    at_high = max([at_high, at_low, *(cmc for load, cmc in floors if load == high)])
    slope = (at_high - at_low) / float(high - low)
    fixed = at_low - slope * float(low)
    return max([fixed, *(cmc - slope * float(load) for load, cmc in floors)]), slope


def _add_conditions_of_use(
    b: Budget, sheet: BalanceSheet, its_range: WeighingRange, tests: Tests, rising: Sequence[Point]
) -> None:
    use, coefficient = sheet.settings.use, sheet.instrument.temperature_coefficient
    if coefficient is not None and use.temperature_range is not None:
        b.rectangular(
            "temperature", "", "", half_width=coefficient / 10**6 * use.temperature_range / 2
        )
    if use.buoyancy != "none":
        b.normal("buoyancy", "", "", standard_uncertainty=_buoyancy(use))
    if use.adjustment_drift is not None:
        largest = sheet.instrument.intervals[-1].max
        b.rectangular("adjustment", "", "", half_width=abs(use.adjustment_drift) / largest)
    if use.tare:
        b.rectangular("tare", "", "", half_width=_spread_of_slopes(rising) / 2)
    if use.creep:
        b.rectangular("creep", "", "", half_width=tests.relative_creep(its_range.max))
    if use.eccentricity:
        b.rectangular("eccentricity", "", "", half_width=tests.relative_eccentricity)


def _buoyancy(use: Use) -> float:
    change = float(use.air_density_change or 0)
    if use.buoyancy == "adjusted":
        # CEM's slides on the guide divide by ρc, not ρc², but that is not dimensionless.
        return change * float(use.adjustment_density_uncertainty or 0) / air.RHO_C**2
    if use.buoyancy == "temperature_range":
        return air.density_scatter(float(use.temperature_range or 0)) / air.RHO_C
    return (
        (change if use.buoyancy == "known_change" else 0.1 * air.RHO_0) / air.RHO_C / math.sqrt(3)
    )


def _spread_of_slopes(points: Sequence[Point]) -> float:
    """Gives q_max − q_min, where q = ΔE/ΔI between consecutive loads, zero included."""
    by_load = {Decimal(0): [(0.0, 0.0)]} if all(point.reference for point in points) else {}
    for point in points:
        by_load.setdefault(Decimal(point.nominal or 0), []).append(
            (point.indication or 0, point.value)
        )
    means = [np.mean(by_load[load], axis=0) for load in sorted(by_load)]
    slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(means) if b[0] != a[0]]
    return float(max(slopes, default=0) - min(slopes, default=0))
