"""This module applies the errata to a submission that an earlier release evaluated."""

from collections.abc import Iterator

from calibration.models import Submission
from metrology import engine
from metrology.errata import AFFECTED_RELEASES, ERRATA, Recomputation, errata_for, recompute
from metrology.messages import Notice, _, listing, notice, say
from metrology.results.differences import differences
from metrology.standards import standard as on_sheet
from metrology.standards.drift import drift_limits, share_of_period
from standards.models import Standard

_MOST_LISTED = 3


def is_outdated(submission: Submission) -> bool:
    """Tells whether a release with errata computed the submission's results."""
    return submission.evaluated_with in AFFECTED_RELEASES


def corrected_sheet(submission: Submission) -> engine.AnySheet:
    """Gives the submission's sheet, correcting any drift limit taken from too short a history."""
    sheet = engine.load_calibration_sheet(submission.sheet)
    entries = {each["code"]: each["entry"] for each in submission.particulars["standards"]}

    def corrected(frozen: on_sheet.Standard) -> on_sheet.Standard:
        if not (pairs := [drift.between for drift in frozen.drift if drift.between]):
            return frozen
        standard = Standard.objects.with_history().get(certificates=entries[frozen.code])
        history = standard.history_up_to(frozen.certificate.calibrated_on)
        numbers = {certificate.number for certificate in history}
        if any(set(pair) <= numbers and share_of_period(history, pair) < 1 for pair in pairs):
            return frozen.model_copy(update={"drift": drift_limits(frozen.specification, history)})
        return frozen

    standards = {role: list(map(corrected, chosen)) for role, chosen in sheet.standards.items()}
    return sheet.model_copy(update={"standards": standards})


def recomputed(submission: Submission) -> Recomputation:
    stated, release = submission.results, submission.evaluated_with
    assert stated
    frozen, sheet = engine.load_calibration_sheet(submission.sheet), corrected_sheet(submission)
    errata = errata_for(frozen, stated, release)
    if sheet != frozen:
        errata += [e for e in ERRATA if e.in_records and e.applies_to(frozen, stated, release)]
    return recompute(sheet, stated, errata, submission.particulars["budgets"])


def for_the_reviewer(submission: Submission) -> Iterator[Notice]:
    """Says that an upgrade had these results computed again, and what that changed."""
    earlier = submission.calibration.submissions.filter(
        submitted_at=submission.submitted_at, pk__lt=submission.pk
    ).last()
    if not (earlier and earlier.results and submission.results):
        return
    changes = [
        each for each in differences(earlier.results, submission.results) if each.kind != "added"
    ]
    changes.sort(key=lambda each: each.outcome != "flipped")
    summary = say(
        _(
            "These results were computed again, because Nonio {release} had errata. Any earlier "
            "approval no longer counts. Figures that changed: {count}."
        ),
        release=earlier.evaluated_with,
        count=len(changes),
    )
    text = listing([summary, *(each.in_words for each in changes[:_MOST_LISTED])], " ")
    yield notice("computed_again", "{text}", text=text)
