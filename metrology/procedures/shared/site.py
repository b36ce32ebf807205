"""Declares the lab's site, which gives the local gravity and atmospheric pressure.

A method whose settings have a `site` gets gravity, latitude and altitude from the lab's profile.
"""

from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import InputError, _
from metrology.sheets.field_errors import missing
from metrology.sheets.fields import Declared, field

FROM_THE_PROFILE = ("gravity", "latitude", "altitude")


class Site(Declared):
    gravity: Number | None = field(
        _("Measured gravity"), None, unit="m/s²", ge=Decimal("9.7"), le=Decimal("9.9")
    )
    latitude: Number | None = field(_("Or latitude"), None, unit="°", ge=-90, le=90)
    altitude: Number | None = field(_("And altitude"), None, unit="m", ge=-500, le=6000)
    atmospheric_pressure: Number = field(
        _("Atmospheric pressure"), Decimal("1013.25"), unit="hPa", ge=400, le=1200
    )

    @model_validator(mode="after")
    def _has_both_coordinates(self) -> Self:
        if self.gravity is None and (self.latitude is None) != (self.altitude is None):
            raise InputError(missing("latitude" if self.latitude is None else "altitude"))
        return self
