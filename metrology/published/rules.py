"""Checks the rules that no published example exercises, on sheets that simple
arithmetic verifies.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from metrology.physics.units import convert, convert_difference
from metrology.procedures.cg_18.examples import h1
from metrology.procedures.el_024.examples import shunt
from metrology.procedures.procedure import Document
from metrology.procedures.pt100.examples import status
from metrology.procedures.shared.example_sheets import example_certificate, rows_of
from metrology.published.case import Case, Comparison, Wording, compare, evaluated
from metrology.results.evaluation import Point
from metrology.standards.certificate import Certificate
from metrology.standards.drift import drift_limits
from metrology.standards.kinds.pressure import PressureGauge

Figures = Iterator[Comparison | Wording]

_GAUGE = {
    "unit": "bar",
    "range_low": "0",
    "range_high": "16",
    "resolution": "1e-7",
    "temperature_coefficient": "0",
}
_COLUMNS = "indication correction expanded_uncertainty"
_TRANSMITTER = (
    "The transmitter gives 4 mA to 20 mA for 0 bar to 16 bar. Its gauge has U = 0.020 bar with "
    "k = 2, and every other term is zero unless it is named."
)


def transmitter(readings: str, points: str = "0 0 0.02 \n 16 0 0.02", **changes: Any) -> Document:
    """Makes a simple ME-017 sheet, from `readings` with a reference and an output for each point.

    `changes` are merged into the sheet's parts of the same name.
    """
    gauge = {
        "code": "G",
        "kind": "pressure_gauge",
        "specification": _GAUGE,
        "certificate": example_certificate(2020, "20", points=rows_of(_COLUMNS, points))
        | changes.pop("certificate", {}),
        "drift": [changes.pop("drift", {})],
    }
    its_range = {"function": "dc_current", "range": "25", "unit": "mA", "resolution": "1e-7"}
    exact = [{"low": "0", "high": "25", "uncertainty_absolute": "0"}]
    meter = {
        "code": "M",
        "kind": "multimeter",
        "specification": {"ranges": [its_range]},
        "certificate": example_certificate(2020, "20", ranges=exact),
        "drift": [{}],
    }
    rows = [row | {"down_1": row["up_1"]} for row in rows_of("reference up_1", readings)]
    output = {"output_unit": "mA", "output_low": "4", "output_high": "20", "wires": "2"}
    room = {"temperature_min": "20", "temperature_max": "20", "humidity_max": "50"}
    sheet: Document = {
        "procedure": "me-017",
        "date": "2020-06-01",
        "instrument": {name: x for name, x in _GAUGE.items() if name != "resolution"} | output,
        "standards": {"pressure": [gauge], "multimeter": [meter]},
        "conditions": room | {"fluid": "nitrogen", "height": "0", "height_limit": "0"},
        "readings": {"cycles": rows},
    }
    return sheet | {
        name: sheet[name] | part if name in sheet else part for name, part in changes.items()
    }


def _measured(value: str, expanded: str, model: str = "x", **more: Any) -> Point:
    stated = {"name": "x", "value": value, "expanded_uncertainty": expanded, "coverage_factor": "2"}
    return evaluated({"procedure": "model", "model": model, "inputs": [stated], **more}).points[0]


def _stated(point: Point) -> str:
    return f"{point.reported.value} ± {point.reported.expanded_uncertainty}"


def _result(label: str, expected: str, sheet: Document) -> Wording:
    return Wording(label, expected, _stated(evaluated(sheet).points[0]))


def _rounding() -> Figures:
    for value, expanded, rounding, printed in (
        ("1.23456", "0.01249", "nearest", "1.235 ± 0.012"),
        ("1.23456", "0.01249", "up", "1.235 ± 0.013"),
        ("1.23456", "0.012", "up", "1.235 ± 0.012"),
        ("1.23456", "0.0996", "nearest", "1.23 ± 0.10"),
        ("0.125", "0.125", "nearest", "0.13 ± 0.13"),
        ("-0.125", "0.2", "nearest", "-0.13 ± 0.20"),
        ("-0.0004", "0.02", "nearest", "0.000 ± 0.020"),
        ("56789", "1234", "nearest", "56800 ± 1200"),
    ):
        found = _stated(_measured(value, expanded, rounding=rounding))
        yield Wording(f"{value} ± {expanded}, {rounding}", printed, found)
    limited = _measured("0", "0.2", lower_limit="-1.239", upper_limit="1.239").reported
    yield Wording("Limits of ±1.239", "-1.23 1.23", f"{limited.lower_limit} {limited.upper_limit}")
    yield Wording("TUR, 1.239 / 0.2", "6.1", str(limited.test_uncertainty_ratio))


def _decisions() -> Figures:
    four_way = {"statement": "four_way"}
    for name, decision, expanded, verdicts in (
        ("Simple", {"rule": "simple"}, "0.2", "1 pass, 1.0001 fail"),
        ("w = U", {}, "0.2", "0.8 pass, 0.8001 fail"),
        ("w = 0.5·U", {"rule": "guard_band_ratio", "ratio": "0.5"}, "0.2", "0.9 pass, 0.9001 fail"),
        ("Method 6", {"rule": "z540_method_6"}, "0.5", "0.8591 pass, 0.8592 fail"),
        ("Four-way", four_way, "0.2", "0.8 pass, 0.8001 conditional_pass, 1 conditional_pass"),
        ("Four-way", four_way, "0.2", "1.0001 conditional_fail, 1.2 conditional_fail, 1.2001 fail"),
    ):
        for value, verdict in map(str.split, verdicts.split(", ")):
            limits: Document = {"lower_limit": "-1", "upper_limit": "1", "decision": decision}
            found = {_measured(sign + value, expanded, **limits).conformity for sign in "+-"}
            yield Wording(f"{name}, at ±{value}", verdict, " ".join(sorted(map(str, found))))
    exact = _measured("10.3", "0.1", "x - 10.0", upper_limit="0.3", decision={"rule": "simple"})
    yield Wording("10.3 − 10.0, against 0.3", "pass", str(exact.conformity))
    normal = _measured("0.9", "0.2", lower_limit="-1", upper_limit="1")
    yield compare("Pc, one u inside a limit", "0.8413", normal.probability_of_conformity)
    flat = {"name": "x", "value": "0", "distribution": "rectangular", "half_width": "1"}
    limited: Document = {"lower_limit": "-0.979", "upper_limit": "0.979", "inputs": [flat]}
    trials = _measured("0", "0", coverage={"rule": "monte_carlo"}, **limited)
    yield compare("Pc from the trials", "0.979", trials.probability_of_conformity, "1 digit")


def _tolerances() -> Figures:
    terms = {"absolute": "0.1", "percent_of_reading": "1", "percent_of_span": "0.5", "digits": "2"}
    sheet = transmitter(
        "10 14", instrument={"tolerance": terms}, settings={"output_resolution": "0.001"}
    )
    yield compare("The sum of four terms / bar", "0.28200", evaluated(sheet).points[0].upper_limit)
    high_only = {"tolerance": {"absolute": "0.1", "sides": "upper"}}
    result = evaluated(transmitter("4 7.5 \n 8 12.5 \n 12 16", instrument=high_only))
    found = " ".join(str(point.conformity) for point in result.points)
    yield Wording("Low, high and right; limit on high", "pass fail pass", found)
    yield Wording("The whole", "fail", str(result.conformity))
    sheet = status()
    sheet["instrument"] |= {"tolerance": None, "tolerance_class": "AA", "element": "film"}
    points = evaluated(sheet).points
    yield compare("Class AA at 125 °C / °C", "0.3125", points[1].upper_limit)
    yield Wording("Film class AA at 200 °C", "None", str(points[2].conformity))


def _scope() -> Figures:
    def point(tolerance: str = "1", **line: str) -> Point:
        row = {
            "procedure": "me-017",
            "quantity": "Gauge pressure",
            "unit": "kPa",
            "low": "0",
            "high": "1000",
        }
        limit = {"tolerance": {"absolute": tolerance}}
        return evaluated(transmitter("8 12", scope=[row | line], instrument=limit)).points[0]

    for label, expected, found in (
        ("CMC 1 kPa", "0.020 inside", point(absolute="1")),
        ("CMC 3.11 kPa", "0.032 raised", point(absolute="3.11")),
        ("CMC 0.5 % + 3 kPa", "0.070 raised", point(percent="0.5", absolute="3")),
        (
            "The same in quadrature",
            "0.050 raised",
            point(percent="0.5", absolute="3", terms="quadrature"),
        ),
        ("A range up to 800 kPa", "0.030 raised", point(absolute="3", high="800")),
        ("A range up to 799 kPa", "0.020 outside", point(absolute="3", high="799")),
        (
            "Absolute pressure only",
            "0.020 outside",
            point(absolute="3", quantity="Absolute pressure"),
        ),
    ):
        yield Wording(label, expected, f"{found.reported.expanded_uncertainty} {found.scope}")
    yield Wording(
        "Tolerance 2.5 kPa, CMC 3 kPa", "fail", str(point("0.025", absolute="3").conformity)
    )
    line = {
        "procedure": "pt100",
        "quantity": "Temperature",
        "unit": "°C",
        "low": "0",
        "high": "250",
    }
    results: dict[str, Any] = evaluated(status() | {"scope": [line | {"absolute": "100"}]}).results
    yield compare("A function's U, CMC 100 °C", "100", results["function"]["expanded_uncertainty"])


def _units() -> Figures:
    for one, pascals in (
        ("psi", "6894.757"),
        ("Torr", "133.3224"),
        ("mmHg", "133.3224"),
        ("inHg", "3386.389"),
        ("mmH₂O", "9.80665"),
        ("kgf/cm²", "98066.5"),
        ("mbar", "100.000"),
    ):
        yield compare(f"1 {one} / Pa", pascals, float(convert(Decimal(1), one, "Pa")))
    for value, source, target, expected in (
        ("1", "in", "µm", "25400.0"),
        ("1", "t", "g", "1000000.0"),
        ("1", "kΩ", "mΩ", "1000000.0"),
        ("212", "°F", "°C", "100.000"),
        ("0", "°C", "K", "273.150"),
    ):
        yield compare(
            f"{value} {source} / {target}", expected, float(convert(Decimal(value), source, target))
        )
    yield compare("A step of 9 °F / K", "5.000", float(convert_difference(Decimal(9), "°F", "K")))
    in_hectopascals = {"unit": "hPa", "points": rows_of(_COLUMNS, "0 50 30 \n 16000 50 30")}
    sheet = transmitter("800 12", settings={"reference_unit": "kPa"}, certificate=in_hectopascals)
    yield _result("Read in kPa, certified in hPa", "0.050 ± 0.030", sheet)


def _signs() -> Figures:
    yield _result("It reads 0.1 bar high", "-0.100 ± 0.020", transmitter("8 12.1"))
    yield _result(
        "The gauge's correction is +0.05",
        "0.050 ± 0.020",
        transmitter("8 12", "0 0.05 0.02 \n 16 0.05 0.02"),
    )
    water = {"fluid": "water", "density": "1000", "density_limit": "0"}
    for height, expected in (("1000", "0.09788"), ("-1000", "-0.09788")):
        sheet = transmitter(
            "8 12", conditions=water | {"height": height}, settings={"site": {"gravity": "9.8"}}
        )
        yield compare(
            f"{height} mm below the gauge / bar", expected, evaluated(sheet).points[0].value
        )
    sheet = h1()
    sheet["conditions"] |= {
        "buoyancy": "densities",
        "temperature_range": None,
        "air_density": "1.1",
        "air_density_uncertainty": "0.001",
    }
    yield compare("99.9999 g in thin air / g", "99.99990786", evaluated(sheet).points[2].reference)


def _interpolation() -> Figures:
    bent = partial(transmitter, points="0 0 0.02 \n 8 0.4 0.02 \n 16 0 0.04")
    yield _result("At 2 bar", "0.100 ± 0.020", bent("2 6"))
    yield _result("At 14 bar", "0.100 ± 0.040", bent("14 18"))
    yield _result("At 8.08 bar, within 1 %", "0.400 ± 0.020", bent("8.08 12.08"))
    yield _result(
        "At 4 bar, with its term", "0.20 ± 0.12", bent("4 8", interpolation_uncertainty="curvature")
    )
    yield _result(
        "At 2 bar, not corrected",
        "0.00 ± 0.42",
        bent("2 6", settings={"pressure": {"correction": "not_applied"}}),
    )
    point = evaluated(transmitter("8 12", certificate={"coverage_factor": "2.87"})).points[0]
    yield Wording(
        "Certified with k = 2.87",
        "0.020 2.87",
        f"{point.reported.expanded_uncertainty} {point.reported.coverage_factor}",
    )
    sheet = shunt()
    values = rows_of(
        "current frequency value uncertainty_percent", "5 50 0.100025 0.005 \n 20 50 0.100400 0.005"
    )
    sheet["standards"]["shunt"][0]["certificate"]["values"] = values
    yield compare(
        "A shunt at 10 A / Ω", "0.1001000", evaluated(sheet).points[1].line("shunt").estimate
    )


def _drift() -> Figures:
    def limit(*history: tuple[str, str]) -> float:
        certificates = [
            Certificate.model_validate(
                example_certificate(2020, "20", adjusted=" " in figures)
                | {
                    "number": day,
                    "calibrated_on": day,
                    "valid_until": date.fromisoformat(day).replace(year=int(day[:4]) + 1),
                    "points": [
                        dict(
                            zip(
                                f"{_COLUMNS} as_found_correction".split(),
                                ("8", figures.split()[0], "0.02", *figures.split()[1:]),
                                strict=False,
                            )
                        )
                    ],
                }
            )
            for day, figures in history
        ]
        gauge = PressureGauge.model_validate(_GAUGE | {"drift_absolute": "0.015"})
        return float(drift_limits(gauge, certificates)[0].absolute)

    first = ("2018-01-10", "0.002")
    yield compare("One certificate / bar", "0.0150", limit(first))
    yield compare(
        "0.002, −0.004, −0.001 / bar",
        "0.0060",
        limit(first, ("2019-01-10", "-0.004"), ("2020-01-10", "-0.001")),
    )
    yield compare(
        "0.002; found 0.009, left 0 / bar", "0.0070", limit(first, ("2019-01-10", "0 0.009"))
    )
    yield compare("Two weeks apart / bar", "0.0150", limit(first, ("2018-01-24", "0.003")))
    yield _result(
        "A limit of 0.03 bar", "0.000 ± 0.040", transmitter("8 12", drift={"absolute": "0.03"})
    )
    yield _result(
        "A limit of 0.375 %", "0.000 ± 0.040", transmitter("8 12", drift={"percent": "0.375"})
    )


def _published_digits() -> Figures:
    yield Wording("EL-024, annex 2 / V", "0.0008 ± 0.0028", _stated(evaluated("el-024").points[0]))
    yield Wording(
        "cg-18 H1 at 220 g / g", "0.00130 ± 0.00098", _stated(evaluated("cg-18-h1").points[-1])
    )
    yield Wording("EA-4/02 S3 / Ω", "10000.178 ± 0.017", _stated(evaluated("ea402-S3").points[0]))


worked_out = partial(Case, published=False, worked_out=True)

CASES = (
    Case("EL-024, cg-18, EA-4/02", "Results as they are printed", _published_digits),
    worked_out(
        "JCGM 100:2008, 7.2.6",
        "Rounding",
        _rounding,
        (
            "U keeps two digits, and the value takes its place. Ties go away from zero. Limits "
            "and TUR are rounded towards zero.",
        ),
    ),
    worked_out(
        "ILAC G8; JCGM 106",
        "Each decision rule at its boundaries",
        _decisions,
        (
            "The limits are ±1 and U is 0.2. For ANSI/NCSL Z540.3 method 6 U is 0.5, so that "
            "w = 0.5 × (1.04 − exp(0.38 × ln 2 − 0.54)) = 0.14082.",
            "Pc is Φ(1) for the normal value, and 0.979 for one that is rectangular within ±1.",
        ),
    ),
    worked_out(
        "ILAC G8; IEC 60751",
        "Tolerances",
        _tolerances,
        (
            _TRANSMITTER,
            "At 10 bar the four terms are 0.1 + 0.1 + 0.08 + 0.002 bar. Class AA is 0.1 + 0.0017 "
            "× 125.",
        ),
    ),
    worked_out(
        "ILAC P14",
        "The accredited scope and its CMC",
        _scope,
        (
            _TRANSMITTER,
            "The point is at 800 kPa, of which 0.5 % is 4 kPa. Each row gives U in bar, and the "
            "point's place in the scope.",
        ),
    ),
    worked_out(
        "Definitions of the units",
        "Conversions",
        _units,
        (
            "The factors follow from the inch, the pound, standard gravity and the conventional "
            "densities of mercury and water. In the last row the gauge's correction is 50 hPa, "
            "with U = 30 hPa.",
        ),
    ),
    worked_out(
        "CEM ME-017; EURAMET cg-18",
        "Signs of corrections",
        _signs,
        (
            _TRANSMITTER,
            "A metre of water adds (1000 − 1.2) × 9.8 Pa at the lower end. Air of 1.1 kg/m³ adds "
            "0.1 × (1/7950 − 1/8000) of its mass to a steel weight.",
        ),
    ),
    worked_out(
        "JCGM 100:2008, F.2.4.5, G.2",
        "Reading a standard's certificate",
        _interpolation,
        (
            "The gauge's corrections are 0, 0.4 and 0 bar at 0, 8 and 16 bar, with U = 0.02, 0.02 "
            "and 0.04 bar. At 4 bar a parabola lies 0.1 bar above the line, and "
            "2 × √(0.01² + 0.1²/3) = 0.117.",
            "The shunt is certified at 5 A and 20 A as 0.1 Ω + 1 µΩ × (I/A)².",
        ),
    ),
    worked_out(
        "JCGM 100:2008, 4.3.7",
        "The drift of a standard",
        _drift,
        (
            "The maker specifies 0.015 bar, and the certificates are a year apart unless stated. "
            "At 8 bar, 2 × √(0.01² + 0.03²/3) = 0.040.",
        ),
    ),
)
