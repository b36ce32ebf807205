"""This module links a calibration to its job's item, and keeps that item's stage up to date."""

from collections.abc import Iterator

from django.utils.translation import gettext

from calibration.models import ONE_VISIT, Calibration, Consent, ConsentQuerySet, State, Submission
from instruments.jobs import services as jobs
from instruments.jobs.models import AT_THE_LAB, Adjusting, JobItem, Stage
from instruments.models import Instrument
from laboratory import audit
from laboratory.models import Laboratory, User
from laboratory.records import Conflict
from metrology.messages import Notice, _, notice
from metrology.physics.units import zero_of

JOINED = audit.action("calibration.joined_job", _("Became part of a job"))
_STAGES = {
    State.DRAFT.value: Stage.AT_THE_BENCH,
    State.RETURNED.value: Stage.AT_THE_BENCH,
    State.SUBMITTED.value: Stage.IN_REVIEW,
    State.APPROVED.value: Stage.IN_REVIEW,
}


def waiting_item(instrument: Instrument) -> JobItem | None:
    """Finds the instrument's item on a job that is in the lab, which new calibrations belong to."""
    return (
        JobItem.objects.in_hand().filter(instrument=instrument, job__state__in=AT_THE_LAB).first()
    )


def join_a_later_job(actor: User, calibration: Calibration) -> None:
    """Links a data sheet to a job entered after it was opened, so that the job's terms apply."""
    if calibration.job_item_id or calibration.amends_id:
        return
    item = waiting_item(calibration.instrument)
    if item and str(item.job.received_on) <= calibration.draft.get("date", ""):
        calibration.job_item = item
        calibration.save(update_fields=["job_item"])
        audit.record(actor, JOINED, calibration, after={"item": item.number})
        follow(actor, calibration)


def follow(actor: User | None, calibration: Calibration) -> None:
    """Sets the job item's stage to that of its least advanced calibration.

    A withdrawn certificate does not count, and nor does an open amendment of a valid one.
    """
    if calibration.job_item is None:
        return
    every = calibration.job_item.calibrations.exclude(state=State.CANCELLED)
    under_way = every.exclude(state=State.ISSUED).exclude(
        amends__isnull=False, amends__certificate__withdrawal=None
    )
    standing = every.filter(
        state=State.ISSUED, certificates__withdrawal=None, certificates__replaced_by=None
    )
    stages = [_STAGES[state] for state in under_way.values_list("state", flat=True)]
    stages += [Stage.CALIBRATED] * standing.exists()
    if Consent.objects.waiting().filter(calibration__in=every).exists():
        stages = [Stage.AWAITING_CONSENT]
    jobs.set_stage(
        actor, calibration.job_item, min(stages, key=list(Stage).index, default=Stage.RECEIVED)
    )


def consents_of(calibration: Calibration) -> ConsentQuerySet:
    """Gives the requests for consent of this stay in the lab that are answered or still open."""
    asked = Consent.objects.filter(
        calibration__in=calibration.of_the_same_visit(), customer=calibration.customer
    )
    return (asked.exclude(answered_at=None) | asked.waiting()).order_by("pk")


def answer_awaited() -> Conflict:
    template = _("The customer has not yet answered whether the instrument may be adjusted.")
    return Conflict(notice("consent_awaited", template))


def consent_on_record(calibration: Calibration) -> str:
    """Says who consented to an adjustment and when, or gives "" if nothing is on record.

    It raises a conflict if the customer has refused, or has not answered yet.
    """
    latest = consents_of(calibration).last()
    not_returned = calibration.instrument.job_items.filter(  # its job may have been cancelled
        returned_on=None, job__created_at__gte=calibration.opened_at - ONE_VISIT
    )
    item = (
        calibration.job_item
        or waiting_item(calibration.instrument)
        or not_returned.order_by("pk").last()
    )
    if latest and latest.answered_at is None:
        raise answer_awaited()
    refused_on_receipt = item is not None and item.consent == Adjusting.REFUSED
    if (latest and not latest.given) or (latest is None and refused_on_receipt):
        raise Conflict(
            notice(
                "consent_refused",
                _("The customer has refused an adjustment. Ask for their consent again first."),
            )
        )
    if latest and latest.answered_at:
        day = latest.answered_at.astimezone(Laboratory.current().zone).date()
        return f"{latest.answered_by if latest.by_customer else latest.comment}, {day}"[:2000]
    if item and item.consent == Adjusting.GIVEN:
        return gettext("Given with the job %(number)s") % {"number": item.job}
    return ""


def unmet_points(submission: Submission) -> Iterator[Notice]:
    """Warns of each point that the customer asked for and that has no measured point near it.

    Near means within a tenth of the point, or at zero within a hundredth of the largest point.
    """
    item, results = submission.calibration.job_item, submission.results
    if not (item and item.points and results):
        return
    if not (asked := item.point_values):
        template = _("Check that the requested points were measured: {points}")
        yield notice("requested_points", template, points=item.points)
    measured = [point.reference for point in results.points if point.reference is not None]
    zero = zero_of(results.points[0].unit)
    for point in asked:
        margin = float(abs(point - zero) / 10 or max(abs(each - zero) for each in asked) / 100)
        if not any(abs(reference - float(point)) <= margin for reference in measured):
            template = _("The customer asked for a point at {point}, and none is near it.")
            yield notice("requested_points", template, point=point)
