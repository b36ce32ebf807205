"""A revised sheet gives what one with the right readings would, and keeps the original."""

import pytest

from metrology import engine
from tests.support.sheets import codes, evaluated, example, refused

SLIP = {"reading": "readings.comparison.13.standard_before", "original": "199.87", "reason": "Slip"}
EXCLUDE, CORRECT = {"action": "exclude"}, {"action": "correct", "corrected": "198.87"}


def figures(sheet):
    return [(point.value, point.expanded_uncertainty) for point in evaluated(sheet).points]


def test_a_corrected_reading():
    sheet = example("pt100-status", revisions=[SLIP | CORRECT])
    assert figures(sheet) == figures(
        example("pt100-status", readings__comparison__13__standard_before="198.87")
    )
    assert (
        engine.load_sheet(sheet).document()["readings"]["comparison"][13]["standard_before"]
        == "199.87"
    )
    (warning,) = [w for w in evaluated(sheet).warnings if w.path == SLIP["reading"]]
    assert (
        warning.message == "Row 14, Standard before: 199.87 was corrected to 198.87. Reason: Slip"
    )


@pytest.mark.parametrize(
    ("name", "reading", "original", "without", "words"),
    [
        (
            "pt100-status",
            "comparison.13.standard_before",
            "199.87",
            ["comparison__13"],
            "with its row",
        ),
        ("el-024", "points.0.reading_3", "100.00079", ["points__0__reading_3"], "was excluded. "),
    ],
)
def test_an_excluded_reading_takes_what_cannot_stand_alone(name, reading, original, without, words):
    revision = {"reading": f"readings.{reading}", "original": original, "reason": "Why", **EXCLUDE}
    sheet = example(name, revisions=[revision])
    assert figures(sheet) == figures(
        example(name, **{f"readings__{path}": None for path in without})
    )
    assert words in evaluated(sheet).warnings[-1].message


def test_an_excluded_reading_of_a_cycle_takes_that_cycle_of_its_row():
    revision = {
        "reading": "readings.cycles.5.down_3",
        "original": "19.998",
        "reason": "Why",
        **EXCLUDE,
    }
    evaluation = evaluated(example(revisions=[revision]))
    assert [point.line("output").dof for point in evaluation.points] == [5] * 5 + [3]
    assert evaluation.points[5].line("output").estimate == 19.9975
    assert {"few_cycles", "reading_excluded"} <= set(codes(evaluation.warnings))


@pytest.mark.parametrize(
    ("revisions", "code", "path"),
    [
        ([SLIP | CORRECT | {"reason": ""}], "missing", "revisions.0.reason"),
        ([SLIP | {"action": "correct"}], "missing", "revisions.0.corrected"),
        ([SLIP | EXCLUDE | {"original": "198.87"}], "reading_moved", "revisions.0"),
        (
            [SLIP | EXCLUDE | {"reading": "readings.comparison.99.x"}],
            "reading_moved",
            "revisions.0",
        ),
        ([SLIP | EXCLUDE, SLIP | CORRECT], "duplicate", "revisions.1"),
        ([SLIP | CORRECT | {"corrected": "999"}], "beyond_certificate", SLIP["reading"]),
    ],
)
def test_refusals(revisions, code, path):
    problem = refused(evaluated, example("pt100-status", revisions=revisions))
    assert (problem.code, problem.path) == (code, path)


def test_a_sheet_cannot_lose_all_its_rows():
    revision = {
        "reading": "readings.points.0.applied",
        "original": "100",
        "reason": "Why",
        **EXCLUDE,
    }
    assert refused(evaluated, example("el-024", revisions=[revision])).code == "all_excluded"
