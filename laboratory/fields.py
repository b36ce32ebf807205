"""Several apps use these model fields, choices and validators."""

from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class LongTextField(models.TextField[str, str]):
    """Django's TextField enforces `max_length` in forms only; this one does so in services too."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.validators.append(MaxLengthValidator(options["max_length"]))


def declared_choices(choices: Mapping[str, str]) -> list[tuple[str, str]]:
    """Translates choices that `metrology` declares.

    Call it lazily, so that a new choice needs no migration.
    """
    return [(value, gettext(label)) for value, label in choices.items()]


@cache
def time_zones() -> list[str]:
    return sorted({zone for zone in available_timezones() if "/" in zone} | {"UTC"})


def check_time_zone(name: str) -> None:
    if name not in time_zones():
        raise ValidationError(_("There is no such time zone."), "invalid")


def check_day(day: date) -> None:
    if not 1900 <= day.year < 2200:
        raise ValidationError(_("Check the year."), "out_of_range")
