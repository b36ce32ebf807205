"""An input quantity has an estimate and a standard uncertainty at each point (GUM 4.2, 4.3)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from metrology.decimals import mean, standard_deviation
from metrology.messages import _, refusal, say

Array = NDArray[np.float64]
Values = float | Decimal | Sequence[float | Decimal] | Array | NDArray[np.bool]
"""It is either one value for all points, or a value for each."""

Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]

DISTRIBUTIONS: dict[Distribution, str] = {
    "normal": _("Normal"),
    "rectangular": _("Rectangular"),
    "triangular": _("Triangular"),
    "arcsine": _("U-shaped"),
}


def floats(values: Values) -> Array:
    return np.atleast_1d(np.asarray(values, dtype=np.float64))


class Inputs:
    """The argument of a model function: each input by name, as `x.name` or `x["name"]`."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Array:
        raise AttributeError(f"the model reads {name!r}, which is not among its inputs")

    def __getitem__(self, name: str) -> Array:
        value: Array = self.__dict__[name]
        return value


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    estimate: Array
    standard_uncertainty: Array
    distribution: Distribution
    dof: Array
    unit: str = ""
    clause: str = ""
    may_vanish: bool = False
    """The method has shown that where its sensitivity is zero, higher orders are negligible."""
    observations: tuple[Sequence[Decimal], ...] = ()
    """For a type A evaluation, this holds the observations at each point."""

    def __post_init__(self) -> None:
        u = self.standard_uncertainty
        if not np.isfinite(self.estimate).all():
            template = _("{input}: the estimate is not a finite number.")
        elif not (np.isfinite(u) & (u >= 0)).all():
            template = _("{input}: the uncertainty must be finite, and zero or more.")
        elif not (self.dof >= 1).all():
            template = _("{input}: the degrees of freedom must be 1 or more.")
        else:
            return
        raise refusal("invalid_input", template, input=say(self.label))


class Notes(TypedDict, total=False):
    unit: str
    clause: str
    may_vanish: bool


def normal(
    name: str,
    label: str,
    *,
    standard_uncertainty: Values,
    estimate: Values = 0.0,
    dof: Values = math.inf,
    **notes: Unpack[Notes],
) -> Input:
    u = floats(standard_uncertainty)
    return Input(name, label, floats(estimate), u, "normal", floats(dof), **notes)


@dataclass(frozen=True)
class _Bounded:
    """Makes inputs that are known to lie within ± a half-width."""

    distribution: Distribution
    divisor: float

    def __call__(
        self,
        name: str,
        label: str,
        *,
        half_width: Values,
        estimate: Values = 0.0,
        dof: Values = math.inf,
        **notes: Unpack[Notes],
    ) -> Input:
        u = floats(half_width) / self.divisor
        return Input(name, label, floats(estimate), u, self.distribution, floats(dof), **notes)


rectangular = _Bounded("rectangular", math.sqrt(3))  # GUM 4.3.7
triangular = _Bounded("triangular", math.sqrt(6))  # GUM 4.3.9
arcsine = _Bounded("arcsine", math.sqrt(2))  # JCGM 101 6.4.6


def stated(
    name: str,
    label: str,
    distribution: str,
    *,
    size: Values,
    estimate: Values,
    dof: Values,
    **notes: Unpack[Notes],
) -> Input:
    """Makes an input with the named distribution.

    `size` is its half-width or, for a normal distribution, its standard uncertainty.
    """
    for bounded in (rectangular, triangular, arcsine):
        if bounded.distribution == distribution:
            return bounded(name, label, half_width=size, estimate=estimate, dof=dof, **notes)
    return normal(name, label, standard_uncertainty=size, estimate=estimate, dof=dof, **notes)


def observed(
    name: str, label: str, *, observations: Sequence[Sequence[Decimal]], **notes: Unpack[Notes]
) -> Input:
    """Makes a type A input (GUM 4.2): the mean of each point's observations, with u = s/√n."""
    if any(len(values) < 2 for values in observations):
        raise refusal(
            "one_reading",
            _("{input}: one reading shows no scatter. At least two are needed."),
            input=say(label),
        )
    counts = floats([len(values) for values in observations])
    return Input(
        name,
        label,
        floats([mean(values) for values in observations]),
        floats([standard_deviation(values) for values in observations]) / np.sqrt(counts),
        "normal",
        counts - 1,
        observations=tuple(observations),
        **notes,
    )
