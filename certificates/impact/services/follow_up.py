"""These services compute an impact analysis and act on it. They change no issued certificate."""

import time
from collections.abc import Collection
from itertools import groupby

from django.db import transaction
from django.db.models import Count, F
from django.utils import timezone

from calibration.data_sheets import services as calibrations
from calibration.models import AT_THE_BENCH, CORRECTIONS, Calibration
from certificates.impact.recomputing import Recomputer
from certificates.impact.services.opening import catch_up, still_to_do
from certificates.issuing import services as certificates
from certificates.models import Analysis, Certificate, CustomerNotice, Effect
from laboratory import audit, records
from laboratory.background import mail
from laboratory.models import MANAGERS, User
from laboratory.records import Conflict
from metrology.history.impact import OUTCOMES
from metrology.messages import InputError, _, notice, placed, refusal
from metrology.sheets.fields import check_choice

FINISHED = audit.action("analysis.finished", _("Certificates recomputed"))
AMENDED = audit.action("analysis.amendment_opened", _("Amendment opened"))
NOTIFIED = audit.action("analysis.customer_notified", _("Customer notified"))
DECIDED = audit.action("analysis.decided", _("Decision recorded"))

MAX_CHOSEN = 500
_BATCH, _BATCH_SECONDS = 100, 2


def advance(analysis_id: int) -> bool:
    """Recomputes some more certificates, and says whether any are left."""
    analysis = Analysis.objects.get(pk=analysis_id)
    if analysis.finished:
        return False
    recomputers = [Recomputer(analysis, basis) for basis in analysis.bases]
    batch = list(still_to_do(analysis).values_list("pk", flat=True)[:_BATCH])
    effects, done, deadline = [], 0, time.monotonic() + _BATCH_SECONDS
    for pk in batch:  # one at a time, since a single evaluation can take megabytes
        certificate = Certificate.objects.select_related("submission").defer("content").get(pk=pk)
        for effect in filter(None, (each.effect_on(certificate) for each in recomputers)):
            effect.certificate = Certificate(pk=pk)
            effects.append(effect)
        done += 1
        if time.monotonic() > deadline:
            break
    with transaction.atomic():
        audit.lock()
        unmoved = Analysis.objects.filter(pk=analysis_id, cursor=analysis.cursor, finished=False)
        if batch and unmoved.update(cursor=batch[done - 1], done=F("done") + done):
            Effect.objects.bulk_create(effects)
        elif not batch and unmoved.update(finished=True, total=F("done")):
            audit.record(
                None, FINISHED, analysis, after={b: outcomes(analysis, b) for b in analysis.bases}
            )
    return bool(batch)


def outcomes(analysis: Analysis, basis: str) -> dict[str, int]:
    counted = dict(
        analysis.effects.filter(basis=basis).values_list("outcome").annotate(Count("pk"))
    )
    return {outcome: counted.get(outcome, 0) for outcome in OUTCOMES}


def _chosen(actor: User, analysis: Analysis, ids: Collection[int]) -> list[Certificate]:
    records.require(actor, MANAGERS)
    if not 0 < len(ids) <= MAX_CHOSEN:
        raise refusal(
            "missing", _("Choose from 1 to {limit} certificates."), "certificates", limit=MAX_CHOSEN
        )
    found = (
        Certificate.objects.issued()
        .filter(pk__in=analysis.effects.values("certificate"))
        .filter(pk__in=ids)
    )
    if len(found := found.order_by("customer", "pk")) < len(set(ids)):
        raise refusal(
            "invalid",
            _("One of the chosen certificates is not part of this analysis."),
            "certificates",
        )
    return list(found)


def _check_basis(analysis: Analysis, basis: str) -> None:
    with placed("basis"):
        check_choice(basis, dict.fromkeys(analysis.bases))


@transaction.atomic
def amend(
    actor: User, analysis: Analysis, ids: Collection[int], basis: str, text: str
) -> list[Calibration]:
    """Opens amendments of the chosen certificates, with what the analysis found on that basis."""
    chosen, opened = _chosen(actor, analysis, ids), []
    _check_basis(analysis, basis)
    if Analysis.objects.get(pk=analysis.pk).is_obsolete:
        raise Conflict(
            notice(
                "obsolete",
                _("The certificate that showed this change has since been corrected or withdrawn."),
            )
        )
    recomputer, reason = Recomputer(analysis, basis), records.required_text(text, "text")
    corrects = [str(analysis.cause)] if analysis.cause in CORRECTIONS else []
    for certificate in chosen:
        try:
            revision = recomputer.revise(certificate.submission)
            later = revision.later if revision else {}
            waiting = Calibration.objects.filter(
                amends=certificate.submission, state__in=AT_THE_BENCH
            )
            # Another standard's analysis may have opened one already.
            if other := waiting.exclude(taken_in__analysis=analysis).first():
                opened.append(calibrations.take_in(actor, other, later, reason, corrects))
            else:
                opened.append(certificates.amend(actor, certificate, reason, later, corrects))
            opened[-1].taken_in.filter(analysis__entry=analysis.entry).delete()
            opened[-1].taken_in.create(analysis=analysis, basis=basis)
        except InputError as error:
            problem = error.problems[0]
            raise type(error)(
                notice(
                    problem.code,
                    "{number}: {problem}",
                    "certificates",
                    number=certificate.number,
                    problem=problem,
                )
            ) from None
        facts = {
            "certificate": certificate.number,
            "calibration": opened[-1].number,
            "basis": basis,
        }
        audit.record(actor, AMENDED, analysis, after=facts)
    return opened


@transaction.atomic
def notify(actor: User, analysis: Analysis, ids: Collection[int], text: str) -> list[str]:
    """Notifies the customers in the portal and by mail, and names those who have no address."""
    chosen, text, unreached = _chosen(actor, analysis, ids), records.required_text(text, "text"), []
    audit.lock()
    for customer, group in groupby(chosen, lambda certificate: certificate.customer):
        told = analysis.notices.filter(text=text).values_list("certificate", flat=True)
        if not (own := [each for each in group if each.pk not in told]):
            continue  # the same request came twice
        notices = [
            CustomerNotice.objects.create(
                analysis=analysis, certificate=c, text=text, by_name=actor.full_name
            )
            for c in own
        ]
        count = mail.write(
            f"notice {notices[0].pk}", customer.recipients, "notice", text=text, certificates=own
        )
        facts = {
            "customer": customer.name,
            "certificates": ", ".join(c.number for c in own),
            "mails": count,
        }
        audit.record(actor, NOTIFIED, analysis, after=facts, reason=text)
        unreached += [] if count or customer.is_laboratory else [customer.name]
    return unreached


def decide(actor: User, analysis: Analysis, basis: str, decision: str) -> Analysis:
    records.require(actor, MANAGERS)
    _check_basis(analysis, basis)
    decision = records.required_text(decision, "decision")
    with transaction.atomic():
        current = records.locked(analysis)
        if current.decided_at:
            raise Conflict(
                notice("wrong_state", _("A decision has already been recorded for this analysis."))
            )
        if not catch_up(current):
            current.basis, current.decision = basis, decision
            current.decided_by, current.decided_at = actor.full_name, timezone.now()
            current.save()
            audit.record(
                actor,
                DECIDED,
                current,
                after={"basis": basis, **outcomes(current, basis)},
                reason=decision,
            )
            return current
    raise Conflict(
        notice(
            "not_finished",
            _(
                "Some certificates are still being recomputed. Wait for their results, and "
                "review them before you record the decision."
            ),
        )
    )
