"""This module copies all that a certificate prints beyond its results.

Later changes to the lab's records then cannot alter it.
"""

from typing import Any

from django.conf import settings
from django.urls import reverse

from calibration.models import Review, Submission
from certificates.issuing.amendment_changes import changes
from certificates.models import Certificate, Status
from laboratory.models import Laboratory
from metrology.messages import _

FORMAT_VERSION = 1

_OF_LABORATORY = ("name", "address", "email", "phone", "logo")
_FUNCTIONS = {True: _("Manager"), False: _("Reviewer")}


def drawn_up(submission: Submission, number: str, approval: Review | None) -> Certificate:
    """Builds a certificate without saving it. Without an approval, it is a draft."""
    lab, amends = Laboratory.current(), submission.calibration.amends
    certificate = Certificate(
        number=number,
        calibration=submission.calibration,
        submission=submission,
        customer_id=submission.particulars["customer"]["id"],
        replaces=amends.certificate if amends else None,
        issued_on=lab.today(),
    )
    content = certificate.content = {
        "format_version": FORMAT_VERSION,
        **submission.particulars,
        "number": number,
        "issued_on": certificate.issued_on.isoformat(),
        "release": submission.evaluated_with or settings.VERSION,
        "address": lab.public_address.rstrip("/")
        + reverse("certificates:status", args=[certificate.token]),
        "laboratory": _laboratory(lab, submission),
    }
    if approval:
        content["approval"] = {
            "name": approval.reviewer_name,
            "function": approval.reviewer.job_title or _FUNCTIONS[approval.reviewer.is_manager],
            "at": approval.at.astimezone(lab.zone).isoformat(timespec="seconds"),
            "meaning": approval.meaning,
            "digest": approval.digest,
        }
    if certificate.replaces:
        content["replaces_withdrawn"] = certificate.replaces.status == Status.WITHDRAWN
        content["changes"] = [
            each.model_dump() for each in changes(certificate.replaces, certificate)
        ]
    return certificate


def _is_in_scope(submission: Submission) -> bool:
    assert submission.results
    return any(point.scope in ("inside", "raised") for point in submission.results.points)


def _laboratory(lab: Laboratory, submission: Submission) -> dict[str, Any]:
    # ILAC P8: a certificate with no result in the scope makes no claim of accreditation.
    accredited, calibration = _is_in_scope(submission), submission.calibration
    if (old := calibration.amends) and _is_in_scope(old) and not calibration.corrects("scope"):
        # The lab may have entered its scope before it was accredited.
        then = old.certificate.content["laboratory"]
        accredited &= bool(then["accreditation"] or then["accreditation_mark"])
    return {
        **{name: getattr(lab, name) for name in _OF_LABORATORY},
        "country": lab.country or "ZZ",  # ISO 3166's code for an unknown one
        "accreditation": lab.accreditation if accredited else "",
        "accreditation_mark": lab.accreditation_mark if accredited else "",
        "wording": {"en": lab.wording_en, "es": lab.wording_es},
    }
