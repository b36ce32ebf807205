import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from formats.layout.monte_carlo import finding
from metrology import engine
from metrology.examples import EXAMPLES
from metrology.uncertainty import Correlation, Model, normal
from metrology.uncertainty.inputs import DISTRIBUTIONS, stated
from metrology.uncertainty.monte_carlo import simulate
from metrology.uncertainty.sampling import Sampler
from tests.support.sheets import codes, example, refused


def points(sheet, **options):
    return engine.evaluate(engine.load_sheet(sheet), monte_carlo=True, **options).points


def trials_of(name, **changes):
    return points(example(name, **changes))[0].monte_carlo


def one(distribution, name="x", dof=math.inf):
    return stated(name, name, distribution, size=1, estimate=0, dof=dof)


def test_jcgm_101_9_2_3_four_rectangular_inputs():
    found = trials_of("jcgm101-9.2.3")
    assert found.standard_uncertainty == pytest.approx(2.00, abs=0.005)
    assert (found.symmetric_interval, found.agrees) == (
        pytest.approx((-3.88, 3.88), abs=0.015),
        True,
    )
    assert (found.trials, found.tolerance) == (10**6, 0.05)


def test_jcgm_101_9_3_mass_calibration_disagrees():
    found = trials_of("jcgm101-9.3")
    assert (found.value, found.standard_uncertainty) == pytest.approx((1.2341, 0.0754), abs=3e-4)
    assert (found.interval, found.agrees) == (pytest.approx((1.0834, 1.3825), abs=0.003), False)
    assert "narrower, and so too small" in str(finding(found)[0])


def test_jcgm_101_9_4_a_square_at_zero():
    found = trials_of("jcgm101-9.4")
    got = (found.value, found.standard_uncertainty, *found.interval)
    assert (got, found.agrees) == (pytest.approx((50, 50, 0, 150), abs=0.7), False)


@pytest.mark.parametrize(
    ("x", "oracle"),
    [
        (one("normal"), stats.norm()),
        (one("normal", dof=1), stats.t(1)),
        (one("normal", dof=4), stats.t(4)),
        (one("rectangular"), stats.uniform(-1, 2)),
        (one("triangular"), stats.triang(0.5, -1, 2)),
        (one("arcsine"), stats.arcsine(-1, 2)),
    ],
)
def test_each_distribution_has_scipy_s_quantiles(x, oracle):
    (found,) = simulate(Model(lambda x: x.x, [x]), 10**6, [1], 0.95)
    wanted = [0.005, 0.025, 0.3, 0.5, 0.975]
    assert oracle.cdf(found.quantiles(wanted)) == pytest.approx(wanted, abs=2e-3, rel=0.05)


def test_inexact_limits_have_the_variance_of_jcgm_101_6_4_3():
    (found,) = simulate(Model(lambda x: x.x, [one("rectangular", dof=2)]), 10**6, [1], 0.95)
    assert found.standard_deviation**2 == pytest.approx(1 / 3 + 0.5**2 / 9, rel=0.005)


def test_the_histogram_gives_the_quantiles_that_sorting_would():
    seen = []

    def skewed(x):
        seen.append(5e7 + np.exp(x.x))
        return seen[-1]

    (found,) = simulate(Model(skewed, [one("normal")]), 10**6, [1], 0.95)
    trials = np.sort(np.concatenate(seen, axis=None)[-(10**6) :]) - 5e7
    assert np.array(found.symmetric(0.95)) - 5e7 == pytest.approx(trials[[25000, 975000]], abs=1e-3)
    assert np.ptp(found.shortest(0.95)) == pytest.approx(
        min(trials[950000:] - trials[:50000]), abs=2e-3
    )
    assert (found.mean - 5e7, found.standard_deviation) == pytest.approx(
        (trials.mean(), trials.std(ddof=1)), rel=1e-6
    )


@settings(max_examples=25)
@given(
    st.sampled_from(list(DISTRIBUTIONS)), st.sampled_from(list(DISTRIBUTIONS)), st.floats(-0.9, 0.9)
)
def test_correlated_inputs_keep_their_coefficient_and_their_u(first, second, r):
    inputs = [one(first, "a"), one(second, "b")]
    model = Model(lambda x: x.a, inputs, [Correlation("a", "b", r)])
    drawn = [x.ravel() for x in Sampler(model, np.random.default_rng(1)).draw(200_000).values()]
    assert np.corrcoef(drawn)[0, 1] == pytest.approx(r, abs=0.008)
    assert np.std(drawn, axis=1) == pytest.approx(
        [x.standard_uncertainty[0] for x in inputs], rel=0.008
    )


def test_inputs_observed_together_give_the_interval_of_gum_h2():
    low, high = trials_of("gum-H2-R").interval
    assert (high - low) / 2 == pytest.approx(0.071 * stats.t(4).ppf(0.975), rel=0.01)


def test_each_point_is_drawn_with_its_own_figures():
    x = normal("x", "x", estimate=[0, 10], standard_uncertainty=[1, 0.1], dof=[3, math.inf])
    first, second = simulate(Model(lambda x: x.x, [x]), 10**6, [1], 0.95)
    assert first.symmetric(0.95) == pytest.approx(stats.t(3).interval(0.95), abs=0.03)
    assert second.symmetric(0.95) == pytest.approx(stats.norm(10, 0.1).interval(0.95), abs=0.001)


@pytest.mark.parametrize("name", [name for name in EXAMPLES if "readings" in EXAMPLES[name]()])
def test_every_method_is_simulated_from_its_own_model(name):
    for point in points(example(name, monte_carlo__trials=20_000)):
        low, high = point.monte_carlo.interval
        reach = point.coverage_factor * point.standard_uncertainty
        assert (low + high) / 2 == pytest.approx(point.value, abs=0.1 * reach)
        # From a rectangle's 1.65/2, to the long tails of two degrees of freedom.
        assert 0.8 < (high - low) / 2 / reach < 1.5


def test_the_seed_decides_the_trials():
    first, again, other = (trials_of("ea402-S2", monte_carlo__seed=seed) for seed in (7, 7, 8))
    assert (first == again, first.value == other.value, first.seed) == (True, False, 7)


def test_exact_inputs_agree_with_no_width():
    sheet = {
        "procedure": "model",
        "model": "a / 3",
        "inputs": [{"name": "a", "value": 1, "standard_uncertainty": 0}],
    }
    found = points(sheet)[0].monte_carlo
    assert (found.interval, found.agrees) == (pytest.approx((1 / 3, 1 / 3)), True)


def test_a_model_that_leaves_its_domain_is_refused():
    sheet = {
        "procedure": "model",
        "model": "sqrt(a)",
        "inputs": [{"name": "a", "value": 1, "standard_uncertainty": 1}],
    }
    assert "no value in 16 %" in str(refused(points, sheet))


def test_too_many_draws_are_refused():
    assert refused(points, example(), most_draws=10**7).code == "too_many_trials"


def test_the_interval_can_be_reported_in_the_place_of_the_gum_s():
    sheet = engine.load_sheet(example("jcgm101-9.3", coverage__rule="monte_carlo"))
    (point,) = engine.evaluate(sheet).points
    assert (point.reported.expanded_uncertainty, point.coverage_rule) == ("0.15", "monte_carlo")
    assert [detail.reported for detail in point.details] == ["1.08", "1.38"]
    assert point.coverage_factor * point.standard_uncertainty == pytest.approx(
        point.expanded_uncertainty
    )


def test_a_preview_says_that_it_has_no_trials_yet():
    preview = engine.preview(engine.load_sheet(example(coverage__rule="monte_carlo")))
    assert "provisional" in codes(preview.evaluation.warnings)


def test_the_last_bits_of_a_float_are_no_disagreement():
    y = {"name": "y", "value": "1.23e-14", "standard_uncertainty": "2e-15"}
    assert points({"procedure": "model", "model": "1e7*(1 + y)", "inputs": [y]})[
        0
    ].monte_carlo.agrees


def test_a_long_expression_counts_towards_the_limit():
    a = {"name": "a", "value": 1, "standard_uncertainty": 1}
    sheet = {"procedure": "model", "model": "+".join(["a^a"] * 250), "inputs": [a]}
    assert refused(points, sheet, most_draws=10**8).code == "too_many_trials"


def test_too_much_work_is_refused_before_any_is_done(monkeypatch):
    """Each run alone is within the limit."""
    sheet = example(monte_carlo={"trials": 10**4})
    one_run = 10**4 * sum(len(point.budget) for point in points(sheet))
    monkeypatch.setattr(
        "metrology.uncertainty.monte_carlo_check.simulate", lambda *_given: pytest.fail("it began")
    )
    sheet["as_found"] = sheet["readings"]
    assert refused(points, sheet, most_draws=int(1.9 * one_run)).code == "too_many_trials"
