"""Declares the rows of a method's tables: columns, parameters, standards, inputs and checks."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from metrology.decimals import Number
from metrology.messages import _, refusal
from metrology.physics.units import Symbol
from metrology.procedures.free_form.sheet import Name, Named
from metrology.sheets.fields import Declared, field
from metrology.sheets.readings import MAX_REPEATS
from metrology.standards.kinds import KINDS
from metrology.standards.ranges import FUNCTIONS
from metrology.uncertainty.inputs import DISTRIBUTIONS

NO_UNIT = "1"
_ELECTRICAL = ("calibrator", "multimeter")
_READABLE = ("general", *_ELECTRICAL, "pressure_gauge", "thermometer")


def _whole(number: Decimal) -> Decimal:
    if number % 1:
        raise refusal("invalid", _("Must be a whole number."))
    return number


class Labelled(Named):
    label: str = field(_("Label"), min_length=1, max_length=100)


class Column(Labelled):
    unit: Symbol | None = field(_("Unit"), None)
    entry: str = field(_("Set or read"), choices={"set": _("Set"), "read": _("Read")})
    repeats: Annotated[Number, AfterValidator(_whole)] | None = field(_("Repeats"), None)

    @model_validator(mode="after")
    def _only_readings_repeat(self) -> Self:
        if self.entry == "set":
            self.require_only({"repeats": False})
        if self.repeats is not None and not 2 <= self.repeats <= MAX_REPEATS:
            template = _("From 2 to {limit}, or empty.")
            raise refusal("out_of_range", template, "repeats", limit=MAX_REPEATS)
        return self


class Parameter(Labelled):
    """A parameter is a number that is entered once, for the instrument or for each calibration."""

    of: str = field(
        _("Entered for"),
        choices={"instrument": _("The instrument"), "conditions": _("Each calibration")},
    )
    unit: Symbol | None = field(_("Unit"), None)
    default: Number | None = field(_("Default"), None)


class StandardDefinition(Labelled):
    kind: str = field(_("Kind"), choices={kind: KINDS[kind].title for kind in _READABLE})
    function: str | None = field(_("Function"), None, choices=FUNCTIONS)
    read_at: str = field(_("Certificate read at"), min_length=1)
    unit: Symbol | None = field(_("Unit"), None)
    frequency: str | None = field(_("Frequency in Hz"), None)

    @model_validator(mode="after")
    def _names_its_function(self) -> Self:
        alternating = (self.function or "").startswith("ac_")
        self.require_only({"function": self.kind in _ELECTRICAL, "frequency": alternating})
        return self


class MethodInput(Labelled):
    distribution: str = field(
        _("Distribution"), choices={**dict(DISTRIBUTIONS.items()), "observed": _("Mean of repeats")}
    )
    estimate: Name | None = field(_("Estimate"), None)
    size: str | None = field(_("u, or half-width"), None)
    dof: str | None = field("ν", None)
    unit: Symbol | None = field(_("Unit"), None)

    @model_validator(mode="after")
    def _is_stated_one_way(self) -> Self:
        observed = self.distribution == "observed"
        self.require_only(
            {"estimate": True, "size": False, "dof": False} if observed else {"size": True}
        )
        return self


class Check(Declared):
    label: str = field(_("The technician confirms that"), min_length=1, max_length=200)
