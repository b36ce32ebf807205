"""Reads dates and calibration intervals as people write them in spreadsheets."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from formats.languages import key_of
from formats.reading.numbers import parse_number
from metrology.decimals import excerpt
from metrology.messages import _, refusal

ORDERS = {
    "dmy": _("Day first, as 31/12/2026"),
    "mdy": _("Month first, as 12/31/2026"),
    "ymd": _("Year first, as 26-12-31"),
}
_TIME = r"(?:[ T][0-9]{1,2}:[0-9:.]+(?: ?[AP]M)?)?"
_FIGURES = re.compile(rf"([0-9]{{1,4}})[-/.]([0-9]{{1,2}})[-/.]([0-9]{{1,4}}){_TIME}")
_NAMED = (
    re.compile(r"(?P<d>[0-9]{1,2})(?: de)?[-/. ]+(?P<m>[a-z]+)(?: de)?[-/., ]+(?P<y>[0-9]{2,4})"),
    re.compile(r"(?P<m>[a-z]+)\.? (?P<d>[0-9]{1,2}),? (?P<y>[0-9]{4})"),
)
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
}
# This maps each word to the unit that Nonio counts it in, and to its length in that unit.
_PERIODS = {
    word: period
    for period, words in {
        ("days", 1): "d day days dia dias",
        ("days", 7): "w wk wks week weeks semana semanas",
        ("months", 1): "m mo mos mth mths month months mes meses",
        ("months", 12): "y a yr yrs year years ano anos",
        ("", 0): "hour hours hrs hora horas cycle cycles ciclos uses usos quarters trimestres",
    }.items()
    for word in words.split()
}
_EVERY = {
    "monthly": 1,
    "mensual": 1,
    "quarterly": 3,
    "trimestral": 3,
    "semiannual": 6,
    "semestral": 6,
}
_EVERY |= {"annual": 12, "annually": 12, "yearly": 12, "anual": 12, "biennial": 24, "bienal": 24}


def _readings(text: str) -> dict[str, date]:
    """Gives the date that a text means in each order of day, month and year that makes it valid."""
    found, text = {}, re.sub(r"^((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", text)
    if figures := _FIGURES.fullmatch(text):
        for order in ORDERS:
            parts = dict(zip(order, figures.groups(), strict=True))
            with suppress(ValueError):
                found[order] = _date(parts["y"], int(parts["m"]), parts["d"])
    for pattern in _NAMED:
        if named := pattern.fullmatch(text.lower()):
            with suppress(ValueError):
                found["dmy"] = _date(named["y"], MONTHS.get(named["m"], 0), named["d"])
    return found


def _date(year: str, month: int, day: str) -> date:
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError(year)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    return date(century + int(year), month, int(day))


def order_of(texts: Iterable[str], latest: date = date.max) -> str:
    """Gives the only order in which all these texts are dates up to `latest`, or an empty text."""
    orders = set(ORDERS)
    for text in texts:
        # A date that begins with its full year, or names its month, says nothing of the others.
        if (figures := _FIGURES.fullmatch(text)) and len(figures[1]) < 4:
            readings = _readings(text)
            orders &= {o for o, day in readings.items() if day <= latest} or set(readings or ORDERS)
    return orders.pop() if len(orders) == 1 else ""


def parse_date(text: str, order: str = "") -> date:
    readings = _readings(text)
    if order in readings:
        return readings[order]
    is_plain = not order or re.search("^[0-9]{4}|[a-z]{3}", text.lower()) or order == "ymd"
    if len(days := set(readings.values())) == 1 and is_plain:
        return days.pop()
    if days and is_plain:
        template = _(
            "“{text}” is ambiguous. Say whether the day, the month or the year comes first."
        )
        raise refusal("ambiguous_date", template, text=text)
    raise refusal(
        "invalid", _("“{text}” is not a date. Write it as 2026-12-31."), text=excerpt(text)
    )


def order_in(heading: str) -> str:
    """Reads the order from a heading such as "Date (mm/dd/yyyy)"."""
    found = re.search(r"\b([dmya])\1{0,3}[-/.]([dm])\2?[-/.]([dya])\3{0,3}\b", heading.lower())
    order = "".join(found.groups()).replace("a", "y") if found else ""
    return order if order in ORDERS else ""


def period_in(heading: str) -> str:
    """Finds the word in a heading that says what an interval is counted in."""
    words = (word for word in re.split(r"[\W_]+", heading) if len(word) > 2)
    return next((word for word in words if key_of(word) in _PERIODS), "")


def parse_interval(text: str, unit: str = "") -> tuple[int, str]:
    """Reads an interval as a count and its unit: "months", "days", or empty if none is stated."""
    if months := _EVERY.get(key_of(text)):
        return months, "months"
    parts = re.fullmatch(r"(.*[0-9])\s*([^\W\d]+\.?)", text[:100])
    number, word = (parse_number(parts[1]), parts[2]) if parts else (parse_number(text), unit)
    counted_in, length = _PERIODS.get(key_of(word), ("", 0)) if word else ("", 1)
    if not length:
        template = _("Nonio counts intervals in days, weeks, months or years, not in “{unit}”.")
        raise refusal("unknown_unit", template, unit=excerpt(word))
    if (count := number * length) != int(count):
        raise refusal("invalid", _("“{text}” is not a whole number."), text=excerpt(text))
    return int(count), counted_in
