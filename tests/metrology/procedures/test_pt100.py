import math
from copy import deepcopy
from statistics import fmean, stdev

import GTC
import numpy as np
import pytest
from GTC import type_a, ureal
from scipy.optimize import brentq, curve_fit

from metrology.procedures import PROCEDURES
from metrology.procedures.pt100.sheet import Sensor
from tests.support.oracle import assert_agrees, rectangular
from tests.support.sheets import assert_matches, codes, evaluated, example, problems, refused

ROWS = example("pt100-status")["readings"]["comparison"]
THERMOMETER = "standards__thermometer__0__"
DISPLAY = {"output_unit": "°C", "range_low": "0", "range_high": "100", "resolution": "0.1"}
A, B, C = 3.9083e-3, -5.775e-7, -4.183e-12


def rows(nominal, *readings):
    names = ("standard_before", "indication", "standard_after", "standard_2", "indication_2")
    return [{"nominal": nominal, **dict(zip(names, r.split(), strict=False))} for r in readings]


def thermometer(estimate=0.0):
    return ureal(estimate, 0.01) + rectangular(0.005) + rectangular(0.01 / 2)


def bath(stability=0.05):
    return rectangular(stability) + rectangular(0.01)


def with_display(readings, **changes):
    sheet = example("pt100-status", instrument=dict(DISPLAY), standards__multimeter=None, **changes)
    sheet["readings"]["comparison"] = readings
    return sheet


def with_two_standards(readings, **changes):
    sheet = with_display(
        readings, standards__bath__0__certificate__zones__0__stability="0.01", **changes
    )
    sheet["standards"]["thermometer_2"] = [
        deepcopy(sheet["standards"]["thermometer"][0]) | {"code": "TH-02"}
    ]
    return sheet


def callendar_van_dusen(t, r0=100.0, a=A, b=B, c=C):
    return r0 * (1 + a * t + b * t**2 + (t < 0) * c * (t - 100) * t**3)


def as_resistance(readings, wires="4", **changes):
    sensor = {
        "output_unit": "Ω",
        "range_low": "-100",
        "range_high": "250",
        "r0": "100",
        "wires": wires,
    }
    sheet = example("pt100-status", instrument=sensor, **changes)
    sheet["readings"]["comparison"] = readings
    meter = sheet["standards"]["multimeter"][0]
    its_range = {"function": "resistance", "range": "400", "unit": "Ω", "resolution": "0.001"}
    meter["specification"]["ranges"] = [its_range]
    meter["certificate"]["ranges"] = [{"low": "0", "high": "400", "uncertainty_absolute": "0.004"}]
    meter["drift"] = [{"percent": "0.002"}]
    sheet["standards"]["thermometer"][0]["certificate"]["ranges"][0]["low"] = "-200"
    sheet["standards"]["bath"][0]["certificate"]["zones"][0]["low"] = "-200"
    return sheet


@pytest.mark.parametrize("name", ["pt100-status", "pt100-digimec"])
def test_the_examples_match_an_independent_calculation_and_are_out_of_tolerance(name):
    evaluation = evaluated(example(name))
    assert_matches(evaluation.points, name)
    assert [point.conformity for point in evaluation.points] == ["fail"] * 3


def test_corrections_are_also_given_in_the_output_s_unit():
    points = evaluated(example("pt100-status")).points
    assert [point.details[1].reported for point in points] == ["0.199", "0.368", "0.423"]


def test_the_stability_check_flags_the_mistyped_reading_at_its_cell():
    unstable = [w for w in evaluated(example("pt100-status")).warnings if w.code == "bath_unstable"]
    assert [w.path for w in unstable] == [
        f"readings.comparison.{i}.standard_before" for i in (3, 13)
    ]
    assert unstable[1].message.startswith("Row 4 of the point at 200 °C: the standard read 199.87")


def test_the_cell_that_is_flagged_is_the_odd_one_out():
    sheet = example("pt100-digimec", readings__comparison__1__standard_after="16.00")
    assert evaluated(sheet).warnings[0].path == "readings.comparison.1.standard_after"


def test_a_thermometer_with_its_own_display_and_ambient_effects():
    sheet = with_display(
        rows("50", "50.01 50.2 50.03", "50.02 50.3 50.02", "50.00 50.2 50.02"),
        **{f"{THERMOMETER}specification__ambient_coefficient": "0.003"},
        **{f"{THERMOMETER}certificate__ranges__0__correction_absolute": "-0.04"},
    )
    sheet["instrument"]["ambient_coefficient"] = "0.01"
    corrections = [50.02 - 50.2, 50.02 - 50.3, 50.01 - 50.2]
    reference = thermometer(fmean([50.02, 50.02, 50.01]) - 0.04) + rectangular(0.003 * 2) + bath()
    display = rectangular(0.05, fmean([50.2, 50.3, 50.2])) + rectangular(0.01 * 4)
    assert_agrees(evaluated(sheet).points[0], reference - display - ureal(0, stdev(corrections), 2))


@pytest.mark.parametrize(("r", "of_table_11"), [("0", 0.0112), ("1", 0.0134), ("0.5", None)])
def test_two_standards_independent_or_correlated(r, of_table_11):
    readings = rows("50", "50.00 50.1 50.00 50.02 50.1", "50.01 50.1 50.01 50.01 50.2")
    evaluation = evaluated(
        with_two_standards(readings, settings__correlations={"calibration": r, "resolution": r})
    )
    calibrations = [ureal(x, 0.01, independent=False) for x in (50.005, 50.015)]
    resolutions = [ureal(0, 0.01 / math.sqrt(12), independent=False) for _each in range(2)]
    for pair in (calibrations, resolutions):
        GTC.set_correlation(float(r), *pair)
    reference = (
        sum(calibrations) + sum(resolutions) + rectangular(0.005) + rectangular(0.005)
    ) / 2 + bath(0.01)
    scatter = ureal(0, stdev([50.01 - 50.1, 50.01 - 50.15]), 1)
    assert_agrees(evaluation.points[0], reference - rectangular(0.05, 50.125) - scatter)
    assert evaluation.results["reference_uncertainty"] == pytest.approx([reference.u])
    assert of_table_11 in (None, round(reference.u, 4))


def test_two_standards_must_agree():
    readings = rows("50", "50.00 50.1 50.00 50.03 50.1", "50.00 50.1 50.00 50.04 50.1")
    warnings = [
        w
        for w in evaluated(with_two_standards(readings)).warnings
        if w.code == "standards_disagree"
    ]
    assert [w.path for w in warnings] == ["readings.comparison.1.standard_2"]


def test_the_interpolation_term_is_the_larger_of_a_and_b():
    table = [("0", "0"), ("50", "0.03"), ("100", "0")]
    points = [{"indication": x, "correction": c, "expanded_uncertainty": "0.02"} for x, c in table]
    changes = {
        f"{THERMOMETER}certificate__ranges": None,
        f"{THERMOMETER}certificate__points": points,
    }
    sheet = with_display(
        rows("25", "25 25 25", "25 25 25"),
        **changes,
        settings__thermometer={"interpolation": "fit_1"},
    )
    # The line is flat at 0.01: a) √(0.0006/1) = 0.0245; b) 0.02/√3 = 0.0115.
    reference = thermometer(25.01) + ureal(0, math.sqrt(0.0006)) + bath()
    assert_agrees(evaluated(sheet).points[0], reference - rectangular(0.05, 25))


@pytest.mark.parametrize("test", ["hysteresis", "uniformity", "repeatability"])
def test_a_separate_test_stands_for_every_point(test):
    shown = [50.1, 50.3, 50.0, 50.2, 50.1, 50.3, 50.0, 50.3, 50.1, 50.2]
    sheet = with_display(rows("20", "20.00 20.1 20.00"), conditions__test=test)
    sheet["readings"]["test"] = [{"standard": "50.00", "indication": str(x)} for x in shown]
    (point,) = evaluated(sheet).points
    assert_agrees(
        point, thermometer(20) + bath() - rectangular(0.05, 20.1) - ureal(0, stdev(shown), 9)
    )
    assert point.budget[-1].name == test


def test_the_maker_s_inhomogeneity_is_the_least_that_counts():
    sheet = with_display(
        rows("20", "20 20 20"), conditions__test="uniformity", conditions__least_uniformity="0.3"
    )
    sheet["readings"]["test"] = [{"standard": "50", "indication": x} for x in ("50.1", "50.2")]
    assert evaluated(sheet).points[0].line("uniformity").standard_uncertainty == 0.3


@pytest.mark.parametrize(
    ("t", "ohms"), [(-200, 18.52), (-100, 60.26), (0, 100.00), (100, 138.51), (250, 194.10)]
)
def test_resistance_follows_the_table_of_iec_60751(t, ohms):
    (point,) = evaluated(as_resistance(rows(str(t), *[f"{t} {ohms} {t}"] * 2))).points
    assert point.indication == pytest.approx(t, abs=0.015)  # the table has two decimals


@pytest.mark.parametrize(
    ("wires", "conditions", "leads", "limit"),
    [
        ("4", {}, 0, 0),
        ("3", {"conditions__lead_limit": "0.01"}, 0, 0.01),
        (
            "2",
            {"conditions__lead_limit": "0.02", "conditions__lead_resistance": "0.35"},
            0.35,
            0.02,
        ),
    ],
)
def test_resistance_below_zero_with_each_wiring(wires, conditions, leads, limit):
    read = [68.701, 68.705, 68.702]
    sheet = as_resistance(rows("-80", *(f"-80.00 {r} -80.00" for r in read)), wires, **conditions)

    def degrees(ohms):
        return brentq(lambda t: callendar_van_dusen(t) - ohms, -200, 850, xtol=1e-13)

    ohms = fmean(read) - leads
    measured = (
        ureal(0, 0.002) + rectangular(2e-5 * fmean(read)) + rectangular(0.0005) + rectangular(limit)
    )
    per_ohm = (degrees(ohms + 1e-3) - degrees(ohms - 1e-3)) / 2e-3
    scatter = ureal(0, stdev(degrees(r - leads) for r in read), 2)
    assert_agrees(
        evaluated(sheet).points[0],
        thermometer(-80) + bath() - degrees(ohms) - per_ohm * measured - scatter,
    )


@pytest.mark.parametrize(
    "temperatures", [(-100, -50, 0, 60, 120, 180, 250), (0, 60, 120, 180, 250)]
)
def test_the_callendar_van_dusen_fit(temperatures):
    t = np.array(temperatures, dtype=float)
    noise = np.random.default_rng(3).normal(0, 0.002, len(t))
    ohms = (callendar_van_dusen(t, 100.03, 3.911e-3, -5.9e-7, -4.5e-12) + noise).round(4)
    readings = [
        row for x, r in zip(t, ohms, strict=True) for row in rows(str(x), *[f"{x} {r} {x}"] * 2)
    ]
    function = evaluated(as_resistance(readings)).results["function"]

    nominal = np.array([100, A, B, C][: 4 if t.min() < 0 else 3])
    ratios, covariance = curve_fit(
        lambda x, *p: callendar_van_dusen(x, *nominal * p), t, ohms, np.ones_like(nominal)
    )
    assert list(function["coefficients"].values())[: len(nominal)] == pytest.approx(
        nominal * ratios, rel=1e-5, abs=0
    )
    deviations = np.abs(nominal) * np.sqrt(np.diag(covariance))
    assert list(function["standard_uncertainties"].values()) == pytest.approx(
        deviations, rel=1e-3, abs=0
    )
    fitted = [
        brentq(lambda x, r=r: callendar_van_dusen(x, *nominal * ratios) - r, -200, 850)
        for r in ohms
    ]
    assert function["residuals"] == pytest.approx(t - fitted, abs=2e-5)


def test_the_line_and_its_uncertainty():
    evaluation = evaluated(example("pt100-digimec"))
    function = evaluation.results["function"]
    line = type_a.line_fit([5.7588, 6.4156, 7.0532], [15, 20, 25])
    assert list(function["coefficients"].values()) == pytest.approx(
        [line.intercept.x, line.slope.x]
    )
    assert list(function["standard_uncertainties"].values()) == pytest.approx(
        [line.intercept.u, line.slope.u]
    )
    totals = [
        ureal(0, point.standard_uncertainty, point.effective_dof) + ureal(0, math.sqrt(line.ssr), 1)
        for point in evaluation.points
    ]
    expanded = max(GTC.reporting.k_factor(int(total.df), 95.45) * total.u for total in totals)
    assert function["expanded_uncertainty"] == pytest.approx(expanded)


def test_a_polynomial_needs_more_points_than_coefficients():
    evaluation = evaluated(example("pt100-digimec", settings__function="quadratic"))
    assert ("function" in evaluation.results, codes(evaluation.warnings)[-1]) == (
        False,
        "no_function",
    )
    readings = [
        row
        for t in (0, 20, 40, 60)
        for row in rows(str(t), *[f"{t + t * t / 1000} {t} {t + t * t / 1000}"] * 2)
    ]
    function = evaluated(with_display(readings, settings__function="quadratic")).results["function"]
    assert list(function["coefficients"].values()) == pytest.approx([0, 1, 0.001], abs=1e-10)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("AA", None),  # it ends at −50 °C
        ("A", 0.35),
        ("B", 0.8),
        ("C", 1.6),
        ("2B", 1.6),
        ("1/3 B", 0.8 / 3),
        ("1/5 B", 0.16),
        ("1/10 B", 0.08),
    ],
)
def test_tolerance_classes_at_minus_100_degrees(name, limit):
    sheet = as_resistance(rows("-100", *["-100 60.26 -100"] * 2))
    sheet["instrument"]["tolerance_class"] = name
    assert evaluated(sheet).points[0].upper_limit == (limit and pytest.approx(limit, rel=1e-5))


@pytest.mark.parametrize(("current", "warned"), [("3.811", False), ("3.850", True)])
def test_the_first_point_repeated_at_the_end_is_a_check_and_not_a_result(current, warned):
    evaluation = evaluated(
        example("pt100-status", readings__comparison=ROWS + rows("0", f"0.15 {current} 0.15"))
    )
    assert_matches(evaluation.points, "pt100-status")
    assert evaluation.results["return_to_first_point"] == pytest.approx(
        (3.8106 - float(current)) * 15.625
    )
    assert ("sensor_changed" in codes(evaluation.warnings)) == warned


def test_rows_taken_in_rounds_are_gathered_by_point():
    in_rounds = [ROWS[5 * point + row] for row in range(5) for point in range(3)]
    assert_matches(
        evaluated(example("pt100-status", readings__comparison=in_rounds)).points, "pt100-status"
    )


def test_an_ice_point_is_a_bath_with_its_own_record():
    sheet = example("pt100-status")
    ice = deepcopy(sheet["standards"]["bath"][0]) | {
        "code": "ICE",
        "specification": {"medium": "ice"},
    }
    ice["certificate"]["zones"] = [
        {"low": "0", "high": "0", "stability": "0.003", "uniformity": "0.003"}
    ]
    sheet["standards"]["bath"].append(ice)
    assert refused(evaluated, sheet).path == "readings.comparison.0.bath"
    sheet["readings"]["comparison"][0]["bath"] = "ICE"
    stabilities = [
        p.line("bath_stability").standard_uncertainty * math.sqrt(3)
        for p in evaluated(sheet).points
    ]
    assert stabilities == pytest.approx([0.003, 0.05, 0.05])


def test_corrections_that_are_not_applied_are_added_in_degrees():
    unapplied = {"correction": "not_applied"}
    sheet = example("pt100-status", settings={"thermometer": unapplied, "multimeter": unapplied})
    for role, correction in (("thermometer", "-0.03"), ("multimeter", "0.002")):
        sheet["standards"][role][0]["certificate"]["ranges"][0]["correction_absolute"] = correction
    point = evaluated(sheet).points[1]
    assert (point.value, point.uncorrected_bias) == (5.75625, 0.03 + 0.002 * 15.625)


def test_suggested_points_end_with_the_first_again():
    suggested = PROCEDURES["pt100"].suggest(Sensor(**DISPLAY))["comparison"]
    assert [row["nominal"] for row in suggested][::5] == ["0", "25", "50", "75", "100", "0"]


def test_warnings_on_the_points_the_depth_and_a_missing_hysteresis_test():
    assert codes(evaluated(example("pt100-digimec")).warnings) == [
        "few_points",
        "range_not_covered",
    ]
    readings = [row for t in range(0, 81, 20) for row in rows(str(t), *[f"{t} {t} {t}"] * 2)]
    assert evaluated(with_display(readings)).warnings == []
    sheet = with_display(readings, conditions__least_immersion="120")
    sheet["instrument"]["resolution"] = "0.01"
    assert codes(evaluated(sheet).warnings) == ["shallow_immersion", "no_hysteresis_test"]


@pytest.mark.parametrize(
    ("sheet", "path", "words"),
    [
        (
            with_display(rows("20", "20 20 20")),
            "readings.comparison.0.indication",
            "20 °C has one row",
        ),
        (
            with_display(rows("20", "20 20 20", "20 20 300")),
            "readings.comparison.1.standard_after",
            "20 °C: TH-01",
        ),
        (
            with_display(rows("251", *["250 250 250"] * 2)),
            "readings.comparison.0.nominal",
            "No bath",
        ),
        (
            with_display(rows("20", *["20 20 20 20"] * 2)),
            "readings.comparison.0.standard_2",
            "Choose the second",
        ),
        (
            with_two_standards(rows("20", *["20 20 20"] * 2)),
            "readings.comparison.0.standard_2",
            "required",
        ),
        (
            with_display(rows("20", *["20 20 20"] * 2), conditions__test="hysteresis"),
            "readings.test",
            "no readings",
        ),
        (
            as_resistance(rows("0", *["0 10 0"] * 2)),
            "readings.comparison.0.indication",
            "beyond IEC 60751",
        ),
        (
            as_resistance(rows("0", *["0 100 0"] * 2), wires="2"),
            "conditions.lead_resistance",
            "required",
        ),
        (example("pt100-status", standards__multimeter=None), "standards.multimeter", "Choose"),
    ],
)
def test_refusals(sheet, path, words):
    problem = problems(evaluated, sheet)[0]
    assert problem.path == path
    assert words in problem.message
