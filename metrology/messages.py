"""Texts that are written here and translated where they are shown."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from pydantic import BaseModel, ConfigDict, computed_field

from metrology.results.rounding import plain, significant, trimmed


def _(template: str) -> str:
    """Marks a text for translation, and leaves it in English."""
    return template


class Figure(BaseModel):
    """A number inside a message, kept apart so that it can take the reader's decimal mark."""

    model_config = ConfigDict(frozen=True)

    number: str
    unit: str = ""

    def __str__(self) -> str:
        number = Decimal(self.number)
        text = f"{number:e}" if number and number.adjusted() < -4 else self.number
        return f"{text} {self.unit}".rstrip()


class Day(BaseModel):
    """A date inside a message, kept apart so that it can take the reader's form."""

    model_config = ConfigDict(frozen=True)

    day: str

    def __str__(self) -> str:
        return self.day


def figure(value: Decimal | float, unit: str = "", digits: int = 2) -> Figure:
    """Makes a figure for a message.

    A Decimal keeps its digits, and a computed float is rounded to `digits` significant ones.
    """
    exact = value if isinstance(value, Decimal) else significant(value, digits)
    if unit == "Hz" and exact >= 1000:  # technicians write these in kHz or MHz
        unit, power = ("kHz", 3) if exact < 10**6 else ("MHz", 6)
        exact = trimmed(exact.scaleb(-power))
    return Figure(number=plain(exact), unit=unit)


class Message(BaseModel):
    """A template and its parameters. String parameters are data, and are never translated."""

    model_config = ConfigDict(frozen=True)

    template: str
    params: dict[str, Figure | Message | Day | str] = {}

    def render(
        self, translate: Callable[[str], str] = str, show: Callable[[Figure | Day], str] = str
    ) -> str:
        def text(param: Figure | Message | Day | str) -> str:
            if isinstance(param, Message):
                return param.render(translate, show)
            return param if isinstance(param, str) else show(param)

        translated = translate(self.template)
        if not self.params:  # it may be a label that a user wrote, with braces in it
            return translated
        return translated.format_map({k: text(v) for k, v in self.params.items()})

    @computed_field  # type: ignore[prop-decorator]
    @property
    def message(self) -> str:
        """This is the text in English."""
        return self.render()

    def __str__(self) -> str:
        return self.message


Param = Figure | Message | Day | str | int | date | Decimal


def say(template: str, /, **params: Param) -> Message:
    def stored(param: Param) -> Figure | Message | Day | str:
        if isinstance(param, Decimal):
            return figure(param)
        if type(param) is date:
            return Day(day=param.isoformat())
        return param if isinstance(param, Figure | Message | Day) else str(param)

    return Message(template=template, params={k: stored(v) for k, v in params.items()})


def verbatim(text: Param) -> Message:
    """Wraps a user's own words, or a bare figure, in a message that is not translated."""
    return say("{text}", text=text)


def listing(parts: Iterable[Param], separator: str = ", ") -> Message:
    params = {f"part_{index}": part for index, part in enumerate(parts)}
    return say(separator.join(f"{{{name}}}" for name in params), **params)


def interval(low: Decimal, high: Decimal, unit: str) -> Message:
    if low == high:
        return verbatim(figure(low, unit))
    return say(_("{low} to {high}"), low=figure(low, unit), high=figure(high, unit))


class Notice(Message):
    """A warning or a refusal.

    Its `path` names the field that it is about, such as `readings.cycles.2.up_1`.
    """

    code: str
    path: str = ""

    def at(self, path: str) -> Notice:
        return self.model_copy(update={"path": path})

    def under(self, prefix: str) -> Notice:
        return self.at(join_path(prefix, self.path))


def notice(code: str, template: str, /, path: str = "", **params: Param) -> Notice:
    return Notice(code=code, path=path, template=template, params=say(template, **params).params)


def join_path(*parts: str | int) -> str:
    return ".".join(str(part) for part in parts if part != "")


class InputError(ValueError):
    """Input that cannot be used, with every cause that was found and its place."""

    def __init__(self, *problems: Notice) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "; ".join(f"{p.path}: {p}" if p.path else str(p) for p in self.problems)

    def under(self, prefix: str) -> InputError:
        return type(self)(*(problem.under(prefix) for problem in self.problems))


def refusal(code: str, template: str, /, path: str = "", **params: Param) -> InputError:
    return InputError(notice(code, template, path, **params))


def refuse_any(problems: Iterable[Notice]) -> None:
    if found := list(problems):
        raise InputError(*found)


@contextmanager
def placed(path: str, **elsewhere: str) -> Iterator[None]:
    """Sets the path of each refusal raised in the block to `path`.

    `elsewhere` maps a refusal's own path, or else its code, to another path to use instead.
    """
    try:
        yield
    except InputError as error:
        raise InputError(
            *(p.at(elsewhere.get(p.path) or elsewhere.get(p.code) or path) for p in error.problems)
        ) from None
