"""These services apply the errata of a new release to the lab's existing work."""

from django.db import transaction

from calibration.models import Calibration, State
from calibration.review import services as reviewing
from certificates.impact.recomputing import Recomputer
from certificates.impact.services import opening
from certificates.models import Analysis, Certificate
from laboratory import audit, background
from metrology.errata import AFFECTED_RELEASES

RECHECK = "certificates.recheck_analysis"


def apply_errata() -> None:
    """Has work in review computed again, and opens an analysis for any new errata.

    It runs at each start and every hour, and does nothing the second time.
    """
    in_review = Calibration.objects.filter(
        state__in=(State.SUBMITTED, State.APPROVED),
        submission__evaluated_with__in=AFFECTED_RELEASES,
    )
    for calibration in in_review.defer("draft"):
        reviewing.compute_again(calibration)
    with transaction.atomic():
        audit.lock()
        if opening.open_for_errata():
            earlier = Analysis.objects.filter(cause=Analysis.Cause.CHANGED)
            for pk in earlier.values_list("pk", flat=True):
                background.request(RECHECK, pk)


def recheck(analysis_id: int) -> None:
    """Opens the analysis of a standard again if it would now find a certificate worse off."""
    analysis = Analysis.objects.get(pk=analysis_id)
    if analysis.is_obsolete:
        return
    recomputer = Recomputer(analysis, "full")
    stated = analysis.effects.filter(basis="full", certificate__in=Certificate.objects.standing())
    for pk, severity in list(stated.values_list("certificate", "severity")):
        certificate = Certificate.objects.select_related("submission").get(pk=pk)
        now = recomputer.effect_on(certificate)
        if now and now.severity < severity:
            with transaction.atomic():
                audit.lock()
                opening.open_again(analysis)
            return
