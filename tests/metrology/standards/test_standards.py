"""Reading a certificate, and drift."""

from decimal import Decimal as D

import numpy as np
import pytest

from metrology.sheets.field_errors import validate
from metrology.standards.certificate import Certificate, CertifiedPoint
from metrology.standards.certificate_checks import checked
from metrology.standards.drift import drift_limits
from metrology.standards.interpolation import CertificateUse, Curve
from metrology.standards.kinds.electrical import Multimeter
from metrology.standards.kinds.pressure import PressureGauge
from metrology.standards.material_measures import value_at
from metrology.standards.ranges import MeasuringRange
from tests.support.sheets import example, refused

ANNEX = example()["standards"]["pressure"][0]
GAUGE = PressureGauge(**ANNEX["specification"])
METER = Multimeter(
    ranges=[
        {"function": "dc_current", "range": "20", "unit": "mA", "resolution": "0.001"},
        {"function": "ac_voltage", "range": "2", "unit": "V", "resolution": "0.00001"},
        {"function": "ac_voltage", "range": "20", "unit": "V", "resolution": "0.0001"},
    ]
)


def certificate(year=2020, **results):
    heading = {"number": str(year), "laboratory": "NMI", "temperature": "20"}
    dates = {"calibrated_on": f"{year}-01-01", "valid_until": f"{year}-12-31"}
    return validate(Certificate, heading | dates | results)


def points(*rows, **shared):
    names = ("indication", "correction", "expanded_uncertainty", "as_found_correction")
    return [dict(zip(names, row.split(), strict=False)) | shared for row in rows]


def read(reading, results=None, **use):
    curve = Curve(results or certificate(**ANNEX["certificate"]), GAUGE.measuring_ranges()[0])
    return curve.at(D(reading), use=CertificateUse(**use))


@pytest.mark.parametrize(
    ("reading", "correction", "expanded"),
    [
        ("40.000", -0.0058, 0.0076),
        ("40.3818", -0.0058, 0.0076),  # just within 1 % of 39.9820
        ("0.0001", 0, 0.0014),
        ("-0.0001", 0, 0.0014),
        ("2", -0.0034 * 2 / 10.0024, 0.0014),
        ("45", -0.0058 - 0.0024 * (45 - 39.9820) / (49.9767 - 39.9820), 0.0076),
        ("55", -0.0082 - 0.0025 * (55 - 49.9767) / (59.9716 - 49.9767), 0.0056),
        ("70.6", -0.0109, 0.0038),
    ],
)
def test_a_reading_takes_a_near_point_or_is_interpolated(reading, correction, expanded):
    found = read(reading)
    assert float(found.correction) == pytest.approx(correction)
    assert float(found.standard_uncertainty) == pytest.approx(expanded / 2)


@pytest.mark.parametrize("reading", ["-0.0002", "70.67"])
def test_beyond_the_certificate_is_refused_with_its_range(reading):
    assert "0.0000 bar to 69.9642 bar" in refused(read, reading).message


def test_u_between_points_can_be_the_largest_or_the_largest_relative():
    assert read("2", uncertainty="largest").standard_uncertainty == D("0.0038")
    relative = read("2", uncertainty="largest_relative").standard_uncertainty
    assert float(relative) == pytest.approx(0.0038 * 2 / 39.9820)
    assert read("10", uncertainty="largest").standard_uncertainty == D("0.0007")


def test_neighbours_are_compared_by_u_over_k_and_bring_their_dof():
    rows = points("0 0 0.010") + points("10 0 0.012", coverage_factor="3", dof="4")
    assert (read("5", certificate(points=rows)).standard_uncertainty) == D("0.005")
    assert read("10", certificate(points=rows)).dof == 4


def test_a_fitted_curve_brings_its_residuals():
    rows = ANNEX["certificate"]["points"]
    x, y = (np.array([float(row[name]) for row in rows]) for name in ("indication", "correction"))
    line = np.polynomial.Polynomial.fit(x, y, 1)
    residuals = y - line(x)
    found = read("25", interpolation="fit_1")
    assert float(found.correction) == pytest.approx(line(25))
    assert float(found.fit_uncertainty) == pytest.approx(np.sqrt((residuals**2).sum() / 6))


def test_a_certificate_in_another_unit_is_converted():
    found = read("5", certificate(unit="kPa", points=points("0 0 0.2", "1000 -0.4 0.2")))
    assert (found.correction, found.standard_uncertainty) == (D("-0.002"), D("0.001"))


def test_ranges_give_a_times_reading_plus_b_up_to_and_including_their_end():
    def span(low, high, percent, absolute):
        u = {"uncertainty_percent": percent, "uncertainty_absolute": absolute}
        return {"low": low, "high": high, "correction_percent": "0.1", **u}

    results = certificate(
        ranges=[span("-1", "10", "0.2", "0.001"), span("10", "70", "0.1", "0.05")]
    )
    found = read("-0.5", results)
    assert (found.correction, found.standard_uncertainty) == (D("-0.0005"), D("0.001"))
    assert read("9.95", results).standard_uncertainty == D("0.01045")
    assert read("10", results).standard_uncertainty == D("0.0105")
    assert read("10.02", results).standard_uncertainty == D("0.03001")
    assert refused(read, "71", results).code == "beyond_certificate"


def test_ac_points_are_read_by_function_range_and_frequency():
    on_2_volts = {"function": "ac_voltage", "range": "2"}
    rows = points("1 0.0010 0.0002", frequency="50", **on_2_volts)
    rows += points("1 0.0030 0.0006", frequency="1050", **on_2_volts)
    rows += points("1 0.5 0.5", frequency="50", function="ac_voltage", range="20")
    curve = Curve(checked(certificate(points=rows), METER), METER.measuring_ranges()[1])
    assert curve.at(D(1), D(50)).correction == D("0.001")
    between = curve.at(D(1), D(300))
    assert (between.correction, between.standard_uncertainty) == (D("0.0015"), D("0.0003"))
    assert "50 Hz to 1.05 kHz" in refused(curve.at, D(1), D(2000)).message


def test_a_single_value_is_read_by_current():
    rows = [
        {"current": "2", "value": "0.10001", "uncertainty_percent": "0.01"},
        {"current": "20", "value": "0.10003", "uncertainty_absolute": "0.00004"},
    ]
    results, nominal = certificate(values=rows), MeasuringRange("Ω", D("0.1"), D(0), None)
    assert value_at(results, nominal, D(1)).correction == D("0.00001")
    assert value_at(results, nominal, D(10)).standard_uncertainty == D("0.00002")
    assert refused(value_at, results, nominal, D(21)).code == "beyond_certificate"


@pytest.mark.parametrize(
    ("row", "agrees"),
    [
        ("9.9990 1.0024 -0.0034", False),  # ME-017's annex, gauge
        ("-20.0000 -19.998 0.0000", False),  # and multimeter
        ("10.000 9.999 -0.001", False),  # an error in place of a correction
        ("10 9.999 0.003", False),
        ("39.9762 39.98 -0.0058", True),  # the indication is printed to its resolution
        ("10.0004 10.0001 0.000", True),
    ],
)
def test_reference_indication_and_correction_must_agree(row, agrees):
    data = dict(zip(("reference", "indication", "correction"), row.split(), strict=True))
    data["expanded_uncertainty"] = "0.001"
    if agrees:
        assert validate(CertifiedPoint, data).correction == D(data["correction"])
    else:
        assert refused(validate, CertifiedPoint, data).code == "row_disagrees"


@pytest.mark.parametrize(
    ("rows", "path"),
    [
        ([], "points"),
        (points("1 0 1"), "points.0.function"),
        (points("1 0 1", function="ac_voltage", frequency="50"), "points.0.range"),
        (points("1 0 1", function="ac_voltage", range="2"), "points.0.frequency"),
        (points("1 0 1", function="dc_current", unit="V"), "points.0.unit"),
        (points("1 0 1", function="resistance"), "points.0.range"),
        (points("1 0 1", "1.0 0 1", unit="mA"), "points.1.indication"),
        (points("1 0 1 0.5", unit="mA"), "points.0.as_found_correction"),
    ],
)
def test_a_row_must_belong_to_one_range_of_the_standard(rows, path):
    assert refused(checked, certificate(points=rows), METER).path == path


def drift(*history, **specification):
    (limit,) = drift_limits(GAUGE.model_copy(update=specification), history)
    return limit


def test_with_one_certificate_drift_is_the_makers():
    only = certificate(points=points("0 0 1"))
    assert drift_limits(GAUGE, [only]) == []
    limit = drift(only, drift_absolute=D("0.01"), drift_percent=D("0.02"))
    assert (limit.limit.at(D(50)), limit.source) == (D("0.02"), "specification")


def test_drift_is_the_largest_change_between_consecutive_certificates():
    history = [
        certificate(2022, points=points("10 0.005 1", "50 0.004 1")),
        certificate(2020, points=points("10 0.000 1", "50 0.002 1")),
        certificate(2021, points=points("10 0.003 1", "50 0.001 1", "70 0.9 1")),
    ]
    limit = drift(*history, drift_absolute=D(1))
    assert (limit.absolute, limit.source) == (D("0.003"), "history")


def test_an_adjustment_is_not_drift():
    first = certificate(2020, points=points("10 0.010 1"))
    adjusted = certificate(2021, adjusted=True, points=points("10 0.000 1 0.012"))
    assert drift(first, adjusted).absolute == D("0.002")
    assert drift(first, adjusted, certificate(2022, points=points("10 0.003 1"))).absolute == D(
        "0.003"
    )


def test_an_adjustment_without_results_as_found_says_nothing_of_drift():
    history = [
        certificate(2020, points=points("10 0.010 1")),
        certificate(2021, adjusted=True, points=points("10 0.000 1")),
    ]
    assert drift(*history, drift_absolute=D("0.5")).source == "specification"


def test_drift_is_found_across_different_points_and_units():
    earlier = certificate(2020, unit="kPa", points=points("0 0 1", "2000 0.4 1"))
    assert drift(earlier, certificate(2021, points=points("10 0.005 1"))).absolute == D("0.003")


def test_drift_can_be_relative():
    earlier = certificate(2020, points=points("0 0 1", "1 0 1", "50 0 1"))
    later = certificate(2021, points=points("0 0.0001 1", "1 0.001 1", "50 0.010 1"))
    limit = drift(earlier, later, drift_basis="relative")
    assert (limit.percent, limit.absolute) == (D("0.1"), D("0.0001"))


def test_drift_of_ranges_is_taken_at_their_ends():
    def stated(year, percent):
        row = {"low": "0", "high": "50", "uncertainty_absolute": "1", "correction_percent": percent}
        return certificate(year, ranges=[row])

    assert drift(stated(2020, "0.01"), stated(2021, "0.03")).absolute == D("0.01")
