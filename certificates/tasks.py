"""These background tasks issue certificates, compute impact analyses and apply errata."""

from celery import shared_task

from calibration.models import ISSUE
from certificates.impact.services import errata, follow_up, opening
from certificates.issuing import services as issuing
from laboratory import background


@background.task(ISSUE, attempts=6)
def issue(submission_id: int) -> None:
    issuing.issue(submission_id)
    opening.after_issue(submission_id)


@background.task(opening.ANALYSE, queue="slow")
def analyse(analysis_id: int) -> bool:
    return follow_up.advance(analysis_id)


@background.task(errata.RECHECK, queue="slow")
def recheck_analysis(analysis_id: int) -> None:
    errata.recheck(analysis_id)


@shared_task(name="certificates.apply_errata")
def apply_errata() -> None:
    errata.apply_errata()
