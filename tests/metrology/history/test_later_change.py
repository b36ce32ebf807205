"""A standard's later change reaches the results of every method, by its sensitivity."""

from copy import deepcopy
from decimal import Decimal

import pytest

from tests.support.sheets import evaluated, example, refused


def shifts(name, role, table, change, share="1"):
    sheet = example(name)
    before, standard = evaluated(sheet), sheet["standards"][role][0]
    later = deepcopy(standard["certificate"])
    for row in later[table]:
        change(row)
    standard["later"] = {"certificate": later, "share": share}
    return before.points, [
        new.value - old.value
        for old, new in zip(before.points, evaluated(sheet).points, strict=True)
    ]


def raised(column, size):
    def change(row):
        for name in (column, "reference"):
            if name == column or name in row:
                row[name] = str(Decimal(row.get(name, 0)) + Decimal(size))

    return change


def test_the_gauge_s_change_goes_straight_into_the_correction():
    assert shifts("me-017", "pressure", "points", raised("correction", "0.02"), "0.25")[
        1
    ] == pytest.approx([0.005] * 6)


def test_a_change_counts_even_where_the_correction_is_not_applied():
    """40 bar are 16 mA."""
    assert shifts("me-017", "multimeter", "points", raised("correction", "0.004"))[
        1
    ] == pytest.approx([-0.01] * 6)


def test_a_shunt_that_is_higher_means_less_current():
    def change(row):
        row["value"] = str(Decimal(row["value"]) * Decimal("1.001"))

    (point, *_rest), (shift, *_others) = shifts("el-024-shunt", "shunt", "values", change)
    assert shift == pytest.approx(point.reference * (1 / 1.001 - 1))


def test_a_heavier_weight_lowers_the_error_of_the_loads_that_it_is_in():
    def change(row):
        if row["piece"] == "50 g":
            row["conventional_mass"] = str(Decimal(row["conventional_mass"]) + Decimal("0.0002"))

    points, found = shifts("cg-18-h1", "weights", "weights", change)
    assert found == pytest.approx(
        [-0.0002 * (point.nominal in ("50", "150")) for point in points], abs=1e-9
    )


def test_what_the_later_certificate_does_not_cover_is_refused():
    sheet = example()
    standard = sheet["standards"]["pressure"][0]
    standard["later"] = {
        "certificate": standard["certificate"] | {"points": standard["certificate"]["points"][:-3]}
    }
    standard["later"]["certificate"]["points"][-1] = standard["certificate"]["points"][3] | {
        "reference": "31.9838",
        "indication": "31.9907",
    }
    assert refused(evaluated, sheet).code == "beyond_certificate"
