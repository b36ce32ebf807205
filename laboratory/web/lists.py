"""This module pages and searches lists, and the history of a record."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest

from laboratory import audit
from laboratory.models import AuditEvent
from laboratory.models.mixins import folded

T = TypeVar("T")
S = TypeVar("S", bound=QuerySet[Any])

PAGE_SIZE = 50
MAX_QUERY = 200


class Page(list[T]):
    """This is one page of a list.

    It does not count the list, which gets slower as the lab grows.
    """

    def __init__(self, items: Sequence[T], number: int, size: int) -> None:
        super().__init__(items[:size])
        self.number, self.has_next = number, len(items) > size


def page_of(
    request: HttpRequest, records: Any, parameter: str = "page", size: int = PAGE_SIZE
) -> Page[Any]:
    number = min(max(id_in(request.GET, parameter), 1), 10**6)
    return Page(list(records[(number - 1) * size : number * size + 1]), number, size)


def id_in(parameters: Mapping[str, Any], name: str) -> int:
    """Reads an id from the parameters. Anything else gives zero, which no record has."""
    text = parameters.get(name, "")
    return int(text) if re.fullmatch("[0-9]{1,18}", text) else 0


def query_of(request: HttpRequest) -> str:
    return request.GET.get("q", "")[:MAX_QUERY].replace("\0", "").strip()


def matching(records: S, query: str, through: str = "") -> S:
    """Keeps the records that contain every word of the query, even as part of a longer word."""
    for word in folded(query).split()[:8]:
        records = records.filter(**{f"{through}search_text__contains": word})
    return records


@dataclass(frozen=True)
class History:
    page: Page[AuditEvent]
    entries: list[audit.Entry]


def history(
    request: HttpRequest, *subjects: Model, name: Callable[[str], str] | None = None
) -> History:
    page = page_of(request, audit.events_of(*subjects), "history")
    return History(page, [audit.entry(event, name) for event in page])
