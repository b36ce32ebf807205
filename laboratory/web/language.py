"""The language of a request, and how it writes numbers and dates."""

from functools import cache

from django.http import HttpRequest
from django.utils import translation
from django.utils.formats import get_format
from django.utils.translation import trans_real

from formats.layout.style import Style

# English is read in countries that order day and month either way, so it takes ISO 8601.
_DATES = {"en": "%Y-%m-%d", "es": "%d/%m/%Y"}


def language_of(request: HttpRequest, chosen: str = "") -> str:
    """The person's own choice, or else the browser's."""
    return chosen or translation.get_language_from_request(request)[:2]


def style() -> Style:
    """For the language that is active."""
    return style_in((translation.get_language() or "en")[:2])


@cache
def style_in(language: str) -> Style:
    mark = get_format("DECIMAL_SEPARATOR", language)
    return Style(trans_real.translation(language).gettext, mark, date_format=_DATES[language])
