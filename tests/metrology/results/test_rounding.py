from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metrology.results.rounding import plain, round_like, round_uncertainty, settle


@pytest.mark.parametrize(
    ("value", "expanded", "rounding", "reported"),
    [
        ("1.23456", "0.0996", "nearest", ("1.23", "0.10")),
        ("-0.0008", "0.01972", "nearest", ("-0.001", "0.020")),
        ("-0.0004", "0.011", "nearest", ("0.000", "0.011")),
        ("0.0125", "0.0125", "nearest", ("0.013", "0.013")),
        ("5", "0.0121", "up", ("5.000", "0.013")),
        ("5", "0.0120", "up", ("5.000", "0.012")),
        ("5", "0.0991", "up", ("5.00", "0.10")),
        ("50000838", "924", "nearest", ("50000840", "920")),
        ("0.30", "0", "nearest", ("0.3", "0")),
    ],
)
def test_u_has_two_digits_and_the_value_follows_the_rounded_u(value, expanded, rounding, reported):
    rounded = round_uncertainty(Decimal(expanded), rounding)
    assert (plain(round_like(Decimal(value), rounded)), plain(rounded)) == reported


@given(st.decimals("1e-12", "1e6", places=14))
def test_rounding_up_never_lowers_u(expanded):
    rounded = round_uncertainty(expanded, "up")
    assert expanded <= rounded < expanded * Decimal("1.1")
    assert len(rounded.as_tuple().digits) == 2


@given(st.decimals(-1000, 1000, places=5), st.decimals(-1000, 1000, places=5))
def test_a_float_difference_settles_to_the_decimal_one(a, b):
    assert settle(float(a) - float(b), float(max(abs(a), abs(b)))) == a - b


def test_float_noise_does_not_round_u_up():
    assert plain(round_uncertainty(settle(0.1 + 0.2), "up")) == "0.30"


def test_digits_that_matter_beside_u_are_kept():
    assert settle(2.5e-7, scale=1e7, uncertainty=1e-7) == Decimal("2.5e-7")
