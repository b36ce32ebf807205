"""This module turns the lab's calibration of a working standard into its next certificate."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from calibration.models import Calibration, StandardCalibration, Submission
from formats.reading.received.certificate import of_nonio
from metrology.engine import AnySheet
from metrology.messages import InputError, Notice, _, notice
from metrology.results.evaluation import Evaluation
from standards import received_certificates, services
from standards.models import Standard, StandardCertificate


def standard_of(calibration: Calibration) -> Standard | None:
    item = calibration.instrument
    return getattr(item, "standard", None) if item.customer.is_laboratory else None


def results_for(
    standard: Standard, sheet: Mapping[str, Any], evaluation: Evaluation
) -> dict[str, Any]:
    """Gives a calibration's results in the form of a standard's certificate.

    If a point was measured twice, such as an ice point, the first result is kept.
    """
    content = {"date": sheet["date"], "item": {"serial_number": ""}}
    results = received_certificates.preview(
        standard, of_nonio(content, sheet, evaluation, standard.specified), own=True
    ).results
    rows: dict[object, dict[str, str]] = {}
    for row in results.get("points", []):
        rows.setdefault(tuple(row.get(name) for name in ("indication", "unit", "frequency")), row)
    return services.read_results(standard, results | ({"points": [*rows.values()]} if rows else {}))


def source_of(entry: StandardCertificate) -> Submission | None:
    """Gives the submission that a standard's certificate comes from, if the lab issued it.

    It takes the latest, since an amendment corrects the same entry.
    """
    link = entry.calibrations.select_related("submission").order_by("pk").last()
    return link.submission if link else None


def _upstream(entries: Iterable[StandardCertificate]) -> Iterator[StandardCertificate]:
    waiting, seen = list(entries), set()
    while waiting:
        if (entry := waiting.pop()).pk not in seen:
            seen.add(entry.pk)
            yield entry
            waiting += source.standard_certificates.all() if (source := source_of(entry)) else ()


def obstacles(
    calibration: Calibration,
    sheet: AnySheet,
    evaluation: Evaluation,
    used: Iterable[StandardCertificate],
) -> Iterator[Notice]:
    """Gives the reasons why these results could not become the working standard's certificate.

    They are checked before submission, since nothing can be changed once it is issued.
    """
    if (standard := standard_of(calibration)) is None:
        return
    if any(entry.standard_id == standard.pk for entry in _upstream(used)):
        template = _(
            "{standard} cannot be calibrated against itself, or against a standard that it "
            "calibrated."
        )
        yield notice("circular", template, "", standard=standard.code)
    others = standard.certificates.filter(withdrawn=False, calibrated_on=sheet.date)
    if others.exclude(pk__in=_amended_entries(calibration)).exists():
        yield notice(
            "duplicate",
            _("{standard} already has a certificate of this day."),
            "date",
            standard=standard.code,
        )
    try:
        results_for(standard, sheet.document(), evaluation)
    except InputError as error:
        template = _("These results cannot become the certificate of {standard}. {problem}")
        yield notice(
            "does_not_fit", template, "", standard=standard.code, problem=error.problems[0]
        )


def _amended_entries(calibration: Calibration) -> list[int]:
    links = StandardCalibration.objects.filter(submission=calibration.amends_id or 0)
    return list(links.values_list("entry", flat=True))


def enter(submission: Submission, content: Mapping[str, Any]) -> None:
    """Adds the certificate just issued, given as `content`, to its working standard's record."""
    calibration = submission.calibration
    if (standard := standard_of(calibration)) is None or submission.results is None:
        return
    values = {
        "number": content["number"],
        "laboratory": content["laboratory"]["name"],
        "calibrated_on": date.fromisoformat(content["date"]),
        "results": results_for(standard, submission.sheet, submission.results),
        "withdrawn": False,
        **({"valid_until": date.fromisoformat(content["due_on"])} if "due_on" in content else {}),
    }
    old = standard.certificates.filter(pk__in=_amended_entries(calibration)).first()
    action = services.CERTIFICATE_CORRECTED if old else services.CERTIFICATE_ADDED
    reason = content.get("amends", {}).get("reason", "")
    entry = services.save_certificate(
        None, action, old or StandardCertificate(standard=standard), values, reason
    )
    StandardCalibration.objects.create(submission=submission, entry=entry)


def withdraw(submission: Submission, reason: str) -> None:
    for link in StandardCalibration.objects.filter(submission=submission):
        services.save_certificate(
            None, services.CERTIFICATE_WITHDRAWN, link.entry, {"withdrawn": True}, reason
        )
