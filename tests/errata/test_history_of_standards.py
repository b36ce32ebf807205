"""Drift, intervals and later changes of standards that release 0.1.0 got wrong."""

import math
from copy import deepcopy
from datetime import date

import pytest

from metrology.history.intervals import suggest
from metrology.history.standard_changes import excesses, tracks
from metrology.standards.certificate import Certificate
from metrology.standards.drift import drift_limits
from metrology.standards.kinds import KINDS
from tests.support.sheets import evaluated, example, fault, refused

REFERENCE = "standards__ref__0__"


def test_a_later_change_reaches_a_standard_that_is_used_at_its_nominal_value():
    (point,) = evaluated(fault("impact-nominal-standard")).points
    assert (point.value, point.conformity) == (0.011, "fail")
    sheet = example("el-024-shunt", settings={"shunt_value": "nominal"})
    before, shunt = evaluated(sheet).points[1], sheet["standards"]["shunt"][0]
    shunt["later"] = {"certificate": deepcopy(shunt["certificate"])}
    shunt["later"]["certificate"]["values"][0]["value"] = "0.1001042"
    assert evaluated(sheet).points[1].reference == pytest.approx(before.reference / 1.001)


def test_a_later_change_that_cannot_be_carried_is_refused():
    sheet = fault(
        "impact-nominal-standard",
        method__inputs__0__estimate=None,
        method__reference="nominal - x_S + d_D",
    )
    assert refused(evaluated, sheet).code == "change_not_carried"
    others = [
        {"indication": x, "correction": "0", "expanded_uncertainty": "0.0002"} for x in ("40", "60")
    ]
    sheet = fault("impact-nominal-standard", **{f"{REFERENCE}later__certificate__points": others})
    assert "no piece of 50 mm on its later certificate" in refused(evaluated, sheet).message


SPECIFIED = {"unit": "V", "range_high": "10", "tolerance_absolute": "0.010"}
STANDARD = KINDS["general"](**SPECIFIED, drift_absolute="0.015")


def history(expanded, *entries):
    """Each entry has a day, a correction, and the correction as found if it was adjusted."""
    certificates = []
    for day, correction, *found in map(str.split, entries):
        row = {"indication": "10", "correction": correction, "expanded_uncertainty": expanded}
        since = date.fromisoformat(day if "-" in day else f"{day}-01-10")
        certificates.append(
            Certificate(
                number=day,
                laboratory="L",
                temperature="20",
                calibrated_on=since,
                valid_until=since.replace(since.year + 1),
                adjusted=bool(found),
                points=[row | dict(zip(["as_found_correction"], found, strict=False))],
            )
        )
    return certificates


@pytest.mark.parametrize(
    ("entries", "months"),
    [
        (("2024 -0.007", "2025 0 0.007"), 7),  # 0.009 V to go, at 0.014 V a year
        (("2022 0", "2023 -0.007", "2024 0", "2025 0.007"), 3),  # 0.002 V, at 0.007 V a year
    ],
)
def test_an_interval_follows_how_fast_it_moved(entries, months):
    found = suggest(tracks(STANDARD, history("0.001", *entries)), 12)
    assert found.months == months


def test_a_trend_from_three_points_takes_student_s_t_and_allows_no_longer_interval():
    (track,) = tracks(STANDARD, history("0.0002", "2023 0", "2024 0.0025", "2025 0.0030"))
    assert track.trend.per_year_uncertainty == pytest.approx(13.97 * 0.000577, rel=5e-3)
    assert (track.trend.is_significant, suggest([track], 12).months) == (False, 12)


@pytest.mark.parametrize(
    ("standard", "later", "limit"),
    [
        (STANDARD, "2025-01-24 0.0001", 0.015),
        (STANDARD, "2025-01-24 0.02", 0.02),
        (STANDARD, "2026-01-10 0.0001", 0.0001),
        (KINDS["general"](**SPECIFIED), "2025-01-24 0.0001", 0.0001 * 365 / 14),
    ],
)
def test_two_weeks_do_not_lower_the_drift_limit_of_a_year(standard, later, limit):
    (drift,) = drift_limits(standard, history("0.001", "2025 0", later))
    assert float(drift.absolute) == pytest.approx(limit, rel=1e-5)


ONE_VALUE = [
    {"current": "10", "frequency": "50", "value": "0.1000000", "uncertainty_percent": "0.002"}
]


@pytest.mark.parametrize("single", ["earlier", "later"])
def test_a_shunt_s_certificates_are_compared_at_the_same_current(single):
    """0.1 Ω at 1 A is 0.1000198 Ω at 10 A, by 0.002 %/W of 9.9 W. So it has not changed."""
    sheet = fault("shunt-heating-twice")
    (shunt,) = sheet["standards"]["shunt"]
    dates = {"number": "C-2", "calibrated_on": "2026-12-01", "valid_until": "2027-12-01"}
    both = {"earlier": shunt["certificate"], "later": shunt["certificate"] | dates}
    both[single] = both[single] | {"values": ONE_VALUE}
    shunt |= {"certificate": both["earlier"], "later": {"certificate": both["later"]}}
    assert evaluated(sheet).points[0].value == pytest.approx(0, abs=1e-6)
    specification = KINDS["shunt"].model_validate(shunt["specification"])
    assert excesses(specification, list(map(Certificate.model_validate, both.values()))) == []


def test_the_term_for_interpolation_follows_a_later_certificate():
    sheet = fault("interpolation-term", interpolation_uncertainty="curvature")
    (gauge,) = sheet["standards"]["pressure"]
    bent = gauge["certificate"]
    gauge["certificate"] = bent | {"points": [p | {"correction": "0"} for p in bent["points"]]}
    gauge["later"] = {"certificate": bent}
    term = evaluated(sheet).points[0].line("standard_curvature")
    assert term.standard_uncertainty == pytest.approx(0.010 / math.sqrt(3))


def test_a_later_change_that_moves_the_value_does_not_also_widen_u():
    sheet = fault("impact-nominal-standard")
    before = evaluated(sheet).points[0]
    term = {"name": "d_c", "label": "Left out", "distribution": "rectangular"}
    sheet["method"]["inputs"].append(term | {"size": "abs(ref.correction)"})
    sheet["method"]["reference"] += " + d_c"
    after = evaluated(sheet).points[0]
    assert (after.value, after.expanded_uncertainty) == (0.011, before.expanded_uncertainty)
