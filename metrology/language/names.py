"""Lists the names that a method's expressions can use. `point_values.py` gives their values."""

from collections.abc import Iterable

from metrology.language.definition_rows import Column, Parameter, StandardDefinition
from metrology.messages import _

OF_INSTRUMENT = {
    "resolution": _("Its resolution"),
    "range_low": _("The lower end of its range"),
    "range_high": _("The upper end of its range"),
    "span": _("Upper less lower end"),
}
OF_CONDITIONS = {
    "temperature": _("Midway between lowest and highest, in °C"),
    "temperature_min": _("The lowest, in °C"),
    "temperature_max": _("The highest, in °C"),
    "humidity_max": _("The highest, in %"),
}
OF_REPEATS = {
    "s": _("Their standard deviation"),
    "n": _("How many there are"),
    "min": _("The least"),
    "max": _("The greatest"),
    "range": _("Greatest less least"),
}
OF_STANDARD = {
    "correction": _("From its certificate"),
    "u": _("U/k of its certificate, with its degrees of freedom"),
    "drift": _("Its drift limit, a half-width"),
    "resolution": _("Its resolution"),
    "full_scale": _("Of the range that is used"),
    "temperature": _("Of its calibration, in °C"),
    "per_kelvin": _("Its change with 1 K, at this reading"),
}


def names_of_bench(columns: Iterable[Column], parameters: Iterable[Parameter]) -> set[str]:
    """Gives the names for the instrument, the conditions, the parameters and the readings."""
    names = {f"instrument.{name}" for name in OF_INSTRUMENT}
    names |= {f"conditions.{name}" for name in OF_CONDITIONS}
    names |= {f"{parameter.of}.{parameter.name}" for parameter in parameters}
    for column in columns:
        names |= {column.name, *(f"{column.name}.{n}" for n in OF_REPEATS if column.repeats)}
    return names


def names_of_standards(roles: Iterable[StandardDefinition]) -> set[str]:
    return {f"{role.name}.{name}" for role in roles for name in OF_STANDARD}
