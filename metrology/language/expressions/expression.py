"""Evaluates a parsed expression, as postfix steps on numbers, arrays or dual numbers alike."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from metrology.messages import InputError, Notice, Param, _, notice, refusal, say

MAX_POWER = 100
MAX_SIZE = 1e100

CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e}
FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.absolute,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "hypot": np.hypot,
    "min": np.minimum,
    "max": np.maximum,
}


@dataclass(frozen=True)
class Step:
    does: np.ufunc | str | float
    """This is a function to apply to the latest results, or a name or number to put after them."""
    start: int
    end: int


def refusal_at(text: str, start: int, code: str, template: str, /, **params: Param) -> InputError:
    """Makes a refusal that gives the character's position, and marks it in the text around it."""
    before, after = text[max(0, start - 15) : start], text[start : start + 15]
    around = f"{'…' * (start > 15)}{before}▸{after}{'…' * (len(text) > start + 15)}"
    return refusal(
        code,
        _("{problem} See character {position}: “{around}”."),
        problem=say(template, **params),
        position=start + 1,
        around="".join(c if c.isprintable() else " " for c in around),
    )


@dataclass(frozen=True)
class Expression:
    text: str
    steps: tuple[Step, ...]

    @property
    def names(self) -> set[str]:
        return {step.does for step in self.steps if isinstance(step.does, str)}

    def check_names(self, known: Collection[str]) -> None:
        for step in self.steps:
            if isinstance(name := step.does, str) and name not in known and name not in CONSTANTS:
                folded = {each.casefold(): each for each in known}
                close = get_close_matches(name.casefold(), folded, 1)
                template = (
                    _("The name “{name}” is unknown; “{close}” is close.")
                    if close
                    else _("The name “{name}” is unknown.")
                )
                hint = folded[close[0]] if close else ""
                raise self._refusal(step, "unknown_name", template, name=name, close=hint)

    def warnings(self, known: Collection[str], path: str) -> list[Notice]:
        """Warns of `log` and `e`, which a reader could take to mean something else."""
        found = []
        called = {self.text[s.start : s.end].lower() for s in self.steps if s.does is np.log}
        if "log" in called:
            template = _("“log” is taken as the natural logarithm. Write ln or log10.")
            found.append(notice("ambiguous_log", template, path))
        if "e" in self.names and "e" not in known:
            template = _("“e” is not an input, so it is taken as 2.718…")
            found.append(notice("constant_e", template, path))
        return found

    def of(self, values: Mapping[str, Any]) -> Any:
        """Evaluates without checks. Where the expression is undefined, the result is not finite."""
        return self._run(values, lambda step, function, arguments: function(*arguments))

    def checked(self, values: Mapping[str, float]) -> float:
        """Evaluates at one point, and refuses the first step that is undefined or too large."""
        with np.errstate(all="ignore"):
            return float(self._run(values, self._checked_step))

    def _run(self, values: Mapping[str, Any], apply: Callable[..., Any]) -> Any:
        results: list[Any] = []
        for step in self.steps:
            if isinstance(does := step.does, np.ufunc):
                results[-does.nin :] = [apply(step, does, results[-does.nin :])]
            elif isinstance(does, str):
                results.append(values[does] if does in values else np.float64(CONSTANTS[does]))
            else:
                results.append(np.float64(does))
        return results[0]

    def _checked_step(self, step: Step, function: np.ufunc, arguments: Sequence[float]) -> Any:
        first, last = arguments[0], arguments[-1]
        if function is np.power and abs(last) > MAX_POWER:
            template = _("The exponent is beyond the limit of ±{limit}.")
            raise self._refusal(step, "exponent_too_large", template, limit=MAX_POWER)
        result = function(*arguments)
        if abs(result) <= MAX_SIZE:
            return result
        if (function is np.divide and last == 0) or (function is np.power and first == 0):
            raise self._refusal(step, "division_by_zero", _("This divides by zero."))
        if math.isnan(result) or first == 0:
            template = _("“{name}” has no value at {argument}.")
            name = self.text[step.start : step.end]
            raise self._refusal(step, "not_finite", template, name=name, argument=f"{first:.6g}")
        raise self._refusal(step, "not_finite", _("This is beyond the limit of 1e100."))

    def _refusal(self, step: Step, code: str, template: str, /, **params: Param) -> InputError:
        return refusal_at(self.text, step.start, code, template, **params)
