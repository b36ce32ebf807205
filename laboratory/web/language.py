"""This module chooses a request's language, and how numbers and dates are written in it."""

from functools import cache

from django.http import HttpRequest
from django.utils import translation
from django.utils.formats import get_format
from django.utils.translation import trans_real

from formats.layout.style import Style

# English is read in countries that order day and month either way, so it takes ISO 8601.
_DATES = {"en": "%Y-%m-%d", "es": "%d/%m/%Y"}


def language_of(request: HttpRequest, chosen: str = "") -> str:
    """Gives the language that the person chose, or else the browser's."""
    return chosen or translation.get_language_from_request(request)[:2]


def style() -> Style:
    """Gives the style of numbers, dates and messages for the active language."""
    return style_in((translation.get_language() or "en")[:2])


@cache
def style_in(language: str) -> Style:
    mark = get_format("DECIMAL_SEPARATOR", language)
    return Style(trans_real.translation(language).gettext, mark, date_format=_DATES[language])
