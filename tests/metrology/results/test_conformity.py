from decimal import Decimal as D

import pytest

from metrology.results.conformity import Decision, Limits, Tolerance, worst
from metrology.sheets.field_errors import validate
from tests.support.sheets import evaluated, example, refused

ONE = Limits(D(-1), D(1))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("value", "binary", "four_way"),
    [
        ("0.8", "pass", "pass"),
        ("0.8001", "fail", "conditional_pass"),
        ("1", "fail", "conditional_pass"),
        ("1.0001", "fail", "conditional_fail"),
        ("1.2", "fail", "conditional_fail"),
        ("1.2001", "fail", "fail"),
    ],
)
def test_a_value_exactly_on_a_limit_is_inside_it(sign, value, binary, four_way):
    verdicts = [
        Decision(statement=statement).verdict(sign * D(value), D("0.2"), ONE)
        for statement in ("binary", "four_way")
    ]
    assert verdicts == [binary, four_way]


@pytest.mark.parametrize(
    ("decision", "expanded", "band"),
    [
        ({"rule": "simple"}, "0.5", 0),
        ({}, "0.5", 0.5),
        ({"rule": "guard_band_ratio", "ratio": "1.5"}, "0.2", 0.3),
        ({"rule": "guard_band_ratio", "ratio": "0"}, "0.2", 0),
        # At a TUR of 2: 1.04 − exp(0.38·ln 2 − 0.54) = 0.28165.
        ({"rule": "z540_method_6"}, "0.5", 0.5 * 0.28165),
        ({"rule": "z540_method_6"}, "0.2", 0),  # none from a TUR of 4.6
        ({"rule": "z540_method_6"}, "0", 0),
    ],
)
def test_guard_bands(decision, expanded, band):
    assert float(Decision(**decision).guard_band(D(expanded), ONE)) == pytest.approx(band, abs=1e-5)


def test_the_terms_of_a_tolerance_add_up_with_the_absolute_reading():
    tolerance = Tolerance(absolute="0.1", percent_of_reading="1", percent_of_span="0.5", digits="2")
    assert tolerance.limits(D(-20), span=D(100), digit=D("0.01")) == Limits(D("-0.82"), D("0.82"))


@pytest.mark.parametrize(
    ("sides", "limits"),
    [
        ({"sides": "upper"}, Limits(None, D(1))),
        ({"sides": "lower"}, Limits(D(-1), None)),
        ({"sides": "asymmetric", "lower": {"absolute": "3"}}, Limits(D(-3), D(1))),
    ],
)
def test_one_sided_and_asymmetric_tolerances(sides, limits):
    assert Tolerance(absolute="1", **sides).limits(D(0)) == limits


def test_limits_are_on_the_error_even_where_the_table_shows_corrections():
    # The annex's transmitter reads 0.016 bar low at zero, and 0.013 bar high at 20 bar.
    tolerance = {"absolute": "0.012", "sides": "upper"}
    sheet = example(instrument__tolerance=tolerance, decision={"rule": "simple"})
    points = evaluated(sheet).points
    assert [points[0].conformity, points[3].conformity] == ["pass", "fail"]
    assert (points[0].lower_limit, points[0].upper_limit) == (-0.012, None)


def test_a_result_on_the_limit_passes_although_floats_would_put_it_beyond():
    # 4.12 mA is 0.3 bar, but (4.12 − 4) × 2.5 is 0.30000000000000027.
    sheet = example(
        instrument__tolerance={"absolute": "0.3"},
        decision={"rule": "simple"},
        readings__cycles=[{"reference": "0", "up_1": "4.12", "down_1": "4.12"}],
    )
    (point,) = evaluated(sheet).points
    assert (point.value, point.conformity) == (-0.3, "pass")


@pytest.mark.parametrize(
    ("model", "data", "path"),
    [
        (Tolerance, {}, "absolute"),
        (Tolerance, {"absolute": "-1"}, "absolute"),
        (Tolerance, {"absolute": "1", "sides": "asymmetric"}, "lower"),
        (Decision, {"rule": "guard_band_ratio"}, "ratio"),
        (Decision, {"ratio": "2"}, "ratio"),
    ],
)
def test_incomplete_rules_are_refused_at_their_field(model, data, path):
    assert refused(validate, model, data).path == path


def test_the_worst_point_speaks_for_the_run():
    assert worst(["pass", None, "conditional_fail", "conditional_pass"]) == "conditional_fail"
    assert worst([None]) is None
