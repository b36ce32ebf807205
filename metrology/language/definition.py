"""Declares the fields of a lab's own method. `method.Method` checks that they fit together."""

import re
from collections.abc import Iterator
from decimal import Decimal

from pydantic import Field, field_validator

from metrology.decimals import excerpt, to_decimal
from metrology.language.definition_rows import (
    Check,
    Column,
    MethodInput,
    Parameter,
    StandardDefinition,
)
from metrology.language.expressions import parse
from metrology.messages import InputError, _, refusal
from metrology.physics.units import check_symbol
from metrology.procedures.free_form.sheet import MAX_CORRELATIONS, MAX_INPUTS, StatedCorrelation
from metrology.procedures.shared.ambient_conditions import RoomLimits
from metrology.sheets.fields import Declared, field
from metrology.uncertainty import Coverage

FORMAT_VERSION = 1
# No built-in procedure has a name with this prefix, in this release or a later one.
PREFIX = "lab-"

_COMPARED = {"measurand": ["error", "correction"]}


def check_method_name(name: str) -> None:
    if not re.fullmatch("[a-z0-9][a-z0-9-]{0,39}", name):
        raise refusal("invalid_name", _("Use up to 40 small letters, digits and hyphens."))


def _items(text: str) -> list[str]:
    return [item for part in text.split(";") if (item := part.strip())]


class Definition(Declared):
    format_version: int = FORMAT_VERSION
    name: str
    version: int = Field(1, ge=1, le=10**6)

    title: str = field(_("Title"), min_length=1, max_length=200, help=_("As certificates name it."))
    document_code: str = field(_("The lab's code for it"), min_length=1, max_length=60)
    item: str = field(_("Kind of instrument"), min_length=1, max_length=100)
    units: str = field(
        _("Unit of the result"),
        min_length=1,
        max_length=300,
        help=_("To let each instrument choose its unit, list several, as in “bar; kPa”."),
    )
    points: str = field(
        _("Suggested points"),
        "",
        max_length=500,
        help=_("In % of the span, from its lower end: “0; 50; 100”."),
    )
    columns: list[Column] = field(
        _("Columns of readings"),
        min_length=1,
        max_length=20,
        help=_(
            "Each row of the data sheet is one point, named by its first column. "
            "Throughout the method, an empty unit means the unit of the result, and 1 "
            "means no unit."
        ),
    )
    roles: list[StandardDefinition] = field(_("Standards"), min_length=1, max_length=10)
    parameters: list[Parameter] = field(_("Further figures to ask for"), [], max_length=30)
    inputs: list[MethodInput] = field(
        _("Contributions"),
        min_length=1,
        max_length=MAX_INPUTS,
        help=_(
            "Estimate, size and ν are expressions. The size is u if normal, and otherwise the "
            "half-width. For a mean of repeats, the estimate is the column's name."
        ),
    )
    measurand: str = field(
        _("The result is"),
        "error",
        choices={
            "error": _("Error = indication − reference"),
            "correction": _("Correction = reference − indication"),
            "value": _("A value"),
        },
    )
    reference: str | None = field(_("Reference"), None, long=True, when=_COMPARED)
    indication: str | None = field(_("Indication"), None, long=True, when=_COMPARED)
    model: str | None = field(_("Model"), None, long=True, when={"measurand": ["value"]})
    value_label: str | None = field(
        _("Name of the value"), None, max_length=60, when={"measurand": ["value"]}
    )
    digit: str | None = field(
        _("Size of one digit, for tolerances"),
        None,
        when=_COMPARED,
        help=_(
            "The size of one digit, for a tolerance in digits. Leave this empty to use "
            "the resolution."
        ),
    )
    observed_together: bool = field(_("Repeats of different columns are read in step"), False)
    correlations: list[StatedCorrelation] = field(
        _("Correlations"), [], max_length=MAX_CORRELATIONS
    )
    checks: list[Check] = field(_("Before measuring"), [], max_length=20)
    room: RoomLimits | None = field(_("Limits of the room"), None)
    coverage: Coverage = field(_("Coverage"), Coverage())

    @field_validator("format_version", mode="before")
    @classmethod
    def _is_readable(cls, version: object) -> object:
        if version != FORMAT_VERSION:
            template = _("This release of Nonio reads methods of format version {known} only.")
            raise refusal("unknown_version", template, known=FORMAT_VERSION)
        return version

    @property
    def procedure_name(self) -> str:
        return PREFIX + self.name

    @property
    def unit_choices(self) -> list[str]:
        return [check_symbol(unit) for unit in _items(self.units)]

    @property
    def suggested(self) -> Iterator[Decimal]:
        """Gives the suggested points, in per cent of the span."""
        for text in _items(self.points):
            try:
                yield to_decimal(text.removesuffix("%").strip().replace("−", "-"))
            except InputError:
                template = _("“{text}” is not a number. Write them as “0; 12.5; 100”.")
                raise refusal("not_a_number", template, text=excerpt(text)) from None

    @property
    def model_parts(self) -> dict[str, str]:
        """Gives the expressions that make up the measurement model, by the name of their field."""
        texts = {name: getattr(self, name) for name in ("reference", "indication", "model")}
        return {name: text for name, text in texts.items() if text is not None}

    def names_in(self, *texts: str | None) -> set[str]:
        return {name for text in texts if text is not None for name in parse(text).names}

    @property
    def used_names(self) -> set[str]:
        stated = (text for x in self.inputs for text in (x.estimate, x.size, x.dof))
        return self.names_in(*self.model_parts.values(), self.digit, *stated)
