import math
from contextlib import suppress

import GTC
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from metrology.language.expressions import FUNCTIONS, parse
from metrology.messages import InputError
from metrology.uncertainty import Model, normal, propagate
from tests.support.sheets import codes, refused

VALUES = {"a": 1.5, "b": -2.0, "lambda": 3.0, "Δt": 0.25, "gauge.u": 4.0}


def value(text):
    expression = parse(text)
    expression.check_names(VALUES)
    return float(expression.checked(VALUES))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("1 + 2*3 - 4/8", 6.5),
        ("8 - 4 - 2", 2),
        ("8 / 4 / 2", 1),
        ("-b^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("b² × a − lambda ÷ 2", 4.5),
        ("lambda*Δt + gauge.u", 4.75),
        ("max(a, b, lambda) + MIN(a; b)", 1),
        ("cos(pi) + ln(e) + log10(1e3) + .5E+1", 8),
        ("a +\n b", -0.5),
        ("+".join(["a"] * 500), 750),
    ],
)
def test_it_reads_as_mathematics_does(text, wanted):
    assert value(text) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("text", "code", "position", "words"),
    [
        ("a + lamda", "unknown_name", 5, "“lambda” is close"),
        ("a / (b + 2)", "division_by_zero", 3, "a ▸/ (b"),
        ("(b + 2)^-1", "division_by_zero", 8, "divides by zero"),
        ("1 + sqrt(b)", "not_finite", 5, "“sqrt” has no value at -2"),
        ("ln(b + 2)", "not_finite", 1, "no value at 0"),
        ("9^9^9", "exponent_too_large", 2, "±100"),
        ("exp(1000)", "not_finite", 1, "1e100"),
        ("1e999", "not_finite", 1, "1e100"),
        ("1e-999", "not_finite", 1, "1e-100"),
        ("(" * 40 + "a" + ")" * 40, "expression_too_deep", 32, "30"),
        ("-" * 900 + "a", "expression_too_deep", 32, "30"),
        ("a+" * 100_000, "expression_too_long", 1001, "1000"),
        ("(a + b", "syntax", 1, "not closed"),
        ("2a", "syntax", 2, "operator"),
        ("a * 1,5", "syntax", 6, "with a point"),
        ("max(a, 0,5)", "syntax", 9, "with a point"),
        ("y = a", "syntax", 3, "after “=”"),
        ("a +", "syntax", 4, "expected"),
        ("sin(a, b)", "syntax", 1, "takes 1"),
        ("__import__('os')", "syntax", 1, "expected"),
        ("open(a)", "unknown_name", 1, "no function “open”"),
        ("a.real", "unknown_name", 1, "unknown"),
        ("a[0]", "syntax", 2, "“[”"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_refusal_points_at_the_place(text, code, position, words):
    problem = refused(value, text)
    assert (problem.code, problem.params["position"]) == (code, str(position))
    assert words in str(problem)


def test_what_could_be_misread_is_pointed_out():
    assert codes(parse("log(a) * e").warnings(VALUES, "")) == ["ambiguous_log", "constant_e"]
    assert parse("ln(a) * e").warnings(["a", "e"], "") == []


PIECES = [*VALUES, *FUNCTIONS, *"()+-*/^,.;= ²e{}'\0", "**", "1", "0", "9.5", "1e99"]


@given(st.one_of(st.text(max_size=60), st.lists(st.sampled_from(PIECES), max_size=25).map("".join)))
def test_any_text_gives_a_finite_number_or_a_place_in_that_text(text):
    try:
        result = value(text)
    except InputError as error:
        result = int(error.problems[0].params["position"])
        assert 1 <= result <= len(text) + 1
    assert math.isfinite(result)


# Each tree is its text, how tightly that binds, and the same thing built with GTC.
def leaf(name):
    return name, 4, lambda x: x[name]


def bracketed(tree, needed):
    return tree[0] if tree[1] >= needed else f"({tree[0]})"


def joined(sign, left, right):
    level, work = {
        "+": (1, lambda a, b: a + b),
        "-": (1, lambda a, b: a - b),
        "*": (2, lambda a, b: a * b),
        "/": (2, lambda a, b: a / b),
    }[sign]
    text = f"{bracketed(left, level)} {sign} {bracketed(right, level + 1)}"
    return text, level, lambda x: work(left[2](x), right[2](x))


def applied(name, tree):
    if name == "-":
        return f"-{bracketed(tree, 3)}", 3, lambda x: -tree[2](x)
    if name == "^":
        return f"{bracketed(tree, 4)}^2", 3, lambda x: tree[2](x) * tree[2](x)
    return f"{name}({tree[0]})", 4, lambda x: getattr(GTC, name)(tree[2](x))


TREES = st.recursive(
    st.sampled_from("xyz").map(leaf),
    lambda tree: (
        st.builds(joined, st.sampled_from("+-*/"), tree, tree)
        | st.builds(applied, st.sampled_from(["-", "^", "sin", "atan", "tanh", "sqrt"]), tree)
    ),
    max_leaves=8,
)


@given(TREES)
def test_an_expression_with_the_fewest_brackets_propagates_as_its_tree_does_in_gtc(tree):
    text, _level, build = tree
    figures, wanted = {"x": (1.3, 0.01), "y": (0.7, 0.02), "z": (2.9, 0.03)}, None
    with suppress(ZeroDivisionError, ValueError):
        wanted = build({name: GTC.ureal(*each) for name, each in figures.items()})
    assume(wanted is not None)
    inputs = [normal(n, n, estimate=x, standard_uncertainty=u) for n, (x, u) in figures.items()]
    result = propagate(Model(lambda x: parse(text).of(vars(x)), inputs))
    got = (result.value[0], result.standard_uncertainty[0])
    assert got == pytest.approx((wanted.x, wanted.u), rel=1e-9, abs=1e-12)
