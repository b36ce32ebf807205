"""This module decides whether a save from an older revision of a draft is a conflict."""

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
    """Counts the edits by which this save is ahead of the last one from the same open page.

    It gives None if the last save came from elsewhere.
    """
    page, _colon, count = editor.partition(":")
    last_page, _colon, last_count = current.editor.partition(":")
    return int(count) - int(last_count) if page and page == last_page else None


def is_overtaken(current: Calibration, editor: str) -> bool:
    """Tells whether this save was sent twice, or arrived after a later one from the same page."""
    ahead = _count_ahead(current, editor)
    return ahead is not None and ahead <= 0


def arrivals(current: Calibration, revision: int) -> list[Acquisition] | None:
    """Gives the readings that a meter has sent since `revision`, or None after any other change."""
    found = list(current.acquisitions.filter(revision__gt=revision).order_by("pk"))
    return found if len(found) == current.revision - revision else None


def caught_up(current: Calibration, draft: Typed, revision: int, editor: str) -> Typed:
    """Gives the draft with its empty cells filled by what a meter has sent since `revision`.

    It raises a conflict if someone else has saved, or if a reading no longer fits its cell.
    """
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
