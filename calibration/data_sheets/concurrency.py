"""A save from an older revision: when that is harmless, and when it is a conflict."""

from collections.abc import Iterator
from copy import deepcopy

from calibration.models import Acquisition, Calibration
from formats.documents import flattened
from formats.reading.typed_documents import Typed, value_at
from laboratory.records import Conflict
from metrology.messages import _, notice


def stale() -> Conflict:
    template = _("This data sheet has been changed elsewhere since you opened it.")
    return Conflict(notice("stale_revision", template, "revision"))


def _count_ahead(current: Calibration, editor: str) -> int | None:
    """If the same open page saved last, by how many edits this save is ahead of that one."""
    page, _colon, count = editor.partition(":")
    last_page, _colon, last_count = current.editor.partition(":")
    return int(count) - int(last_count) if page and page == last_page else None


def is_overtaken(current: Calibration, editor: str) -> bool:
    """It was sent twice, or was held up until a later one had arrived."""
    ahead = _count_ahead(current, editor)
    return ahead is not None and ahead <= 0


def arrivals(current: Calibration, revision: int) -> list[Acquisition] | None:
    """The readings that a meter has sent since. None if anything else has changed."""
    found = list(current.acquisitions.filter(revision__gt=revision).order_by("pk"))
    return found if len(found) == current.revision - revision else None


def caught_up(current: Calibration, draft: Typed, revision: int, editor: str) -> Typed:
    """The draft, with what a meter has sent meanwhile in the cells that were left empty."""
    if draft == current.draft:
        return draft
    arrived = arrivals(current, revision)
    if arrived is None and _count_ahead(current, editor) is None:
        raise stale()
    draft = deepcopy(draft)
    for each in current.acquisitions.filter(revision__gt=revision) if arrived is None else arrived:
        place, _dot, column = each.path.rpartition(".")
        row = value_at(draft, place)
        same_point = row is not None and all(row.get(n) == x for n, x in each.setpoint.items())
        if not same_point or row.setdefault(column, each.value) != each.value:
            raise stale()
    return draft


def differences(mine: Typed, theirs: Typed) -> Iterator[tuple[str, object, object]]:
    ours, others = flattened(mine), flattened(theirs)
    return (
        (p, ours.get(p), others.get(p)) for p in {**ours, **others} if ours.get(p) != others.get(p)
    )
