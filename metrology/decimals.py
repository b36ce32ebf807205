"""Numbers on a sheet are decimal strings that keep their digits, so that 4.800 is not 4.8."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated

from pydantic import BeforeValidator, PlainSerializer, WithJsonSchema

from metrology.messages import InputError, _, refusal
from metrology.results.rounding import plain

MAX_NUMBER_LENGTH = 60
MAX_EXPONENT = 24

_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,4})?")


def excerpt(value: object) -> str:
    """Gives enough of a bad value to recognise it, on one line."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[:41])
    return text if len(text) <= 40 else text[:40] + "…"


def not_a_number(text: str) -> InputError:
    template = _("“{text}” is not a number.")
    if text.startswith("="):
        template = _(
            "“{text}” is not a number, but a formula without its value. If it comes from a file, "
            "open that in a spreadsheet program and save it again."
        )
    return refusal("not_a_number", template, text=excerpt(text))


def to_decimal(value: object) -> Decimal:
    text = str(value)
    if len(text) > MAX_NUMBER_LENGTH or not _DECIMAL.fullmatch(text):
        raise not_a_number(text)
    number = Decimal(text)
    if abs(number.adjusted()) > MAX_EXPONENT or len(plain(number)) > MAX_NUMBER_LENGTH:
        raise refusal(
            "number_out_of_range",
            _("“{text}” is beyond the limit: sizes from 1e-{limit} to 1e{limit}."),
            text=excerpt(value),
            limit=MAX_EXPONENT,
        )
    return number


Number = Annotated[
    Decimal,
    BeforeValidator(to_decimal),
    PlainSerializer(plain, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "format": "decimal"}),
]


def mean(values: Sequence[Decimal]) -> Decimal:
    return sum(values, Decimal(0)) / len(values)


def standard_deviation(values: Sequence[Decimal]) -> Decimal:
    """Gives the experimental standard deviation (GUM 4.2.2).

    It is computed in decimals, so identical readings give exactly zero.
    """
    # Differences from one of the readings are exact, however many digits the readings have.
    offsets = [value - values[0] for value in values]
    centre = mean(offsets)
    return (sum(((x - centre) ** 2 for x in offsets), Decimal(0)) / (len(values) - 1)).sqrt()
