"""Checks Nonio against the examples H1 to H4 of EURAMET cg-18 v4.0, from public transcriptions."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from metrology.procedures.cg_18.error_function import Observations, fit
from metrology.procedures.cg_18.examples import h1
from metrology.published.case import Case, Comparison, compare, evaluated, of_points
from metrology.uncertainty import Array, floats


def _row(text: str) -> Array:
    return floats([float(each) for each in text.split()])


H4 = Observations(
    _row("0 50.000067 100.0001 150.000233 200.000267 250.0001 300.0002 350.000267 400.0004"),
    errors=_row("0 0.061 0.113 0.240 0.254 0.081 0.200 0.261 0.390"),
    of_reference=_row("0 0.014 0.023 0.037 0.038 0.053 0.062 0.076 0.077"),
    of_indication=_row("0.042 0.051 0.053 0.055 0.058 0.062 0.067 0.072 0.077"),
    loaded=np.sign(np.arange(9.0)),
)


def _h1() -> Iterator[Comparison]:
    evaluation = evaluated("cg-18-h1")
    points = evaluation.points
    yield from of_points(points, "value", "0.0000 0.0004 0.0007 0.0010 0.0013")
    yield from of_points(points, "coverage_factor", "2.87 2.16 2.03 2.01 2.00")
    yield from of_points(points, "expanded_uncertainty", "0.00034 0.00035 0.00050 0.00069 0.00098")
    results: dict[str, Any] = evaluation.results
    use = results["ranges"][0]["in_use"]
    yield compare("a1", "6.709e-6", use["a1"])
    yield compare("β²", "8.390e-12", use["beta_squared"])
    yield compare("Global U at zero / g", "2.422e-4", use["intervals"][0]["fixed"])
    yield compare("Slope of the global U", "1.150e-5", use["intervals"][0]["relative"], "1 digit")
    yield compare("Minimum weight / g", "0.0729", results["minimum_weight"])


def _h1_not_adjusted() -> Iterator[Comparison]:
    sheet = h1()
    sheet["conditions"] |= {"buoyancy": "not_adjusted", "temperature_range": None}
    points, name = evaluated(sheet).points, "expanded_uncertainty"
    yield from of_points(points[:3], name, "0.00034 0.00093 0.00180")
    yield from of_points(points[3:4], name, "0.00268", "1.5 digit")
    yield from of_points(points[4:], name, "0.00394")


def _minimum_weight(example: str, unit: str, printed: str) -> Comparison:
    results: dict[str, Any] = evaluated(example).results
    return compare(f"Minimum weight / {unit}", printed, results["minimum_weight"])


def _h2() -> Iterator[Comparison]:
    points = evaluated("cg-18-h2").points
    yield from of_points(points[:4], "expanded_uncertainty", "3.120 3.369 7.926 10.266", "0.2 %")
    yield from of_points(points[4:], "expanded_uncertainty", "12.254", "1.2 %")
    yield _minimum_weight("cg-18-h2", "g", "598")


def _h3() -> Iterator[Comparison]:
    points, printed = evaluated("cg-18-h3").points, "6.75 7.08 7.98 14.60 15.64 22.79 23.85"
    yield from of_points(points, "standard_uncertainty", printed, "0.2 %")
    yield from of_points(points, "expanded_uncertainty", "18 18 19 29 32 46 48", "1 digit")
    yield _minimum_weight("cg-18-h3", "kg", "2169")


def _h4() -> Iterator[Comparison]:
    for s_m, a1, chi_squared in ((0, "0.00083", "12.5"), (0.05, "0.00084", "7.3")):
        found = fit(H4, "proportional_matrix", s_m)
        yield compare(f"a1 / (mg/g), s_m = {s_m} mg", a1, found.coefficients[0], "1.5 digit")
        yield compare(f"χ², s_m = {s_m} mg", chi_squared, found.chi_squared, "1 digit")


_GUIDE = "EURAMET cg-18 v4.0"
CASES = (
    Case(
        f"{_GUIDE}, H1",
        "An analytical balance",
        _h1,
        ("The guide was not at hand: H1 to H4 come from public transcriptions of it.",),
    ),
    Case(
        f"{_GUIDE}, H1",
        "The same, with nothing known of the site",
        _h1_not_adjusted,
        ("At 150 g it prints 2.68 mg, where its data give 2.69 mg.",),
    ),
    Case(
        f"{_GUIDE}, H2",
        "A scale of three intervals",
        _h2,
        ("It reads k from a table, and takes an mpe of 0.96 g at 60 kg, where the sum is 0.90 g.",),
    ),
    Case(
        f"{_GUIDE}, H3",
        "A weighbridge, with substitution loads",
        _h3,
        ("Its u are met within 0.2 %, and its U within 1 kg.",),
    ),
    Case(
        f"{_GUIDE}, H4",
        "The error function, with covariances",
        _h4,
        ("Its inputs are printed rounded; from those, a1 is 0.00084 mg/g in both cases.",),
    ),
)
