"""This module finds the changes to the lab's records that affect a calibration under way."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from calibration.data_sheets.assembly import assemble, unfit_for
from calibration.job_items import unmet_points
from calibration.models import Calibration, Submission
from calibration.review import errata
from calibration.review.particulars import CertificateNotes, particulars
from instruments.jobs.services import ITEM_CHANGED
from instruments.services import INSTRUMENT_CHANGED
from laboratory import audit
from laboratory.models import AuditEvent, Laboratory
from metrology import engine
from metrology.history.standard_changes import excesses
from metrology.messages import InputError, Message, Notice, Param, _, listing, notice, say
from metrology.procedures.deviations import deviations
from metrology.results.differences import differences
from metrology.sheets.field_errors import validate
from metrology.sheets.fields import Declared
from standards.fitness import fitness_of
from standards.models import Standard
from standards.sheet_data import for_sheet


def specification_changes(calibration: Calibration) -> list[AuditEvent]:
    """Gives the audit events that changed the specification or tolerance while the sheet was open.

    A new unit or tolerance changes what its readings mean.
    """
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
    """Names the customer, instrument, job and standards whose records changed since submission."""
    calibration, then = submission.calibration, submission.particulars
    sheet = engine.load_calibration_sheet(submission.sheet)
    certificates = list(submission.standard_certificates.select_related("standard"))
    now = particulars(calibration, CertificateNotes(date=sheet.date), certificates, [])
    changed = [] if now["customer"] == then["customer"] else [now["customer"]["name"]]
    is_other = any(now[name] != then.get(name, now[name]) for name in ("item", "tolerance_source"))
    if is_other or _differs(sheet.instrument, calibration.specification):
        changed.append(str(calibration.instrument))
    if "job" in now and now["job"] != then.get("job", now["job"]):
        changed.append(now["job"]["number"])
    frozen = [standard for role in sheet.standards.values() for standard in role]
    used = [each.pk for each in certificates] if calibration.amends else []
    for certificate, identity in zip(certificates, now["standards"], strict=True):
        try:
            on_record = for_sheet(fitness_of([certificate.standard], sheet.date, used)[0])
            same = calibration.revised(certificate.standard_id, on_record) in frozen
        except InputError:
            same = False
        changed += [] if same and identity in then["standards"] else [certificate.standard.code]
    return changed


def obstacles(submission: Submission) -> list[Notice]:
    """Gives the reasons why a submission cannot be issued.

    It cannot if, submitted today, it would be refused or its certificate would say something else.
    """
    calibration, then = submission.calibration, submission.particulars
    if calibration.customer_id != then["customer"]["id"]:
        return [notice("owner_changed", _("The instrument now has another owner."))]
    # A new default in a later release, or another rounding rule, does not send work back.
    left_out = {"interpolation_uncertainty": submission.sheet_in_full["interpolation_uncertainty"]}
    now = assemble(calibration, calibration.draft | left_out)
    if now.problems or not (now.sheet and now.notes):
        return now.problems
    stated = particulars(calibration, now.notes, now.certificates, [])
    frozen = engine.load_calibration_sheet(submission.sheet)
    found = _identity_changes(then, stated) or _result_changes(
        frozen, now.sheet.model_copy(update={"rounding": frozen.rounding}), then["budgets"]
    )
    if not found:
        return list(_method_changes(submission, frozen))
    names: Sequence[Param] = changed_since(submission) or [
        say(_("the laboratory's scope or settings"))
    ]
    template = _(
        "Records that this calibration depends on have changed since it was "
        "submitted: {names}. {example}"
    )
    return [notice("records_changed", template, names=listing(names), example=found[0])]


def _identity_changes(then: Mapping[str, Any], now: Mapping[str, Any]) -> list[Message]:
    def identities(stated: Mapping[str, Any]) -> list[object]:
        traced = ("code", "serial_number", "certificate", "laboratory", "calibrated_on")
        standards = sorted([each[name] for name in traced] for each in stated["standards"])
        return [stated["item"]["serial_number"], standards, stated.get("adjusted_before")]

    message = say(_("The certificate would describe its item or a standard wrongly."))
    return [] if identities(then) == identities(now) else [message]


def _result_changes(then: engine.AnySheet, now: engine.AnySheet, budgets: bool) -> list[Message]:
    if then == now:
        return []
    old, new = engine.preview(then), engine.preview(now)
    if new.problems or not (old.evaluation and new.evaluation):
        return [*new.problems, *old.problems]
    found = differences(old.evaluation, new.evaluation, budgets)
    found.sort(key=lambda each: each.outcome != "flipped")
    printed = deviations(old.evaluation)
    template = _("{place}, {figure}: {old} was submitted, and it would now be {new}.")
    figures = [
        say(template, place=each.place, figure=each.figure, old=each.printed, new=each.corrected)
        for each in found
    ]
    return figures + [d for d in deviations(new.evaluation) if d not in printed]


def _method_changes(submission: Submission, frozen: engine.AnySheet) -> Iterator[Notice]:
    """Reports a method that was retired, or revised with other results, since the submission.

    An earlier change is only advice, since an open data sheet keeps its version.
    """
    calibration, since = submission.calibration, submission.submitted_at
    if (version := calibration.method_version) is None:
        return
    if calibration.amends and not calibration.corrects("method"):
        return
    if not version.method.in_use and audit.events_of(version.method).filter(at__gt=since).exists():
        yield notice(
            "method_changed", _("The method has been retired since this calibration was submitted.")
        )
    newer = calibration.newer_method_version
    if newer and newer.approved_at and newer.approved_at > since:
        try:
            found = _result_changes(frozen, newer.applied_to(submission.sheet), False)
        except InputError as error:
            found = [*error.problems]
        if found:
            template = _(
                "Version {number} of the method was approved after this calibration was "
                "submitted. {example}"
            )
            yield notice("method_changed", template, number=newer.number, example=found[0])


def _used(submission: Submission) -> list[Standard]:
    return list(Standard.objects.with_history().filter(certificates__submissions=submission))


def unfit_standards(submission: Submission) -> list[Notice]:
    """Gives the reasons, as known today, why a standard was unfit on the day of the calibration."""
    every = fitness_of(_used(submission), date.fromisoformat(submission.particulars["date"]))
    return [reason for each in every for reason in unfit_for(submission.calibration, each)]


def doubts(submission: Submission) -> Iterator[Notice]:
    """Warns the reviewer of errata, unmeasured points, unlikely passes and changes in standards."""
    yield from errata.for_the_reviewer(submission)
    yield from unmet_points(submission)
    points = submission.results.points if submission.results else []
    chances = (p.probability_of_conformity for p in points if p.conformity == "pass")
    if any(chance is not None and chance < 0.5 for chance in chances):
        template = _(
            "A point passes by the decision rule, but its probability of conformity is under 50 %."
        )
        yield notice("unlikely_pass", template)
    day = date.fromisoformat(submission.particulars["date"])
    for now in fitness_of(_used(submission), Laboratory.current().today()):
        standard = now.standard
        yield from now.reasons
        history = standard.history_up_to(now.day)
        count = len(standard.certificates_up_to(day)) + 1
        if 1 < count <= len(history) and str(standard.pk) not in submission.calibration.later:
            for excess in excesses(standard.specified, history[:count])[:1]:
                template = _("{standard}: {problem}")
                yield notice(
                    "standard_changed", template, standard=standard.code, problem=excess.in_words
                )


def _differs(frozen: Declared, specification: Mapping[str, Any]) -> bool:
    try:
        return validate(type(frozen), specification) != frozen
    except InputError:
        return True
