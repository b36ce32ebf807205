"""These services make every change to a calibration from its submission on."""

from contextlib import suppress

from django.conf import settings
from django.db import transaction

from calibration.data_sheets.assembly import assemble
from calibration.data_sheets.services import ACQUIRED, EDITED, IMPORTED
from calibration.methods.updates import take_up_the_present_method
from calibration.models import (
    AT_THE_BENCH,
    EVALUATE,
    ISSUE,
    SIMULATE,
    Calibration,
    Review,
    Simulation,
    State,
    Submission,
)
from calibration.review import errata
from calibration.review.monte_carlo import trials_in
from calibration.review.particulars import particulars, references
from calibration.review.stale_records import obstacles, specification_changes
from calibration.states import at_the_bench, in_state, move
from formats import documents
from laboratory import audit, background, records
from laboratory.models import REVIEWERS, STAFF, User
from laboratory.people import independence, signatures
from laboratory.records import Conflict
from metrology import engine
from metrology.messages import InputError, Notice, _, notice, refuse_any

SUBMITTED = audit.action("calibration.submitted", _("Submitted"))
EVALUATED = audit.action("calibration.evaluated", _("Evaluated"))
COMPUTED_AGAIN = audit.action("calibration.computed_again", _("Computed again after an upgrade"))
RETURNED = audit.action("calibration.returned", _("Returned"))
SENT_BACK = audit.action("calibration.sent_back", _("Sent back, because records changed"))
APPROVED = audit.action("calibration.approved", _("Approved"))
ISSUED = audit.action("calibration.issued", _("Certificate issued"))
CANCELLED = audit.action("calibration.cancelled", _("Cancelled"))
RETRIED = audit.action("calibration.retried", _("Task started by hand"))
SIMULATED = audit.action("calibration.simulated", _("Checked by Monte Carlo"))


@transaction.atomic
def submit(actor: User, calibration: Calibration, revision: int | None = None) -> Calibration:
    """Freezes the sheet, and queues the evaluation that the reviewer will approve."""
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
    move(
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
    """Has a submitted or approved calibration computed and reviewed again after errata.

    It does nothing unless a release with errata evaluated it, or if it already has a certificate
    number. It tells whether it did anything.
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
    move(None, current, State.SUBMITTED, COMPUTED_AGAIN, release=old.evaluated_with, sheet=sheet)
    background.request(EVALUATE, current.submission.pk)
    return True


@transaction.atomic
def return_to_bench(actor: User, calibration: Calibration, comment: str) -> Calibration:
    """Returns a submitted calibration for editing. A reviewer or one of its authors may do so."""
    records.require(actor, STAFF if calibration.is_own_work(actor) else REVIEWERS)
    current = records.locked(calibration)
    # A refused approval has already sent it back, but the reviewer may still say why.
    if hasattr(current.submission, "review") or not was_sent_back(current):
        current = in_state(calibration, [State.SUBMITTED])
    comment = records.required_text(comment, "comment")
    _review(actor, current, Review.Outcome.RETURNED, comment)
    move(actor, current, State.RETURNED, RETURNED, reason=comment)
    return current


def approve(
    actor: User, calibration: Calibration, digest: str, password: str, comment: str = ""
) -> Calibration:
    """Signs the approval and queues the certificate.

    `digest` names what the reviewer saw, so that nothing else can be approved in its place.
    """
    independence.check(actor, calibration.contributors.all())
    signatures.check(actor, password, calibration.instrument.procedure, calibration)
    if compute_again(calibration):
        template = _(
            "An earlier release of Nonio computed these results, so they are being "
            "computed again. Review the new results before you approve."
        )
        raise Conflict(notice("digest_differs", template, "digest"))
    approved, reasons = _approve(actor, calibration, digest, comment)
    if reasons:  # raised outside the transaction, so that it stays sent back
        template = _(
            "{problem} The data sheet has been returned to the technician, who must "
            "submit it again."
        )
        raise Conflict(*(notice(r.code, template, r.path, problem=r) for r in reasons))
    return approved


@transaction.atomic
def send_back_if_stale(calibration: Calibration) -> list[Notice]:
    """Returns a calibration for editing if the records no longer support it, and says why."""
    current = in_state(calibration, [State.SUBMITTED, State.APPROVED])
    assert current.submission
    if reasons := obstacles(current.submission):
        if any(reason.code == "method_changed" for reason in reasons):
            with suppress(InputError):  # it then keeps its version, and the reviewer is told
                take_up_the_present_method(current)
        move(None, current, State.RETURNED, SENT_BACK, reason=" ".join(map(str, reasons[:5])))
    return reasons


def was_sent_back(calibration: Calibration) -> bool:
    return audit.events_of(calibration).values_list("action", flat=True).first() == SENT_BACK


@transaction.atomic
def _approve(
    actor: User, calibration: Calibration, digest: str, comment: str
) -> tuple[Calibration, list[Notice]]:
    current = in_state(calibration, [State.SUBMITTED])
    assert current.submission
    independence.check(actor, current.contributors.all())
    if not current.submission.digest:
        raise Conflict(
            notice(
                "not_evaluated",
                _(
                    "The results of this calibration have not been computed yet. Wait for them "
                    "before you approve."
                ),
            )
        )
    if digest != current.submission.digest:
        template = _(
            "This calibration was submitted or computed again after you opened it. Review "
            "it again before you approve it."
        )
        raise Conflict(notice("digest_differs", template, "digest"))
    if reasons := send_back_if_stale(current):
        return current, reasons
    comment = comment.strip() and records.required_text(comment, "comment")
    _review(actor, current, Review.Outcome.APPROVED, comment)
    move(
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
    current = in_state(calibration, [State.APPROVED])
    move(None, current, State.ISSUED, ISSUED, certificate=number, sha256=sha256)


@transaction.atomic
def cancel(actor: User, calibration: Calibration, reason: str) -> Calibration:
    """Cancels a calibration, which stays on record. An approved one cannot be cancelled."""
    records.require(actor, STAFF)
    current = in_state(calibration, [*AT_THE_BENCH, State.SUBMITTED])
    move(actor, current, State.CANCELLED, CANCELLED, reason=records.required_text(reason, "reason"))
    return current


@transaction.atomic
def retry(actor: User, calibration: Calibration) -> Calibration:
    """Starts at once the background task that the calibration is waiting for."""
    records.require(actor, STAFF)
    current = records.locked(calibration)
    if (task := current.task) is None:
        raise Conflict(notice("no_task", _("There is no waiting or failed task to run.")))
    audit.record(actor, RETRIED, current, after={"task": task.name})
    background.request(task.name, task.subject_id)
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


def simulate_submission(submission_id: int) -> None:
    submission = Submission.objects.get(pk=submission_id)
    if Simulation.objects.filter(submission=submission).exists():
        return
    found = trials_in(engine.evaluate(engine.load_sheet(submission.sheet), monte_carlo=True))
    results = {
        run: [each.model_dump(mode="json") for each in points] for run, points in found.items()
    }
    differ = sum(not each.agrees for points in found.values() for each in points)
    with transaction.atomic():
        if Simulation.objects.get_or_create(submission=submission, defaults={"results": results})[
            1
        ]:
            audit.record(None, SIMULATED, submission.calibration, after={"disagree": differ})
