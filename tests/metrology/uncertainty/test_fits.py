import numpy as np
import pytest

from metrology.uncertainty.fits import least_squares, powers
from tests.support.sheets import refused


def test_a_line_reproduces_gum_h3():
    t = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    b = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    fit = least_squares(powers(np.array(t) - 20, 1), b)
    u = np.sqrt(np.diag(fit.covariance))
    assert (round(fit.coefficients[0], 4), round(u[0], 4)) == (-0.1712, 0.0029)
    assert (round(fit.coefficients[1], 5), round(u[1], 5)) == (0.00218, 0.00067)
    assert round(fit.covariance[0, 1] / u.prod(), 3) == -0.930
    assert (round(fit.residual_deviation, 4), fit.dof) == (0.0035, 9)
    value, uncertainty = fit.predict(powers(30 - 20, 1))
    assert (round(value[0], 4), round(uncertainty[0], 4)) == (-0.1494, 0.0041)


@pytest.mark.parametrize("x", [[1, 2], [3, 3, 3], [0, 0, 0]])
def test_a_line_needs_more_than_two_different_points(x):
    assert refused(least_squares, powers(x, 1), x).code == "too_few_points_to_fit"
