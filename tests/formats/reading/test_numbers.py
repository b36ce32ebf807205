from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.layout.style import Cell, Style
from formats.reading.numbers import parse_number
from metrology.messages import InputError
from metrology.results.rounding import plain
from tests.support.sheets import refused


@pytest.mark.parametrize(
    ("typed", "digits"),
    [
        ("4.800", "4.800"),
        ("4,800", "4.800"),
        (" +4.8\u00a0", "4.8"),
        ("−0,003 4", "-0.0034"),
        ("100,000 83", "100.00083"),
        ("10 000", "10000"),
        ("1,234.50", "1234.50"),
        ("1.234,50", "1234.50"),
        ("1,234,567", "1234567"),
        (",5", "0.5"),
        ("5.", "5"),
        ("3E-4", "0.0003"),
        ("3,0 × 10⁻⁴", "0.00030"),
        ("3.0x10^-4", "0.00030"),
        ("４.８", "4.8"),
        ("4.801 mA", "4.801"),
    ],
)
def test_numbers_keep_the_digits_typed(typed, digits):
    assert plain(parse_number(typed, "mA")) == digits


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "-",
        "abc",
        "4.8.1",
        "4 8",
        "4, 5",
        "4,80,1",
        "10²",
        "nan",
        "inf",
        "1_0",
        "4.8x",
        "0x10",
        "1e",
        "--4",
        "٤",
        "4" * 500,
    ],
)
def test_anything_else_is_refused(typed):
    assert refused(parse_number, typed, "mA").code == "not_a_number"


def test_another_unit_is_never_taken_for_the_field_s():
    assert (
        refused(parse_number, "4.8 V", "mA").message
        == "The units do not fit: this is in mA, not V."
    )


def test_a_field_in_per_cent_takes_ppm():
    assert parse_number("20 ppm", "%") == Decimal("0.002")


@given(st.decimals(-(10**9), 10**9, places=7), st.sampled_from(".,"), st.booleans())
def test_what_is_shown_can_be_typed_again(number, mark, scientific):
    assert parse_number(Style(decimal_mark=mark).number(number, scientific)) == number


@given(st.text("0123456789.,-+eE ×^⁻⁴m", max_size=14))
def test_typing_gives_a_finite_number_or_a_refusal(text):
    try:
        outcome = parse_number(text).is_finite()
    except InputError as error:
        outcome = error.problems[0].message
    assert outcome


def test_columns_line_up_on_the_decimal_mark():
    assert Style().aligned(["-0.016", "0.25", "3"]) == [
        Cell("−0.016"),
        Cell("0.25", 1),
        Cell("3", 3, True),
    ]
