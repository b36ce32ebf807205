"""Parses an expression by recursive descent, with this grammar:

    sum     = product {(+ | -) product}
    product = signed {(* | /) signed}
    signed  = (+ | -) signed | atom [^ signed | ² | ³]
    atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"

Python's own parser would refuse names such as `lambda`, and gives ^ another meaning.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from metrology.decimals import excerpt
from metrology.language.expressions.expression import (
    FUNCTIONS,
    MAX_SIZE,
    Expression,
    Step,
    refusal_at,
)
from metrology.messages import InputError, Param, _, refusal

MAX_LENGTH = 1000
MAX_DEPTH = 30
MAX_NAME = 40

_NAME = r"[^\W\d_¹²³⁰⁴-⁹][^\W¹²³⁰⁴-⁹]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<name>{_NAME}(?:\.{_NAME})?)"
    r"|(?P<sign>\*\*|\S)"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", ";": ","}
_SUMS = {"+": np.add, "-": np.subtract}
_PRODUCTS = {"*": np.multiply, "/": np.divide}
_RAISED = {"²": 2.0, "³": 3.0}


def spelt(text: str) -> str:
    """Replaces the micro and ohm signs with the Greek letters that look just like them."""
    return text.replace("\u00b5", "\u03bc").replace("\u2126", "\u03a9")


def check_name(name: str) -> None:
    if len(name) > MAX_NAME or not re.fullmatch(_NAME, name):
        template = _("A name starts with a letter, and has up to {limit} letters, digits or _.")
        raise refusal("invalid_name", template, limit=MAX_NAME)
    if re.fullmatch("added_[0-9]+", name):  # Contributions that a technician adds get these names.
        raise refusal("invalid_name", _("The name “{name}” is taken."), name=name)


@lru_cache(maxsize=1000)
def parse(text: str) -> Expression:
    if len(text) > MAX_LENGTH:
        template = _("Too long: the limit is {limit} characters.")
        raise refusal_at(text, MAX_LENGTH, "expression_too_long", template, limit=MAX_LENGTH)
    return _Parser(text).expression()


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    start: int
    end: int


def _tokens(text: str) -> Iterator[_Token]:
    for found in _TOKEN.finditer(spelt(text)):
        yield _Token(found.lastgroup or "", _SPELLINGS.get(found[0], found[0]), *found.span())
    yield _Token("end", "", len(text), len(text))


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, _tokens(text)
        self._next = next(self._tokens)
        self._steps: list[Step] = []
        self._depth = 0

    def expression(self) -> Expression:
        self._sum()
        if self._next.kind != "end":
            raise self._unexpected()
        return Expression(self._text, tuple(self._steps))

    def _take(self) -> _Token:
        token, self._next = self._next, next(self._tokens, self._next)
        return token

    def _emit(self, does: np.ufunc | str | float, token: _Token) -> None:
        self._steps.append(Step(does, token.start, token.end))

    def _chain(self, operators: Mapping[str, np.ufunc], operand: Callable[[], None]) -> None:
        operand()
        while self._next.text in operators:
            operator = self._take()
            operand()
            self._emit(operators[operator.text], operator)

    def _sum(self) -> None:
        self._chain(_SUMS, lambda: self._chain(_PRODUCTS, self._signed))

    def _signed(self) -> None:
        if self._depth > MAX_DEPTH:
            template = _("It is nested more than {limit} deep.")
            raise self._refusal(self._next, "expression_too_deep", template, limit=MAX_DEPTH)
        self._depth += 1
        if self._next.text in _SUMS:
            sign = self._take()
            self._signed()
            self._emit(np.negative if sign.text == "-" else np.positive, sign)
        else:
            self._atom()
            self._power()
        self._depth -= 1

    def _power(self) -> None:
        if (sign := self._next).text in _RAISED:
            self._emit(_RAISED[self._take().text], sign)
            self._emit(np.power, sign)
        elif sign.text == "^":
            self._take()
            self._signed()
            self._emit(np.power, sign)

    def _atom(self) -> None:
        token = self._next
        if token.text == "=":
            raise self._unexpected()
        if token.kind not in ("number", "name") and token.text != "(":
            raise self._refusal(token, "syntax", _("A number, a name or “(” is expected."))
        self._take()
        if token.kind == "number":
            self._emit(self._number(token), token)
        elif token.text == "(":
            self._sum()
            self._close(token)
        elif self._next.text == "(":
            self._call(token)
        else:
            self._emit(token.text, token)

    def _number(self, token: _Token) -> float:
        value = float(token.text.replace("−", "-"))
        is_zero = not re.match("[0.]*[1-9]", token.text)
        if not is_zero and not 1 / MAX_SIZE <= value <= MAX_SIZE:
            template = _("“{text}” is beyond the limit: sizes from 1e-{limit} to 1e{limit}.")
            raise self._refusal(token, "not_finite", template, text=excerpt(token.text), limit=100)
        return value

    def _call(self, name: _Token) -> None:
        if (function := FUNCTIONS.get(name.text.lower())) is None:
            template = _("There is no function “{name}”. The functions are: {names}.")
            known = ", ".join(FUNCTIONS)
            raise self._refusal(
                name, "unknown_name", template, name=excerpt(name.text), names=known
            )
        opening, count = self._take(), 1
        self._sum()
        while self._next.text == ",":
            self._check_comma(self._take())
            self._sum()
            count += 1
        self._close(opening)
        if count != function.nin and (function not in (np.minimum, np.maximum) or count < 2):
            template = _("“{name}” takes {needed} argument(s), not {count}.")
            raise self._refusal(
                name, "syntax", template, name=name.text, needed=function.nin, count=count
            )
        for _each in range(max(1, count - 1)):
            self._emit(function, name)

    def _check_comma(self, comma: _Token) -> None:
        """Refuses a decimal comma, so that max(x, 0,5) is not read as three arguments."""
        if re.search(r"(?<![\w.])[0-9]+,[0-9]$", self._text[: comma.end + 1]):
            template = _(
                "Write decimals with a point, and a space after a comma between arguments."
            )
            raise self._refusal(comma, "syntax", template)

    def _close(self, opening: _Token) -> None:
        if self._next.kind == "end":
            raise self._refusal(opening, "syntax", _("This bracket is not closed."))
        if self._next.text != ")":
            raise self._unexpected()
        self._take()

    def _unexpected(self) -> InputError:
        token = self._next
        if token.kind != "sign" or token.text == "(":
            template = _("An operator such as * is missing.")
        elif token.text == ",":
            template = _("Write decimals with a point.")
        elif token.text == "=":
            template = _("Write only what comes after “=”.")
        else:
            template = _("“{text}” does not fit here.")
        return self._refusal(token, "syntax", template, text=excerpt(token.text))

    def _refusal(self, token: _Token, code: str, template: str, /, **params: Param) -> InputError:
        return refusal_at(self._text, token.start, code, template, **params)
