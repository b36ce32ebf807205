"""Turns pydantic's errors into messages that a technician can act on."""

from decimal import Decimal
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from metrology.decimals import excerpt
from metrology.messages import InputError, Notice, _, join_path, notice

M = TypeVar("M", bound=BaseModel)

_LIMITS = {
    "greater_than": ("gt", _("Must be greater than {limit}.")),
    "greater_than_equal": ("ge", _("Must be {limit} or more.")),
    "less_than": ("lt", _("Must be less than {limit}.")),
    "less_than_equal": ("le", _("Must be {limit} or less.")),
    "string_too_long": ("max_length", _("Too long: the limit is {limit} characters.")),
    "too_long": ("max_length", _("Too many entries: the limit is {limit}.")),
}
_SHAPES = {
    "date": _("“{text}” is not a date. Write it as 2026-12-31."),
    "bool": _("“{text}” is neither true nor false."),
    "string": _("Expected text, not “{text}”."),
    "list": _("Expected a list, not “{text}”."),
    "dict": _("Expected named fields, not “{text}”."),
    "model": _("Expected named fields, not “{text}”."),
}


def missing(path: str = "") -> Notice:
    return notice("missing", _("This is required."), path)


def unknown_field(path: str) -> Notice:
    return notice("unknown_field", _("There is no such field."), path)


def validate(model: type[M], data: object, path: str = "") -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = [problem for detail in error.errors() for problem in _problems(detail)]
        raise InputError(*problems).under(path) from None


def _problems(detail: ErrorDetails) -> list[Notice]:
    kind, context = detail["type"], detail.get("ctx", {})
    path = join_path(*(excerpt(part) for part in detail["loc"]))
    if isinstance(cause := context.get("error"), InputError):
        return cause.under(path).problems
    if kind in ("missing", "string_too_short", "too_short"):
        return [missing(path)]
    if kind == "extra_forbidden":
        return [unknown_field(path)]
    if kind in _LIMITS:
        key, template = _LIMITS[kind]
        # pydantic gives a Decimal limit as its repr.
        limit = Decimal(str(context[key]).removeprefix("Decimal('").removesuffix("')"))
        return [notice("out_of_range", template, path, limit=limit)]
    template = _SHAPES.get(kind.split("_")[0], _("“{text}” does not fit here."))
    return [notice("invalid", template, path, text=excerpt(detail["input"]))]
