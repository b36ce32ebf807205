"""Propagation of distributions (JCGM 101 clause 7), in blocks.

Trials are counted in a fine histogram, not kept and sorted, so memory does not grow with them.
Its bins are even in x/(1 + |x|), which leaves no value outside however long the tails are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from metrology.messages import _, figure, refusal
from metrology.uncertainty.inputs import Array, Inputs, floats
from metrology.uncertainty.model import Model
from metrology.uncertainty.sampling import Sampler

# A block holds this many values of one input, few enough to stay in the processor's cache.
_BLOCK = 2**14
_PILOT = 2000
_BINS = 2**13
# This share of the trials may give no value. A t distribution has no bounds, so a very few may
# leave any model's domain.
_MOST_LOST = 1e-4


@dataclass(frozen=True)
class Simulated:
    """The distribution of the result at one point."""

    mean: float
    standard_deviation: float
    values: Array
    probabilities: Array
    """This holds the distribution function at `values`."""

    def quantiles(self, probabilities: Sequence[float] | Array) -> Array:
        return floats(np.interp(probabilities, self.probabilities, self.values))

    def symmetric(self, probability: float) -> tuple[float, float]:
        low, high = self.quantiles([(1 - probability) / 2, (1 + probability) / 2])
        return float(low), float(high)

    def shortest(self, probability: float) -> tuple[float, float]:
        """Gives the shortest coverage interval.

        If the symmetric one is as short to within 0.3 %, it gives that, whose ends are far
        steadier.
        """
        below = np.linspace(0, 1 - probability, 401)
        lows, highs = self.quantiles(below), self.quantiles(below + probability)
        best = int(np.argmin(highs - lows))
        low, high = self.symmetric(probability)
        if high - low <= 1.003 * (highs[best] - lows[best]):
            return low, high
        return float(lows[best]), float(highs[best])

    def share_below(self, value: float) -> float:
        return float(np.interp(value, self.values, self.probabilities, left=0, right=1))

    def shares(self, edges: Array) -> Array:
        """Gives the share of the trials between each two neighbouring edges."""
        return np.diff(np.interp(edges, self.values, self.probabilities, left=0, right=1))


def simulate(model: Model, trials: int, seed: Sequence[int], probability: float) -> list[Simulated]:
    """Runs the trials, and gives the distribution of the result at each point.

    The histogram is scaled to the coverage interval of `probability`, and is finest there.
    """
    sampler = Sampler(model, np.random.default_rng(seed))

    def blocks(count: int) -> Iterator[Array]:
        step = max(_BLOCK // model.size, 64)
        for done in range(0, count, step):
            size = min(step, count - done)
            result = model.function(Inputs(sampler.draw(size)))
            yield np.broadcast_to(result, (size, model.size))

    with np.errstate(all="ignore"):
        tally = _Tally(np.concatenate(list(blocks(_PILOT))), model, probability)
        for block in blocks(trials):
            tally.add(block)
    if tally.lost.max() > _MOST_LOST * trials:
        raise refusal(
            "not_finite",
            _(
                "The model has no value in {percent} % of the Monte Carlo trials at point {point}. "
                "Its inputs' distributions reach outside its domain."
            ),
            percent=figure(100 * float(tally.lost.max()) / trials),
            point=int(tally.lost.argmax()) + 1,
        )
    return [tally.result(point, trials) for point in range(model.size)]


class _Tally:
    def __init__(self, pilot: Array, model: Model, probability: float) -> None:
        pilot = np.where(np.abs(pilot) < 1e150, pilot, model.at_estimates(model.function))
        low, self._centre, high = np.quantile(
            pilot, [(1 - probability) / 2, 0.5, (1 + probability) / 2], axis=0
        )
        self._scale = np.where(high > low, (high - low) / 2, 1.0)
        self._offsets = (np.arange(model.size) + 0.5) * _BINS
        self._counts = np.zeros(model.size * _BINS, dtype=np.int32)
        self._sums, self._squares, self.lost = np.zeros((3, model.size))
        self._least, self._most = np.full(model.size, np.inf), np.full(model.size, -np.inf)

    def add(self, block: Array) -> None:
        x = block - self._centre
        squares = np.einsum("ij,ij->j", x, x)
        if not np.isfinite(squares).all():
            lost = ~(np.abs(x) < 1e150)
            self.lost += lost.sum(axis=0)
            x[lost] = 0
            squares = np.einsum("ij,ij->j", x, x)
        self._sums += x.sum(axis=0)
        self._squares += squares
        np.minimum(self._least, x.min(axis=0), out=self._least)
        np.maximum(self._most, x.max(axis=0), out=self._most)
        spread = np.abs(x)
        spread += self._scale
        x /= spread
        x *= _BINS / 2 - 0.5
        x += self._offsets
        np.add.at(self._counts, x.astype(np.intp).ravel(), np.int32(1))

    def result(self, point: int, trials: int) -> Simulated:
        counts = self._counts[point * _BINS : (point + 1) * _BINS]
        used = np.flatnonzero(counts)
        # These are the lower and upper edges of each bin that has trials in it.
        z = (np.column_stack([used, used + 1]).ravel() - _BINS / 2) / (_BINS / 2 - 0.5)
        edges = self._scale[point] * z / np.maximum(1 - np.abs(z), 1e-30)
        up_to = np.cumsum(counts[used])
        mean = self._sums[point] / trials
        variance = max(self._squares[point] - trials * mean**2, 0) / (trials - 1)
        return Simulated(
            float(self._centre[point] + mean),
            float(np.sqrt(variance)),
            self._centre[point] + edges.clip(self._least[point], self._most[point]),
            np.column_stack([up_to - counts[used], up_to]).ravel() / trials,
        )
