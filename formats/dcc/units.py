"""Translates between Nonio's unit symbols and D-SI, the notation for units in a DCC."""

import re
from collections import Counter
from decimal import Decimal

from metrology.physics.units import convert, convert_difference, quantity_of

_PREFIXES = {"n": "nano", "µ": "micro", "m": "milli", "c": "centi", "h": "hecto", "k": "kilo"}
_PREFIXES |= {"M": "mega", "G": "giga", "T": "tera", "d": "deci", "p": "pico", "f": "femto"}
_SI = {"m": "metre", "g": "gram", "s": "second", "A": "ampere", "K": "kelvin", "V": "volt"}
_SI |= {"Ω": "ohm", "Pa": "pascal", "N": "newton", "Hz": "hertz", "W": "watt", "J": "joule"}
_SI |= {"F": "farad", "H": "henry", "S": "siemens", "T": "tesla", "lx": "lux", "rad": "radian"}
_NAMES = {
    **{symbol: rf"\{name}" for symbol, name in _SI.items()},
    **{p + s: rf"\{prefix}\{name}" for p, prefix in _PREFIXES.items() for s, name in _SI.items()},
    **{"kg": r"\kilogram", "t": r"\tonne", "bar": r"\bar", "mbar": r"\milli\bar", "mmHg": r"\mmHg"},
    **{"°C": r"\degreecelsius", "°": r"\degree", "%": r"\percent", "%rh": r"\percent", "": r"\one"},
    **{"L": r"\litre", "mL": r"\milli\litre", "µL": r"\micro\litre", "dB": r"\decibel"},
    **{"min": r"\minute", "h": r"\hour", "ppm": r"\ppm"},
}
_POWERS = {"²": 2, "³": 3, "⁴": 4, "": 1, "⁻¹": -1, "⁻²": -2, "⁻³": -3, "⁻⁴": -4}
# Sheets do not convert these non-SI units. Each is listed with its SI unit and its size in that.
_FACTORS = {
    **dict.fromkeys(("%", "%rh"), ("", "0.01")),
    **{"ppm": ("", "1e-6"), "ppb": ("", "1e-9"), "‰": ("", "0.001")},
    **{"L": ("m³", "0.001"), "mL": ("m³", "1e-6"), "µL": ("m³", "1e-9")},
    **{"min": ("s", "60"), "h": ("s", "3600"), "°": ("rad", "0.017453292519943296")},
    **{"lb": ("kg", "0.45359237"), "kgf": ("N", "9.80665"), "lbf": ("N", "4.4482216152605")},
    **dict.fromkeys(("lbf·ft", "ft·lbf"), ("N·m", "1.3558179483314004")),
    **dict.fromkeys(("lbf·in", "in·lbf"), ("N·m", "0.1129848290276167")),
}
_NOT_IN_0_1_0 = re.compile(r"\\(tera|deci(?!bel)|pico|femto|ppm)|tothe{-?4}")
_COHERENT = {"pressure": "Pa", "temperature": "K", "length": "m", "mass": "kg"}


def dsi(unit: str) -> str:
    """Writes a unit in D-SI. A unit that D-SI does not have is marked with a leading "|"."""
    above, *below = unit.split("/")
    parts = [(part, 1) for part in re.split("[·* ]", above)] + [(part, -1) for part in below]
    written = ""
    for part, sign in parts:
        symbol = part.rstrip("⁻¹²³⁴")
        if symbol not in _NAMES or part[len(symbol) :] not in _POWERS or (unit and not symbol):
            return "|" + "_".join(unit.split())
        power = sign * _POWERS[part[len(symbol) :]]
        written += _NAMES[symbol] + ("" if power == 1 else rf"\tothe{{{power}}}")
    return written


def is_known(unit: str) -> bool:
    return unit in _FACTORS or not dsi(unit).startswith("|")


def as_in_0_1_0(unit: str) -> str:
    """Writes a unit as release 0.1.0 did. It knew fewer units, and its certificates must verify."""
    written = dsi(unit)
    is_new = "⁻" in unit or _NOT_IN_0_1_0.search(written)
    return "|" + "_".join(unit.split()) if is_new else written


def in_si(value: Decimal, unit: str, is_difference: bool) -> Decimal:
    """Gives a value in the unit that `si_beside` names."""
    if unit in _FACTORS:
        return value * Decimal(_FACTORS[unit][1])
    return (convert_difference if is_difference else convert)(value, unit, si_beside(unit) or unit)


def si_beside(unit: str) -> str | None:
    """Gives the SI unit in which a non-SI unit's values are also stated, or else None."""
    if unit in _FACTORS:
        return _FACTORS[unit][0]
    coherent = _COHERENT.get(quantity_of(unit) or "")
    base = {"kg": "g"}.get(coherent or "", coherent or "")
    is_si = unit in (prefix + base for prefix in ("", *_PREFIXES))
    return None if is_si else coherent


_DERIVED = {
    "Pa": r"\kilogram\metre\tothe{-1}\second\tothe{-2}",
    "Ω": r"\kilogram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-2}",
    "V": r"\kilogram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-1}",
    "N": r"\kilogram\metre\second\tothe{-2}",
    "N·m": r"\newton\metre",
    "Hz": r"\second\tothe{-1}",
    "kg/m³": r"\kilogram\metre\tothe{-3}",
    "kg": r"\kilo\gram",
    "%": r"\percent",
    "1": r"\one",
    "µV/V": r"\micro\volt\per\volt",
    "µA/A": r"\micro\ampere\per\ampere",
    "µΩ/Ω": r"\micro\ohm\per\ohm",
    "m³": r"\metre\tothe{3}",
}


def _factors(written: str) -> frozenset[tuple[str, float]]:
    """Splits a D-SI unit into a set of prefixed units and their powers, so order does not count."""
    powers, sign = Counter[str](), 1
    prefix = "|".join(_PREFIXES.values())
    pattern = rf"((?:\\(?:{prefix})(?=\\))?\\[a-z]+)(?:\\tothe{{([+-]?[0-9]+(?:\.5)?)}})?|(.)"
    for name, power, other in re.findall(pattern, written.lower()):
        sign = -1 if name == r"\per" else sign
        if other:
            return frozenset()
        powers[name] += 0 if name == r"\per" else round(2 * sign * float(power or 1))
    # A unit over itself, such as that of a relative humidity, is the unit one.
    factors = [(name, halves / 2) for name, halves in powers.items() if halves]
    return frozenset(factors or [(r"\one", 1.0)][: len(powers)])


_SYMBOLS = {_factors(name): symbol for symbol, name in (*_NAMES.items(), *_DERIVED.items())}


def symbol_of(written: str) -> str:
    """Gives Nonio's symbol for a D-SI unit.

    An unknown unit stays as it is written, and so matches no other unit.
    """
    written = written.strip()[:200]
    if written.startswith("|"):
        return written[1:].replace("_", " ")
    return _SYMBOLS.get(_factors(written), written)
