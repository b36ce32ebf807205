import math

import pytest
from GTC import set_correlation, ureal

from tests.support.oracle import assert_agrees
from tests.support.sheets import codes, evaluated, example, refused

# Value, u, k and U of the published examples, as GTC gave them, apart from Nonio.
EXPECTED = {
    "gum-H1": (50000838.0, 31.66387911100863, 2.9207816224251, 92.48327620212403),
    "gum-H2-R": (127.73216992810208, 0.0710714073969954, 2.7764451051977934, 0.19732586118690612),
    "jcgm101-9.2.3": (0.0, 2.0, 1.959963984540054, 3.919927969080108),
    "jcgm101-9.3": (
        1.2339999999967404,
        0.05385164807134505,
        1.959963984540054,
        0.10554729072796216,
    ),
    "jcgm101-9.4": (0.0, 0.0, 1.959963984540054, 0.0),
    "ea402-S2": (10000.025, 0.029261749776799063, 2, 0.058523499553598125),
    "ea402-S3": (10000.178000766502, 0.008328004052587996, 2, 0.016656008105175993),
    "ea402-S9": (
        0.09999999999999432,
        0.029574764017091783,
        1.6454482671904334,
        0.048663744204489656,
    ),
    "ea402-S10": (
        0.09999999999999432,
        0.032339565550575974,
        1.8338920591678143,
        0.05930727246013828,
    ),
}


def sheet(model, *inputs, **more):
    return {"procedure": "model", "model": model, "inputs": list(inputs), **more}


def given(name, value=1, **stated):
    return {"name": name, "value": value, **(stated or {"standard_uncertainty": "0.1"})}


def correlated(*pairs):
    return [{"first": a, "second": b, "coefficient": r} for a, b, r in pairs]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_published_examples(name):
    (point,) = evaluated(example(name)).points
    got = (
        point.value,
        point.standard_uncertainty,
        point.coverage_factor,
        point.expanded_uncertainty,
    )
    assert got == pytest.approx(EXPECTED[name], rel=1e-9)


def test_each_way_to_state_an_input_with_a_correlation():
    inputs = (
        given("a", 3, expanded_uncertainty="0.3", coverage_factor=3),
        given("b", 2, distribution="rectangular", standard_uncertainty="0.2"),
        given("c", 1, distribution="arcsine", half_width="0.2", dof=8),
    )
    a, b = ureal(3, 0.1, independent=False), ureal(2, 0.2, independent=False)
    set_correlation(-0.6, a, b)
    result = evaluated(
        sheet("a / b + max(c, 0)", *inputs, correlations=correlated(("a", "b", "-0.6")))
    )
    assert_agrees(result.points[0], a / b + ureal(1, 0.2 / math.sqrt(2), 8))


def test_an_input_that_the_model_forgets_is_pointed_out():
    assert codes(evaluated(sheet("a", given("a"), given("b"))).warnings) == ["unused_input"]


def test_a_description_with_braces_stays_text():
    (warning,) = evaluated(sheet("a^2", given("a", 0) | {"label": "{x} {0"})).warnings
    assert "a: {x} {0" in str(warning)


A, B, C = (given(name) for name in "abc")


@pytest.mark.parametrize(
    ("document", "path", "code"),
    [
        (sheet("a + d", A), "model", "unknown_name"),
        (sheet("a / (b - 1)", A, B), "model", "division_by_zero"),
        (sheet("a", A, A), "inputs.1.name", "duplicate_input"),
        (sheet("1", given("a b")), "inputs.0.name", "invalid_name"),
        (sheet("1", given("added_1")), "inputs.0.name", "invalid_name"),
        (
            sheet("a", given("a", standard_uncertainty=-1)),
            "inputs.0.standard_uncertainty",
            "out_of_range",
        ),
        (sheet("a", given("a", half_width=1)), "inputs.0.distribution", "invalid"),
        (sheet("a", given("a", expanded_uncertainty=1)), "inputs.0.coverage_factor", "missing"),
        (sheet("a", given("a", dof=3)), "inputs.0.standard_uncertainty", "missing"),
        (sheet("a", {"name": "a", "observations": [1]}), "inputs.0.observations", "one_reading"),
        (
            sheet("a + b", A, B, observed_together=[["a", "b"]]),
            "observed_together",
            "unequal_observations",
        ),
        (sheet("a", A, correlations=correlated(("a", "z", 1))), "correlations", "unknown_input"),
        (
            sheet(
                "a + b + c",
                A,
                B,
                C,
                correlations=correlated(("a", "b", 1), ("b", "c", 1), ("a", "c", -1)),
            ),
            "correlations",
            "impossible_correlation",
        ),
    ],
)
def test_refusals(document, path, code):
    problem = refused(evaluated, document)
    assert (problem.path, problem.code) == (path, code)


def test_units_that_plainly_clash_are_pointed_out():
    added = sheet("a + b", A | {"unit": "V"}, B | {"unit": "mV"}, unit="V")
    for document in (added, sheet("cos(a)", A | {"unit": "°"})):
        assert codes(evaluated(document).warnings) == ["units_not_converted"]
    assert evaluated(added | {"model": "a + b/1000"}).warnings == []


def test_the_micro_sign_and_the_letter_mu_are_one_name():
    assert evaluated(sheet("2*\u00b5", given("\u03bc"))).points[0].value == 2
