import json
import math
from statistics import fmean, stdev

import pytest
from GTC import type_a, ureal

from formats.layout.terminal import report
from metrology.engine import load_sheet
from tests.support.oracle import assert_agrees, rectangular
from tests.support.sheets import codes, evaluated, example, problems, refused

CALIPER, METER, DIAL = "lab-caliper", "lab-multimeter-dc-voltage", "lab-dial-pressure-gauge"
INPUTS, POINTS = "method__inputs__", "readings__points__"


@pytest.mark.parametrize(
    ("name", "index", "published"),
    [(CALIPER, 2, (0.10, 0.032, 1.83, 0.06)), (METER, 2, (0.10, 0.030, 1.65, 0.05))],
)
def test_the_caliper_and_the_multimeter_give_ea_4_02_s10_and_s9(name, index, published):
    p = evaluated(example(name)).points[index]
    got = zip(
        (p.value, p.standard_uncertainty, p.coverage_factor, p.expanded_uncertainty),
        (2, 3, 2, 2),
        strict=True,
    )
    assert tuple(round(*each) for each in got) == published


def test_the_multimeter_s_tolerance_counts_the_digits_in_use():
    assert evaluated(example(METER)).points[2].upper_limit == pytest.approx(0.5 + 2 * 0.1)


@pytest.mark.parametrize(("unit", "factor"), [("bar", 1), ("kPa", 100)])
def test_the_dial_gauge_agrees_with_gtc_in_any_of_its_units(unit, factor):
    sheet = example(
        DIAL, instrument={"unit": unit, "range_high": 10 * factor, "resolution": 0.02 * factor}
    )
    sheet["readings"]["points"] = [
        {name: f"{float(x) * factor:.3f}" for name, x in row.items()}
        for row in sheet["readings"]["points"]
    ]
    reference = (
        ureal(4 + 0.0008, 0.0015) + rectangular(0.002) + rectangular(0.0005) + rectangular(5e-5 * 4)
    )
    indication = rectangular(0.02, 4.045) + rectangular(0.025) + rectangular(0.01)
    assert_agrees(evaluated(sheet).points[2], factor * (indication - reference))


FORCES, OUTPUTS = [100.02, 100.05, 99.98, 100.01], [2.001, 2.003, 1.999, 2.0]


def load_cell():
    """A value in a unit of its own, from two columns read in step, with a standard in newtons."""
    sheet = example(CALIPER, instrument={"range_high": "1", "resolution": "0"})
    method = {name: sheet["method"][name] for name in ("name", "title", "document_code", "item")}
    sheet["method"] = method | {
        "units": "mV/N",
        "measurand": "value",
        "model": "V / (F + dF)",
        "observed_together": True,
        "columns": [
            {"name": "load", "label": "Load {0}", "unit": "N", "entry": "set"},
            {"name": "force", "label": "Force {x}", "unit": "N", "entry": "read", "repeats": 4},
            {"name": "output", "label": "Output", "unit": "mV", "entry": "read", "repeats": 4},
        ],
        "roles": [
            {"name": "cell", "label": "Cell", "kind": "general", "read_at": "force", "unit": "N"}
        ],
        "inputs": [
            {"name": "V", "label": "Output {", "distribution": "observed", "estimate": "output"},
            {"name": "F", "label": "Force", "distribution": "observed", "estimate": "force"},
            {
                "name": "dF",
                "label": "Cell",
                "distribution": "normal",
                "estimate": "cell.correction",
                "size": "cell.u",
                "unit": "N",
            },
        ],
    }
    (standard,) = sheet["standards"].pop("block")
    standard["specification"] = {"unit": "N", "range_high": "200"}
    standard["certificate"]["points"] = [
        {"indication": "100", "correction": "0.03", "expanded_uncertainty": "0.1", "dof": 12}
    ]
    row = {
        f"{name}_{n}": x
        for name, xs in (("force", FORCES), ("output", OUTPUTS))
        for n, x in enumerate(xs, 1)
    }
    return sheet | {
        "standards": {"cell": [standard]},
        "checks": {},
        "readings": {"points": [row | {"load": "100"}]},
    }


def test_a_value_from_columns_read_in_step_with_a_certificate_s_degrees_of_freedom():
    force, output = type_a.multi_estimate_real([FORCES, OUTPUTS])
    result = evaluated(load_cell())
    assert_agrees(result.points[0], output / (force + ureal(0.03, 0.05, 12)))
    assert "Load {0}" in report(result)


def test_what_repeats_offer():
    sheet = load_cell()
    size = "force.s / sqrt(force.n) + force.max - force.min - force.range"
    sheet["method"]["inputs"][1] |= {"distribution": "normal", "size": size}
    line = evaluated(sheet).points[0].line("F")
    assert (line.estimate, line.standard_uncertainty, line.dof) == pytest.approx(
        (fmean(FORCES), stdev(FORCES) / math.sqrt(4), 3)
    )


def test_a_correction_is_the_error_with_its_sign_changed():
    point = evaluated(example(CALIPER, method__measurand="correction")).points[2]
    assert (point.measurand, point.reference, point.indication, point.value) == (
        "correction",
        150,
        150.1,
        -0.1,
    )


def test_a_sheet_carries_its_method_whole():
    stored = json.loads(json.dumps(load_sheet(example(CALIPER)).document()))
    assert evaluated(stored) == evaluated(example(CALIPER))


@pytest.mark.parametrize(
    ("changes", "path", "words"),
    [
        ({f"{INPUTS}0__size": "block.U"}, "inputs.0.size", "“block.u” is close"),
        ({f"{INPUTS}3__size": "dt / 2"}, "inputs.3.size", "“dt” is unknown"),
        (
            {
                f"{INPUTS}3__distribution": "observed",
                f"{INPUTS}3__size": None,
                f"{INPUTS}3__estimate": "reading",
            },
            "inputs.3.estimate",
            "has repeats",
        ),
        ({"method__reference": "l_S"}, "inputs.1.name", "not in the model"),
        ({"method__reference": "l_S + dl_D)"}, "reference", "character 11"),
        ({f"{INPUTS}0__size": "0.001", f"{INPUTS}1__size": "0"}, "roles.0.name", "block.u"),
        ({"method__roles__0__read_at": "block.u"}, "roles.0.read_at", "unknown"),
        ({"method__roles__0__kind": "multimeter"}, "roles.0.function", "required"),
        (
            {"method__parameters__0__name": "resolution", f"{INPUTS}4__size": "1"},
            "parameters.0.name",
            "taken",
        ),
        (
            {"method__parameters__0__name": "copy", f"{INPUTS}4__size": "1"},
            "parameters.0.name",
            "taken",
        ),
        ({"method__columns__1__repeats": "2.5"}, "columns.1.repeats", "whole"),
        ({"method__indication": "nominal + dt + dl_i + dl_M"}, "columns.1.name", "never reaches"),
        ({"method__units": "mm; µm"}, "parameters.0.default", "several units"),
        ({f"{INPUTS}0__distribution": "rectangular"}, "inputs.0.distribution", "not a half-width"),
        ({"method__parameters__0__unit": "µm"}, "inputs.4.unit", "not the unit"),
        ({"method__units": "mm, in"}, "units", "one unit"),
        ({"method__points": "0, 50"}, "points", "0; 12.5; 100"),
        ({"method__format_version": 2}, "format_version", "version 1"),
    ],
)
def test_a_fault_in_a_method_is_found_without_readings(changes, path, words):
    problem = refused(evaluated, example(CALIPER, **changes))
    assert (problem.path, words in str(problem)) == (f"method.{path}", True), str(problem)


@pytest.mark.parametrize(
    ("name", "changes", "path", "words"),
    [
        (
            CALIPER,
            {f"{INPUTS}3__size": "1 / abs(nominal - 90)"},
            "readings.points.1",
            "Resolution: This divides by zero. See character 3",
        ),
        (CALIPER, {f"{INPUTS}3__size": "nominal - 31"}, "readings.points.0", "negative"),
        (CALIPER, {f"{POINTS}1__nominal": "90.5"}, "readings.points.1", "no piece of 90.5 mm"),
        (
            CALIPER,
            {f"{INPUTS}1__size": "block.per_kelvin"},
            "standards.block",
            "temperature coefficient",
        ),
        (
            CALIPER,
            {"standards__block__0__specification__unit": "N"},
            "standards.block",
            "units do not fit",
        ),
        (METER, {f"{POINTS}3__applied": "1500"}, "readings.points.3", "beyond its certificate"),
        (DIAL, {f"{POINTS}3__up_2": None}, "readings.points.3", "“up.range” needs at least two"),
    ],
)
def test_a_point_that_cannot_be_worked_out_is_named(name, changes, path, words):
    (problem,) = problems(evaluated, example(name, **changes))
    assert (problem.path, words in str(problem)) == (path, True), str(problem)


def test_a_correction_that_the_method_leaves_out_is_pointed_out():
    sheet = example(CALIPER, **{f"{INPUTS}0__estimate": "nominal"})
    assert codes(evaluated(sheet).warnings) == ["standard_unused"]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({f"{INPUTS}0__size": "0"}, "standard_unused"),
        ({f"{INPUTS}1__size": "0"}, "standard_unused"),
        ({"method__parameters__0__unit": "µm", f"{INPUTS}4__unit": "µm"}, "units_not_converted"),
        (
            {
                "method__columns__1__repeats": 2,
                "readings__points": [{"nominal": 30, "reading_1": 30, "reading_2": 31}],
            },
            "scatter_unused",
        ),
    ],
)
def test_what_would_make_u_wrong_without_a_word_is_warned_of(changes, code):
    assert code in codes(evaluated(example(CALIPER, **changes)).warnings)
