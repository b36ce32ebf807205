"""Declares the ambient conditions, which every procedure records and checks against its limits."""

from decimal import Decimal
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number
from metrology.messages import _, figure, interval, refusal, say
from metrology.results.evaluation import Fact
from metrology.results.run import Run, fact
from metrology.sheets.fields import Declared, field


def _check_order(low: Decimal | None, high: Decimal, path: str) -> None:
    if low is not None and high < low:
        raise refusal("out_of_range", _("Cannot be below the lowest, {low}."), path, low=low)


class Room(Declared):
    temperature_min: Number = field(_("Lowest temperature"), unit="°C", ge=-50, le=100)
    temperature_max: Number = field(_("Highest temperature"), unit="°C", ge=-50, le=100)
    humidity_min: Number | None = field(_("Lowest humidity"), None, unit="%", ge=0, le=100)
    humidity_max: Number = field(_("Highest humidity"), unit="%", ge=0, le=100)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _check_order(self.temperature_min, self.temperature_max, "temperature_max")
        _check_order(self.humidity_min, self.humidity_max, "humidity_max")
        return self

    @property
    def temperature_swing(self) -> Decimal:
        return self.temperature_max - self.temperature_min

    def distance_from(self, temperature: Decimal) -> Decimal:
        """Gives the furthest that the room's temperature was from this one."""
        return max(abs(self.temperature_max - temperature), abs(self.temperature_min - temperature))

    def room_facts(self) -> list[Fact]:
        if self.humidity_min is None:
            humidity = say(_("at most {humidity}"), humidity=figure(self.humidity_max, "%"))
        else:
            humidity = interval(self.humidity_min, self.humidity_max, "%")
        temperature = interval(self.temperature_min, self.temperature_max, "°C")
        return [fact(_("Ambient temperature"), temperature), fact(_("Relative humidity"), humidity)]


class RoomLimits(Declared):
    temperature_min: Number = field(_("Temperature from"), unit="°C")
    temperature_max: Number = field(_("Temperature to"), unit="°C")
    humidity_max: Number = field(_("Humidity up to"), unit="%", ge=0, le=100)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _check_order(self.temperature_min, self.temperature_max, "temperature_max")
        return self

    @classmethod
    def of(cls, low: int, high: int, humidity: int) -> Self:
        return cls(
            temperature_min=Decimal(low),
            temperature_max=Decimal(high),
            humidity_max=Decimal(humidity),
        )

    def within(self, other: Self) -> Self:
        """Gives the narrower of each limit.

        If the two temperature ranges do not overlap, it keeps the range of `other`.
        """
        low = max(self.temperature_min, other.temperature_min)
        high = min(self.temperature_max, other.temperature_max)
        humidity = min(self.humidity_max, other.humidity_max)
        limits = {"temperature_min": low, "temperature_max": high} if low <= high else {}
        return other.model_copy(update=limits | {"humidity_max": humidity})

    def check(self, room: Room, run: Run) -> None:
        too_warm = room.temperature_max > self.temperature_max
        if too_warm or room.temperature_min < self.temperature_min:
            run.warn(
                "room_temperature",
                _("The room was at {found}, outside its limits of {limits}."),
                "conditions.temperature_max" if too_warm else "conditions.temperature_min",
                found=interval(room.temperature_min, room.temperature_max, "°C"),
                limits=interval(self.temperature_min, self.temperature_max, "°C"),
            )
        if room.humidity_max > self.humidity_max:
            run.warn(
                "room_humidity",
                _("The humidity reached {found}, above its limit of {limit}."),
                "conditions.humidity_max",
                found=figure(room.humidity_max, "%"),
                limit=figure(self.humidity_max, "%"),
            )
