"""This module holds what a lab sets for a built-in method: its own code and its room limits."""

from typing import Any, Self

from pydantic import model_validator

from laboratory.models import Laboratory
from metrology.decimals import Number
from metrology.messages import _, refusal
from metrology.procedures import PROCEDURES
from metrology.procedures.procedure import Procedure
from metrology.procedures.shared.ambient_conditions import RoomLimits
from metrology.sheets.field_errors import validate
from metrology.sheets.fields import Declared, field


class MethodSetting(Declared):
    procedure: str = field(
        _("Method"), choices={name: each.publication for name, each in PROCEDURES.items()}
    )
    code: str = field(_("The lab's code for it"), "", max_length=60)
    temperature_min: Number | None = field(_("Temperature from"), None, unit="°C")
    temperature_max: Number | None = field(_("Temperature to"), None, unit="°C")
    humidity_max: Number | None = field(_("Humidity up to"), None, unit="%")

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        self.over(PROCEDURES[self.procedure])
        return self

    @property
    def has_limits(self) -> bool:
        return (self.temperature_min, self.temperature_max, self.humidity_max) != (None,) * 3

    def over(self, procedure: Procedure) -> RoomLimits:
        """Gives the method's limits of the room, with those that the lab has set in their place."""
        usual = procedure.part("settings").model_fields["room"].default.document()
        return validate(
            RoomLimits, {name: self.document().get(name, usual[name]) for name in usual}
        )


class MethodSettings(Declared):
    methods: list[MethodSetting] = field(
        _("Built-in methods"),
        [],
        max_length=100,
        help=_(
            "Certificates print your code for the method. If you leave a limit empty, the "
            "method's own limit applies."
        ),
    )

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        names = [row.procedure for row in self.methods]
        for index, name in enumerate(names):
            if name in names[:index]:
                template = _("This method already has a row.")
                raise refusal("duplicate", template, f"methods.{index}.procedure")
        return self


def setting_of(lab: Laboratory, name: str) -> MethodSetting | None:
    """Gives the lab's setting for a built-in method.

    It gives None for a lab's own method, which states its code and limits itself.
    """
    row = next((row for row in lab.method_settings if row["procedure"] == name), None)
    return validate(MethodSetting, row or {"procedure": name}) if name in PROCEDURES else None


def every_row(lab: Laboratory) -> list[dict[str, Any]]:
    """Gives a row for each method, with the limits that hold."""
    settings = ((setting_of(lab, name), each) for name, each in PROCEDURES.items())
    return [row.document() | row.over(each).document() for row, each in settings if row]
