"""These services open a calibration and change its draft, for both the pages and the API."""

from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction

from calibration import job_items
from calibration.data_sheets import concurrency, drafts, new_sheet_defaults
from calibration.data_sheets.amendments import no_adjustment_in_an_amendment
from calibration.data_sheets.assembly import assemble
from calibration.methods.models import MethodVersion
from calibration.methods.updates import take_up_the_present_method
from calibration.models import (
    Calibration,
    State,
    Submission,
)
from calibration.readings.recorded import check_as_found_is_kept
from calibration.review.particulars import Adjustment
from calibration.states import at_the_bench, in_state
from formats import documents
from formats.reading.typed_documents import parse
from instruments.models import Instrument
from laboratory import audit, records
from laboratory.models import STAFF, User
from laboratory.records import Conflict
from metrology.messages import _, notice, refusal, refuse_any

OPENED = audit.action("calibration.opened", _("Data sheet opened"))
EDITED = audit.action("calibration.edited", _("Data sheet edited"))
IMPORTED = audit.action("calibration.imported", _("Readings read from a file"))
ACQUIRED = audit.action("calibration.acquired", _("Reading taken from a meter"))
ADJUSTED = audit.action("calibration.adjusted", _("Adjustment recorded"))
ADJUSTMENT_UNDONE = audit.action("calibration.adjustment_undone", _("Adjustment taken back"))
IDENTIFIED = audit.action("calibration.identified", _("Named by the LIMS"))


@transaction.atomic
def open_calibration(
    actor: User,
    instrument: Instrument,
    draft: Mapping[str, Any] | None = None,
    like: Calibration | None = None,
    decimal_mark: str = ".",
    external_id: str = "",
) -> Calibration:
    """Opens a data sheet, with the points, standards and settings of the calibration `like`."""
    records.require(actor, STAFF)
    if not instrument.specification:
        raise refusal(
            "no_specification", _("Complete the instrument's specification first."), "instrument"
        )
    version = MethodVersion.objects.current().of_procedure(instrument.procedure).first()
    if version and not version.method.in_use:
        raise refusal("method_retired", _("This instrument's method is retired."), "instrument")
    audit.lock()
    item = job_items.waiting_item(instrument)
    first = drafts.shaped(
        instrument.method, new_sheet_defaults.first_draft(instrument, like, decimal_mark, item)
    )
    calibration = Calibration.objects.create(
        instrument=instrument,
        job_item=item,
        method_version=version,
        technician=actor,
        draft=first,
        external_id=external_id,
    )
    records.check_external_id(calibration)
    calibration.contributors.add(actor)
    audit.record(actor, OPENED, calibration, after=first, reason=like.number if like else "")
    job_items.follow(actor, calibration)
    return store(actor, calibration, documents.merged(first, dict(draft or {})), EDITED)


@transaction.atomic
def identify(actor: User, calibration: Calibration, external_id: str) -> None:
    """Sets the LIMS's identifier of a calibration, which is allowed in any state."""
    records.require(actor, STAFF)
    current = records.locked(calibration)
    before, current.external_id = current.external_id, external_id
    records.check_external_id(current)
    if before != external_id:
        current.save(update_fields=["external_id"])
        audit.record(
            actor,
            IDENTIFIED,
            current,
            before={"external_id": before},
            after={"external_id": external_id},
        )


@transaction.atomic
def open_amendment(
    actor: User,
    submission: Submission,
    certificate: Mapping[str, Any],
    reason: str,
    later: Mapping[str, Any],
) -> Calibration:
    """Opens a copy of an issued calibration. Those who did the original cannot approve the copy."""
    records.require(actor, STAFF)
    original = in_state(submission.calibration, [State.ISSUED])
    amendment = {**certificate, "reason": records.required_text(reason, "reason")}
    if (
        other := Calibration.objects.filter(amends=submission)
        .exclude(state=State.CANCELLED)
        .first()
    ):
        raise Conflict(
            notice(
                "already_amended",
                _("This certificate already has an amendment, {number}."),
                number=other.number,
            )
        )
    calibration = Calibration.objects.create(
        **{name: getattr(original, name) for name in ("instrument", "job_item", "method_version")},
        # A setting that the original lacks is shown as it worked then, not at its default.
        draft=original.draft | submission.implied_settings,
        technician=actor,
        amends=submission,
        amendment=amendment,
        later={**original.later, **later},
    )
    calibration.contributors.add(actor, *original.contributors.all())
    if calibration.corrects("method"):
        take_up_the_present_method(calibration)
    audit.record(actor, OPENED, calibration, after=calibration.draft, reason=amendment["reason"])
    job_items.follow(actor, calibration)
    return calibration


@transaction.atomic
def take_in(
    actor: User,
    amendment: Calibration,
    later: Mapping[str, Any],
    reason: str,
    corrects: Collection[str] = (),
) -> Calibration:
    """Adds the findings of a further impact analysis to an amendment that is still editable."""
    current = at_the_bench(actor, amendment)
    assert current.amendment
    current.later |= later
    if corrects:
        current.amendment["corrects"] = sorted({*current.amendment.get("corrects", ()), *corrects})
    if current.corrects("method"):
        take_up_the_present_method(current)
    if reason not in current.amendment["reason"]:
        current.amendment["reason"] += f"\n{reason}"
    current.save()
    audit.record(actor, EDITED, current, reason=reason)
    return current


@transaction.atomic
def save_draft(
    actor: User,
    calibration: Calibration,
    draft: Mapping[str, Any],
    revision: int | None = None,
    editor: str = "",
) -> Calibration:
    """Saves whatever was typed. With `revision`, it refuses if someone else has saved since."""
    current = at_the_bench(actor, calibration)
    draft = drafts.shaped(current.method, draft)
    if revision not in (None, current.revision):
        if concurrency.is_overtaken(current, editor):
            return current
        draft = concurrency.caught_up(current, draft, revision or 0, editor)
    return _store_shaped(actor, current, draft, EDITED, editor)


@transaction.atomic
def patch_draft(
    actor: User, calibration: Calibration, patch: Mapping[str, Any], revision: int | None = None
) -> Calibration:
    current = at_the_bench(actor, calibration, revision)
    return store(actor, current, documents.merged(current.draft, dict(patch)), EDITED)


@transaction.atomic
def propose(actor: User, calibration: Calibration) -> Calibration:
    """Lets the procedure fill in what follows from the standards that are chosen."""
    current = at_the_bench(actor, calibration)
    proposal, assembly = current.method.proposal, assemble(current)
    if proposal is None:
        raise refusal("no_proposal", _("This method has nothing to propose."))
    refuse_any(p for p in assembly.problems if p.path.startswith("standards."))
    if assembly.readings is None:
        raise refusal("incomplete", _("Some readings are not valid. Correct them first."))
    tables = proposal.fill(current.instrument.specified, assembly.standards, assembly.readings)
    return store(actor, current, documents.merged(current.draft, {"readings": tables}), EDITED)


@transaction.atomic
def record_adjustment(actor: User, calibration: Calibration, **adjustment: str) -> Calibration:
    """Sets the readings so far aside as found, and starts the run as left."""
    current = at_the_bench(actor, calibration)
    if current.amends:
        raise no_adjustment_in_an_amendment()
    if "as_found" in current.draft:
        raise Conflict(notice("already_adjusted", _("An adjustment is already recorded.")))
    on_record = job_items.consent_on_record(current)
    given = parse(Adjustment, {"consent": on_record, **adjustment}, "adjustment").document()
    if assemble(current).problems:
        template = _(
            "Complete the data sheet before you record an adjustment. The readings as "
            "found cannot be taken once the instrument is adjusted."
        )
        raise refusal("incomplete", template)
    readings = current.draft["readings"]
    fresh = drafts.setpoints_only(current.method, readings)
    changes = {"as_found": readings, "readings": fresh, "adjustment": given}
    changes["revisions"] = drafts.revisions_moved(current.draft, "readings", "as_found")
    return store(actor, current, current.draft | changes, ADJUSTED)


def is_as_found_sealed(calibration: Calibration) -> bool:
    """Tells whether the run as found was complete when it was set aside."""
    return audit.events_of(calibration).filter(action=ADJUSTED).exists()


@transaction.atomic
def undo_adjustment(actor: User, calibration: Calibration) -> Calibration:
    """Takes back an adjustment recorded by mistake, if there are no readings as left yet."""
    current = at_the_bench(actor, calibration)
    if "as_found" not in current.draft:
        raise Conflict(notice("has_readings", _("No adjustment is recorded.")))
    changes = {"readings": current.draft["as_found"], "as_found": None, "adjustment": None}
    changes["revisions"] = drafts.revisions_moved(current.draft, "as_found", "readings")
    return store(actor, current, current.draft | changes, ADJUSTMENT_UNDONE)


def store(actor: User, current: Calibration, draft: Mapping[str, Any], action: str) -> Calibration:
    return _store_shaped(actor, current, drafts.shaped(current.method, draft), action, "")


def _store_shaped(
    actor: User, current: Calibration, after: dict[str, Any], action: str, editor: str
) -> Calibration:
    if after != (before := current.draft):
        if "as_found" in after and "as_found" not in before:
            job_items.consent_on_record(current)
        elif before.get("as_found") != after.get("as_found"):
            check_as_found_is_kept(current.method, before, after, is_as_found_sealed(current))
            action = action if "as_found" in after else ADJUSTMENT_UNDONE
        current.draft, current.editor = after, editor
        current.revision += 1
        current.save(update_fields=["draft", "editor", "revision", "changed_at"])
        current.contributors.add(actor)
        audit.record(actor, action, current, before=before, after=after)
    return current
