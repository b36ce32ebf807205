"""Follows one point of a standard or an instrument over the years, and fits its trend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from metrology.messages import Message
from metrology.uncertainty import floats
from metrology.uncertainty.coverage import student_factor

YEAR = 365.25
_HORIZON = 100 * YEAR


@dataclass(frozen=True)
class Observation:
    day: date
    certificate: str
    as_found: float | None
    as_left: float | None
    expanded_uncertainty: float
    adjusted: bool


@dataclass(frozen=True)
class Trend:
    first: date
    last: date
    count: int
    at_first: float
    per_year: float
    per_year_uncertainty: float
    """It is an expanded uncertainty, for about 95 %."""

    def at(self, day: date) -> float:
        return self.at_first + self.per_year * (day - self.first).days / YEAR

    @property
    def is_significant(self) -> bool:
        return abs(self.per_year) > self.per_year_uncertainty

    def leaves(self, lower: float | None, upper: float | None) -> date | None:
        """Gives the day when the line leaves these limits, or None if not within a century."""
        low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
        inside = low <= self.at(self.last) <= high
        if not inside and not low <= self.at_first <= high:
            return self.first
        if self.per_year == 0:
            return None
        days = YEAR * ((high if self.per_year > 0 else low) - self.at_first) / self.per_year
        if days > _HORIZON or days > (date.max - self.first).days:
            return None
        return self.first + timedelta(math.floor(days + 1e-6))


def fit_trend(points: Sequence[tuple[date, float, float]]) -> Trend | None:
    """Fits a line by least squares to points given as day, value and U.

    The uncertainty of the slope comes from their U or from their scatter, whichever gives more.
    """
    if len({day for day, _value, _expanded in points}) < 2:
        return None
    first, last = points[0][0], points[-1][0]
    years = np.array([(day - first).days / YEAR for day, _value, _expanded in points])
    values, expanded = np.array([point[1:] for point in points]).T
    offsets = years - years.mean()
    weights = offsets / (offsets @ offsets)
    slope = float(weights @ (values - values[0]))
    residuals = values - values.mean() - slope * offsets
    scatter = residuals @ residuals / max(len(points) - 2, 1) * (weights @ weights)
    stated = weights**2 @ (expanded / 2) ** 2
    # A scatter that is known from few points needs Student's t (GUM G.3).
    k = student_factor(floats(len(points) - 2))[0] if len(points) > 2 and scatter > stated else 2
    uncertainty = float(k) * math.sqrt(max(scatter, stated))
    return Trend(
        first, last, len(points), float(values.mean() - slope * years.mean()), slope, uncertainty
    )


@dataclass(frozen=True)
class Track:
    """The history of one point: what each calibration found there, and its tolerance."""

    name: Message
    quantity: str
    unit: str
    observations: Sequence[Observation]
    """They are in order of date, oldest first."""
    lower: float | None
    upper: float | None
    drift_limit: float | None = None

    @cached_property
    def stretches(self) -> list[list[tuple[date, float, float]]]:
        """Splits the history at each adjustment or repair.

        The value as found ends one stretch, and the value as left starts the next.
        """
        stretches: list[list[tuple[date, float, float]]] = [[]]
        for seen in self.observations:
            if seen.adjusted:
                if seen.as_found is not None:
                    stretches[-1].append((seen.day, seen.as_found, seen.expanded_uncertainty))
                stretches.append([])
            if seen.as_left is not None:
                stretches[-1].append((seen.day, seen.as_left, seen.expanded_uncertainty))
        return stretches

    @cached_property
    def trend(self) -> Trend | None:
        """Gives the trend since the last adjustment."""
        return fit_trend(self.stretches[-1])

    @property
    def has_tolerance(self) -> bool:
        return self.lower is not None or self.upper is not None

    @property
    def passes_tolerance_on(self) -> date | None:
        return self.trend.leaves(self.lower, self.upper) if self.trend else None

    @cached_property
    def last_change(self) -> Trend | None:
        """Gives a line from the present value at the rate of the last change, adjusted or not.

        There is none if that change was within the two certificates' uncertainty.
        """
        if len(self.observations) < 2:
            return None
        then, now = self.observations[-2:]
        years = (now.day - then.day).days / YEAR
        if then.as_left is None or now.as_found is None or now.as_left is None or not years:
            return None
        change = now.as_found - then.as_left
        noise = math.hypot(then.expanded_uncertainty, now.expanded_uncertainty)
        if abs(change) <= noise:
            return None
        return Trend(now.day, now.day, 2, now.as_left, change / years, noise / years)

    @property
    def lines(self) -> list[Trend]:
        return [line for line in (self.trend, self.last_change) if line]

    @property
    def guarded_until(self) -> date | None:
        """Gives the day on which either of `lines` first comes within U of the tolerance."""
        return self._reaches_tolerance(self.lines)

    @property
    def surely_guarded_until(self) -> date | None:
        """Gives `guarded_until` for lines as steep as their uncertainty allows, up or down."""
        return self._reaches_tolerance(
            [
                replace(
                    line,
                    first=line.last,
                    at_first=line.at(line.last),
                    per_year=line.per_year + side * line.per_year_uncertainty,
                )
                for line in self.lines
                for side in (-1, 1)
            ]
        )

    def _reaches_tolerance(self, lines: Sequence[Trend]) -> date | None:
        margin = self.stretches[-1][-1][2] if lines else 0
        lower = None if self.lower is None else self.lower + margin
        upper = None if self.upper is None else self.upper - margin
        return min(filter(None, (line.leaves(lower, upper) for line in lines)), default=None)

    def share_of_tolerance(self, value: float) -> float:
        limit = self.upper if value > 0 else self.lower
        if limit is None or value == 0:
            return 0
        return round(value / limit, 9) if limit else math.inf
