"""Draws a model's inputs from their distributions (JCGM 101 clause 6).

Where an input has finite degrees of freedom ν:
- a normal one is a t distribution scaled by u (6.4.9), which is wider than u;
- a bounded one has limits that are themselves known to ±1/√(2ν) of their size (6.4.3, GUM G.4.2).
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr

from metrology.uncertainty.inputs import Array, Distribution, Input
from metrology.uncertainty.model import Model

Shape = tuple[int, int]

# Beyond this, t cannot be told from the normal distribution.
_MANY = 1e6
# This holds the half-width of each distribution, in standard uncertainties.
_WIDTHS = {"normal": 1, "rectangular": 3**0.5, "triangular": 6**0.5, "arcsine": 2**0.5}
# These turn a uniform value in −1…1 into a value of each bounded distribution in −1…1.
_FROM_UNIFORM: dict[str, Callable[[Array], Array]] = {
    "rectangular": lambda v: v,
    "triangular": lambda v: np.copysign(1 - np.sqrt(1 - np.abs(v)), v),
    "arcsine": lambda v: np.sin(v * (math.pi / 2)),
}


class Sampler:
    def __init__(self, model: Model, random: Generator) -> None:
        self._model, self._random = model, random
        pairs = model.coefficients()
        self._sets = [
            (members, _mixing(model, members, pairs))
            for members in model.linked_sets(pairs)
            if len(members) > 1
        ]

    def draw(self, trials: int) -> dict[str, Array]:
        """Draws each input, with a row for each trial and a column for each point."""
        shape = (trials, self._model.size)
        drawn: dict[str, Array] = {}
        for members, mixing in self._sets:
            drawn |= self._linked([self._model.inputs[i] for i in members], mixing, shape)
        for x in self._model.inputs:
            if x.name not in drawn:
                drawn[x.name] = (
                    self._alone(x, shape) if x.standard_uncertainty.any() else x.estimate
                )
        return drawn

    def _alone(self, x: Input, shape: Shape) -> Array:
        if x.distribution != "normal":
            values = _FROM_UNIFORM[x.distribution](self._random.uniform(-1, 1, shape))
        elif x.dof.min() < _MANY:
            values = self._random.standard_t(_parameter(x.dof), shape)
        else:
            values = self._random.standard_normal(shape)
        return self._placed(x, values)

    def _linked(self, inputs: Sequence[Input], mixing: Array, shape: Shape) -> dict[str, Array]:
        """Draws correlated inputs by a Gaussian copula.

        Those with a t distribution share one χ², which makes a multivariate t.
        """
        independent = self._random.standard_normal((shape[1], len(inputs), shape[0]))
        mixed = (mixing @ independent).transpose(1, 2, 0)
        dofs = [x.dof for x in inputs if x.distribution == "normal"]
        fewest = _parameter(np.min(np.broadcast_arrays(np.array([_MANY]), *dofs), axis=0))
        widening = np.sqrt(fewest / self._random.chisquare(fewest, shape))
        return {
            x.name: self._placed(
                x,
                values * np.where(x.dof < _MANY, widening, 1)
                if x.distribution == "normal"
                else _from_normal(x.distribution, values),
            )
            for x, values in zip(inputs, mixed, strict=True)
        }

    def _placed(self, x: Input, values: Array) -> Array:
        if x.distribution != "normal" and x.dof.min() < _MANY:
            values *= 1 + self._random.uniform(-1, 1, values.shape) / np.sqrt(2 * x.dof)
        values *= x.standard_uncertainty * _WIDTHS[x.distribution]
        if x.estimate.any():
            values += x.estimate
        return values


def _parameter(dof: Array) -> Array | float:
    """Caps the degrees of freedom, and gives one value if all are equal, which is faster."""
    capped = np.minimum(dof, _MANY)
    return float(capped[0]) if (capped == capped[0]).all() else capped


def _from_normal(distribution: Distribution, values: Array) -> Array:
    return values if distribution == "normal" else _FROM_UNIFORM[distribution](2 * ndtr(values) - 1)


def _mixing(model: Model, members: list[int], pairs: dict[tuple[int, int], Array]) -> Array:
    """Gives, for each point, a square root of the underlying normals' correlation matrix."""
    matrices = np.tile(np.eye(len(members)), (model.size, 1, 1))
    for (i, j), r in pairs.items():
        if i in members:
            a, b = members.index(i), members.index(j)
            curve = _copula_curve(model.inputs[i].distribution, model.inputs[j].distribution)
            matrices[:, a, b] = matrices[:, b, a] = np.interp(r, *curve)
    values, vectors = np.linalg.eigh(matrices)
    root = vectors * np.sqrt(values.clip(0))[:, None, :]
    unit_rows: Array = root / np.linalg.norm(root, axis=2, keepdims=True)
    return unit_rows


@cache
def _copula_curve(first: Distribution, second: Distribution) -> tuple[Array, Array]:
    """Tabulates the correlation of two inputs against that of their underlying normals."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    weights, underlying = weights / weights.sum(), np.sin(np.linspace(-1, 1, 101) * math.pi / 2)
    a, b = _from_normal(first, nodes), _from_normal(second, nodes)
    products = [
        (weights * a)
        @ _from_normal(second, np.add.outer(r * nodes, (1 - r * r) ** 0.5 * nodes))
        @ weights
        for r in underlying
    ]
    return np.array(products) / math.sqrt((weights @ a**2) * (weights @ b**2)), underlying
