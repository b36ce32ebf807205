"""Rounds figures for reports (GUM 7.2.6), in decimal arithmetic. Ties go away from zero."""

from decimal import ROUND_HALF_UP, ROUND_UP, Context, Decimal

# This is wide enough to write any finite float to any decimal place that another float can ask for.
_WIDE = Context(prec=700)
# A float holds 15.9 digits; a few dozen operations leave 13 that can be trusted.
_TRUSTED_DIGITS = 13


def plain(value: Decimal) -> str:
    """Writes a number without an exponent, keeping its trailing zeros, and never as "-0.00"."""
    return format(value.copy_abs() if value == 0 else value, "f")


def to_place(value: Decimal, exponent: int, mode: str = ROUND_HALF_UP) -> Decimal:
    rounded = value.quantize(Decimal(1).scaleb(exponent), mode, _WIDE)
    return rounded.copy_abs() if rounded == 0 else rounded


def place_of(value: Decimal) -> int:
    """Gives the power of ten of the last digit: -3 for 4.800."""
    return int(value.as_tuple().exponent)


def trimmed(value: Decimal) -> Decimal:
    """Drops the trailing zeros that arithmetic leaves."""
    return Decimal(plain(value.normalize(_WIDE)))


def settle(value: float, scale: float = 0.0, uncertainty: float = 0.0) -> Decimal:
    """Gives the decimal number that a float computation stands for.

    In floats 10.3 − 10.0 is 0.3000000000000007. The error is relative to the largest term that went
    in, `scale`, so digits far below that are noise. Digits that matter beside the `uncertainty` are
    always kept.
    """
    size = max(abs(value), abs(scale))
    if size == 0:
        return Decimal(0)
    exponent = Decimal(size).adjusted() - _TRUSTED_DIGITS + 1
    if uncertainty > 0:
        exponent = min(exponent, Decimal(uncertainty).adjusted() - 4)
    return trimmed(to_place(Decimal(value), exponent))


def significant(value: Decimal | float, digits: int, mode: str = ROUND_HALF_UP) -> Decimal:
    exact = value if isinstance(value, Decimal) else settle(float(value))
    if exact == 0:
        return Decimal(0)
    rounded = to_place(exact, exact.adjusted() - digits + 1, mode)
    # 0.0996 becomes 0.100, which has a digit too many.
    return to_place(rounded, rounded.adjusted() - digits + 1)


def round_uncertainty(
    expanded: Decimal, rounding: str = "nearest", cmc: Decimal | None = None
) -> Decimal:
    """Rounds U to two digits, and upwards where the nearest figure would be below the CMC."""
    rounded = significant(expanded, 2, ROUND_UP if rounding == "up" else ROUND_HALF_UP)
    return significant(cmc, 2, ROUND_UP) if cmc and rounded < cmc else rounded


def round_like(value: Decimal, rounded_uncertainty: Decimal) -> Decimal:
    """Rounds a value to the decimal place of the rounded U. With U = 0 it is not rounded."""
    if rounded_uncertainty == 0:
        return trimmed(value)
    return to_place(value, place_of(rounded_uncertainty))


def reported_probability(share: float) -> tuple[str, Decimal]:
    """Gives a probability as a sign and a percentage.

    No measurement can show 0 % or 100 %, so those become "<" 0.1 and ">" 99.9.
    """
    shown = to_place(settle(100 * share), -1)
    bounded = min(max(shown, Decimal("0.1")), Decimal("99.9"))
    return "" if shown == bounded else ">" if shown > bounded else "<", bounded
