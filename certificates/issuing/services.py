"""These services issue, amend and withdraw certificates."""

import hashlib
from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction

from calibration import job_items, working_standards
from calibration.data_sheets import services as calibrations
from calibration.models import CORRECTIONS, Calibration, Review, State, Submission
from calibration.review import errata
from calibration.review import services as reviewing
from certificates.issuing import pdf
from certificates.issuing.content import drawn_up
from certificates.models import Certificate, Status, Withdrawal
from formats.documents import digest
from formats.pdf import signing
from instruments import services as instruments
from laboratory import audit, numbering, records
from laboratory.background import mail
from laboratory.files.stored import read_checked, store
from laboratory.models import Counter, Laboratory, User
from laboratory.people import signatures
from laboratory.profile import signing_keys
from laboratory.records import Conflict
from metrology.messages import InputError, _, notice, placed, refusal, say
from metrology.sheets.fields import check_choice

SIGNED = audit.action("certificate.issued", _("Signed and issued"))
AMENDMENT_OPENED = audit.action("certificate.amendment_opened", _("Amendment opened"))
SUPERSEDED = audit.action("certificate.superseded", _("Superseded"))
WITHDRAWN = audit.action("certificate.withdrawn", _("Withdrawn"))
NOT_ENTERED = audit.action(
    "standard.certificate_not_entered",
    _("Certificate issued here could not be added to the standard"),
)


def issue(submission_id: int) -> None:
    """Numbers, draws and signs the certificate of an approved submission.

    It is safe to run again, or twice at once: an approval gets one number and one PDF.
    """
    certificate = _numbered(submission_id)
    if certificate is None or certificate.sha256:
        return
    # An upgrade may have come between its number and its PDF.
    is_wrong = (
        errata.is_outdated(certificate.submission)
        and errata.recomputed(certificate.submission).errata
    )
    # This runs outside any transaction, so that workers can render side by side.
    key = signing_keys.current()
    document = pdf.render(certificate, key)
    made = {"sha256": hashlib.sha256(document).hexdigest(), "signer": key.fingerprints[0]}
    name = f"certificates/{certificate.issued_on:%Y}/{certificate.file_stem}.pdf"
    stored = store(name, document)
    with transaction.atomic():
        audit.lock()
        first = Certificate.objects.filter(pk=certificate.pk, sha256="").update(pdf=stored, **made)
        if first:
            _record_issue(certificate, made, withdraw=bool(is_wrong))
    if not first:
        default_storage.delete(stored)


def _record_issue(certificate: Certificate, made: dict[str, str], withdraw: bool) -> None:
    reviewing.mark_issued(certificate.calibration, certificate.number, made["sha256"])
    facts = {"number": certificate.number, "content": digest(certificate.content), **made}
    audit.record(None, SIGNED, certificate, after=facts)
    if withdraw:  # its number must be accounted for, but nobody may rely on it
        reason = str(say(_("An erratum of the software changes its results.")))
        Withdrawal.objects.create(certificate=certificate, by_name="Nonio", reason=reason)
        audit.record(None, WITHDRAWN, certificate, reason=reason)
        job_items.follow(None, certificate.calibration)
        return
    _note_calibration(certificate)
    mail.write(
        f"certificate {certificate.pk}",
        certificate.customer.recipients,
        "certificate",
        certificate=certificate,
    )
    try:
        with transaction.atomic():
            working_standards.enter(certificate.submission, certificate.content)
    except InputError as error:  # the standard's record has changed since this was submitted
        standard = certificate.calibration.instrument.standard
        audit.record(
            None, NOT_ENTERED, standard, after={"number": certificate.number}, reason=str(error)
        )
    if certificate.replaces:
        reason = certificate.content["amends"]["reason"]
        audit.record(
            None, SUPERSEDED, certificate.replaces, after={"by": certificate.number}, reason=reason
        )
        if (old := certificate.replaces).customer_id != certificate.customer_id:
            mail.write(
                f"superseded {old.pk}", old.customer.recipients, "superseded", certificate=old
            )


def _note_calibration(certificate: Certificate) -> None:
    """Sets the instrument's calibration date and due date from its latest valid certificate."""
    item = certificate.calibration.instrument
    standing = Certificate.objects.issued().standing().filter(calibration__instrument=item)
    dates = [
        (content["date"], pk, content.get("due_on"))
        for pk, content in standing.values_list("pk", "content")
    ]
    day, _pk, due = max(dates, default=(None, 0, None))
    instruments.note_calibration(item, *(date.fromisoformat(x) if x else None for x in (day, due)))


@transaction.atomic
def _numbered(submission_id: int) -> Certificate | None:
    """Gives the submission's certificate, and creates it with the next number if there is none.

    It gives None if the work must first be computed or submitted again, and approved afresh.
    """
    submission = records.locked(Submission(pk=submission_id))
    if existing := Certificate.objects.filter(submission=submission).first():
        return existing
    if errata.is_outdated(submission):
        reviewing.compute_again(submission.calibration)
        return None
    approval = Review.objects.filter(
        submission=submission, outcome=Review.Outcome.APPROVED, digest=submission.digest
    ).first()
    if approval is None:
        raise refusal("not_approved", _("These results have not been approved."))
    calibration = submission.calibration
    is_waiting = calibration.state == State.APPROVED and calibration.submission == submission
    if not is_waiting or reviewing.send_back_if_stale(calibration):
        return None
    certificate = drawn_up(submission, _next_number(), approval)
    certificate.save()
    return certificate


def _next_number() -> str:
    lab = Laboratory.current()
    series = numbering.series_of(lab.number_pattern, lab.today())
    while True:  # an earlier pattern may have given the same number
        number = numbering.numbered(series, Counter.take(numbering.counter_of(series)))
        if not Certificate.objects.filter(number=number).exists():
            return number


def preview(submission: Submission) -> bytes:
    lab = Laboratory.current()
    blank = numbering.series_of(lab.number_pattern, lab.today())
    return pdf.draft(drawn_up(submission, numbering.numbered(blank, 0), None))


@transaction.atomic
def amend(
    actor: User,
    certificate: Certificate,
    reason: str,
    later: Mapping[str, Any] | None = None,
    corrects: Collection[str] = (),
) -> Calibration:
    """Opens a copy of the certificate's data sheet. It stays valid until that copy is issued."""
    for name in corrects:
        with placed("corrects"):
            check_choice(name, CORRECTIONS)
    old: dict[str, Any] = {
        "number": certificate.number,
        "issued_on": certificate.issued_on.isoformat(),
    }
    old |= {"corrects": sorted(set(corrects))} if corrects else {}
    amendment = calibrations.open_amendment(actor, certificate.submission, old, reason, later or {})
    for link in certificate.calibration.taken_in.all():
        amendment.taken_in.create(analysis_id=link.analysis_id, basis=link.basis)
    audit.record(
        actor,
        AMENDMENT_OPENED,
        certificate,
        after={"calibration": amendment.number},
        reason=reason.strip(),
    )
    return amendment


def withdraw(actor: User, certificate: Certificate, reason: str, password: str) -> Certificate:
    """Withdraws a certificate permanently. Like an approval, this needs a signature."""
    signatures.check(actor, password, certificate.submission.sheet["procedure"], certificate)
    reason = records.required_text(reason, "reason")
    with transaction.atomic():
        current = records.locked(certificate)
        if current.status != Status.VALID:
            template = _("This cannot be done: the certificate is {status}.")
            raise Conflict(
                notice("wrong_state", template, status=str(current.status.label).lower())
            )
        Withdrawal.objects.create(certificate=current, by_name=actor.full_name, reason=reason)
        audit.record(actor, WITHDRAWN, current, reason=reason)
        _note_calibration(current)
        job_items.follow(actor, current.calibration)
        mail.write(
            f"withdrawal {current.pk}",
            current.customer.recipients,
            "certificate",
            certificate=current,
            withdrawn=reason,
        )
        working_standards.withdraw(current.submission, reason)
    return current


def read_pdf(certificate: Certificate) -> bytes:
    return read_checked(certificate.pdf, certificate.sha256, certificate.number)


def read_dcc(certificate: Certificate) -> bytes:
    """Extracts the DCC from the issued PDF, so that it is the very one that was signed."""
    from formats.pdf.signing.check import attachments_of  # takes half a second

    return attachments_of(read_pdf(certificate))[signing.DCC]
