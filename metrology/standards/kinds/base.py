"""Declares what the specifications of all kinds of standard have in common."""

from decimal import Decimal
from typing import Any, ClassVar

from metrology.messages import _, refusal
from metrology.sheets.fields import Declared, field
from metrology.standards.ranges import MeasuringRange

DRIFT_BASES = {
    "absolute": _("Largest change"),
    "relative": _("Largest change relative to the reading"),
}
UNTIL_HISTORY = _("The maker's specification. Used until there are two certificates to compare.")


def tolerance_field(unit: str = "") -> Any:
    """Declares the largest error that the lab accepts of the standard. No budget uses it."""
    return field(
        _("Tolerance, of reading") if unit == "%" else _("Tolerance"), None, unit=unit, ge=0
    )


def check_rising(low: Decimal, high: Decimal, path: str) -> None:
    if high <= low:
        raise refusal("empty_range", _("Must be above the lower end, {low}."), path, low=low)


def of_reading(percent: Decimal | None, reading: Decimal) -> Decimal | None:
    return None if percent is None else percent * abs(reading) / 100


class Specification(Declared):
    title: ClassVar[str]
    certified: ClassVar[tuple[str, ...]] = ("points", "ranges")
    """It names the fields in which certificates of this kind state their results."""

    def measuring_ranges(self) -> list[MeasuringRange]:
        """Gives its ranges. Equipment that measures nothing, such as a bath, has none."""
        return []

    def change_per_kelvin(self, reading: Decimal) -> Decimal | None:
        """Gives its change per kelvin of room temperature, in its own unit, if on record."""
        return None

    def follows_the_room(self, distance: Decimal) -> bool:
        """Tells whether its specification gives it an error at this room temperature.

        `distance` is how far the room is from the temperature of its calibration.
        """
        return bool(distance and self.change_per_kelvin(Decimal(1)))

    def first_results(self) -> dict[str, Any]:
        """Gives the results that the form for a new certificate starts with."""
        return {}

    @property
    def relative_drift(self) -> bool:
        return getattr(self, "drift_basis", "absolute") == "relative"
