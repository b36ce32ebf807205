"""A measurement model (GUM 4.1): one function, its inputs, and how they are correlated."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations

import numpy as np

from metrology.decimals import mean
from metrology.messages import _, refusal
from metrology.uncertainty.inputs import Array, Input, Inputs, Values, floats

Function = Callable[[Inputs], Array]


@dataclass(frozen=True)
class Correlation:
    first: str
    second: str
    coefficient: Values


@dataclass(frozen=True)
class Model:
    function: Function
    inputs: Sequence[Input]
    correlations: Sequence[Correlation] = ()
    observed_together: Sequence[Sequence[str]] = ()
    """These are groups of type A inputs that were observed simultaneously (GUM 5.2.3, H.2)."""
    steps: int = 0
    """It counts the steps of a function that a user wrote, so that its cost can be limited."""

    def __post_init__(self) -> None:
        names = [x.name for x in self.inputs]
        grouped = [name for group in self.observed_together for name in group]
        for listed in (names, grouped):
            if len(set(listed)) < len(listed):
                twice = next(name for name in listed if listed.count(name) > 1)
                raise refusal("duplicate_input", _("“{name}” is listed twice."), name=twice)
        for name in grouped + [n for c in self.correlations for n in (c.first, c.second)]:
            if name not in names:
                raise refusal("unknown_input", _("There is no input “{name}”."), name=name)

    @property
    def size(self) -> int:
        """Gives the number of points."""
        return max(
            max(len(x.estimate), len(x.standard_uncertainty), len(x.dof)) for x in self.inputs
        )

    def index(self, name: str) -> int:
        return [x.name for x in self.inputs].index(name)

    def at_estimates(self, part: Function) -> Array:
        """Evaluates a part of the model, such as the reference value, at the estimates."""
        values = part(Inputs({x.name: x.estimate for x in self.inputs}))
        return np.broadcast_to(values, self.size)

    def coefficients(self) -> dict[tuple[int, int], Array]:
        """Gives each correlated pair of inputs, by index, with its coefficient at each point."""
        pairs: dict[tuple[int, int], Array] = {}
        for correlation in (*self._observed_correlations(), *self.correlations):
            i, j = sorted((self.index(correlation.first), self.index(correlation.second)))
            r = np.broadcast_to(floats(correlation.coefficient), self.size)
            if i == j or (i, j) in pairs or not (np.abs(r) <= 1).all():
                raise refusal(
                    "impossible_correlation",
                    _(
                        "“{first}” and “{second}” must be two different inputs, and their "
                        "correlation must be given once, between −1 and 1."
                    ),
                    first=correlation.first,
                    second=correlation.second,
                )
            pairs[i, j] = r
        self._check_possible(pairs)
        return pairs

    def linked_sets(self, pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
        """Splits the inputs into sets that are joined by these pairs or observed together."""
        sets = [{index} for index in range(len(self.inputs))]
        for link in (*pairs, *(map(self.index, group) for group in self.observed_together)):
            members = set(link)
            joined = members.union(*(s for s in sets if s & members))
            sets = [s for s in sets if not s & members] + [joined]
        return [sorted(members) for members in sets if members]

    def _observed_correlations(self) -> Iterator[Correlation]:
        for group in self.observed_together:
            members = [self.inputs[self.index(name)] for name in group]
            counts = {tuple(map(len, x.observations)) for x in members}
            if len(counts) > 1 or () in counts:
                raise refusal(
                    "unequal_observations",
                    _("Inputs observed together need the same number of observations: {names}."),
                    names=", ".join(group),
                )
            for a, b in combinations(members, 2):
                r = list(map(_sample_correlation, a.observations, b.observations))
                yield Correlation(a.name, b.name, r)

    def _check_possible(self, pairs: dict[tuple[int, int], Array]) -> None:
        """Refuses correlations that contradict each other, as a negative eigenvalue shows."""
        involved = sorted({index for pair in pairs for index in pair})
        if len(involved) < 3:
            return
        matrices = np.tile(np.eye(len(involved)), (self.size, 1, 1))
        for (i, j), r in pairs.items():
            a, b = involved.index(i), involved.index(j)
            matrices[:, a, b] = matrices[:, b, a] = r
        if np.linalg.eigvalsh(matrices).min() < -1e-10:
            raise refusal(
                "impossible_correlation",
                _("The correlations among {names} contradict each other."),
                names=", ".join(self.inputs[index].name for index in involved),
            )


def _sample_correlation(a: Sequence[Decimal], b: Sequence[Decimal]) -> float:
    """Gives the correlation coefficient of paired observations (GUM equations 14 and 17).

    It is zero if either series does not vary.
    """
    centre_a, centre_b = mean(a), mean(b)
    da, db = floats([x - centre_a for x in a]), floats([x - centre_b for x in b])
    norm = np.linalg.norm(da) * np.linalg.norm(db)
    return float(np.clip(da @ db / norm, -1, 1)) if norm else 0.0
