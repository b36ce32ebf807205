"""Every change to a calibration. Pages, API and tasks all come through here."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import transaction

from calibration import concurrency, drafts, errata, job_items, starting
from calibration.amendments import no_adjustment_in_an_amendment
from calibration.changes import obstacles, specification_changes
from calibration.methods.models import MethodVersion
from calibration.methods.updates import take_up_the_present_method
from calibration.models import (
    AT_THE_BENCH,
    EVALUATE,
    ISSUE,
    SIMULATE,
    Calibration,
    Review,
    State,
    Submission,
)
from calibration.particulars import Adjustment, particulars, references
from calibration.recorded_readings import check_as_found_is_kept
from calibration.sheets import assemble
from formats import documents
from formats.typed import parse
from instruments.models import Instrument
from laboratory import audit, background, independence, records, signatures
from laboratory.models import REVIEWERS, STAFF, User
from laboratory.records import Conflict
from metrology import engine
from metrology.messages import InputError, Notice, _, notice, refusal, refuse_any

OPENED = audit.action("calibration.opened", _("Data sheet opened"))
EDITED = audit.action("calibration.edited", _("Data sheet edited"))
IMPORTED = audit.action("calibration.imported", _("Readings read from a file"))
ACQUIRED = audit.action("calibration.acquired", _("Reading taken from a meter"))
ADJUSTED = audit.action("calibration.adjusted", _("Adjustment recorded"))
ADJUSTMENT_UNDONE = audit.action("calibration.adjustment_undone", _("Adjustment taken back"))
SUBMITTED = audit.action("calibration.submitted", _("Submitted"))
EVALUATED = audit.action("calibration.evaluated", _("Evaluated"))
COMPUTED_AGAIN = audit.action("calibration.computed_again", _("Computed again after an upgrade"))
RETURNED = audit.action("calibration.returned", _("Returned"))
SENT_BACK = audit.action("calibration.sent_back", _("Sent back, because records changed"))
APPROVED = audit.action("calibration.approved", _("Approved"))
ISSUED = audit.action("calibration.issued", _("Certificate issued"))
CANCELLED = audit.action("calibration.cancelled", _("Cancelled"))
IDENTIFIED = audit.action("calibration.identified", _("Named by the LIMS"))
RETRIED = audit.action("calibration.retried", _("Task started by hand"))


@transaction.atomic
def open_calibration(
    actor: User,
    instrument: Instrument,
    draft: Mapping[str, Any] | None = None,
    like: Calibration | None = None,
    decimal_mark: str = ".",
    external_id: str = "",
) -> Calibration:
    """`like` is an earlier calibration, whose points, standards and settings it starts from."""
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
        instrument.method, starting.first_draft(instrument, like, decimal_mark, item)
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
    """The LIMS may name it in any state."""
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
    """A copy of an issued calibration. Those who did the work still cannot approve it."""
    records.require(actor, STAFF)
    original = _in_state(submission.calibration, [State.ISSUED])
    amendment = {**certificate, "reason": records.required_text(reason, "reason")}
    if (
        other := Calibration.objects.filter(amends=submission)
        .exclude(state=State.CANCELLED)
        .first()
    ):
        raise Conflict(
            notice("already_amended", _("{number} already amends it."), number=other.number)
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
    """What a further analysis found, into an amendment that is still open."""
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
    """Keeps whatever was typed. With `revision`, only if nobody else has saved since that one."""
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
        raise refusal("incomplete", _("Mend the readings that cannot be read first."))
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
        template = _("Complete the data sheet first: the state as found cannot be measured later.")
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
    """For one that was recorded by mistake, before anything is read as left."""
    current = at_the_bench(actor, calibration)
    if "as_found" not in current.draft:
        raise Conflict(notice("has_readings", _("No adjustment is recorded.")))
    changes = {"readings": current.draft["as_found"], "as_found": None, "adjustment": None}
    changes["revisions"] = drafts.revisions_moved(current.draft, "as_found", "readings")
    return store(actor, current, current.draft | changes, ADJUSTMENT_UNDONE)


@transaction.atomic
def submit(actor: User, calibration: Calibration, revision: int | None = None) -> Calibration:
    """Freezes the sheet, and asks for its evaluation of record."""
    current = at_the_bench(actor, calibration, revision)
    assembly = assemble(current)
    refuse_any(assembly.problems)
    assert assembly.sheet and assembly.notes
    # Whoever moved the tolerance under these readings had a hand in the result.
    current.contributors.add(actor, *(e.actor for e in specification_changes(current) if e.actor))
    typed_by = (
        audit.events_of(current)
        .filter(action__in=(EDITED, IMPORTED, ACQUIRED))
        .values_list("actor_name", flat=True)
    )
    technicians = sorted({actor.full_name, *typed_by})
    if current.amends:  # amending is not measuring
        technicians = current.amends.particulars["technicians"]
    current.submission = Submission.objects.create(
        calibration=current,
        submitted_by=actor,
        sheet=assembly.sheet.document(),
        particulars=particulars(current, assembly.notes, assembly.certificates, technicians),
    )
    current.submission.standard_certificates.set(assembly.certificates)
    _move(
        actor, current, State.SUBMITTED, SUBMITTED, sheet=documents.digest(current.submission.sheet)
    )
    background.request(EVALUATE, current.submission.pk)
    return current


def evaluate_submission(submission_id: int) -> None:
    submission = Submission.objects.get(pk=submission_id)
    if submission.evaluation is not None:
        return
    result = engine.evaluate(engine.load_sheet(submission.sheet))
    submission.evaluation = evaluation = result.model_dump(mode="json")
    digest = submission.computed_digest()
    with transaction.atomic():
        audit.lock()
        if Submission.objects.filter(pk=submission_id, evaluation__isnull=True).update(
            evaluation=evaluation,
            evaluated_with=settings.VERSION,
            conformity=result.overall,
            warning_count=len(result.warnings),
            digest=digest,
        ):
            audit.record(None, EVALUATED, submission.calibration, after={"digest": digest})
            if not any(point.monte_carlo for point in result.points):
                background.request(SIMULATE, submission_id)


@transaction.atomic
def compute_again(calibration: Calibration) -> bool:
    """Puts work in review before a reviewer afresh, if a release with errata evaluated it.

    One that already has a certificate number is past that. Returns whether anything was done.
    """
    current = records.locked(calibration)
    old = current.submission
    is_in_review = current.state in (State.SUBMITTED, State.APPROVED)
    if not (is_in_review and old and errata.is_outdated(old)) or hasattr(old, "certificate"):
        return False
    current.submission = Submission.objects.create(
        sheet=errata.corrected_sheet(old).document(),
        particulars=old.particulars | references(current),
        **{name: getattr(old, name) for name in ("calibration", "submitted_by", "submitted_at")},
    )
    current.submission.standard_certificates.set(old.standard_certificates.all())
    sheet = documents.digest(current.submission.sheet)
    _move(None, current, State.SUBMITTED, COMPUTED_AGAIN, release=old.evaluated_with, sheet=sheet)
    background.request(EVALUATE, current.submission.pk)
    return True


@transaction.atomic
def return_to_bench(actor: User, calibration: Calibration, comment: str) -> Calibration:
    """A reviewer returns it, or those who did the work take it back."""
    records.require(actor, STAFF if calibration.is_own_work(actor) else REVIEWERS)
    current = records.locked(calibration)
    # A refused approval has already sent it back, but the reviewer may still say why.
    if hasattr(current.submission, "review") or not was_sent_back(current):
        current = _in_state(calibration, [State.SUBMITTED])
    comment = records.required_text(comment, "comment")
    _review(actor, current, Review.Outcome.RETURNED, comment)
    _move(actor, current, State.RETURNED, RETURNED, reason=comment)
    return current


def approve(
    actor: User, calibration: Calibration, digest: str, password: str, comment: str = ""
) -> Calibration:
    """`digest` names what the reviewer saw, so that nothing else can be approved in its place."""
    independence.check(actor, calibration.contributors.all())
    signatures.check(actor, password, calibration.instrument.procedure, calibration)
    if compute_again(calibration):
        template = _(
            "An earlier release computed these results. They are being computed again, so review "
            "them afresh."
        )
        raise Conflict(notice("digest_differs", template, "digest"))
    approved, reasons = _approve(actor, calibration, digest, comment)
    if reasons:  # raised outside the transaction, so that it stays sent back
        template = _("{problem} It has gone back to the technician, to be submitted again.")
        raise Conflict(*(notice(r.code, template, r.path, problem=r) for r in reasons))
    return approved


@transaction.atomic
def send_back_if_stale(calibration: Calibration) -> list[Notice]:
    """Returns work to the bench if its records no longer bear it out, and gives the reasons."""
    current = _in_state(calibration, [State.SUBMITTED, State.APPROVED])
    assert current.submission
    if reasons := obstacles(current.submission):
        if any(reason.code == "method_changed" for reason in reasons):
            with suppress(InputError):  # it then keeps its version, and the reviewer is told
                take_up_the_present_method(current)
        _move(None, current, State.RETURNED, SENT_BACK, reason=" ".join(map(str, reasons[:5])))
    return reasons


def was_sent_back(calibration: Calibration) -> bool:
    return audit.events_of(calibration).values_list("action", flat=True).first() == SENT_BACK


@transaction.atomic
def _approve(
    actor: User, calibration: Calibration, digest: str, comment: str
) -> tuple[Calibration, list[Notice]]:
    current = _in_state(calibration, [State.SUBMITTED])
    assert current.submission
    independence.check(actor, current.contributors.all())
    if not current.submission.digest:
        raise Conflict(notice("not_evaluated", _("Its results are not computed yet.")))
    if digest != current.submission.digest:
        template = _(
            "This is not what you reviewed: it has been submitted or computed again. Review it "
            "afresh."
        )
        raise Conflict(notice("digest_differs", template, "digest"))
    if reasons := send_back_if_stale(current):
        return current, reasons
    comment = comment.strip() and records.required_text(comment, "comment")
    _review(actor, current, Review.Outcome.APPROVED, comment)
    _move(
        actor,
        current,
        State.APPROVED,
        APPROVED,
        reason=comment,
        digest=digest,
        meaning=signatures.MEANING,
    )
    background.request(ISSUE, current.submission.pk)
    return current, []


@transaction.atomic
def mark_issued(calibration: Calibration, number: str, sha256: str) -> None:
    current = _in_state(calibration, [State.APPROVED])
    _move(None, current, State.ISSUED, ISSUED, certificate=number, sha256=sha256)


@transaction.atomic
def cancel(actor: User, calibration: Calibration, reason: str) -> Calibration:
    """The record stays. Once approved it has a certificate number, and cannot be cancelled."""
    records.require(actor, STAFF)
    current = _in_state(calibration, [*AT_THE_BENCH, State.SUBMITTED])
    _move(
        actor, current, State.CANCELLED, CANCELLED, reason=records.required_text(reason, "reason")
    )
    return current


@transaction.atomic
def retry(actor: User, calibration: Calibration) -> Calibration:
    """Starts now the task that it is waiting for."""
    records.require(actor, STAFF)
    current = records.locked(calibration)
    if (task := current.task) is None:
        raise Conflict(notice("no_task", _("It is not waiting for any task.")))
    audit.record(actor, RETRIED, current, after={"task": task.name})
    background.request(task.name, task.subject_id)
    return current


def _in_state(calibration: Calibration, states: Collection[State]) -> Calibration:
    current = records.locked(calibration)
    if current.state not in states:
        template = _("This cannot be done: the calibration's state is now “{state}”.")
        raise Conflict(notice("wrong_state", template, state=current.get_state_display()))
    return current


def at_the_bench(actor: User, calibration: Calibration, revision: int | None = None) -> Calibration:
    records.require(actor, STAFF)
    current = _in_state(calibration, AT_THE_BENCH)
    if revision not in (None, current.revision):
        raise concurrency.stale()
    job_items.join_a_later_job(actor, current)
    return current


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


def _review(actor: User, current: Calibration, outcome: Review.Outcome, comment: str) -> None:
    assert current.submission
    Review.objects.create(
        submission=current.submission,
        reviewer=actor,
        reviewer_name=actor.full_name,
        outcome=outcome,
        comment=comment,
        meaning=signatures.MEANING if outcome == Review.Outcome.APPROVED else "",
        digest=current.submission.digest,
    )


def _move(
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
