"""This module checks frozen records and stored files against their hashes in the audit trail."""

import hashlib
from collections.abc import Iterator
from typing import Any

from calibration.models import SoftwareValidation, Submission
from calibration.review import services as reviewing
from calibration.software_validation import services as software_validation
from certificates.issuing import services as issuing
from certificates.models import Certificate, Withdrawal
from formats.documents import digest
from laboratory.files import uploads
from laboratory.files.stored import DamagedFileError, read_checked
from laboratory.models import AuditEvent, Picture, Upload
from metrology.messages import Message, _, say, verbatim


def _vouched(action: str) -> Iterator[tuple[int, dict[str, Any]]]:
    events = AuditEvent.objects.filter(action=action).order_by("sequence")
    return events.values_list("subject_id", "after").iterator()


def _differs(name: object) -> Message:
    return say(_("{record} is missing, or is not as the audit trail has it."), record=str(name))


def breaks() -> Iterator[Message]:
    """Gives a message for each frozen record or stored file that is missing or altered."""
    yield from _certificates()
    for pk, facts in _vouched(reviewing.EVALUATED):
        found = Submission.objects.filter(calibration=pk, digest=facts["digest"])
        if not found or any(each.computed_digest() != each.digest for each in found):
            yield _differs(f"A submission of C-{pk:05d}")
    for pk, _facts in _vouched(issuing.WITHDRAWN):
        if not Withdrawal.objects.filter(certificate=pk).exists():
            yield _differs(f"The withdrawal of {Certificate.objects.filter(pk=pk).first()}")
    for pk, facts in _vouched(software_validation.FINISHED):
        report = SoftwareValidation.objects.filter(pk=pk).first()
        name = f"Validation report {pk}"
        yield from _file(report.report, facts["sha256"], name) if report else [_differs(name)]
    for pk, facts in _vouched(uploads.KEPT):
        upload, name = Upload.objects.filter(pk=pk).first(), f"The file {facts['name']}"
        yield from _file(upload.file, facts["sha256"], name) if upload else [_differs(name)]
    for picture in Picture.objects.iterator():
        if hashlib.sha256(picture.png).hexdigest() != picture.sha256:
            yield _differs(f"The picture {picture.sha256}")


def _certificates() -> Iterator[Message]:
    for pk, facts in _vouched(issuing.SIGNED):
        found = Certificate.objects.filter(pk=pk).select_related("submission").first()
        stored = found and {
            "content": digest(found.content),
            **{n: getattr(found, n) for n in ("number", "sha256", "signer")},
        }
        if (
            not found
            or stored != facts
            or found.submission.digest != found.content["approval"]["digest"]
        ):
            yield _differs(facts["number"])
        else:
            yield from _file(found.pdf, found.sha256, found.number)
    signed = AuditEvent.objects.filter(action=issuing.SIGNED).values("subject_id")
    yield from map(_differs, Certificate.objects.issued().exclude(pk__in=signed))


def _file(stored: Any, sha256: str, name: str) -> Iterator[Message]:
    try:
        read_checked(stored, sha256, name)
    except DamagedFileError as error:
        yield verbatim(str(error))
