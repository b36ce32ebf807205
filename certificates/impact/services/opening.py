"""These services open an impact analysis, and find the certificates that it must recompute."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from calibration.methods.models import MethodVersion
from calibration.models import StandardCalibration, Submission
from certificates.models import Amendment, Analysis, Certificate
from laboratory import audit, background, records
from laboratory.models import MANAGERS, User
from metrology.errata import ERRATA
from metrology.history.standard_changes import excesses, relied_on
from metrology.messages import Message, _, refusal, say
from metrology.standards.certificate_points import as_found
from standards.models import Standard, StandardCertificate

ANALYSE = "certificates.analyse"
OPENED = audit.action("analysis.opened", _("Impact analysis opened"))
_MOST_FINDINGS = 20
Cause = Analysis.Cause


def watch(entry: StandardCertificate, before: StandardCertificate | None, reason: str) -> None:
    """Opens an analysis wherever a certificate that was just saved puts issued ones in doubt."""
    standard = Standard.objects.with_history().get(pk=entry.standard_id)
    every = list(standard.certificates.all())
    is_news = before is None or before.digest != entry.digest
    if is_news and not entry.withdrawn and _findings(standard, entry):
        _open_for_change(None, standard, entry)
    said = [say(_("Certificate {number}: {reason}"), number=entry.number, reason=reason)]
    if before is None:
        others = [each.pk for each in every if each.calibrated_on < entry.calibrated_on]
        late = say(
            _("Certificate {number} was entered after calibrations that should have used it."),
            number=entry.number,
        )
        _open(
            None,
            Analysis(entry=entry, cause=Cause.CORRECTED, direct=others),
            [late],
            entry.calibrated_on,
        )
    elif is_news:
        # Later certificates took their drift limit from it, and its date may have moved.
        first = min(before.calibrated_on, entry.calibrated_on)
        earlier = [each.pk for each in every if each.calibrated_on < first < before.calibrated_on]
        direct = earlier[-1:] + [each.pk for each in every if each.calibrated_on >= first]
        _open(
            None,
            Analysis(
                entry=entry,
                cause=Cause.WITHDRAWN if entry.withdrawn else Cause.CORRECTED,
                direct=direct,
            ),
            said,
        )
    elif before.valid_until > entry.valid_until:
        _open(
            None,
            Analysis(entry=entry, cause=Cause.CORRECTED, direct=[entry.pk]),
            said,
            entry.valid_until,
        )


def doubt(standard: Standard, since: date, why: Message) -> None:
    """Opens an analysis of a standard that may have been unfit since the given day.

    There is nothing to recompute with, but the certificates are listed and need a decision.
    """
    if every := standard.certificates_up_to(date.max):
        _open(
            None,
            Analysis(
                entry=every[-1], cause=Cause.UNFIT, direct=[each.pk for each in every], since=since
            ),
            [why],
        )


def watch_specification(standard: Standard, reason: str) -> None:
    if every := standard.certificates_up_to(date.max):
        why = say(_("The standard's specification was changed. {reason}"), reason=reason)
        direct = [each.pk for each in every]
        _open(None, Analysis(entry=every[-1], cause=Cause.SPECIFIED, direct=direct), [why])


def watch_method(version: MethodVersion) -> None:
    """Opens an analysis, since a new version may correct a fault in earlier versions' results."""
    why = say(
        _("Certificates of earlier versions are recomputed with version {number}."),
        number=version.number,
    )
    _open(None, Analysis(cause=Cause.METHOD, method_version=version, direct=[]), [why])


def watch_scope(later: Mapping[str, str]) -> None:
    """Opens an analysis of the certificates that claim an accreditation from before it began."""
    early = Q()
    for procedure, day in later.items():
        early |= Q(calibration__instrument__procedure=procedure, content__date__lt=day)
    found = Certificate.objects.standing().filter(early).values_list("pk", "content__laboratory")
    marked = [
        pk for pk, lab in found.iterator() if lab["accreditation"] or lab["accreditation_mark"]
    ]
    template = _("A line of the scope for {method} holds only since {day}.")
    findings = [
        say(template, method=name, day=date.fromisoformat(day)) for name, day in later.items()
    ]
    _open(None, Analysis(cause=Cause.SCOPE, direct=marked), findings)


def _findings(standard: Standard, entry: StandardCertificate) -> list[Message]:
    history = standard.history_up_to(entry.calibrated_on)
    if len(history) > 1 and history[-1].adjusted and as_found(history[-1]).is_empty:
        return [
            say(
                _(
                    "The standard was adjusted or repaired, and its certificate gives no results "
                    "as found."
                )
            )
        ]
    found = excesses(standard.specified, history)
    more = [say(_("And {count} more."), count=len(found) - _MOST_FINDINGS)]
    return [each.in_words for each in found[:_MOST_FINDINGS]] + more * (len(found) > _MOST_FINDINGS)


@transaction.atomic
def analyse(actor: User, entry: StandardCertificate) -> Analysis:
    """Opens an analysis at a manager's request, even of a change that the budgets allowed for."""
    records.require(actor, MANAGERS)
    entry = records.locked(entry)
    standard = Standard.objects.with_history().get(pk=entry.standard_id)
    waiting = entry.analyses.filter(
        cause=Cause.CHANGED, decided_at=None, entry_digest=entry.digest
    ).last()
    if entry.withdrawn or not (analysis := waiting or _open_for_change(actor, standard, entry)):
        raise refusal(
            "nothing_relied",
            _(
                "There is nothing to analyse: no valid certificate relied on this standard's "
                "previous certificate."
            ),
        )
    return analysis


def _open_for_change(
    actor: User | None, standard: Standard, entry: StandardCertificate
) -> Analysis | None:
    numbers = {
        each.number
        for each in relied_on(standard.specified, standard.history_up_to(entry.calibrated_on))
    }
    direct = [each.pk for each in standard.certificates_up_to(date.max) if each.number in numbers]
    findings = _findings(standard, entry) or [say(_("Asked for by {name}."), name=str(actor))]
    return _open(actor, Analysis(entry=entry, cause=Cause.CHANGED, direct=direct), findings)


def open_for_errata() -> Analysis | None:
    """Opens one analysis for all errata that have had none, if their releases issued anything."""
    earlier = Analysis.objects.filter(cause=Cause.SOFTWARE).values_list("errata", flat=True)
    analysed = {code for codes in earlier for code in codes}
    if not (errata := [each for each in ERRATA if each.code not in analysed]):
        return None
    finding = say(
        _("Nonio {release} corrects results that were computed with Nonio {earlier}."),
        release=settings.VERSION,
        earlier=", ".join(sorted({release for each in errata for release in each.releases})),
    )
    analysis = Analysis(cause=Cause.SOFTWARE, direct=[], errata=[each.code for each in errata])
    return _open(None, analysis, [finding])


def open_again(old: Analysis) -> None:
    """Opens a new analysis in place of one whose outcome an erratum changes.

    The old one is kept.
    """
    if not Analysis.objects.filter(entry=old.entry, cause=old.cause, pk__gt=old.pk).exists():
        why = say(
            _("Analysis {name} has another outcome now that the software is corrected."),
            name=str(old),
        )
        findings = [why, *map(Message.model_validate, old.findings)]
        _open(None, Analysis(entry=old.entry, cause=old.cause, direct=old.direct), findings)


def _uses(entries: Collection[int]) -> Exists:
    uses = Submission.standard_certificates.through.objects
    return Exists(uses.filter(submission=OuterRef("submission"), standardcertificate__in=entries))


def _in_doubt(analysis: Analysis) -> QuerySet[Certificate]:
    """Gives the valid certificates that the analysis puts in doubt.

    For a standard, they are those that relied on it or were revised by its certificate.
    """
    if analysis.cause == Cause.SOFTWARE:
        releases = {r for each in ERRATA if each.code in analysis.errata for r in each.releases}
        return Certificate.objects.standing().filter(submission__evaluated_with__in=releases)
    if analysis.cause == Cause.SCOPE:
        return Certificate.objects.standing().filter(pk__in=analysis.direct)
    if version := analysis.method_version:
        earlier = version.method.versions.filter(number__lt=version.number)
        return Certificate.objects.standing().filter(calibration__method_version__in=earlier)
    directly = Q(_uses(analysis.direct))
    if analysis.since:
        directly &= Q(content__date__gte=analysis.since.isoformat())
    if analysis.cause in (Cause.CORRECTED, Cause.WITHDRAWN):
        directly |= Q(
            calibration__in=Amendment.objects.filter(analysis__entry=analysis.entry).values(
                "calibration"
            )
        )
    return Certificate.objects.standing().filter(directly | Q(_uses(analysis.derived)))


def _derive(analysis: Analysis) -> None:
    """Finds the certificates of working standards that rest on those in doubt, at any remove."""
    analysis.derived = []
    # A working standard that was computed wrongly is followed up when its certificate is amended.
    while analysis.entry:
        links = StandardCalibration.objects.filter(submission__certificate__in=_in_doubt(analysis))
        found = sorted(
            {*analysis.derived, *links.values_list("entry", flat=True)} - {*analysis.direct}
        )
        if found == analysis.derived:
            return
        analysis.derived = found


def _open(
    actor: User | None, analysis: Analysis, findings: list[Message], after: date | None = None
) -> Analysis | None:
    """Saves the analysis and queues its computation, unless no certificate is in doubt."""
    entry = analysis.entry
    analysis.since = after + timedelta(1) if after else analysis.since
    _derive(analysis)
    analysis.total, analysis.entry_digest = (
        _in_doubt(analysis).count(),
        entry.digest if entry else "",
    )
    if not analysis.total:
        return None
    analysis.findings = [each.model_dump() for each in findings]
    analysis.save()
    facts = {"cause": str(analysis.cause)} | (
        {"standard": entry.standard.code, "certificate": entry.number}
        if entry
        else {"about": analysis.subject, "errata": ", ".join(analysis.errata)}
    )
    audit.record(actor, OPENED, analysis, after=facts, reason=" ".join(map(str, findings)))
    background.request(ANALYSE, analysis.pk)
    return analysis


def still_to_do(analysis: Analysis) -> QuerySet[Certificate]:
    """Gives the certificates left to recompute, except amendments that came from this analysis."""
    unseen = _in_doubt(analysis).filter(pk__gt=analysis.cursor)
    return unseen.exclude(calibration__in=analysis.amendments.values("calibration")).order_by("pk")


def catch_up(analysis: Analysis) -> bool:
    """Tells whether there is more to recompute, and queues any certificates issued meanwhile."""
    if not analysis.finished:
        return True
    known = analysis.derived
    _derive(analysis)
    analysis.derived = sorted({*known, *analysis.derived})
    if not (more := still_to_do(analysis).count()):
        return False
    analysis.finished, analysis.total = False, analysis.done + more
    analysis.save()
    background.request(ANALYSE, analysis.pk)
    return True


@transaction.atomic
def after_issue(submission_id: int) -> None:
    """Adds a new certificate to the undecided analyses that it belongs in.

    If it is an amendment that rests on an obsolete analysis, a new analysis is opened.
    """
    audit.lock()
    for link in Amendment.objects.filter(calibration__submission=submission_id):
        entry = link.analysis.entry
        if (
            entry
            and link.analysis.is_obsolete
            and not entry.analyses.filter(decided_at=None).exclude(cause=Cause.CHANGED)
        ):
            why = say(
                _("The certificate that showed this change has since been corrected or withdrawn.")
            )
            _open(None, Analysis(entry=entry, cause=Cause.CORRECTED, direct=[]), [why])
    for analysis in Analysis.objects.filter(decided_at=None):
        catch_up(analysis)
