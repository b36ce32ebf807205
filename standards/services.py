"""Registers and changes standards and their certificates, with an audit record of each change."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db import transaction

from formats.reading.typed_documents import parse
from instruments import services as instruments
from laboratory import audit, records
from laboratory.files import uploads
from laboratory.models import MANAGERS, STAFF, Laboratory, User
from metrology.history.intervals import due_date
from metrology.messages import InputError, Message, _, notice, placed, refusal, say
from metrology.sheets.fields import check_choice
from metrology.standards.certificate import CertificateResults
from metrology.standards.certificate_checks import checked
from metrology.standards.kinds import KINDS
from standards.models import Outage, Standard, StandardCertificate

STANDARD_REGISTERED = audit.action("standard.registered", _("Standard registered"))
STANDARD_CHANGED = audit.action("standard.changed", _("Standard changed"))
CERTIFICATE_ADDED = audit.action("standard.certificate_added", _("Certificate added"))
CERTIFICATE_CORRECTED = audit.action("standard.certificate_corrected", _("Certificate corrected"))
CERTIFICATE_WITHDRAWN = audit.action("standard.certificate_withdrawn", _("Certificate withdrawn"))
CERTIFICATES_CHANGED = audit.action("standard.certificates_changed", _("Its certificates changed"))
ORIGINAL_KEPT = audit.action("standard.original_kept", _("Original file attached"))
TAKEN_OUT = audit.action("standard.taken_out", _("Taken out of service"))
RETURNED = audit.action("standard.returned", _("Returned to service"))

Watcher = Callable[[StandardCertificate, StandardCertificate | None, str], None]
watchers: list[Watcher] = []
"""These are called with each saved certificate, its earlier state and the reason.

`certificates` judges the impact, and lies above this package, so it adds itself here.
"""
doubters: list[Callable[[Standard, date, Message], None]] = []
"""These are called when a standard may have been unfit since a day."""
specification_watchers: list[Callable[[Standard, str], None]] = []
"""These are called, with the reason, when a standard's specification has changed."""


def read_specification(kind: str, typed: object) -> dict[str, Any]:
    try:
        check_choice(kind, KINDS)
    except InputError as error:
        raise error.under("kind") from None
    return parse(KINDS[kind], typed, "specification").document()


@transaction.atomic
def register_standard(actor: User, *, kind: str, specification: object, **values: Any) -> Standard:
    records.require(actor, MANAGERS)
    in_service = values.pop("in_service", True)
    values |= {"kind": kind, "specification": read_specification(kind, specification)}
    saved = _save_standard(actor, STANDARD_REGISTERED, Standard(), values)
    return saved if in_service else take_out_of_service(actor, saved)


def _save_standard(
    actor: User, action: str, standard: Standard, values: dict[str, Any], reason: str = ""
) -> Standard:
    if values.get("interval_months", 0) is None:
        del values["interval_months"]
    if (item := values.get("instrument")) and not item.customer.is_laboratory:
        raise refusal("invalid", _("This instrument is a customer's."), "instrument")
    return records.save(actor, action, standard, values, reason)


@transaction.atomic
def update_standard(
    actor: User, standard: Standard, *, reason: str = "", **values: Any
) -> Standard:
    records.require(actor, MANAGERS)
    if values.get("kind", standard.kind) != standard.kind:
        raise refusal("fixed", _("This cannot change once it is registered."), "kind")
    if "specification" in values:
        values["specification"] = read_specification(standard.kind, values["specification"])
    in_service = values.pop("in_service", None)
    before = records.locked(standard).specified
    saved = _save_standard(actor, STANDARD_CHANGED, standard, values, reason)
    if in_service not in (None, saved.in_service):
        saved = (return_to_service if in_service else take_out_of_service)(
            actor, saved, reason=reason
        )
    for certificate in saved.certificates.all():
        try:
            checked(certificate.contents, saved.specified)
        except InputError as error:
            template = _("The certificate {number} would no longer fit. {problem}")
            number, problem = certificate.number, error.problems[0]
            raise refusal(
                "invalid", template, "specification", number=number, problem=problem
            ) from None
    for watcher in specification_watchers if saved.specified != before else ():
        watcher(saved, reason)
    return saved


@transaction.atomic
def take_out_of_service(
    actor: User, standard: Standard, day: date | None = None, reason: str = ""
) -> Standard:
    """Takes a standard out of service, from the day on which its fault may have begun.

    Any member of staff who finds a fault may do this.
    """
    records.require(actor, STAFF)
    current, day = records.locked(standard), _not_after_today(day)
    if not current.in_service:
        raise records.Conflict(notice("wrong_state", _("It is already out of service.")))
    Outage.objects.create(standard=current, since=day, reason=reason)
    why = say(
        _("The standard was taken out of service from {day}. {reason}"), day=day, reason=reason
    )
    doubt(current, day, why)
    return _set_in_service(actor, current, TAKEN_OUT, reason, since=day)


@transaction.atomic
def return_to_service(
    actor: User,
    standard: Standard,
    day: date | None = None,
    reason: str = "",
    repaired: bool = False,
) -> Standard:
    """Returns a standard to service.

    If it was repaired or adjusted, it needs a new certificate before it is used.
    """
    records.require(actor, MANAGERS)
    current, day = records.locked(standard), _not_after_today(day)
    if (outage := current.outages.filter(until=None).first()) is None:
        raise records.Conflict(notice("wrong_state", _("It is already in service.")))
    if day < outage.since:
        raise refusal(
            "out_of_range",
            _(
                "This date cannot be earlier than {day}, when the standard was taken out of "
                "service."
            ),
            "day",
            day=outage.since,
        )
    outage.until, outage.repaired = day, repaired
    outage.save()
    return _set_in_service(actor, current, RETURNED, reason, until=day, repaired=repaired)


def doubt(standard: Standard, since: date, why: Message) -> None:
    """Tells the `doubters` that a standard may have been unfit since a day."""
    for doubter in doubters:
        doubter(standard, since, why)


def _not_after_today(day: date | None) -> date:
    today = Laboratory.current().today()
    if day and day > today:
        raise refusal("in_the_future", _("This date is in the future."), "day")
    return day or today


def _set_in_service(
    actor: User, standard: Standard, action: str, reason: str, **facts: object
) -> Standard:
    standard.in_service = action == RETURNED
    standard.save()
    audit.record(actor, action, standard, after=facts, reason=reason)
    return standard


@transaction.atomic
def set_interval(
    actor: User, standard: Standard, months: int, reason: str, applies_now: bool = False
) -> Standard:
    """Sets a standard's calibration interval.

    With `applies_now`, the validity of its present certificate changes to match.
    """
    reason = records.required_text(reason, "reason")
    with placed("months"):
        saved = update_standard(actor, standard, interval_months=months, reason=reason)
    if applies_now and (history := saved.certificates_up_to(date.max)):
        until = due_date(history[-1].calibrated_on, months)
        correct_certificate(actor, history[-1], valid_until=until, reason=reason)
    return saved


@transaction.atomic
def calibrate_here(
    actor: User, standard: Standard, procedure: str, specification: object
) -> Standard:
    """Registers the standard as one of the lab's own instruments, so that it can be calibrated."""
    records.require(actor, MANAGERS)
    identity = {
        n: getattr(standard, n) for n in ("description", "manufacturer", "model", "serial_number")
    }
    item = instruments.register_instrument(
        actor,
        procedure=procedure,
        customer=instruments.the_laboratory(actor),
        specification=specification,
        asset_tag=standard.code,
        **identity,
    )
    return update_standard(actor, standard, instrument=item)


def read_results(standard: Standard, typed: object) -> dict[str, Any]:
    return parse(
        CertificateResults,
        typed,
        "results",
        lambda results: checked(results, standard.specified),
        specification=standard.specification,
    ).document()


def add_certificate(actor: User, standard: Standard, **values: Any) -> StandardCertificate:
    records.require(actor, MANAGERS)
    return save_certificate(
        actor, CERTIFICATE_ADDED, StandardCertificate(standard=standard), values
    )


def correct_certificate(
    actor: User, certificate: StandardCertificate, *, reason: str = "", **values: Any
) -> StandardCertificate:
    """Corrects or withdraws a certificate that was entered wrongly.

    Sheets that were already submitted keep what they used.
    """
    records.require(actor, MANAGERS)
    reason = records.required_text(reason, "reason")
    action = CERTIFICATE_WITHDRAWN if values.get("withdrawn") else CERTIFICATE_CORRECTED
    return save_certificate(actor, action, certificate, values, reason)


@transaction.atomic
def attach_original(
    actor: User, certificate: StandardCertificate, name: str, content: bytes
) -> StandardCertificate:
    records.require(actor, MANAGERS)
    with placed("file"):
        original = uploads.keep(actor, uploads.hold(actor, name, content))
    return records.save(actor, ORIGINAL_KEPT, certificate, {"original": original})


@transaction.atomic
def save_certificate(
    actor: User | None,
    action: str,
    certificate: StandardCertificate,
    values: dict[str, Any],
    reason: str = "",
) -> StandardCertificate:
    """Checks and saves a certificate, and tells the `watchers`.

    There is no actor for a certificate that the lab has just issued itself.
    """
    standard = records.locked(certificate.standard)
    before = records.locked(certificate) if certificate.pk else None
    if "results" in values:
        values["results"] = read_results(standard, values["results"])
    if before is None and not values.get("valid_until") and (day := values.get("calibrated_on")):
        values["valid_until"] = due_date(min(day, date(2200, 1, 1)), standard.interval_months)
    if actor and values.get("original"):
        uploads.keep(actor, values["original"])
    saved = records.save(actor, action, certificate, values, reason)
    if saved.calibrated_on > Laboratory.current().today():
        raise refusal("in_the_future", _("This date is in the future."), "calibrated_on")
    if saved.valid_until < saved.calibrated_on:
        raise refusal(
            "out_of_range",
            _("This date cannot be earlier than the calibration date."),
            "valid_until",
        )
    others = standard.certificates.filter(withdrawn=False).exclude(pk=saved.pk)
    for name in ("number", "calibrated_on"):
        if not saved.withdrawn and others.filter(**{name: getattr(saved, name)}).exists():
            raise refusal(
                "duplicate",
                _("Another certificate of this standard already has the same value in this field."),
                name,
            )
    audit.record(actor, CERTIFICATES_CHANGED, standard, after={"certificate": saved.number})
    for watcher in watchers:
        watcher(saved, before, reason)
    return saved
