"""Least-squares fits with the uncertainty of their coefficients (GUM H.3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from metrology.messages import _, refusal
from metrology.uncertainty import Array


@dataclass(frozen=True)
class Fit:
    coefficients: Array
    unit_covariance: Array
    """It is (XᵀX)⁻¹, the covariance of the coefficients for data of unit variance."""
    residuals: Array
    """Each is the observed value less the fitted one."""

    @property
    def dof(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def residual_deviation(self) -> float:
        """Gives s of GUM equation H.13f."""
        return float(np.sqrt(self.residuals @ self.residuals / self.dof))

    @property
    def covariance(self) -> Array:
        return self.residual_deviation**2 * self.unit_covariance

    @property
    def interpolation_uncertainty(self) -> float:
        """Gives the larger of s and the u of a rectangular limit at the worst residual."""
        return max(self.residual_deviation, float(np.abs(self.residuals).max() / np.sqrt(3)))

    def predict(self, design: Array) -> tuple[Array, Array]:
        """Gives the fitted values at these rows, and their standard uncertainties (GUM H.15)."""
        variance = np.einsum("ij,jk,ik->i", design, self.covariance, design)
        return design @ self.coefficients, np.sqrt(np.maximum(variance, 0))


def powers(x: ArrayLike, degree: int) -> Array:
    """Gives the design matrix of a polynomial, with the columns 1, x, x²…"""
    return np.vander(np.atleast_1d(np.asarray(x, dtype=float)), degree + 1, increasing=True)


def least_squares(design: Array, observed: ArrayLike) -> Fit:
    y = np.asarray(observed, dtype=float)
    points, parameters = design.shape
    # Columns such as 1 and t⁴ differ by many decades; scaled, they are solved to full precision.
    scale = np.linalg.norm(design, axis=0)
    if (
        points <= parameters
        or not scale.all()
        or np.linalg.matrix_rank(design / scale) < parameters
    ):
        raise refusal(
            "too_few_points_to_fit",
            _("This fit needs at least {needed} different points."),
            needed=parameters + 1,
        )
    inverse = np.linalg.pinv(design / scale) / scale[:, None]
    coefficients = inverse @ y
    return Fit(coefficients, inverse @ inverse.T, y - design @ coefficients)


def generalised_least_squares(design: Array, observed: Array, covariance: Array) -> Fit:
    """Fits with the inverse of the covariance matrix as weights.

    The residuals are whitened, so that their squares sum to χ².
    """
    try:
        root = np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        raise refusal("no_weights", _("A point without uncertainty cannot be weighted.")) from None
    return least_squares(np.linalg.solve(root, design), np.linalg.solve(root, observed))
