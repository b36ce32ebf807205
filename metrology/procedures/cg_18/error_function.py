"""Fits the error as a function of the indication, by minimum χ² (the guide's annex C)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_UP

import numpy as np

from metrology.procedures.cg_18.budget import OF_THE_INDICATION
from metrology.results.evaluation import Point
from metrology.results.rounding import significant
from metrology.uncertainty import Array, floats
from metrology.uncertainty.fits import generalised_least_squares

POWERS = {
    "proportional": (1,),
    "proportional_matrix": (1,),
    "line": (0, 1),
    "quadratic": (0, 1, 2),
    "cubic": (0, 1, 2, 3),
}


@dataclass(frozen=True)
class Observations:
    indications: Array
    errors: Array
    of_indication: Array
    """This holds u(I), which is independent from load to load."""
    of_reference: Array
    """This holds u(m_ref), which is fully correlated between loads."""
    loaded: Array
    """This is 0 at zero load, and 1 at every other load."""

    @classmethod
    def of(cls, points: Sequence[Point]) -> "Observations":
        """Takes the figures from the budgets, so that a technician's own contributions
        count too.
        """
        variance = floats([point.standard_uncertainty for point in points]) ** 2
        own = floats(
            [
                sum(
                    x.share
                    for x in point.budget
                    if x.name in OF_THE_INDICATION or x.origin == "added"
                )
                for point in points
            ]
        ).clip(0, 1)
        return cls(
            floats([point.indication or 0 for point in points]),
            floats([point.value for point in points]),
            np.sqrt(variance * own),
            np.sqrt(variance * (1 - own)),
            floats([bool(point.reference) for point in points]),
        )


@dataclass(frozen=True)
class ErrorFunction:
    powers: tuple[int, ...]
    coefficients: Array
    covariance: Array
    model_uncertainty: float
    """This is the guide's s_m."""
    chi_squared: float
    dof: int
    fitted: Array
    uncertainties: Array
    """This holds the function's standard uncertainty at each load."""
    misfits: list[int]
    """These are the indices of the loads where the function misses the error by its own
    U or more.
    """

    @property
    def passes_chi_squared(self) -> bool:
        return self.chi_squared <= self.dof

    @property
    def is_consistent(self) -> bool:
        return self.passes_chi_squared and not self.misfits


def fit(data: Observations, kind: str, model_uncertainty: float = 0.0) -> ErrorFunction:
    powers = POWERS[kind]
    design = data.indications[:, None] ** floats(powers)
    if kind == "proportional":
        covariance = np.diag(data.of_indication**2 + data.of_reference**2)
    else:
        own = np.diag(data.of_indication**2 + model_uncertainty**2)
        covariance = np.outer(data.of_reference, data.of_reference) + own
    whitened = generalised_least_squares(design, data.errors, covariance)
    fitted = design @ whitened.coefficients
    uncertainties = np.sqrt(
        np.einsum("ij,jk,ik->i", design, whitened.unit_covariance, design).clip(0)
    )
    # A line through zero has no uncertainty at zero, so it cannot be tested there.
    tested = data.loaded if 0 not in powers else np.ones_like(fitted)
    missed = (np.abs(fitted - data.errors) >= 2 * uncertainties) * tested
    return ErrorFunction(
        powers,
        whitened.coefficients,
        whitened.unit_covariance,
        model_uncertainty,
        chi_squared=float(whitened.residuals @ whitened.residuals),
        dof=whitened.dof,
        fitted=fitted,
        uncertainties=uncertainties,
        misfits=np.flatnonzero(missed).tolist(),
    )


def consistent_fit(data: Observations, kind: str) -> ErrorFunction:
    """Fits with the smallest s_m at which the χ² test holds and no load is a misfit.

    It tries zero first, and then values of two digits that rise in steps of about 5 %.
    """
    function = fit(data, kind)
    s_m = float(data.of_indication.min()) / 10
    # The function's U grows with s_m and its residuals do not, so this ends long before the bound.
    for _step in range(1000):
        if function.is_consistent:
            break
        s_m = float(significant(s_m * 1.03, 2, ROUND_UP))
        function = fit(data, kind, s_m)
    return function
