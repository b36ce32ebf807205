"""Runs a sheet's Monte Carlo trials, and validates the GUM's interval (JCGM 101 clause 8)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from pydantic import Field

from metrology.messages import _, refusal
from metrology.results.evaluation import Histogram, MonteCarlo
from metrology.results.rounding import place_of, significant
from metrology.sheets.fields import Declared
from metrology.uncertainty import Array, Coverage, Propagation
from metrology.uncertainty.monte_carlo import Simulated, simulate

# These limit trials × points × inputs to a few minutes in a worker, and a few seconds in a request.
# A long expression counts as an input for each two of its steps.
MAX_DRAWS = 2 * 10**10
MAX_DRAWS_IN_REQUEST = 3 * 10**8
_SHOWN_BINS = 40


class Trials(Declared):
    seed: int = Field(101, ge=0, lt=2**53)
    trials: int = Field(10**6, ge=10**4, le=10**7)


@dataclass
class Simulator:
    """Runs the trials of one sheet, series by series, within a limit."""

    settings: Trials
    coverage: Coverage
    most_draws: int = MAX_DRAWS
    _drawn: int = 0

    def check(self, result: Propagation, factors: Array, series: int) -> Iterator[MonteCarlo]:
        return (summary for summary, _distribution in self.run(result, factors, series))

    def run(
        self, result: Propagation, factors: Array, series: int
    ) -> Iterator[tuple[MonteCarlo, Simulated]]:
        """Gives the summary of each point's trials, and their whole distribution."""
        model, trials = result.model, self.settings.trials
        self._count(result)
        probability = self._probability()
        for i, found in enumerate(
            simulate(model, trials, (self.settings.seed, series), probability)
        ):
            value, u = float(result.value[i]), float(result.standard_uncertainty[i])
            gum = (value - factors[i] * u, value + factors[i] * u)
            interval = found.shortest(probability)
            tolerance = _half_a_digit(u or found.standard_deviation)
            error = _sampling_error(found, probability, trials)
            apart = max(abs(a - b) for a, b in zip(gum, interval, strict=True))
            # A float cannot resolve less than this of the value.
            error = max(error, 4 * math.ulp(value))
            normal = np.array([x.distribution == "normal" for x in model.inputs])
            summary = MonteCarlo(
                value=found.mean,
                standard_uncertainty=found.standard_deviation,
                interval=interval,
                symmetric_interval=found.symmetric(probability),
                gum_interval=gum,
                gum_standard_uncertainty=u,
                agrees=apart <= tolerance + 3 * error,
                tolerance=tolerance,
                sampling_error=error,
                has_variance=not (
                    normal & (result.dofs[:, i] <= 2) & (result.uncertainties[:, i] > 0)
                ).any(),
                probability=probability,
                trials=trials,
                seed=self.settings.seed,
                histogram=_histogram(found, (*gum, *interval)),
            )
            yield summary, found

    def _count(self, result: Propagation) -> None:
        model = result.model
        self._drawn += self.settings.trials * model.size * max(len(model.inputs), model.steps // 2)
        if self._drawn > self.most_draws:
            template = _("Too much for Monte Carlo here: trials × points × inputs is over {limit}.")
            raise refusal("too_many_trials", template, limit=f"{self.most_draws:.0e}")

    def _probability(self) -> float:
        """Gives the coverage probability. A fixed k stands for that of a normal distribution."""
        if self.coverage.factor is None:
            return float(self.coverage.probability)
        return min(round(math.erf(float(self.coverage.factor) / math.sqrt(2)), 4), 0.9999)


class DrawCounter(Simulator):
    """Goes through a sheet first without drawing, so that too much work is refused before any."""

    def run(
        self, result: Propagation, factors: Array, series: int
    ) -> Iterator[tuple[MonteCarlo, Simulated]]:
        self._count(result)
        return iter(())


def _half_a_digit(u: float) -> float:
    """Gives the numerical tolerance δ of JCGM 101 7.9.2, for two significant digits."""
    return float(Decimal("0.5").scaleb(place_of(significant(u, 2)))) if u else 0.0


def _sampling_error(found: Simulated, probability: float, trials: int) -> float:
    """Gives the standard deviation of an end of the interval, from the density there."""
    tail = (1 - probability) / 2
    a, b, c, d = found.quantiles([0.75 * tail, 1.25 * tail, 1 - 1.25 * tail, 1 - 0.75 * tail])
    return float(max(b - a, d - c)) / (0.5 * tail) * math.sqrt(tail * (1 - tail) / trials)


def _histogram(found: Simulated, ends: tuple[float, ...]) -> Histogram:
    margin = 0.25 * (max(ends) - min(ends))
    low, high = min(ends) - margin, max(ends) + margin
    shares = found.shares(np.linspace(low, high, _SHOWN_BINS + 1)) if margin else np.array([])
    return Histogram(low=low, high=high, shares=shares.round(6).tolist())
