"""Changes to the lab's records while a calibration is under way."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from calibration import errata
from calibration.job_items import unmet_points
from calibration.models import Calibration, Submission
from calibration.particulars import Notes, particulars
from calibration.sheets import barring, spared_standards
from instruments.jobs.services import ITEM_CHANGED
from instruments.services import INSTRUMENT_CHANGED
from laboratory import audit
from laboratory.models import AuditEvent, Laboratory
from metrology import engine
from metrology.declarations import Declared
from metrology.messages import InputError, Message, Notice, _, say
from metrology.standards.history import excesses
from metrology.validation import validate
from standards.fitness import fitness_of, fitness_on
from standards.models import Standard
from standards.use import for_sheet


def specification_changes(calibration: Calibration) -> list[AuditEvent]:
    """Since the sheet was opened. A new unit or tolerance changes what its readings mean."""
    item = calibration.job_item
    events = audit.events_of(calibration.instrument, *([item.job] if item else []))
    events = events.filter(
        action__in=(INSTRUMENT_CHANGED, ITEM_CHANGED), at__gte=calibration.opened_at
    )
    if calibration.submission and not calibration.is_editable:
        events = events.filter(at__lte=calibration.submission.submitted_at)
    watched = ("specification.", f"items.{item and item.position}.tolerance")
    return [
        event
        for event in events
        if any(path.startswith(watched) for path in (*event.before, *event.after))
    ]


def changed_since(submission: Submission) -> list[str]:
    """The customer, instrument and standards whose records now differ from what was frozen."""
    sheet, item = engine.load_calibration_sheet(submission.sheet), submission.calibration.instrument
    certificates = list(submission.standard_certificates.select_related("standard"))
    then = submission.particulars
    now = particulars(submission.calibration, Notes(date=sheet.date), certificates, [])
    changed = [] if now["customer"] == then["customer"] else [item.customer.name]
    specified = submission.calibration.specification
    if now["item"] != then["item"] or _differs(sheet.instrument, specified):
        changed.append(str(item))
    frozen = [standard for role in sheet.standards.values() for standard in role]
    for certificate, identity in zip(certificates, now["standards"], strict=True):
        try:
            on_record = for_sheet(fitness_on(certificate.standard, sheet.date))
            same = submission.calibration.revised(certificate.standard_id, on_record) in frozen
        except InputError:
            same = False
        changed += [] if same and identity in then["standards"] else [certificate.standard.code]
    return changed


def _used(submission: Submission) -> list[Standard]:
    return list(Standard.objects.with_history().filter(certificates__submissions=submission))


def unfit_standards(submission: Submission) -> list[Notice]:
    """What has come to light about the day of the calibration, since it was submitted."""
    day, spared = (
        date.fromisoformat(submission.particulars["date"]),
        spared_standards(submission.calibration),
    )
    return [
        reason for each in fitness_of(_used(submission), day) for reason in barring(each, spared)
    ]


def doubts(submission: Submission) -> Iterator[Message]:
    """For the reviewer to weigh: the request, unlikely passes, and news of its standards."""
    yield from errata.for_the_reviewer(submission)
    yield from unmet_points(submission)
    passed = (
        [p for p in submission.results.points if p.conformity == "pass"]
        if submission.results
        else []
    )
    if any(
        p.probability_of_conformity is not None and p.probability_of_conformity < 0.5
        for p in passed
    ):
        yield say(
            _(
                "A point passes by the decision rule, but its probability of conformity is under "
                "50 %."
            )
        )
    day = date.fromisoformat(submission.particulars["date"])
    for now in fitness_of(_used(submission), Laboratory.current().today()):
        standard = now.standard
        yield from (r for r in now.reasons if r.code in ("out_of_service", "failed_check"))
        history = standard.history_up_to(now.day)
        count = len(standard.certificates_up_to(day)) + 1
        if 1 < count <= len(history) and str(standard.pk) not in submission.calibration.later:
            for excess in excesses(standard.specified, history[:count])[:1]:
                yield say(
                    _("{standard}: {problem}"), standard=standard.code, problem=excess.in_words
                )


def _differs(frozen: Declared, specification: Mapping[str, Any]) -> bool:
    try:
        return validate(type(frozen), specification) != frozen
    except InputError:
        return True
