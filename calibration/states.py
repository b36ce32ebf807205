"""These helpers check that a calibration is in the state that a step needs, and move it on."""

from collections.abc import Collection

from calibration import job_items
from calibration.data_sheets import concurrency
from calibration.models import (
    AT_THE_BENCH,
    Calibration,
    State,
)
from laboratory import audit, records
from laboratory.models import STAFF, User
from laboratory.records import Conflict
from metrology.messages import _, notice


def in_state(calibration: Calibration, states: Collection[State]) -> Calibration:
    current = records.locked(calibration)
    if current.state not in states:
        template = _("This cannot be done: the calibration's state is now “{state}”.")
        raise Conflict(notice("wrong_state", template, state=current.get_state_display()))
    return current


def at_the_bench(actor: User, calibration: Calibration, revision: int | None = None) -> Calibration:
    """Locks and gives a calibration that the actor may edit, or refuses.

    It also links the calibration to a job that was entered after it was opened.
    """
    records.require(actor, STAFF)
    current = in_state(calibration, AT_THE_BENCH)
    if revision not in (None, current.revision):
        raise concurrency.stale()
    job_items.join_a_later_job(actor, current)
    return current


def move(
    actor: User | None,
    current: Calibration,
    state: State,
    action: str,
    reason: str = "",
    **facts: str,
) -> None:
    before = {"state": current.state}
    current.state = state
    current.save()
    audit.record(
        actor, action, current, before=before, after={"state": state.value, **facts}, reason=reason
    )
    job_items.follow(actor, current)
