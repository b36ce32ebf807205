"""Makes every change to a job. The audit trail records an item's events under its job."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from formats.reading.images import as_png
from formats.reading.text import MAX_ATTACHMENT_BYTES
from instruments.jobs import items
from instruments.jobs.models import AT_THE_LAB, UNDER_WAY, Attachment, Job, JobItem, JobState, Stage
from instruments.models import Customer
from laboratory import audit, records
from laboratory.files import uploads
from laboratory.models import EVERYONE, STAFF, Laboratory, User
from laboratory.records import Conflict
from metrology.messages import InputError, Notice, _, notice, placed, refusal, refuse_any

REQUESTED = audit.action("job.requested", _("Calibration requested"))
RECEIVED = audit.action("job.received", _("Job received"))
CHANGED = audit.action("job.changed", _("Job changed"))
ITEM_ADDED = audit.action("job.item_added", _("Item added"))
ITEM_CHANGED = audit.action("job.item_changed", _("Item changed"))
ITEM_REMOVED = audit.action("job.item_removed", _("Item removed"))
ITEM_RETURNED = audit.action("job.item_returned", _("Item returned"))
READY = audit.action("job.ready", _("Ready to return"))
CLOSED = audit.action("job.closed", _("Job closed"))
CANCELLED = audit.action("job.cancelled", _("Job cancelled"))
ATTACHED = audit.action("job.attached", _("File attached"))
DETACHED = audit.action("job.detached", _("Attachment removed"))

MAX_ITEMS = 200
MAX_ATTACHMENTS = 200
_THUMBNAIL = 480
_FOR_STAFF = {"notes", "promised_on", "received_on", "technician", "condition", *items.IDENTITY}
Items = Sequence[Mapping[str, Any]]


@transaction.atomic
def receive_job(actor: User, customer: Customer, items: Items = (), **values: Any) -> Job:
    """Opens a job for instruments that have arrived.

    If any item is refused, nothing is saved. An empty entry of `items` is skipped.
    """
    records.require(actor, STAFF)
    values["received_on"] = values.get("received_on") or Laboratory.current().today()
    job = _save(actor, RECEIVED, Job(customer=customer), values)
    if not add_items(actor, job, items):
        raise refusal("missing", _("List at least one instrument."), "items")
    return records.locked(job)


@transaction.atomic
def request_job(actor: User, customer: Customer, items: Items = (), **values: Any) -> Job:
    """Opens a job before its instruments arrive. A customer's own people may do this."""
    records.require(
        actor,
        EVERYONE if Customer.objects.visible_to(actor).filter(pk=customer.pk).exists() else (),
    )
    parts = () if actor.is_staff else (values, *items)
    if named := sorted(_FOR_STAFF & {name for part in parts for name in part}):
        raise refusal("invalid", _("The laboratory fills this in."), named[0])
    # An external id is unique among all customers, so a clash would reveal another's record.
    if any(part.get("external_id") for part in parts):
        template = _("The laboratory fills this in. Give your own number as the job's reference.")
        raise refusal("invalid", template, "external_id")
    job = _save(
        actor,
        REQUESTED,
        Job(customer=customer, state=JobState.REQUESTED),
        values | {"received_on": None},
    )
    if not _add_items(actor, job, items) and not job.instructions:
        raise refusal("missing", _("Choose instruments, or describe them here."), "instructions")
    return records.locked(job)


@transaction.atomic
def receive_requested(actor: User, job: Job, **values: Any) -> Job:
    current = _in_state(actor, job, [JobState.REQUESTED])
    if not current.items.update(stage=Stage.RECEIVED):
        raise refusal("missing", _("List at least one instrument."))
    values["received_on"] = values.get("received_on") or Laboratory.current().today()
    return _save(actor, RECEIVED, current, values | {"state": JobState.OPEN})


@transaction.atomic
def update_job(actor: User, job: Job, **values: Any) -> Job:
    current = _in_state(actor, job, list(JobState))
    if values.pop("customer", current.customer) != current.customer:
        raise refusal("fixed", _("This cannot change once it is registered."), "customer")
    if bool(values.get("received_on", current.received_on)) != bool(current.received_on):
        raise refusal(
            "invalid",
            _(
                "A job that has been received must have a date of receipt, and a job that is "
                "only requested cannot have one."
            ),
            "received_on",
        )
    return _save(actor, CHANGED, current, values)


def _save(
    actor: User | None, action: str, job: Job, values: Mapping[str, Any], reason: str = ""
) -> Job:
    saved = records.save(actor, action, job, values, reason)
    if saved.received_on and saved.received_on > Laboratory.current().today():
        raise refusal("in_the_future", _("This date is in the future."), "received_on")
    if saved.received_on and (saved.promised_on or date.max) < saved.received_on:
        raise refusal(
            "out_of_range",
            _("The promised date cannot be earlier than the date of receipt."),
            "promised_on",
        )
    return saved


def _in_state(actor: User, job: Job, states: Collection[JobState]) -> Job:
    records.require(actor, STAFF)
    if (current := records.locked(job)).state not in states:
        template = _("This cannot be done: the job's state is now “{state}”.")
        raise Conflict(notice("wrong_state", template, state=current.get_state_display()))
    return current


@transaction.atomic
def add_items(actor: User, job: Job, items: Items) -> list[JobItem]:
    added = _add_items(actor, current := _in_state(actor, job, UNDER_WAY), items)
    _settle(actor, current)
    return added


def _add_items(actor: User, job: Job, entries: Items) -> list[JobItem]:
    if job.items.count() + sum(map(bool, entries)) > MAX_ITEMS:
        raise refusal(
            "out_of_range", _("Too many entries: the limit is {limit}."), "items", limit=MAX_ITEMS
        )
    added: list[JobItem] = []
    problems: list[Notice] = []
    for index, entry in enumerate(entries):
        try:
            with transaction.atomic():
                added += [_add_item(actor, job, dict(entry))] if entry else []
        except InputError as error:
            problems += error.under(f"items.{index}").problems
    refuse_any(problems)
    return added


def _add_item(actor: User, job: Job, values: dict[str, Any]) -> JobItem:
    identity = {name: values.pop(name) for name in items.IDENTITY if name in values}
    instrument = values.pop("instrument", None) or items.instrument_for(
        actor, job.customer, **identity
    )
    if instrument.customer_id != job.customer_id:
        raise refusal("invalid", _("This instrument is another customer's."), "instrument")
    if identity.get("procedure", "") not in ("", instrument.procedure):
        raise refusal(
            "invalid", _("This instrument is registered for another method."), "procedure"
        )
    items.check_free(instrument)
    job.last_position += 1
    Job.objects.filter(pk=job.pk).update(last_position=job.last_position)
    stage = Stage.EXPECTED if job.state == JobState.REQUESTED else Stage.RECEIVED
    item = JobItem(job=job, position=job.last_position, instrument=instrument, stage=stage)
    return _save_item(actor, ITEM_ADDED, item, items.read_terms(instrument, values))


def _facts(item: JobItem) -> dict[str, Any]:
    known = {
        name: x for name, x in records.snapshot(item).items() if name not in ("job", "position")
    }
    return {
        "items": {
            str(item.position): known
            | {"technician": item.technician and item.technician.full_name}
        }
    }


def _save_item(
    actor: User | None, action: str, item: JobItem, values: Mapping[str, Any]
) -> JobItem:
    before = _facts(item) if item.pk else {}
    for name, value in values.items():
        setattr(item, name, value)
    try:
        item.full_clean()
    except ValidationError as error:
        raise records.as_input_error(error) from None
    records.check_external_id(item)
    item.save()
    if (after := _facts(item)) != before:
        audit.record(actor, action, item.job, before=before, after=after)
    return item


@transaction.atomic
def update_item(actor: User, item: JobItem, **values: Any) -> JobItem:
    _in_state(actor, item.job, UNDER_WAY)
    current = records.locked(item)
    return _save_item(actor, ITEM_CHANGED, current, items.read_terms(current.instrument, values))


@transaction.atomic
def assign(actor: User, job: Job, positions: Collection[int], technician: User | None) -> None:
    for item in _chosen(job, positions):
        update_item(actor, item, technician=technician)


def _chosen(job: Job, positions: Collection[int]) -> list[JobItem]:
    found = [item for item in JobItem.objects.filter(job=job) if item.position in positions]
    if not found or len(found) != len(set(positions)):
        raise refusal("missing", _("Choose items of this job."), "items")
    return found


@transaction.atomic
def remove_item(actor: User, item: JobItem) -> None:
    """Removes an item that never arrived, or was listed by mistake."""
    job = _in_state(actor, item.job, UNDER_WAY)
    if item.calibrations.exists() or item.attachments.exists() or records.locked(item).returned_on:
        raise Conflict(
            notice(
                "in_use",
                _(
                    "This item cannot be removed, because work on it has been recorded. Return it "
                    "to the customer instead."
                ),
            )
        )
    if job.state != JobState.REQUESTED and job.items.count() == 1:
        raise Conflict(
            notice(
                "last_item",
                _("This is the job's only item, so it cannot be removed. Cancel the job instead."),
            )
        )
    audit.record(actor, ITEM_REMOVED, job, before=_facts(item))
    item.delete()
    _settle(actor, job)


@transaction.atomic
def return_items(
    actor: User,
    job: Job,
    positions: Collection[int],
    returned_on: date | None = None,
    note: str = "",
) -> Job:
    """Records that items went back. An item without a certificate needs a note that says why."""
    current, today = _in_state(actor, job, AT_THE_LAB), Laboratory.current().today()
    if not (current.received_on or today) <= (day := returned_on or today) <= today:
        raise refusal("out_of_range", _("Give a day between its receipt and today."), "returned_on")
    for item in _chosen(current, positions):
        if item.returned_on:
            raise Conflict(
                notice(
                    "returned", _("{number} has already gone back."), "items", number=item.number
                )
            )
        if item.stage in (Stage.AT_THE_BENCH, Stage.AWAITING_CONSENT):
            template = _("{number} has an open data sheet. Submit it or cancel it first.")
            raise Conflict(notice("in_use", template, "items", number=item.number))
        if item.stage != Stage.CALIBRATED and not note.strip():
            template = _(
                "{number} has no certificate. Give the reason for returning it without one."
            )
            raise refusal("missing", template, "note", number=item.number)
        with placed("note"):
            _save_item(
                actor, ITEM_RETURNED, item, {"returned_on": day, "return_note": note.strip()}
            )
    return _settle(actor, current)


@transaction.atomic
def cancel_job(actor: User, job: Job, reason: str) -> Job:
    current = _in_state(actor, job, (JobState.REQUESTED, JobState.OPEN))
    if current.items.exclude(stage__in=(Stage.EXPECTED, Stage.RECEIVED)).exists():
        raise Conflict(
            notice(
                "in_use",
                _(
                    "This job cannot be cancelled, because work on it has begun. Cancel its "
                    "calibrations first, or return its items."
                ),
            )
        )
    return _save(
        actor,
        CANCELLED,
        current,
        {"state": JobState.CANCELLED},
        records.required_text(reason, "reason"),
    )


def set_stage(actor: User | None, item: JobItem, stage: Stage) -> None:
    """Moves an item to the stage of its calibration. Call it in the calibration's transaction."""
    if (current := records.locked(item)).stage != stage:
        _settle(actor, _save_item(actor, ITEM_CHANGED, current, {"stage": stage}).job)


def _settle(actor: User | None, job: Job) -> Job:
    """Sets the state of a job that has been received from the stages of its items."""
    every = list(JobItem.objects.filter(job=job))
    if job.state not in AT_THE_LAB or not every:
        return job
    if not all(item.is_done for item in every):
        return (
            job
            if job.state == JobState.OPEN
            else records.save(actor, CHANGED, job, {"state": JobState.OPEN, "ready_on": None})
        )
    if job.state == JobState.OPEN:
        job = records.save(
            actor, READY, job, {"state": JobState.READY, "ready_on": Laboratory.current().today()}
        )
    is_back = all(item.returned_on for item in every)
    return records.save(actor, CLOSED, job, {"state": JobState.CLOSED}) if is_back else job


def attach(
    actor: User,
    job: Job,
    name: str,
    content: bytes,
    position: int | None = None,
    for_customer: bool = False,
) -> Attachment:
    records.require(actor, STAFF)
    if job.attachments.count() >= MAX_ATTACHMENTS:
        raise refusal(
            "out_of_range",
            _("Too many entries: the limit is {limit}."),
            "file",
            limit=MAX_ATTACHMENTS,
        )
    with placed("item"):
        item = None if position is None else _chosen(job, [position])[0]
    with placed("file"):
        upload, thumbnail = uploads.hold(actor, name, content, MAX_ATTACHMENT_BYTES), b""
    with suppress(InputError):  # a file that is no picture gets no thumbnail
        thumbnail = as_png(content, MAX_ATTACHMENT_BYTES, _THUMBNAIL)
    with transaction.atomic():
        uploads.keep(actor, upload)
        audit.record(
            actor, ATTACHED, job, after={"file": upload.name, "for_customer": for_customer}
        )
        return job.attachments.create(
            item=item, upload=upload, for_customer=for_customer, thumbnail=thumbnail
        )


@transaction.atomic
def detach(actor: User, attachment: Attachment) -> None:
    """Removes an attachment from its job. The file stays, as the audit trail vouches for it."""
    records.require(actor, STAFF)
    audit.record(actor, DETACHED, attachment.job, before={"file": attachment.upload.name})
    attachment.delete()
