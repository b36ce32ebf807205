from celery import shared_task

from calibration.models import ISSUE
from certificates import services
from certificates.impact import opening, software
from certificates.impact import services as impact
from laboratory import background


@background.task(ISSUE, attempts=6)
def issue(submission_id: int) -> None:
    services.issue(submission_id)
    opening.after_issue(submission_id)


@background.task(opening.ANALYSE, queue="slow")
def analyse(analysis_id: int) -> bool:
    return impact.advance(analysis_id)


@background.task(software.RECHECK, queue="slow")
def recheck_analysis(analysis_id: int) -> None:
    software.recheck(analysis_id)


@shared_task(name="certificates.apply_errata")
def apply_errata() -> None:
    software.apply_errata()
