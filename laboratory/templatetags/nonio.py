"""These template filters and tags write messages, numbers, dates and verdicts for the reader."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from formats.layout.style import Cell
from laboratory.web.language import style
from metrology.history.control_chart import ALARMS
from metrology.messages import Message
from metrology.results.conformity import OVERALL

register = template.Library()

MAX_PAD = 12  # the stylesheets have a class for each width up to this


@register.filter
def say(message: Message | dict[str, Any] | str | None) -> str:
    """Translates a message or label of `metrology`. Never use it on text that a user typed."""
    if isinstance(message, dict):
        message = Message.model_validate(message)
    return style().text(message or "")


@register.filter
def cell(value: Cell) -> SafeString:
    classes = f"pad-{min(value.pad, MAX_PAD)}" + (" pad-mark" if value.pad_mark else "")
    return format_html('<span class="{}">{}</span>', classes, value.text)


@register.filter
def day(value: date | str | None) -> str:
    if isinstance(value, datetime):
        value = timezone.localdate(value)
    return (
        style().day(date.fromisoformat(value) if isinstance(value, str) else value) if value else ""
    )


@register.filter
def moment(value: datetime | None) -> str:
    return f"{day(value)} {timezone.localtime(value):%H:%M}" if value else ""


@register.filter
def number(value: Decimal | str | None) -> str:
    return "" if value in (None, "") else style().number(str(value), scientific=False)


@register.filter
def rounded(value: float | None, digits: int = 2) -> str:
    return "" if value is None else style().rounded(value, digits)


@register.filter
def verdict(value: str | None) -> str:
    if not value:
        return ""
    return format_html('<span class="badge {}">{}</span>', value, style().text(OVERALL[value]))


@register.simple_tag(takes_context=True)
def link_with(context: template.Context, parameter: str, value: object) -> str:
    """Gives this page's address with one query parameter changed."""
    request: HttpRequest = context["request"]
    query = request.GET.copy()
    query[parameter] = str(value)
    return f"?{query.urlencode()}"


@register.filter
def alarm(name: str) -> str:
    kind = "fail" if name == "action" else "due"
    return format_html('<span class="badge {}">{}</span>', kind, style().text(ALARMS[name]))


@register.filter
def is_past(day: date | None) -> bool:
    return day is not None and day < timezone.localdate()
