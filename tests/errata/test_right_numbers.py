"""Sheets that release 0.1.0 got wrong, and others of their kind. Each value is worked out apart."""

import math
from decimal import Decimal

import pytest
from scipy import stats

from formats.layout.terminal import report
from metrology.uncertainty.coverage import implied_dof
from tests.support.sheets import codes, evaluated, example, fault, printed, refused, warning

SHUNT = "standards__shunt__0__"


def test_a_contribution_still_names_its_point_as_it_was_typed():
    added = {"label": "Leak", "size": "4", "stated_as": "standard", "reason": "Seen", "at": "8"}
    assert (
        evaluated(fault("cmc-reference-unit", contributions=[added]))
        .points[0]
        .line("added_1")
        .contribution
        == 4
    )
    assert (
        refused(evaluated, fault("cmc-reference-unit", contributions=[added | {"at": "800"}])).code
        == "unknown_point"
    )


def test_an_own_method_converts_the_column_that_names_its_point():
    sheet = fault(
        "margin-in-kelvins",
        method__columns__0__unit="K",
        method__inputs__0__estimate="nominal - 273.15 + ref.correction",
        readings__points__0__nominal="295.55",
    )
    assert (printed(sheet), evaluated(sheet).points[0].nominal) == ([("-0.048", "0.013")], "22.4")


def test_an_own_method_s_digit_is_converted_and_an_unconverted_reading_is_warned_about():
    sheet = example(
        "lab-multimeter-dc-voltage",
        method__columns__1__unit="mV",
        readings__points=[{"applied": "10", "step": "10", "reading": "10.01"}],
    )
    assert evaluated(sheet).points[0].upper_limit == pytest.approx(0.05 + 2 * 0.010)
    sheet = fault("own-method-zero-drift", method__columns__1__unit="µm")
    assert "“reading” is in µm" in warning(evaluated(sheet), "units_not_converted")


@pytest.mark.parametrize(
    ("nominal", "shown", "step"), [("9e-1", "1.0e0", 0.1), ("1e0", "9.5e-1", 0.01)]
)
def test_the_resolution_is_that_of_the_decade_displayed(nominal, shown, step):
    sheet = fault("resolution-decade", instrument__tolerance={"digits": "2"})
    for row in sheet["readings"]["series"]:
        row |= {"nominal": nominal, "reference": shown, "indication": shown}
    (point,) = evaluated(sheet).points
    found = [
        point.line(name).standard_uncertainty * 12**0.5
        for name in ("resolution", "standard_resolution")
    ]
    assert [*found, point.upper_limit] == pytest.approx([step, step / 1000, 2 * step])
    assert printed(fault("resolution-decade")) == [("0.100", "0.058")]


def test_a_shunt_s_heating_is_counted_once():
    assert printed(fault("shunt-heating-twice")) == [("0.00000", "0.00026")]
    single = fault("shunt-heating-twice")
    single["standards"]["shunt"][0]["certificate"]["values"] = [
        {"current": "10", "frequency": "50", "value": "0.1000000", "uncertainty_percent": "0.002"}
    ]
    assert printed(single)[0][0] == "0.00000"  # from the record's 1 A, by its power coefficient


def test_a_shunt_is_interpolated_in_the_square_of_the_current_unless_its_rows_are_bands():
    assert printed(fault("shunt-value-steps")) == [("0.00000", "0.00016")] * 2
    bands = fault("shunt-value-steps", **{f"{SHUNT}certificate__currents": "up_to"})
    assert printed(bands)[1][0] == "-0.00075"


@pytest.mark.parametrize(
    ("factor", "probability", "dof"),
    [
        *[(k, None, math.inf) for k in ("1.96", "2", "3", "3.00")],
        *[("2.87", None, 4), ("2.13", None, 20), ("13.97", None, 1), ("100", None, 1)],  # GUM G.2
        *[
            ("2.58", "0.99", math.inf),
            ("2.6", "0.99", math.inf),
            ("3.17", "0.99", 10),
            ("2.26", "0.95", 9),
        ],
    ],
)
def test_degrees_of_freedom_follow_from_k(factor, probability, dof):
    assert implied_dof(Decimal(factor), probability and Decimal(probability)) == dof


def test_they_do_so_for_every_form_of_certificate():
    assert printed(fault("certificate-k-without-dof")) == [("0.0000", "0.0051")]
    for name, role, line in (
        ("me-017", "pressure", "standard"),
        ("el-024-shunt", "shunt", "shunt"),
        ("cg-18-h1", "weights", "weights"),
    ):
        sheet = example(name, **{f"standards__{role}__0__certificate__coverage_factor": "2.87"})
        assert evaluated(sheet).points[-1].line(line).dof == 4
    stated = {"name": "x", "value": 0, "expanded_uncertainty": "0.0051", "coverage_factor": "2.87"}
    assert printed({"procedure": "model", "model": "x", "inputs": [stated]}) == [
        ("0.0000", "0.0051")
    ]


def test_a_function_does_not_take_monte_carlo_s_u_through_student_s_t_again():
    trials = {"coverage": {"rule": "monte_carlo"}, "monte_carlo": {"trials": 10**4}}
    by_gum, by_trials = (
        evaluated(example("pt100-digimec") | more).results["function"] for more in ({}, trials)
    )
    assert by_trials["expanded_uncertainty"] == pytest.approx(by_gum["expanded_uncertainty"])


def test_interpolation_has_a_term_on_a_sheet_that_states_it_and_a_warning_on_others():
    old = evaluated(fault("interpolation-term"))
    assert [point.reported.expanded_uncertainty for point in old.points] == ["0.0021"] * 2
    assert warning(old, "interpolation_not_counted").endswith("at 5.0000 bar.")
    new = evaluated(fault("interpolation-term", interpolation_uncertainty="curvature"))
    assert [point.reported.expanded_uncertainty for point in new.points] == ["0.012", "0.0021"]
    assert new.points[0].line("standard_curvature").contribution == pytest.approx(0.010 / 3**0.5)
    assert "interpolation_not_counted" not in codes(new.warnings)


@pytest.mark.parametrize(
    ("name", "role", "at", "line"),
    [
        ("pt100-digimec", "thermometer", ("0", "40", "80"), "standard_curvature"),
        ("pt100-digimec", "multimeter", ("0", "12", "24"), "multimeter_curvature"),
        ("el-024", "multimeter", ("0", "150", "300"), "multimeter_curvature"),
        ("me-001", "gauge", ("0", "6", "12"), "standard_curvature"),
        ("lab-dial-pressure-gauge", "gauge", ("0", "20", "40"), "p_S"),
    ],
)
def test_every_method_counts_that_term(name, role, at, line):
    """The parabola through 0, c and 0 at 0, h and 2h lies c·t·(1 − t) above the line at t·h."""
    rows = [
        {"indication": x, "correction": c, "expanded_uncertainty": "0"}
        | ({"frequency": "10000"} if name == "el-024" else {})
        for x, c in zip(at, ("0", "0.004", "0"), strict=True)
    ]
    sheet = example(name, interpolation_uncertainty="curvature", settings={})
    sheet["standards"][role][0]["certificate"] |= {"points": rows, "ranges": []}
    reading = {
        "thermometer": 25,
        "multimeter": 100 if name == "el-024" else 7.0532,
        "gauge": 3 if name == "me-001" else 10,
    }[role]
    t = reading / float(at[1])
    assert evaluated(sheet).points[-1].line(line).standard_uncertainty == pytest.approx(
        0.004 * t * (1 - t) / 3**0.5, rel=1e-3
    )


def test_a_relative_u_does_not_vanish_at_zero_degrees():
    assert printed(fault("largest-relative-at-zero")) == [("0.00", "0.10")]
    sheet = fault(
        "largest-relative-at-zero",
        standards__thermometer__0__certificate__points__0__indication="0",
    )
    for row in sheet["readings"]["comparison"]:
        row |= dict.fromkeys(row, "0.5")
    assert printed(sheet) == [("0.00", "0.10")]


def test_the_probability_of_conformity_comes_from_the_trials():
    found = [
        evaluated(fault(name)).points[0].probability_of_conformity
        for name in ("monte-carlo-conformity", "monte-carlo-few-dof")
    ]
    assert found == pytest.approx([0.979, 2 * stats.t(4).cdf(2.869) - 1], abs=1e-3)
    line = {
        "procedure": "x",
        "quantity": "Length",
        "unit": "mm",
        "low": -1,
        "high": 1,
        "absolute": "1.909",
    }
    raised = evaluated(fault("monte-carlo-conformity", scope=[line])).points[0]
    assert raised.probability_of_conformity == pytest.approx(0.979 / 2, abs=2e-3)  # twice as wide


def test_a_drift_limit_of_zero_is_warned_about_in_every_method():
    assert "GB is zero at 50 mm" in warning(evaluated(fault("own-method-zero-drift")), "zero_drift")
    sheet = example("cg-18-h1", standards__weights__0__drift__0__absolute="0")
    assert "W-E2 (20 g) is zero at 220 g" in warning(evaluated(sheet), "zero_drift")
    assert "SH-01" in warning(
        evaluated(example("el-024-shunt", **{f"{SHUNT}drift": [{}]})), "zero_drift"
    )


def test_the_whole_does_not_pass_while_a_point_is_not_judged():
    result = evaluated(fault("pass-with-unjudged-point"))
    assert (result.conformity, result.overall) == (None, "partly_judged")
    assert "10 V (50 kHz)" in warning(result, "not_judged")
    assert "No tolerance applies at 10" in report(result)
    failing = fault("pass-with-unjudged-point", readings__points__0__reading_1="10.1")
    assert evaluated(failing).conformity == "fail"


@pytest.mark.parametrize(
    ("name", "element", "verdict"),
    [("AA", None, None), ("B", None, "pass"), ("B", "film", None), ("C", "film", "pass")],
)
def test_a_class_is_judged_only_where_it_exists(name, element, verdict):
    sheet = fault("class-beyond-its-range")
    sheet["instrument"] |= {"tolerance_class": name, "element": element}
    result = evaluated(sheet)
    assert (result.conformity, "beyond_class" in codes(result.warnings)) == (verdict, not verdict)


def test_a_balance_s_pass_says_what_it_covers():
    result = evaluated(fault("eccentricity-not-judged"))
    assert {"poor_repeatability", "large_eccentricity"} <= set(codes(result.warnings))
    stated = " ".join(str(p) for s in result.sections if s.place == "results" for p in s.paragraphs)
    assert "errors of indication alone" in stated
    assert "eccentricity reaches 0.6 g, more than the tolerance of 0.2 g" in stated


def test_a_measured_air_density_can_be_entered():
    air = {"buoyancy": "densities", "air_density": "1.1", "air_density_uncertainty": "0.002"}
    sheet = fault(
        "eccentricity-not-judged", **{f"conditions__{name}": x for name, x in air.items()}
    )
    point = evaluated(sheet).points[1]
    assert point.reference - 1000 == pytest.approx(1000 * 0.1 * (1 / 7950 - 1 / 8000), rel=1e-4)
    assert point.line("air_density").standard_uncertainty == 0.002


def test_the_margin_of_a_temperature_does_not_depend_on_its_unit():
    assert printed(fault("margin-in-kelvins")) == [("-0.048", "0.013")]
    beyond = fault("margin-in-kelvins", readings__points__0__nominal="26")
    assert refused(evaluated, beyond).code == "beyond_certificate"


def test_a_standard_s_temperature_coefficient_is_not_dropped_silently():
    sheet = example(standards__multimeter__0__specification__temperature_coefficient="0.01")
    assert "Patrón-02" in warning(evaluated(sheet), "temperature_not_counted")
