"""Sheets whose scope or CMC release 0.1.0 applied wrongly. Each value is worked out apart."""

from decimal import Decimal

import pytest

from formats.layout.terminal import report
from metrology.results.scope import Capability
from tests.support.sheets import evaluated, example, fault, printed, refused, warning


def test_a_point_is_placed_in_the_scope_in_the_result_s_unit():
    result = evaluated(fault("cmc-reference-unit"))
    (point,) = result.points
    assert (point.nominal, point.expanded_uncertainty, point.conformity) == ("800", 3.5, "fail")
    assert "800 kPa" in warning(result, "raised_cmc")


def test_a_cmc_is_not_taken_of_a_small_deviation():
    sheet = fault(
        "own-method-zero-drift",
        instrument__tolerance=None,
        method__reference=None,
        method__indication=None,
    )
    sheet["method"] |= {"measurand": "value", "model": "reading + d_i - x_S - d_D"}
    line = {
        "procedure": "x",
        "quantity": "Length",
        "unit": "mm",
        "low": 1,
        "high": 100,
        "percent": "0.01",
    }
    assert evaluated(sheet | {"scope": [line]}).points[0].cmc == pytest.approx(0.005)


def test_a_point_measured_far_from_its_nominal_is_placed_where_it_was_measured():
    sheet = fault("function-below-cmc", scope__0__high="150")
    for row in sheet["readings"]["comparison"][-2:]:
        row["nominal"] = "149"
    assert evaluated(sheet).points[-1].scope == "outside"


def test_a_fitted_function_is_no_better_than_the_cmc():
    result = evaluated(fault("function-below-cmc"))
    assert 0.60 <= result.results["function"]["expanded_uncertainty"] < 0.61
    assert "an expanded uncertainty of 0.60 °C" in report(result)
    assert "outside that scope too" in report(
        evaluated(fault("function-below-cmc", scope__0__high="150"))
    )


def test_a_line_of_the_scope_holds_for_its_own_quantity():
    assert evaluated(fault("scope-quantity")).points[0].scope == "outside"
    assert (
        evaluated(fault("scope-quantity", scope__0__quantity="Pressure")).points[0].scope
        == "inside"
    )
    line = {
        "procedure": "x",
        "quantity": "Druck",
        "unit": "bar",
        "low": 0,
        "high": 20,
        "absolute": "0.001",
    }
    for mode, scope in (("absolute", "outside"), ("gauge", "inside")):
        sheet = example("lab-dial-pressure-gauge", scope=[line | {"mode": mode}])
        assert evaluated(sheet).points[0].scope == scope
    assert (
        refused(evaluated, fault("scope-quantity", scope__0__mode="absolute")).path
        == "scope.0.mode"
    )


@pytest.mark.parametrize(
    ("quantity", "unit", "modes"),
    [
        ("Pressure (gauge)", "bar", "gauge"),
        ("Presión relativa neumática", "kPa", "gauge"),
        ("Presión absoluta", "Pa", "absolute"),
        ("Gauge and absolute pressure", "bar", "gauge absolute"),
        ("Absolute pressure gauges", "bar", "absolute"),
        ("Vacuum gauges", "Pa", ""),
        ("Tensión C.A.", "V", "ac"),
        ("DC voltage", "V", "dc"),
        ("AC voltage, measured directly", "V", "ac"),
        ("Relative humidity", "%rh", ""),
    ],
)
def test_how_a_quantity_is_read(quantity, unit, modes):
    assert (
        Capability(procedure="x", quantity=quantity, unit=unit, low=0, high=1, absolute=1).modes
        == modes.split()
    )


def test_a_monte_carlo_interval_is_widened_to_the_cmc():
    (point,) = evaluated(fault("interval-below-cmc")).points
    assert [detail.reported for detail in point.details] == ["-0.060", "0.060"]


def test_a_first_column_that_is_no_nominal_value_does_not_decide_the_cmc():
    sheet = example("lab-multimeter-dc-voltage")
    columns = sheet["method"]["columns"]
    columns.sort(key=lambda column: column["name"] != "step")
    line = {"procedure": sheet["procedure"], "quantity": "DC voltage", "unit": "V"}
    sheet["scope"] = [
        line | {"low": "0", "high": "2", "absolute": "0.0001"},
        line | {"low": "2", "high": "20", "absolute": "0.02"},
    ]
    sheet["instrument"]["range_high"] = "600"
    sheet["readings"] = {"points": [{"applied": "10", "step": "0.01", "reading": "10.01"}]}
    assert printed(sheet) == [("0.010", "0.020")]


def test_a_relative_u_is_not_below_a_relative_cmc():
    line = {"procedure": "me-001", "quantity": "Vacuum", "unit": "Pa", "low": "0", "high": "1000"}
    points = evaluated(example("me-001", scope=[line | {"percent": "10"}])).points
    assert min(Decimal(p.details[-1].reported) for p in points) == 10
