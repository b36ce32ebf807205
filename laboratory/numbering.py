"""This module makes certificate numbers from a pattern such as CAL-{year}-{number:4}."""

import re
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_NUMBER = r"\{number(?::([1-9]))?\}"
_DATES = {"{year}": "%Y", "{yy}": "%y", "{month}": "%m"}
_TEXT = r"(?:[A-Za-z0-9._/-]|\{year\}|\{yy\}|\{month\})*"


def check_pattern(pattern: str) -> None:
    if not re.fullmatch(_TEXT + _NUMBER + _TEXT, pattern):
        raise ValidationError(
            _("Use {number} once, with letters, digits, . _ / - and {year}, {yy} or {month}."),
            "invalid",
        )


def series_of(pattern: str, day: date) -> str:
    """Fills the date into a pattern. Each such series has its own counter, which starts at 1."""
    for name, code in _DATES.items():
        pattern = pattern.replace(name, day.strftime(code))
    return pattern


def counter_of(series: str) -> str:
    return "certificate " + re.sub(_NUMBER, "#", series)


def numbered(series: str, serial: int) -> str:
    return re.sub(_NUMBER, lambda found: str(serial).zfill(int(found[1] or 1)), series)
