"""Decides which queries may be sent to a SCPI meter, and reads its replies."""

import re
from decimal import Decimal

from metrology.decimals import excerpt, to_decimal
from metrology.messages import InputError, _, refusal
from metrology.physics.units import HERTZ, convert, convert_difference, quantity_of
from metrology.results.rounding import place_of, to_place

BASE_UNITS = {"voltage": "V", "current": "A", "resistance": "Ω"}
# This allows one query, with no parameter and nothing after it, so no setting can be sent with it.
_QUERY = re.compile(r":?(READ|FETCH?|MEAS(URE)?(:[A-Z]{2,11}){0,3}|VAL1?)\?", re.I)
_REPLY = re.compile(
    r"([+-]?[0-9]*\.?[0-9]+\.?(?:E[+-]?[0-9]{1,3})?) ?((?:V|A)(?:DC|AC)?|OHMS?(?:4W)?)?", re.I
)
# These are each function's names in SCPI, and in the replies of Fluke's and Rigol's meters.
_FUNCTIONS = {
    ("voltage", False): r"VOLT(AGE)?(:DC)?|VDC|DCV",
    ("voltage", True): r"VOLT(AGE)?:AC|VAC|ACV",
    ("current", False): r"CURR(ENT)?(:DC)?|ADC|DCI",
    ("current", True): r"CURR(ENT)?:AC|AAC|ACI",
    ("resistance", False): r"F?RES(ISTANCE)?|OHMS?(4W)?|[24]WR",
    ("temperature", False): r"TEMP(ERATURE)?(:\w+)*",
    ("frequency", True): r"FREQ(UENCY)?",
    ("pressure", False): r"PRES(SURE)?",
}
_OVERLOAD = re.compile(r"\b(?:OL|OV[ELRF]\w*|INF)\b", re.I)
_SOURCES = re.compile(
    r"MODEL (2[46][0-9]{2}|6430)|\bB29[0-9]{2}|\bNGU[0-9]|\bGS[68][12]0|SOURCE ?METER|\bSMU", re.I
)


def check_query(query: str) -> None:
    if not _QUERY.fullmatch(query):
        template = _(
            "Only one reading query is sent: READ?, FETC?, VAL? or MEAS:…?, without parameters."
        )
        raise refusal("not_a_query", template)


def fresh_query(query: str) -> str:
    """Gives the query that takes a new reading and changes no setting.

    FETC? only repeats the last reading. MEAS? sets the function and the range back to their
    defaults, and on a source-meter it turns the output on.
    """
    check_query(query)
    return query if re.match(":?(READ|VAL)", query, re.I) else "READ?"


def is_identity(reply: str) -> bool:
    """Tells a reply to *IDN? from a late reply to another query."""
    is_other = _REPLY.match(reply) and not re.search("[A-DF-Z]{4}", reply, re.I)
    return bool(reply) and not is_other and not reply.startswith('"')


def is_source(identity: str) -> bool:
    """Tells whether *IDN? names a source-meter, on which even READ? can turn the output on."""
    return _SOURCES.search(identity) is not None


def reading_of(reply: str, function: str, source: str, unit: str, alternating: bool) -> Decimal:
    """Gives the reading in `unit`, with the meter's digits.

    `function` is the meter's reply to CONF?, or empty if it was not asked. `source` is its unit.
    """
    quantity = "frequency" if source in HERTZ else quantity_of(source)
    name = re.match(r"(?::?MEAS(?:URE)?:)?([\w:]*)", function.upper().strip(' "'))
    if function.strip() and not _is_function(name[1] if name else "", quantity, alternating):
        raise _wrong_function(function)
    if not (reply := reply.strip()):
        raise refusal("timeout", _("The meter did not answer in time."))
    found = _REPLY.fullmatch(reply)
    if _is_overload(Decimal(found[1]), source) if found else _OVERLOAD.search(reply):
        template = _("The meter is overloaded: it replied {text}.")
        raise refusal("overload", template, text=excerpt(reply))
    if found is None:
        raise refusal(
            "not_a_number", _("The reply “{text}” is not one reading."), text=excerpt(reply)
        )
    suffix = (found[2] or "").upper()
    suffix += ("AC" if alternating else "DC") if len(suffix) == 1 else ""
    if suffix and not _is_function(suffix, quantity, alternating):
        raise _wrong_function(reply)
    value = to_decimal(found[1])
    place = place_of(value) + convert_difference(Decimal(1), source, unit).adjusted()
    return to_place(convert(value, source, unit), place)


def _is_function(name: str, quantity: str | None, alternating: bool) -> bool:
    """Tells whether a meter's function measures this quantity.

    A name that is not listed, such as DIOD or VOLT:DC:RAT, never does.
    """
    return any(
        re.fullmatch(names, name)
        for (of, is_ac), names in _FUNCTIONS.items()
        if of == quantity and (is_ac == alternating or of not in ("voltage", "current"))
    )


def _is_overload(value: Decimal, unit: str) -> bool:
    """Tells whether a value stands for an overload.

    SCPI has 9.9E37 for that, but meters also send 1E9, 1E38 or a row of nines.
    """
    size, digits = abs(value), value.normalize().as_tuple().digits
    is_round = set(digits) == {9} or digits == (1,)
    ceiling = 10**5 if unit in ("V", "A", "°C", "°F", "K") else 10**18
    return size >= ceiling or (size >= 10**9 and is_round and unit not in HERTZ)


def _wrong_function(text: str) -> InputError:
    template = _(
        "The meter is set to “{text}”, but this cell needs a different function. "
        "Change the function on the meter."
    )
    return refusal("wrong_function", template, text=excerpt(text.strip(' "')))
