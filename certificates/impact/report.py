"""This module lays out an impact analysis for its page and its PDF."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from calibration.models import Calibration, State
from certificates.impact.services import follow_up
from certificates.models import Analysis, CustomerNotice, Effect
from metrology.history.impact import BASES, OUTCOMES
from metrology.messages import _

_BASES: dict[str, str] = {
    Analysis.Cause.SOFTWARE: _("The corrected software"),
    Analysis.Cause.METHOD: _("The new version of the method"),
    Analysis.Cause.SCOPE: _("The corrected scope"),
    Analysis.Cause.SPECIFIED: _("The corrected specification"),
}


@dataclass(frozen=True)
class EffectRow:
    effect: Effect
    amendment: Calibration | None
    notice: CustomerNotice | None

    @property
    def label(self) -> str:
        return OUTCOMES[self.effect.outcome]

    @property
    def growth(self) -> float:
        """Gives the largest factor by which a point's U has grown."""
        pairs = (
            (float(s["new_expanded_uncertainty"]), float(s["expanded_uncertainty"]))
            for s in self.effect.shifts
        )
        return max((new / old for new, old in pairs if old), default=1)

    @property
    def further(self) -> list[dict[str, Any]]:
        """Gives the corrections that the table of shifts does not already show."""
        return [
            each
            for each in self.effect.corrections
            if each["kind"] not in ("value", "uncertainty", "verdict") or not self.effect.shifts
        ]


def effects_of(analysis: Analysis, basis: str) -> QuerySet[Effect]:
    """Gives the effects on one basis, the worst first."""
    own = analysis.effects.filter(basis=basis).select_related(
        "certificate__withdrawal", "certificate__replaced_by"
    )
    return own.order_by("severity", "-share_of_uncertainty", "certificate")


def rows(analysis: Analysis, effects: Iterable[Effect]) -> list[EffectRow]:
    certificates = [effect.certificate for effect in effects]
    opened = Calibration.objects.filter(
        amends__in=[c.submission_id for c in certificates], taken_in__analysis=analysis
    )
    amendments = {
        c.amends_id: c for c in opened.exclude(state=State.CANCELLED).defer("draft", "later")
    }
    notices = {
        n.certificate_id: n
        for n in analysis.notices.filter(certificate__in=certificates).order_by("pk")
    }
    return [
        EffectRow(e, amendments.get(e.certificate.submission_id), notices.get(e.certificate_id))
        for e in effects
    ]


def summary(analysis: Analysis, basis: str) -> dict[str, Any]:
    counts = follow_up.outcomes(analysis, basis)
    open_ones = analysis.effects.filter(basis=basis).exclude(outcome="stands")
    amended = (
        Calibration.objects.filter(taken_in__analysis=analysis)
        .exclude(state=State.CANCELLED)
        .values("amends")
    )
    return {
        "analysis": analysis,
        "basis": basis,
        "basis_label": _BASES.get(analysis.cause, BASES[basis]),
        "bases": [(name, BASES[name]) for name in analysis.bases],
        "counts": [(name, OUTCOMES[name], count) for name, count in counts.items()],
        "untouched": open_ones.filter(certificate__withdrawal=None, certificate__replaced_by=None)
        .exclude(certificate__submission__in=amended)
        .exclude(certificate__in=analysis.notices.values("certificate"))
        .count(),
    }
