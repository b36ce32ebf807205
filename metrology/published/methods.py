"""Checks Nonio against the examples for pressure, electricity, vacuum and temperature."""

from collections.abc import Iterator
from functools import partial

from metrology.published.case import Case, Comparison, evaluated, of_point, of_points


def _me_017() -> Iterator[Comparison]:
    points = evaluated("me-017-annex").points
    printed = "0.0165 0.0165 0.0167 0.0168 0.0168 0.0189"
    return of_points(points, "expanded_uncertainty", printed, "1 digit")


def _el_024() -> Iterator[Comparison]:
    (point,) = evaluated("el-024").points
    return of_point(
        point, value="0.0008", standard_uncertainty="0.00042", expanded_uncertainty="0.00284"
    )


def _me_001() -> Iterator[Comparison]:
    points = evaluated("me-001").points
    errors = "1.27e-6 -6.67e-8 -7.83e-6 -7.00e-6 3.73e-5 -9.07e-5 -2.30e-4 6.67e-6 8.83e-4 "
    yield from of_points(points, "value", errors + "-4.13e-3 7.87e-3 6.67e-5 -3.93e-2")
    yield from of_points(points[:2], "expanded_uncertainty", "7.4e-6 9.3e-6", "4 digit")
    printed = "1.2e-5 4.4e-5 3.3e-4 1.4e-4 2.4e-4 3.9e-3 6.3e-3 1.4e-2 1.4e-2 3.4e-2 0.13"
    yield from of_points(points[2:], "expanded_uncertainty", printed, "1 digit")
    yield from of_points(points[3:4], "standard_uncertainty", "1.8e-5")
    yield from of_points(points[3:4], "coverage_factor", "2.43")


def _computed(example: str, values: str, expanded: str) -> Iterator[Comparison]:
    points = evaluated(example).points
    yield from of_points(points, "value", values, "0.1 %")
    yield from of_points(points, "expanded_uncertainty", expanded, "0.1 %")


_PT100 = "E. E. Gulden Crisóstomo, UNMSM, 2015"
_PT100_TABLES = (
    "Its tables 12 to 19 mix µA with mA, take 0.16 mA/°C for 0.133, and compare with the nominal "
    "temperature, so its results are no targets. Its readings are used as printed."
)

CASES = (
    Case(
        "CEM ME-017, annex",
        "A pressure transmitter",
        _me_017,
        (
            "Its printed U does not follow from its stated conditions. It is reproduced with a "
            "room of 18.5 °C to 21.5 °C, temperature coefficients of full scale, the gauge's "
            "largest relative U, and a hysteresis of 0.00289 bar.",
            "In its certificates, 1.0024 bar is 10.0024 bar, and the correction at −20 mA is "
            "−0.002 mA.",
        ),
    ),
    Case(
        "CEM ME-017, annex",
        "The same readings, with the equations as written",
        partial(
            _computed,
            "me-017",
            "0.0158333 -0.0023465 -0.00965 -0.0131167 -0.00106667 -0.0008",
            "0.0112976 0.0114661 0.0128464 0.013778 0.0156931 0.0197247",
        ),
        ("At zero it prints 0.0154 bar, where its readings give 0.0158 bar.",),
        published=False,
    ),
    Case(
        "CEM EL-024, annex 2",
        "An AC source at 100 V",
        _el_024,
        ("It prints s = 0.000027 V for 0.000023 V, and in table 4 0.000080 V for 0.00080 V.",),
    ),
    Case(
        "CEM EL-024",
        "AC current through a shunt",
        partial(_computed, "el-024-shunt", "9.92977e-05 0.00216595", "8.73452e-05 0.000776224"),
        ("It has no example with a shunt, so these readings are constructed.",),
        published=False,
    ),
    Case(
        "CEM ME-001, annex II",
        "A vacuum gauge",
        _me_001,
        (
            "Its U at the two lowest points is 3 % above what its data give, for a reason that is "
            "not known; the tolerance there allows for that.",
            "Its columns say k = 2, but its U use Student's t. Its first nominal is 3e-4 Pa.",
        ),
    ),
    Case(
        _PT100,
        "A Pt100 transmitter to 250 °C",
        partial(_computed, "pt100-status", "3.10938 5.75625 6.61637", "0.209896 0.460548 0.812248"),
        (_PT100_TABLES,),
        published=False,
    ),
    Case(
        _PT100,
        "A Pt100 transmitter to 120 °C",
        partial(_computed, "pt100-digimec", "1.809 1.883 2.101", "0.122573 0.133565 0.144137"),
        (_PT100_TABLES,),
        published=False,
    ),
)
