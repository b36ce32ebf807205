"""Generated models, evaluated by the engine and by GTC."""

import math
from decimal import Decimal

import GTC
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from metrology.uncertainty import Correlation, Coverage, Model, expand, normal, observed, propagate

NAMES = ["a", "b", "c", "d"]
POINTS = 3

# Each keeps its argument in its domain, whatever comes in.
UNARY = {
    "negative": lambda m, x: -x,
    "square": lambda m, x: x**2,
    "cube": lambda m, x: x**3,
    "sqrt": lambda m, x: m.sqrt(1 + x * x),
    "log": lambda m, x: m.log(1 + x * x),
    "log10": lambda m, x: m.log10(2 + x * x),
    "exp": lambda m, x: m.exp(m.sin(x)),
    "cos": lambda m, x: m.cos(x),
    "tan": lambda m, x: m.tan(m.sin(x)),
    "asin": lambda m, x: m.asin(m.cos(x) / 2),
    "acos": lambda m, x: m.acos(m.sin(x) / 2),
    "atan": lambda m, x: m.atan(x),
    "sinh": lambda m, x: m.sinh(m.sin(x)),
    "cosh": lambda m, x: m.cosh(m.cos(x)),
    "tanh": lambda m, x: m.tanh(m.atan(x)),
    "scaled": lambda m, x: 2.5 * x - 1,
    "inverse": lambda m, x: 3 / (1 + x * x),
}
BINARY = {
    "add": lambda m, x, y: x + y,
    "subtract": lambda m, x, y: x - y,
    "multiply": lambda m, x, y: x * y,
    "divide": lambda m, x, y: x / (1 + y * y),
    "power": lambda m, x, y: (1 + x * x) ** m.sin(y),
    "atan2": lambda m, x, y: m.atan2(x, 1 + y * y),
}
trees = st.recursive(
    st.sampled_from(NAMES),
    lambda inner: (
        st.tuples(st.sampled_from(list(UNARY)), inner)
        | st.tuples(st.sampled_from(list(BINARY)), inner, inner)
    ),
    max_leaves=8,
)


def compute(tree, library, values):
    if isinstance(tree, str):
        return values[tree]
    operation, *arguments = tree
    return (UNARY | BINARY)[operation](library, *(compute(a, library, values) for a in arguments))


def each_point(numbers):
    return st.lists(numbers, min_size=POINTS, max_size=POINTS)


def for_each_input(strategy):
    return st.fixed_dictionaries(dict.fromkeys(NAMES, strategy))


estimates = for_each_input(each_point(st.floats(0.1, 3)))
uncertainties = for_each_input(each_point(st.floats(1e-4, 0.1)))
dofs = for_each_input(st.sampled_from([1, 2, 5, 9, 37.5, math.inf]))


def model(tree, inputs, **links):
    return propagate(Model(lambda x: compute(tree, np, x), inputs, **links))


@given(trees, estimates, uncertainties, dofs)
def test_independent_inputs(tree, x, u, dof):
    inputs = [normal(n, n, estimate=x[n], standard_uncertainty=u[n], dof=dof[n]) for n in NAMES]
    ours = model(tree, inputs)
    factors = expand(ours, Coverage()).coverage_factor
    for i in range(POINTS):
        reals = {n: GTC.ureal(x[n][i], u[n][i], dof[n]) for n in NAMES}
        theirs = compute(tree, GTC, reals)
        assume(theirs.u > 1e-9 and abs(theirs.x) < 1e5)
        assert ours.value[i] == pytest.approx(theirs.x, rel=1e-7, abs=1e-9)
        assert ours.standard_uncertainty[i] == pytest.approx(theirs.u, rel=1e-6)
        components = [GTC.reporting.u_component(theirs, reals[n]) for n in NAMES]
        assert ours.contributions[:, i] == pytest.approx(components, rel=1e-6, abs=1e-7 * theirs.u)
        assert 1 / ours.effective_dof[i] == pytest.approx(1 / theirs.df, rel=1e-5, abs=1e-12)
        whole = math.floor(theirs.df + 1e-7) if math.isfinite(theirs.df) else math.inf
        assert factors[i] == pytest.approx(GTC.reporting.k_factor(whole, 95.45), rel=2e-5)
        assert ours.shares[:, i].sum() == pytest.approx(1)


@given(trees, estimates, uncertainties, st.floats(-1, 1), st.floats(-1, 1))
def test_correlated_inputs(tree, x, u, r_ab, r_cd):
    inputs = [normal(n, n, estimate=x[n], standard_uncertainty=u[n]) for n in NAMES]
    links = [Correlation("a", "b", r_ab), Correlation("d", "c", r_cd)]
    ours = model(tree, inputs, correlations=links)
    for i in range(POINTS):
        reals = {n: GTC.ureal(x[n][i], u[n][i], independent=False) for n in NAMES}
        GTC.set_correlation(r_ab, reals["a"], reals["b"])
        GTC.set_correlation(r_cd, reals["c"], reals["d"])
        theirs = compute(tree, GTC, reals)
        assume(abs(theirs.x) < 1e5)
        assert ours.standard_uncertainty[i] ** 2 == pytest.approx(theirs.v, rel=1e-6, abs=1e-15)


@given(trees, st.integers(0, 10**6), st.integers(4, 9))
def test_inputs_observed_together(tree, seed, count):
    random = np.random.default_rng(seed)
    common = random.normal(size=count)
    samples = {n: (1 + 0.01 * (common + random.normal(size=count))).round(6) for n in NAMES}
    inputs = [observed(n, n, observations=[[Decimal(str(v)) for v in samples[n]]]) for n in NAMES]
    ours = model(tree, inputs, observed_together=[NAMES[:3]])
    together = GTC.type_a.multi_estimate_real([list(samples[n]) for n in NAMES[:3]])
    reals = dict(zip(NAMES, [*together, GTC.type_a.estimate(list(samples["d"]))], strict=True))
    theirs = compute(tree, GTC, reals)
    assume(theirs.u > 1e-9 and abs(theirs.x) < 1e5)
    assert ours.standard_uncertainty[0] == pytest.approx(theirs.u, rel=1e-6)
    assert ours.effective_dof[0] == pytest.approx(theirs.df, rel=1e-5)
    assert "correlated_finite_dof" not in [warning.code for warning in ours.warnings]
