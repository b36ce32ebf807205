"""Declares fields once, for validation, forms, the grid of readings and the API alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from metrology.decimals import excerpt
from metrology.messages import Message, _, notice, refusal, refuse_any, say
from metrology.results.rounding import plain
from metrology.sheets.field_errors import missing

MAX_TEXT = 2000
MAX_ROWS = 1000

Kind = Literal["number", "text", "choice", "boolean", "date", "group", "table"]


class Mark(BaseModel):
    name: str
    x: int
    y: int


class Drawing(BaseModel):
    """An outline seen from above, with marks at places given in per cent of its size."""

    outline: str = Field(description="`round` or `rectangular`; or `@path` of a field that says.")
    marks: list[Mark]
    caption: str = Field(description="Printed below it.")


class FieldSpec(BaseModel):
    """Describes one field, group of fields or table, with all that a form needs to show it."""

    model_config = ConfigDict(frozen=True)

    name: str
    kind: Kind
    label: Message
    help: str = ""
    required: bool = False
    long: bool = Field(False, description="Text of several lines.")
    default: str | bool | None = None
    unit: str = Field("", description="A symbol, or `@path|path`: the first such field filled in.")
    choices: dict[str, Message] = {}
    when: dict[str, list[str]] = Field(
        {}, description="Applies only while that field has one of these values, or any if none."
    )
    fields: tuple[FieldSpec, ...] = Field((), description="A group's fields, a table's columns.")
    together: str = Field("", description="Columns that share this name are filled in together.")
    repeat: int = Field(0, description="The column stands for name_1, name_2…; so many at first.")
    setpoint: bool = Field(False, description="The column is set, not read: a second run keeps it.")
    spare: bool = Field(False, description="The column is seldom needed, and shown on request.")
    scientific: bool = Field(False, description="The column spans decades.")
    drawing: Drawing | None = Field(None, description="Marks the values of a table's first column.")
    entry_order: Literal["across", "down", "up"] = "across"


def field(
    label: str,
    default: Any = ...,
    *,
    unit: str = "",
    help: str = "",
    choices: Mapping[str, str] | None = None,
    when: Mapping[str, Sequence[str]] | None = None,
    long: bool = False,
    **limits: Any,
) -> Any:
    """Declares a field of a `Declared` model. `limits` are pydantic's: gt, ge, le, max_length."""
    extra: dict[str, Any] = {
        "x-unit": unit,
        "x-long": long,
        "x-choices": dict(choices or {}),
        "x-when": {path: list(values) for path, values in (when or {}).items()},
    }
    return Field(
        default,
        title=label,
        description=help or None,
        json_schema_extra={key: value for key, value in extra.items() if value},
        **limits,
    )


def check_choice(value: object, choices: Mapping[str, object]) -> None:
    if value not in choices:
        raise refusal(
            "unknown_choice",
            _("“{text}” does not fit here. Use one of: {choices}."),
            text=excerpt(value),
            choices=", ".join(choices),
        )


class Declared(BaseModel):
    """Part of a sheet. An unknown field is refused, since a misspelt one would be ignored."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        str_strip_whitespace=True,
        str_max_length=MAX_TEXT,
        coerce_numbers_to_str=True,
    )

    @field_validator("*")
    @classmethod
    def _among_choices(cls, value: Any, info: ValidationInfo) -> Any:
        choices = _extra(cls.model_fields[info.field_name or ""]).get("x-choices")
        if choices and value is not None:
            check_choice(value, choices)
        return value

    @field_validator("*", mode="before")
    @classmethod
    def _over_its_default(cls, value: Any, info: ValidationInfo) -> Any:
        """Completes a group that is given in part from the default that this field has for it."""
        default = cls.model_fields[info.field_name or ""].default
        if isinstance(default, Declared) and isinstance(value, Mapping):
            return {**default.model_dump(exclude_unset=True), **value}
        return value

    def require_only(self, needed: Mapping[str, bool]) -> None:
        """Refuses each of these fields that is needed but missing, or given but not needed."""
        given = {name: getattr(self, name) is not None for name in needed}
        refuse_any(
            missing(name)
            if needed[name]
            else notice("unused", _("This does not apply with the other choices made."), name)
            for name in needed
            if needed[name] != given[name]
        )

    def document(self) -> dict[str, Any]:
        """Gives it as JSON, with defaults written out so that it means the same in any release."""
        return self.model_dump(mode="json", exclude_none=True)


@cache
def describe(model: type[BaseModel]) -> tuple[FieldSpec, ...]:
    """Describes the fields of a model that were declared with `field()`."""
    return tuple(
        _describe(name, info, info.default)
        for name, info in model.model_fields.items()
        if info.title
    )


def _describe(name: str, info: FieldInfo, default: Any) -> FieldSpec:
    extra, annotation = _extra(info), _bare(info.annotation)
    fields: tuple[FieldSpec, ...] = ()
    kind: Kind
    if get_origin(annotation) is list:
        kind, fields = "table", describe(get_args(annotation)[0])
    elif issubclass(annotation, BaseModel):
        kind = "group"
        # A group's own default, where it has one, overrules those of its fields.
        fields = tuple(
            _describe(key, child, getattr(default, key, child.default))
            for key, child in annotation.model_fields.items()
            if child.title
        )
    elif "x-choices" in extra:
        kind = "choice"
    else:
        kinds: dict[type, Kind] = {Decimal: "number", bool: "boolean", date: "date", str: "text"}
        kind = kinds[annotation]
    if isinstance(default, Decimal):
        default = plain(default)
    return FieldSpec(
        name=name,
        kind=kind,
        label=say(info.title or ""),
        help=info.description or "",
        required=info.is_required(),
        long=extra.get("x-long", False),
        default=default if isinstance(default, str | bool) and default != "" else None,
        unit=extra.get("x-unit", ""),
        choices={key: say(label) for key, label in extra.get("x-choices", {}).items()},
        when=extra.get("x-when", {}),
        fields=fields,
    )


def group(name: str, label: str, model: type[BaseModel], help: str = "") -> FieldSpec:
    return FieldSpec(
        name=name, kind="group", label=say(label), help=help, required=True, fields=describe(model)
    )


def _extra(info: FieldInfo) -> dict[str, Any]:
    return info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}


def _bare(annotation: Any) -> Any:
    """Gives the type itself, without `| None` or `Annotated`."""
    while get_origin(annotation) in (Union, UnionType, Annotated):
        annotation = get_args(annotation)[0]
    return annotation
