"""The CMC, the test uncertainty ratio and the probability of conformity."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from formats.layout.terminal import report
from tests.support.sheets import codes, evaluated, example, expected


def row(unit="bar", low=0, high=40, **terms):
    return {"procedure": "any", "quantity": "Any", "unit": unit, "low": low, "high": high, **terms}


def measured(value, u, dof=None, **more):
    stated = {"name": "y", "value": value, "standard_uncertainty": u, "dof": dof}
    return evaluated({"procedure": "model", "model": "y", "inputs": [stated], **more}).points[0]


def test_jcgm_106_s_zener_diode():
    point = measured("-5.47", "0.05", upper_limit="-5.40")
    assert point.probability_of_conformity == pytest.approx(0.919, abs=5e-4)
    assert (point.conformity, point.test_uncertainty_ratio) == ("fail", None)


def test_two_limits_with_few_degrees_of_freedom():
    point = measured("0.3", "0.2", 4, lower_limit=-1, upper_limit=1, coverage={"factor": 2})
    t = stats.t(4, 0.3, 0.2)
    assert (point.probability_of_conformity, point.test_uncertainty_ratio) == pytest.approx(
        (t.cdf(1) - t.cdf(-1), 2.5)
    )


def test_an_uncorrected_bias_counts_against_conformity():
    point = evaluated(example(instrument__tolerance={"absolute": "0.022"})).points[0]
    _reference, _indication, value, u, dof, _k, bias, expanded = expected("me-017")["rows"][0]
    assert point.probability_of_conformity == pytest.approx(
        stats.t(dof).cdf((0.022 - value - bias) / u), abs=1e-5
    )
    assert point.test_uncertainty_ratio == pytest.approx(0.022 / expanded)


def test_points_are_raised_or_marked_as_outside():
    result = evaluated(example(scope=[row("kPa", 0, 3000, absolute="1.31")]))
    assert [point.scope for point in result.points] == ["raised"] * 3 + ["inside"] * 2 + ["outside"]
    first = result.points[0]
    assert (first.expanded_uncertainty, first.reported.expanded_uncertainty) == (0.0131, "0.014")
    assert {"raised_cmc", "outside_cmc"} <= set(codes(result.warnings))
    assert all(words in report(result) for words in ("0.014  †", "† U is raised", "* This result"))


def test_conformity_is_judged_with_the_raised_u():
    assert evaluated(example(scope=[row(absolute="0.03")])).points[0].conformity == "fail"


def test_a_lab_with_no_scope_marks_nothing_and_one_with_another_marks_all():
    assert {point.scope for point in evaluated(example()).points} == {None}
    assert {point.scope for point in evaluated(example(scope=[])).points} == {"outside"}


@pytest.mark.parametrize(
    ("rows", "cmc"),
    [
        ([row("V", 1, 100, absolute=1)], None),  # DC
        ([row("V", 1, 100, absolute=1, frequency_low=10, frequency_high=20)], None),
        ([row("A", 1, 100, absolute=1, frequency_low=10, frequency_high=1e6)], None),
        ([row("mV", 1, 1e5, absolute=3, frequency_low=10, frequency_high=1e6)], 0.003),
        (
            [
                row(
                    "V",
                    1,
                    100,
                    absolute=3,
                    percent=4,
                    terms="quadrature",
                    frequency_low=10,
                    frequency_high=1e6,
                )
            ],
            5,
        ),
        (
            [
                row("V", *ends, absolute=u, frequency_low=10, frequency_high=1e6)
                for *ends, u in ((1, 100, 1), (100, 200, 2))
            ],
            2,
        ),
    ],
)
def test_the_row_that_holds_at_100_v_ac(rows, cmc):
    assert evaluated(example("el-024", scope=rows)).points[0].cmc == (
        cmc and pytest.approx(cmc, rel=1e-4)
    )


@given(*[st.decimals("0.0001", "50", places=4)] * 2)
def test_no_reported_u_is_below_its_cmc(u, cmc):
    point = measured(1, u, unit="V", scope=[row("V", absolute=cmc)])
    assert Decimal(point.reported.expanded_uncertainty) >= cmc
    assert point.expanded_uncertainty == pytest.approx(float(max(cmc, 2 * u)))
