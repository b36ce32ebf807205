"""What holds for any sheet: refusals, live previews, overrides and stored evaluations."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.documents import flattened
from metrology import engine
from metrology.messages import InputError
from metrology.procedures import EXAMPLES, PROCEDURES
from metrology.results.evaluation import Evaluation
from tests.support.sheets import codes, evaluated, example, expected, problems, refused

U_AT_40 = expected("me-017")["rows"][5][3]


@pytest.mark.parametrize(
    ("changes", "code", "path"),
    [
        ({"readings__cycles__2__up_2": "8.0o4"}, "not_a_number", "readings.cycles.2.up_2"),
        ({"readings__cycles__2__up_2": "NaN"}, "not_a_number", "readings.cycles.2.up_2"),
        ({"readings__cycles__2__up_2": "1e999"}, "number_out_of_range", "readings.cycles.2.up_2"),
        ({"readings__cycles__2__up_2": None}, "missing", "readings.cycles.2.up_2"),
        ({"readings__cycles__2__up_4": "8"}, "unknown_column", "readings.cycles"),
        ({"readings__cycles": []}, "missing", "readings.cycles"),
        ({"readings__cycles": [{}] * 1001}, "out_of_range", "readings.cycles"),
        ({"readings__other": []}, "unknown_table", "readings.other"),
        ({"conditions__temperatur": "20"}, "unknown_field", "conditions.temperatur"),
        ({"conditions__temperature_max": "17"}, "out_of_range", "conditions.temperature_max"),
        ({"instrument__unit": "V"}, "unknown_choice", "instrument.unit"),
        ({"standards__multimeter": []}, "missing", "standards.multimeter"),
        ({"standards__pressure__0__drift": []}, "no_drift", "standards.pressure"),
        (
            {"standards__pressure__0__certificate__valid_until": "2001-06-25"},
            "standard_expired",
            "standards.pressure",
        ),
        ({"procedure": "me-999"}, "unknown_choice", "procedure"),
        ({"format_version": 2}, "unknown_version", "format_version"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_place(changes, code, path):
    problem = refused(evaluated, example(**changes))
    assert (problem.code, problem.path) == (code, path)


def test_a_standard_is_valid_on_its_last_day():
    sheet = example(standards__pressure__0__certificate__valid_until="2001-06-26")
    assert evaluated(sheet).conformity == "pass"


def test_every_bad_cell_is_named_at_once():
    sheet = example(readings__cycles__0__up_1="x", readings__cycles__5__reference="80")
    paths = [problem.path for problem in problems(evaluated, sheet)]
    assert paths == ["readings.cycles.0.up_1", "readings.cycles.5.reference"]


def test_a_preview_shows_the_whole_cycles_of_the_rows_that_can_be_evaluated():
    sheet = example(readings__cycles__0__down_3=None, readings__cycles__1__down_1=None)
    preview = engine.preview(engine.load_sheet(sheet))
    assert codes(preview.problems) == ["missing", "missing"]
    assert [point.nominal for point in preview.evaluation.points][:2] == ["0.000", "10.000"]
    assert preview.evaluation.points[0].line("output").estimate == pytest.approx(3.99325)


@pytest.mark.parametrize("name", EXAMPLES)
def test_sheets_and_evaluations_survive_being_stored(name):
    sheet = engine.load_sheet(example(name))
    again = engine.load_sheet(json.loads(json.dumps(sheet.document())))
    evaluation = engine.evaluate(sheet)
    assert again.document() == sheet.document()
    assert Evaluation.model_validate_json(engine.evaluate(again).model_dump_json()) == evaluation
    declared = PROCEDURES[sheet.procedure].inputs
    assert all(declared[x.name] == x.label for point in evaluation.points for x in point.budget)


def test_readings_keep_their_digits():
    assert engine.load_sheet(example()).document()["readings"]["cycles"][1]["down_1"] == "4.800"


JUNK = [None, "", "0", "-1", "1e-24", "9e24", "-9e24", "x", "0.5", True, [], {}, [{}], 10**30]


@pytest.mark.parametrize("name", EXAMPLES)
@given(data=st.data())
def test_no_damage_to_a_sheet_gives_anything_but_a_result_or_a_refusal(name, data):
    sheet = engine.load_sheet(example(name)).document()
    leaves = st.sampled_from([p for p in flattened(sheet) if ".certificate.points.2" not in p])
    parts = data.draw(leaves).split(".")
    *branches, leaf = (int(p) if p.isdigit() else p for p in parts[: data.draw(st.integers(2, 9))])
    node = sheet
    for branch in branches:
        node = node[branch]
    node[leaf] = data.draw(st.sampled_from(JUNK))
    try:
        outcome = [math.isfinite(point.expanded_uncertainty) for point in evaluated(sheet).points]
    except InputError as error:
        outcome = [problem.message for problem in error.problems]
    assert outcome
    assert all(outcome)


def test_an_added_contribution_is_marked_and_counted():
    added = {"label": "Supply", "size": "0.006", "stated_as": "rectangular", "reason": "Ripple"}
    evaluation = evaluated(example(contributions=[added]))
    point = evaluation.points[5]
    assert point.standard_uncertainty == pytest.approx(math.hypot(U_AT_40, 0.006 / math.sqrt(3)))
    line = point.budget[-1]
    assert (line.label, line.origin, line.reason) == ("Supply", "added", "Ripple")
    assert "contribution_added" in codes(evaluation.warnings)


def test_an_override_at_one_point_keeps_what_it_replaced():
    override = {"overrides": "standard", "percent": "0.05", "stated_as": "expanded", "at": "40"}
    points = evaluated(example(contributions=[override | {"reason": "New"}])).points
    line, new = points[5].line("standard"), 0.0005 * 39.9942 / 2
    assert (line.origin, line.replaced_contribution) == ("overridden", 0.0038)
    assert line.contribution == pytest.approx(new)
    assert points[5].standard_uncertainty ** 2 == pytest.approx(U_AT_40**2 - 0.0038**2 + new**2)
    assert points[4].line("standard").origin == "method"


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"reason": " "}, "reason"),
        ({"overrides": "no_such_input"}, "overrides"),
        ({"overrides": "standard_fit"}, "overrides"),
        ({"at": "41"}, "at"),
        ({"label": "Both"}, "label"),
        ({"size": "-1"}, "size"),
    ],
)
def test_a_contribution_needs_a_reason_and_must_reach_a_budget(changes, field):
    entry = {"overrides": "hysteresis", "size": "1", "stated_as": "standard", "reason": "Why"}
    assert (
        refused(evaluated, example(contributions=[entry | changes])).path
        == f"contributions.0.{field}"
    )


def test_the_lab_can_round_u_up():
    assert evaluated(example(rounding="up")).points[0].reported.expanded_uncertainty == "0.012"


def test_a_check_that_is_not_confirmed_is_a_warning():
    assert "check_not_confirmed" in codes(evaluated(example(checks__leak_tight=False)).warnings)
