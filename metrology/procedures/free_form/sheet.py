"""Declares a free-form sheet: its model, inputs, correlations and limits."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from metrology.decimals import Number
from metrology.language.expressions import check_name, parse, spelt
from metrology.messages import _, notice, placed, refusal, refuse_any
from metrology.sheets.fields import MAX_ROWS, Declared, field
from metrology.sheets.sheet import Sheet
from metrology.standards.kinds.base import check_rising
from metrology.uncertainty.inputs import DISTRIBUTIONS

NAME = "model"
MAX_INPUTS = 100
MAX_CORRELATIONS = 500

_SIZES = ("standard_uncertainty", "half_width", "expanded_uncertainty")


Name = Annotated[str, AfterValidator(spelt)]


class Named(Declared):
    name: Name = field(_("Name"), min_length=1)

    @field_validator("name")
    @classmethod
    def _can_stand_in_an_expression(cls, name: str) -> str:
        check_name(name)
        return name


class StatedInput(Named):
    value: Number | None = field(_("Value"), None)
    distribution: str | None = field(_("Distribution"), None, choices=dict(DISTRIBUTIONS.items()))
    standard_uncertainty: Number | None = field("u", None, ge=0)
    half_width: Number | None = field(_("Or half-width"), None, ge=0)
    expanded_uncertainty: Number | None = field(_("Or U"), None, ge=0)
    coverage_factor: Number | None = field("k", None, ge=1, le=100)
    dof: Number | None = field("ν", None, ge=1)
    unit: str = field(_("Unit"), "", max_length=20)
    label: str = field(_("Description"), "", max_length=100)
    observations: list[Number] | None = Field(None, max_length=MAX_ROWS)

    @model_validator(mode="after")
    def _is_stated_one_way(self) -> Self:
        if self.observations is not None:
            self.require_only(dict.fromkeys(("value", "dof", "coverage_factor", *_SIZES), False))
            if self.distribution not in (None, "normal"):
                self.require_only({"distribution": False})
            return self
        self.require_only({"value": True, "coverage_factor": self.expanded_uncertainty is not None})
        given = [name for name in _SIZES if getattr(self, name) is not None]
        if len(given) != 1:
            template = _(
                "Give one of u, half-width and U; or observations. An exact value has u = 0."
            )
            raise refusal("invalid" if given else "missing", template, (given or _SIZES[:1])[-1])
        if self.half_width is not None and self.distribution in (None, "normal"):
            template = _("A half-width needs a distribution with limits, such as rectangular.")
            raise refusal("invalid", template, "distribution")
        return self


class StatedCorrelation(Declared):
    first: Name = field(_("Input"), min_length=1)
    second: Name = field(_("With input"), min_length=1)
    coefficient: Number = field(_("Correlation r"), ge=Decimal(-1), le=1)


def check_distinct(names: list[str], table: str) -> None:
    refuse_any(
        notice(
            "duplicate_input", _("“{name}” is listed twice."), f"{table}.{index}.name", name=name
        )
        for index, name in enumerate(names)
        if name in names[:index]
    )


class ModelSheet(Sheet):
    procedure: Literal["model"]
    model: str = field(
        _("Model"), min_length=1, long=True, help=_("The result, such as V / I * cos(phi).")
    )
    unit: str = field(_("Unit of the result"), "", max_length=20)
    lower_limit: Number | None = field(_("Lower limit"), None, unit="@unit")
    upper_limit: Number | None = field(
        _("Upper limit"), None, unit="@unit", help=_("For pass or fail.")
    )
    inputs: list[StatedInput] = field(_("Inputs"), min_length=1, max_length=MAX_INPUTS)
    correlations: list[StatedCorrelation] = field(
        _("Correlations"), [], max_length=MAX_CORRELATIONS
    )
    observed_together: list[list[Name]] = Field([], max_length=MAX_INPUTS)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        names = [x.name for x in self.inputs]
        check_distinct(names, "inputs")
        limits = [limit for limit in (self.lower_limit, self.upper_limit) if limit is not None]
        if len(limits) == 2:
            check_rising(limits[0], limits[1], "upper_limit")
        if len(limits) == 1 and self.decision.rule == "z540_method_6":
            raise refusal("invalid", _("This rule needs both limits."), "decision.rule")
        with placed("model"):
            parse(self.model).check_names(names)
        return self
