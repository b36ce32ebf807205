"""The coverage factor k (GUM annex G; EA-4/02 S9 and S10)."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np
from pydantic import model_validator
from scipy.special import ndtri, stdtr, stdtridf, stdtrit

from metrology.decimals import Number
from metrology.messages import Notice, _, notice, refusal
from metrology.results.rounding import place_of
from metrology.sheets.fields import Declared, field
from metrology.uncertainty.inputs import Array
from metrology.uncertainty.propagation import Propagation

TWO_SIGMA = Decimal("0.9545")
# EA-4/02 S9.14: terms dominate when the rest is at most this fraction of them.
_DOMINANCE = 0.3


class Coverage(Declared):
    rule: str = field(
        _("Coverage factor from"),
        "student",
        choices={
            "student": _("Student's t"),
            "trapezoid": _("Dominant rectangular terms (EA-4/02)"),
            "monte_carlo": _("The Monte Carlo interval (JCGM 101)"),
        },
    )
    probability: Number = field(
        _("Coverage probability"), TWO_SIGMA, ge=Decimal("0.5"), le=Decimal("0.9999")
    )
    factor: Number | None = field(
        _("Fixed k"), None, ge=1, le=100, help=_("Leave empty to compute k for each point.")
    )

    @model_validator(mode="after")
    def _one_way_to_k(self) -> Self:
        if self.factor is not None and (self.rule != "student" or self.probability != TWO_SIGMA):
            raise refusal(
                "two_coverages", _("Give a fixed k, or a rule and probability; not both."), "factor"
            )
        return self

    def is_about_95(self, dof: float | None = None) -> bool:
        """Tells whether the coverage is about 95 %, as ILAC P14 asks of an accredited result.

        A fixed k may give as little as 92 %, which is what k = 2 gives at 9 degrees of freedom.
        """
        if self.factor is None:
            return Decimal("0.95") <= self.probability <= Decimal("0.97")
        return 0.92 <= 2 * stdtr(
            min(dof or 1e9, 1e9), float(self.factor)
        ) - 1 <= 0.97 and self.factor >= Decimal("1.96")


@dataclass(frozen=True)
class Expansion:
    coverage_factor: Array
    rules: list[str]
    """This says how each point's k was found: student, rectangular, trapezoid or fixed."""
    warnings: list[Notice]


def expand(propagation: Propagation, coverage: Coverage) -> Expansion:
    """Gives the coverage factor of each point.

    Under the rule `monte_carlo` it gives the GUM's k, which the trials then replace.
    """
    size = len(propagation.value)
    if coverage.factor is not None:
        return Expansion(np.full(size, float(coverage.factor)), ["fixed"] * size, [])
    factors = student_factor(propagation.effective_dof, coverage.probability)
    rules, warnings = ["student"] * size, []
    if coverage.rule == "trapezoid":
        for point in range(size):
            if (beta := _edge_parameter(propagation, point)) is not None:
                factors[point] = trapezoid_factor(beta, float(coverage.probability))
                rules[point] = "rectangular" if beta == 1 else "trapezoid"
        if "student" in rules:
            template = _(
                "Where no one or two rectangular terms dominate, k comes from Student's t instead."
            )
            warnings.append(notice("no_dominant_term", template, "coverage.rule"))
    return Expansion(factors, rules, warnings)


def whole_dof(dof: Array) -> Array:
    """Truncates degrees of freedom (GUM G.4.1), but takes 1.9999999999 as a rounded 2."""
    return np.floor(dof * (1 + 1e-9))


def student_factor(dof: Array, probability: Decimal = TWO_SIGMA) -> Array:
    quantile = float((1 + probability) / 2)
    factors = np.full(len(dof), 2.0 if probability == TWO_SIGMA else ndtri(quantile))
    # Beyond this, t equals the normal quantile to eight digits.
    finite = dof < 1e9
    # The quantile is the costly step, and points often share their whole degrees of freedom.
    distinct, positions = np.unique(whole_dof(dof[finite]), return_inverse=True)
    factors[finite] = stdtrit(distinct, quantile)[positions]
    return factors


def implied_dof(factor: Decimal, probability: Decimal | None = None) -> float:
    """Gives the degrees of freedom that a stated k stands for, to the nearest whole number.

    A k up to 2, a k of 3, and the normal factor of the probability all mean a normal distribution.
    """
    if factor <= 2 or factor == 3:
        return math.inf
    quantile = float((1 + (probability or TWO_SIGMA)) / 2)
    # The normal factor may have been rounded up, as 2.576 is to 2.58 or to 2.6.
    rounded_by = 10.0 ** min(place_of(factor), -1) / 2
    if probability and float(factor) <= ndtri(quantile) + rounded_by:
        return math.inf
    return float(max(round(stdtridf(quantile, float(factor))), 1))


def trapezoid_factor(beta: float, probability: float) -> float:
    """Gives k for a trapezoidal distribution (EA-4/02 S10.9).

    `beta` is the trapezoid's top over its base: 1 is a rectangle, and 0 a triangle.
    """
    if probability / (2 - probability) < beta:
        reach = probability * (1 + beta) / 2
    else:
        reach = 1 - math.sqrt((1 - probability) * (1 - beta**2))
    return reach / math.sqrt((1 + beta**2) / 6)


def _edge_parameter(propagation: Propagation, point: int) -> float | None:
    """Gives β of the one or two independent rectangular terms that dominate, if any do."""
    sizes = np.abs(propagation.contributions[:, point])
    candidates = [
        float(sizes[i])
        for i, x in enumerate(propagation.model.inputs)
        if x.distribution == "rectangular" and i not in propagation.correlated
    ]
    first, second = sorted([*candidates, 0.0, 0.0], reverse=True)[:2]
    variance = propagation.standard_uncertainty[point] ** 2
    for other in (0.0, second):
        dominant = first**2 + other**2
        if dominant > 0 and variance - dominant <= _DOMINANCE**2 * dominant:
            return (first - other) / (first + other)
    return None
