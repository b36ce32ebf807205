"""The units that a sheet may name, and conversion between them.

Only those listed are converted, so that "mb" can never be read as millibarns. pint supplies the
factors. A lab's own methods may name any other, which then fits only itself.
"""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator

from metrology.decimals import excerpt
from metrology.messages import Notice, _, notice, refusal
from metrology.results.rounding import significant, trimmed

# For each quantity, this maps a unit's printed symbol to its name in pint.
_UNITS = {
    "pressure": {
        "bar": "bar",
        "mbar": "millibar",
        "Pa": "pascal",
        "hPa": "hectopascal",
        "kPa": "kilopascal",
        "MPa": "megapascal",
        "psi": "psi",
        "Torr": "torr",
        "mTorr": "millitorr",
        "mmHg": "millimeter_Hg",
        "inHg": "inch_Hg",
        "mmH₂O": "kilogram_force / meter ** 2",  # this is 9.80665 Pa; pint 0.24 knows it too
        "kgf/cm²": "kilogram_force / centimeter ** 2",
    },
    "voltage": {"V": "volt", "mV": "millivolt", "µV": "microvolt", "kV": "kilovolt"},
    "current": {"A": "ampere", "mA": "milliampere", "µA": "microampere"},
    "resistance": {"Ω": "ohm", "mΩ": "milliohm", "kΩ": "kiloohm", "MΩ": "megaohm"},
    "mass": {"mg": "milligram", "g": "gram", "kg": "kilogram", "t": "metric_ton"},
    "length": {"µm": "micrometer", "mm": "millimeter", "m": "meter", "in": "inch"},
    "temperature": {"°C": "degree_Celsius", "K": "kelvin", "°F": "degree_Fahrenheit"},
}
_QUANTITY = {symbol: quantity for quantity, units in _UNITS.items() for symbol in units}


HERTZ = {"Hz": 1, "kHz": 10**3, "MHz": 10**6, "GHz": 10**9}


def declare_units(quantity: str, units: Mapping[str, str]) -> dict[str, str]:
    """Adds the units of a method's own quantity, each with pint's name, and gives their choices."""
    if taken := [symbol for symbol in units if _QUANTITY.get(symbol, quantity) != quantity]:
        raise ValueError(f"{taken[0]} is already a unit of {_QUANTITY[taken[0]]}")
    _UNITS.setdefault(quantity, {}).update(units)
    _QUANTITY.update(dict.fromkeys(units, quantity))
    return units_of(quantity)


def units_of(*quantities: str) -> dict[str, str]:
    """Gives the units of these quantities as the choices of a field."""
    return {symbol: symbol for quantity in quantities for symbol in _UNITS[quantity]}


def quantity_of(unit: str) -> str | None:
    return _QUANTITY.get(unit)


def same_quantity(first: str, second: str) -> bool:
    return first == second or _QUANTITY.get(first, "") == _QUANTITY.get(second)


def is_humidity(unit: str) -> bool:
    """Tells whether this is a spelling of per cent relative humidity, such as %RH or % r.F."""
    return re.sub(r"[\s.]", "", unit).lower() in ("%rh", "%hr", "%rf", "%ur", "rh%", "hr%")


def check_symbol(unit: str) -> str:
    if not 0 < len(unit) <= 20 or not unit.isprintable() or unit.startswith("@") or "," in unit:
        raise refusal("invalid", _("“{text}” is not the symbol of one unit."), text=excerpt(unit))
    return unit.replace("μ", "µ").replace("\u2126", "Ω")


Symbol = Annotated[str, AfterValidator(check_symbol)]


def convert(value: Decimal, source: str, target: str) -> Decimal:
    """Converts a value on a scale, with any offset: 0 °C is 273.15 K."""
    if source == target:
        return value
    factor, offset = _line(source, target)
    return _decimal(Fraction(value) * factor + offset)


def convert_difference(value: Decimal, source: str, target: str) -> Decimal:
    """Converts a correction, an uncertainty or a resolution, with no offset: 1 °C is 1 K."""
    return value if source == target else _decimal(Fraction(value) * _line(source, target)[0])


def zero_of(unit: str) -> Decimal:
    """Gives the value from which margins in per cent are measured.

    For a temperature it is 0 °C, so that K, °C and °F give the same margin.
    """
    return convert(Decimal(0), "°C", unit) if quantity_of(unit) == "temperature" else Decimal(0)


def _decimal(exact: Fraction) -> Decimal:
    return trimmed(significant(Decimal(exact.numerator) / exact.denominator, 20))


@cache
def _line(source: str, target: str) -> tuple[Fraction, Fraction]:
    """Gives a conversion's factor and offset as fractions, since 5/9 has no decimal form."""
    quantity = quantity_of(source)
    if quantity is None or quantity != quantity_of(target):
        raise refusal(
            "units_do_not_fit",
            _("The units do not fit: {source} cannot be converted to {target}."),
            source=source,
            target=target,
        )
    names = _UNITS[quantity]
    zero, one = (
        _registry().Quantity(Fraction(x), names[source]).to(names[target]).magnitude for x in (0, 1)
    )
    return Fraction(one - zero), Fraction(zero)


@cache
def _registry() -> Any:
    import pint  # the import takes half a second, and most commands convert nothing

    return pint.UnitRegistry(non_int_type=Fraction)


def wrong_unit(expected: str, stated: str, path: str = "") -> Notice:
    """Says that a figure is stated in another unit than the one that its field takes."""
    template = _("The units do not fit: this is in {unit}, not {typed}.")
    return notice("units_do_not_fit", template, path, unit=expected, typed=stated)
