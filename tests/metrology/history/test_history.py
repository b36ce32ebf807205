from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import linregress, t

from metrology.history.control_chart import alarms
from metrology.history.intervals import due_date, suggest
from metrology.history.standard_changes import excesses, tracks
from metrology.history.trends import fit_trend
from metrology.standards.certificate import Certificate
from metrology.standards.kinds import KINDS
from tests.support.sheets import example

GAUGE = KINDS["pressure_gauge"](
    **example()["standards"]["pressure"][0]["specification"],
    drift_absolute="0.002",
    tolerance_absolute="0.010",
)


def certificate(year, *rows, **more):
    names = ("indication", "correction", "as_found_correction")
    points = [
        {"expanded_uncertainty": "0.001", **dict(zip(names, row.split(), strict=False))}
        for row in rows
    ]
    heading = {"number": str(year), "laboratory": "L", "temperature": "20"}
    return Certificate(
        **heading,
        calibrated_on=date(year, 1, 1),
        valid_until=date(year + 1, 1, 1),
        **{"points": points, **more},
    )


def test_points_are_matched_across_other_points_and_units():
    history = [
        certificate(2020, "0 0", "4000 0.4", unit="kPa"),
        certificate(2024, "20 0.004", "50 0.005"),
    ]
    middle, beyond = tracks(GAUGE, history)
    assert [seen.as_left for seen in middle.observations] == pytest.approx([0.002, 0.004])
    assert middle.trend.per_year == pytest.approx(0.0005)
    assert middle.passes_tolerance_on == date(2036, 1, 1)  # 0.002 bar in each four years
    assert (len(beyond.observations), beyond.trend) == (1, None)


def test_an_adjustment_ends_a_trend_as_found_and_starts_the_next():
    history = [
        certificate(2016, "20 0"),
        certificate(2020, "20 0 0.008", adjusted=True),
        certificate(2024, "20 -0.001"),
    ]
    (track,) = tracks(GAUGE, history)
    assert [[value for _day, value, _u in each] for each in track.stretches] == [
        [0, 0.008],
        [0, -0.001],
    ]
    assert track.trend.per_year == pytest.approx(-0.00025)


@given(st.dictionaries(st.integers(0, 5000), st.integers(-1000, 1000), min_size=3, max_size=8))
def test_the_trend_is_scipy_s_line(values):
    days = sorted(values)
    trend = fit_trend([(date(2000, 1, 1) + timedelta(day), values[day], 0) for day in days])
    line = linregress([day / 365.25 for day in days], [values[day] for day in days])
    assert trend.per_year == pytest.approx(line.slope, abs=1e-7)
    if len(set(values.values())) > 1:
        assert trend.per_year_uncertainty == pytest.approx(
            t.ppf(0.97725, len(days) - 2) * line.stderr, rel=1e-5, abs=1e-6 * abs(line.slope)
        )


@pytest.mark.parametrize(
    ("later", "more", "changes"),
    [
        ("20 0.002", {}, []),
        ("20 -0.0021", {}, ["-0.0021"]),
        ("20 0 0.009", {"adjusted": True}, ["0.009"]),
        ("20 0.009", {"adjusted": True}, []),
    ],
)
def test_a_change_is_held_against_the_drift_limit_of_its_time(later, more, changes):
    found = excesses(GAUGE, [certificate(2023, "20 0"), certificate(2024, later, **more)])
    assert [each.change for each in found] == list(map(Decimal, changes))


def test_a_bath_that_has_become_less_stable_is_noticed():
    zone = {"low": "0", "high": "100", "uniformity": "0.02"}
    history = [
        certificate(year, zones=[zone | {"stability": size}])
        for year, size in ((2023, "0.01"), (2024, "0.03"))
    ]
    (found,) = excesses(KINDS["bath"](medium="liquid"), history)
    assert (str(found.place), found.change) == ("Stability, 0 °C to 100 °C", Decimal("0.02"))


@pytest.mark.parametrize(
    ("first", "second", "staircase", "months"),
    [
        ("0.002", "0.002", 15, 15),
        ("0.0085", "0.0085", 12, 12),
        ("0.010", "0.0101", 6, 1),
        ("0", "0.006", 15, 5),  # 0.003 bar to go, at 0.006 bar in 365 days, is 182 days
    ],
)
def test_the_shorter_of_staircase_and_trend_is_suggested(first, second, staircase, months):
    found = suggest(
        tracks(GAUGE, [certificate(2022, f"20 {first}"), certificate(2023, f"20 {second}")]), 12
    )
    assert (found.staircase, found.months, len(found.reasons)) == (staircase, months, 2)


def test_accepting_a_suggestion_does_not_move_it_on():
    found = tracks(GAUGE, [certificate(2022, "20 0.002"), certificate(2023, "20 0.002")])
    assert suggest(found, 15).months == 15


@pytest.mark.parametrize(
    ("day", "interval", "due"),
    [
        ("2026-01-31", (1,), "2026-02-28"),
        ("2028-01-31", (1,), "2028-02-29"),
        ("2028-02-29", (12,), "2029-02-28"),
        ("2026-11-15", (2, "months", True), "2027-01-31"),
        ("2026-01-31", (30, "days"), "2026-03-02"),
    ],
)
def test_due_dates(day, interval, due):
    assert due_date(date.fromisoformat(day), *interval).isoformat() == due


@pytest.mark.parametrize(
    ("shares", "raised"),
    [
        ("0.1 -0.6", []),
        ("-1", ["warning"]),
        ("1.01", ["action"]),
        ("0.7 0 0.7", ["warning", "two_of_three"]),
        ("-0.7 0 0.7", ["warning"]),
        ("0.1 0.2 0.1 0.2 0.1 0.2 0.1 0.2", ["one_side"]),
        ("0.3 0.2 0.1 0 -0.1 -0.2", ["run"]),
    ],
)
def test_alarms(shares, raised):
    assert alarms(list(map(Decimal, shares.split()))) == raised
