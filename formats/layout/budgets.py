"""Lays out a point's uncertainty budget for reading."""

from dataclasses import dataclass
from decimal import Decimal

from formats.layout.style import Cell, Style
from metrology.messages import Message, _, figure, say
from metrology.results.evaluation import BudgetLine, Point
from metrology.results.rounding import trimmed
from metrology.uncertainty.inputs import DISTRIBUTIONS


@dataclass(frozen=True)
class BudgetRow:
    line: BudgetLine
    label: str
    estimate: str
    standard_uncertainty: Cell
    distribution: str
    dof: str
    sensitivity: str
    contribution: Cell
    share: str
    note: str


def budget_rows(point: Point, style: Style) -> list[BudgetRow]:
    uncertainties = style.lined_up([style.rounded(x.standard_uncertainty) for x in point.budget])
    contributions = style.lined_up([style.rounded(x.contribution) for x in point.budget])
    return [
        BudgetRow(
            line,
            line.label if line.origin == "added" else style.text(line.label),
            style.short(line.estimate, _digits_that_count(line)),
            uncertainty,
            style.text(DISTRIBUTIONS[line.distribution]),
            _dof(line.dof, style),
            style.short(line.sensitivity, 4),
            contribution,
            style.number(f"{100 * line.share:.1f}"),
            style.text(_note(line, point.unit)),
        )
        for line, uncertainty, contribution in zip(
            point.budget, uncertainties, contributions, strict=True
        )
    ]


def _digits_that_count(line: BudgetLine) -> int:
    """Counts the digits of the estimate to show: down to the third digit of its uncertainty."""
    if not line.standard_uncertainty:
        return 10
    return max(
        3, Decimal(line.estimate).adjusted() - Decimal(line.standard_uncertainty).adjusted() + 3
    )


def _dof(dof: float | None, style: Style) -> str:
    if dof is None:
        return "∞"
    return style.rounded(dof) if dof >= 1e6 else style.number(trimmed(Decimal(f"{dof:.1f}")))


def _note(line: BudgetLine, unit: str) -> Message | str:
    if line.origin == "added":
        return say(_("Added: {reason}"), reason=line.reason)
    if line.origin == "overridden":
        own = figure(abs(line.replaced_contribution or 0), unit, digits=3)
        return say(_("Overridden; the method gives {own}. {reason}"), own=own, reason=line.reason)
    return _("Correlated") if line.correlated else ""


def budget_totals(point: Point, style: Style) -> list[tuple[str, str]]:
    def amount(value: float) -> str:
        return f"{style.rounded(value)}\u00a0{point.unit}".rstrip()

    totals = [
        (_("Combined standard uncertainty u"), amount(point.standard_uncertainty)),
        (_("Effective degrees of freedom"), _dof(point.effective_dof, style)),
        (_("Coverage factor k"), style.number(point.reported.coverage_factor)),
    ]
    if point.uncorrected_bias:
        totals += [
            ("k·u", amount(point.coverage_factor * point.standard_uncertainty)),
            (_("Correction not applied, added to k·u"), amount(point.uncorrected_bias)),
        ]
    if point.scope == "raised":
        own = point.coverage_factor * point.standard_uncertainty + point.uncorrected_bias
        totals.append((_("U before it is raised to the CMC"), amount(own)))
    totals.append((_("Expanded uncertainty U"), amount(point.expanded_uncertainty)))
    return [(style.text(label), value) for label, value in totals]
