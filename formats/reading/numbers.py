"""Reads numbers and units as people type them. Digits are kept: 4,800 becomes 4.800, never 4.8."""

import re
import unicodedata
from decimal import Decimal

from metrology.decimals import MAX_NUMBER_LENGTH, not_a_number, to_decimal
from metrology.messages import InputError
from metrology.physics.units import is_humidity, quantity_of, wrong_unit
from metrology.standards.received.rows import OF_READING

# NFKC normalisation is not used here, since it would also turn 10² into 102.
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "’": "'"}
    | dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
    | {chr(ord(c) + 0xFEE0): c for c in "0123456789+-.,"}  # full-width forms
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_UNIT_SIGNS = str.maketrans(
    {"μ": "µ", "\u2126": "Ω", "\u212a": "K", "º": "°", "˚": "°", "℃": "°C", "℉": "°F", "％": "%"}
    | {chr(code): unicodedata.normalize("NFKC", chr(code)) for code in range(0x3380, 0x33C2)}
)
_OTHER_NAMES = {
    "°C": "degC, oC, celsius",
    "°F": "degF, fahrenheit",
    "K": "kelvin, °K",
    "mK": "millikelvin, millikelvins, milikelvin",
    "mV": "millivolts, milivoltios",
    "µV": "microvolts, microvoltios",
    "mA": "milliamperes, milliamps, miliamperios",
    "mg": "milligrams, miligramos",
    "µm": "microns, micras, micrometres, micrometers, micrómetros",
    "mbar": "millibar, millibars, milibares",
    "V": "volts, voltios",
    "g": "grams, gramos",
    "in": 'inch, inches, pulgadas, ", ″',
    "mm": "millimetres, millimeters, milímetros",
    "mmH₂O": "mmH2O",
    "kgf/cm²": "kgf/cm2",
    "N·m": "N.m, N*m, N-m",
    "ppm": "10⁻⁶, ×10⁻⁶, x10⁻⁶, 10^-6, x10^-6, 1e-6",
    OF_READING: "%ofreading, %rdg, %ofrdg, %rel, %relative, %lectura, %delalectura, %delectura",
}
_IN_ANY_CASE = {
    u.lower(): u
    for u in ("bar", "mbar", "Pa", "hPa", "kPa", "psi", "Torr", "kg", "Hz", "kHz", "°C", "°F")
} | {name.lower(): u for u, names in _OTHER_NAMES.items() for name in names.split(", ")}
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)"
    r"(?:[eE](?P<e>[+-]?[0-9]+)"
    r"| ?[×xX*·] ?10(?:\^(?P<caret>[+-]?[0-9]+)|(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)))?"
    r" ?(?P<unit>.*)"
)
_FRACTION = r"(?P<fraction>[0-9]*|(?:[0-9]{3} )+[0-9]{1,4})"
# Separators count only between groups of three, so "4 8" and "1.2.3" are refused.
_LAYOUTS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[ '][0-9]{{3}})+)(?:(?P<mark>[.,]){_FRACTION})?",
        rf"(?P<whole>[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+)(?:(?P<mark>\.){_FRACTION})?",
        rf"(?P<whole>[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:(?P<mark>,){_FRACTION})?",
    )
]
_MAY_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def parse_number(text: str, unit: str = "") -> Decimal:
    """Reads a number, which the field's own `unit` may follow.

    A lone comma or point is taken as the decimal mark.
    """
    number, layout = _split(text)
    digits = re.sub("[^0-9]", "", layout["whole"]) or "0"
    if fraction := (layout["fraction"] or "").replace(" ", ""):
        digits += f".{fraction}"
    exponent = number["e"] or number["caret"] or (number["raised"] or "").translate(_SUPERSCRIPTS)
    value = to_decimal(
        f"{number['sign']}{digits}e{exponent}" if exponent else number["sign"] + digits
    )
    typed_unit = number["unit"]
    if not typed_unit or same_unit(typed_unit, unit):
        return value
    if typed_unit == "ppm" and unit.startswith("%"):
        return value.scaleb(-4)
    if unit and quantity_of(spelt(typed_unit)):
        raise InputError(wrong_unit(unit, typed_unit))
    raise not_a_number(text)


def decimal_mark(text: str) -> tuple[str, bool]:
    """Gives the mark that `parse_number` finds, and whether it could instead separate thousands."""
    try:
        number, layout = _split(text)
    except InputError:
        return "", False
    scientific = number["e"] or number["caret"] or number["raised"]
    doubtful = _MAY_BE_THOUSANDS.fullmatch(number["digits"]) and not scientific
    # In 1.000.000 the point separates thousands, so the decimal mark is the comma.
    implied = "," if "." in layout["whole"] else "." if "," in layout["whole"] else ""
    return layout["mark"] or implied, bool(doubtful)


def _split(text: str) -> tuple[re.Match[str], re.Match[str]]:
    tidy = text[: 2 * MAX_NUMBER_LENGTH + 1].translate(_SIGNS).strip()
    if len(text) <= 2 * MAX_NUMBER_LENGTH and (number := _NUMBER.fullmatch(tidy)):
        for layout in _LAYOUTS:
            if found := layout.fullmatch(number["digits"]):
                return number, found
    raise not_a_number(text)


def spelt(unit: str) -> str:
    """Gives a unit as Nonio spells it. Case matters: mV is not MV."""
    unit = unit.translate(_UNIT_SIGNS).replace("μ", "µ").strip()
    unit = re.sub(r"(?i:ohm(?:io)?s?)", "Ω", unit)
    unit = re.sub("(^|(?<=/))u(?=[AVmgΩ](/|$))", "µ", unit)
    if is_humidity(unit):
        return "%rh"
    return _IN_ANY_CASE.get("".join(unit.lower().split()).rstrip("."), unit)


def same_unit(first: str, second: str) -> bool:
    """Tells whether two spellings name one unit. A humidity may be written in plain per cent."""
    return len({spelt(unit).replace("%rh", "%") for unit in (first, second)}) == 1


def unit_after(text: str) -> str:
    """Gives the unit that follows a number, or an empty text if the text starts with no number."""
    try:
        return spelt(_split(text)[0]["unit"])
    except InputError:
        return ""
