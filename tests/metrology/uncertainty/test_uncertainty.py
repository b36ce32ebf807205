"""Published budgets, and the edges of the rules."""

import math
from decimal import Decimal

import numpy as np
import pytest

from metrology import uncertainty as gum
from metrology.sheets.field_errors import validate
from metrology.uncertainty import Correlation, Coverage, Model, expand, propagate
from metrology.uncertainty.coverage import student_factor
from tests.support.sheets import codes, refused


def normal(name, estimate=0.0, u=1.0, dof=math.inf):
    return gum.normal(name, name, estimate=estimate, standard_uncertainty=u, dof=dof)


def rectangular(name, half_width, estimate=0.0, dof=math.inf):
    return gum.rectangular(name, name, estimate=estimate, half_width=half_width, dof=dof)


def observed(name, text):
    return gum.observed(name, name, observations=[[Decimal(x) for x in text.split()]])


def total(*inputs, **links):
    return propagate(Model(lambda x: sum(x[i.name] for i in inputs), inputs, **links))


def test_gum_h1_end_gauge():
    def length(x):
        expansion = x.d_alpha * (x.theta + x.delta) + x.alpha * x.d_theta
        return x.l_s + x.d0 + x.d1 + x.d2 - x.l_s * expansion

    inputs = [
        normal("l_s", 50000623, 25, 18),
        normal("d0", 215, 5.8, 24),
        normal("d1", 0, 3.9, 5),
        normal("d2", 0, 6.7, 8),
        rectangular("alpha", 2e-6, 11.5e-6),
        normal("theta", -0.1, 0.2),
        gum.arcsine("delta", "delta", half_width=0.5),
        rectangular("d_alpha", 1e-6, dof=50),
        rectangular("d_theta", 0.05, dof=2),
    ]
    result = propagate(Model(length, inputs))
    k = expand(result, Coverage(probability="0.99")).coverage_factor[0]
    assert result.value[0] == 50000838
    assert result.standard_uncertainty[0] == pytest.approx(32, abs=0.5)
    assert result.effective_dof[0] == pytest.approx(16.7, abs=0.1)
    assert k == pytest.approx(2.92, abs=0.005)
    assert codes(result.warnings) == ["zero_sensitivity"]  # H.1.7 adds these at second order


def test_gum_h2_inputs_observed_together_are_one_sample():
    inputs = [
        observed("V", "5.007 4.994 5.005 4.990 4.999"),
        observed("I", "0.019663 0.019639 0.019640 0.019685 0.019678"),
        observed("phi", "1.0456 1.0438 1.0468 1.0428 1.0433"),
    ]
    model = Model(
        lambda x: x.V / x.I * np.cos(x.phi), inputs, observed_together=[["V", "I", "phi"]]
    )
    result = propagate(model)
    assert result.value[0] == pytest.approx(127.732, abs=5e-4)
    assert result.standard_uncertainty[0] == pytest.approx(0.071, abs=5e-4)
    assert result.effective_dof[0] == pytest.approx(4)
    assert result.warnings == []


def test_ea_4_02_s3_has_a_triangular_input():
    inputs = [
        normal("R", 10000.053, 0.0025),
        rectangular("drift", 0.01, 0.02),
        rectangular("t_s", 0.00275),
        gum.triangular("r_c", "r_c", estimate=1, half_width=1e-6),
        observed("r", "1.0000104 1.0000107 1.0000106 1.0000103 1.0000105"),
        rectangular("t_x", 0.0055),
    ]
    result = propagate(Model(lambda x: (x.R + x.drift + x.t_s) * x.r_c * x.r - x.t_x, inputs))
    assert result.value[0] == pytest.approx(10000.178, abs=5e-4)
    assert result.standard_uncertainty[0] == pytest.approx(0.00833, abs=5e-6)


@pytest.mark.parametrize(
    ("inputs", "k", "rule"),
    [
        (
            [normal("a", 0, 0.001), rectangular("b", 0.05), rectangular("c", 0.011)],
            1.65,
            "rectangular",
        ),
        ([rectangular(str(a), a) for a in (0.0008, 0.00345, 0.025, 0.05)], 1.83, "trapezoid"),
        ([normal("a"), rectangular("b", 1)], 1.96, "student"),
    ],
    ids=["EA-4/02 S9", "EA-4/02 S10", "nothing dominates"],
)
def test_the_trapezoid_rule(inputs, k, rule):
    expansion = expand(total(*inputs), Coverage(rule="trapezoid", probability="0.95"))
    assert expansion.coverage_factor[0] == pytest.approx(k, abs=0.005)
    assert expansion.rules == [rule]
    assert codes(expansion.warnings) == (["no_dominant_term"] if rule == "student" else [])


def test_k_follows_gum_table_g2():
    dofs = np.array([1, 2, 3, 4, 5, 6, 7, 8, 10, 20, 50.0])
    table = [13.97, 4.53, 3.31, 2.87, 2.65, 2.52, 2.43, 2.37, 2.28, 2.13, 2.05]
    assert student_factor(dofs).round(2).tolist() == table


def test_k_is_exactly_two_at_infinity():
    assert student_factor(np.array([math.inf])).tolist() == [2.0]


def test_degrees_of_freedom_are_truncated_but_not_by_a_rounding_error():
    assert student_factor(np.array([1.99, 1.9999999999, 2.9])).round(2).tolist() == [
        13.97,
        4.53,
        4.53,
    ]


def test_a_fixed_k_is_used_as_it_is():
    expansion = expand(total(normal("a", dof=2)), Coverage(factor="2.5"))
    assert (expansion.coverage_factor.tolist(), expansion.rules) == ([2.5], ["fixed"])


def test_a_fixed_k_and_a_probability_contradict_each_other():
    assert refused(validate, Coverage, {"factor": 2, "probability": "0.99"}).path == "factor"


@pytest.mark.parametrize("u", [-1, math.nan, math.inf])
def test_a_negative_or_non_finite_u_is_refused(u):
    assert refused(normal, "drift", u=u).message.startswith("drift: the uncertainty must be")


def test_zero_u_is_accepted():
    result = total(normal("a", 3, 0, dof=4))
    assert (result.standard_uncertainty[0], result.effective_dof[0]) == (0, math.inf)


def test_identical_readings_give_a_type_a_term_of_zero():
    assert observed("a", "0.1 0.1 0.1").standard_uncertainty[0] == 0


def test_one_reading_is_refused():
    assert refused(observed, "a", "4.8").code == "one_reading"


def test_zero_sensitivity_is_warned_of():
    result = propagate(Model(lambda x: x.a**2, [normal("a")]))
    assert result.standard_uncertainty[0] == 0
    assert codes(result.warnings) == ["zero_sensitivity"]


@pytest.mark.parametrize(
    "links",
    [
        [("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)],
        [("a", "b", 1.1)],
        [("a", "b", math.nan)],
        [("a", "a", 0.5)],
        [("a", "b", 0.5), ("b", "a", 0.2)],
    ],
)
def test_impossible_correlations_are_refused(links):
    correlations = [Correlation(*link) for link in links]
    problem = refused(total, *map(normal, "abc"), correlations=correlations)
    assert problem.code == "impossible_correlation"


def test_correlated_inputs_of_finite_dof_are_warned_of_and_take_the_fewer():
    result = total(normal("a", dof=3), normal("b", dof=9), correlations=[Correlation("a", "b", 1)])
    assert (result.standard_uncertainty[0], result.effective_dof[0]) == (2, 3)
    assert codes(result.warnings) == ["correlated_finite_dof"]


def test_observations_in_step_must_be_as_many():
    inputs = observed("a", "1 2 3"), observed("b", "1 2")
    assert refused(total, *inputs, observed_together=[["a", "b"]]).code == "unequal_observations"


@pytest.mark.parametrize("function", [lambda x: 1 / x.a, lambda x: np.sqrt(x.a)])
def test_a_model_without_a_finite_value_or_slope_names_the_point(function):
    problem = refused(propagate, Model(function, [normal("a", [1, 0])]))
    assert problem.code == "not_finite"
    assert "point 2" in problem.message
