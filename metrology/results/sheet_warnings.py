"""Gives the warnings that a reviewer should see on any sheet, whatever its procedure."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from metrology.messages import Notice, _, notice, say
from metrology.procedures.procedure import Procedure
from metrology.procedures.shared.result_checks import named
from metrology.results.evaluation import Point
from metrology.results.run import Run
from metrology.sheets.sheet import CalibrationSheet
from metrology.standards.reading_warnings import CAUTIONS, Caution


def sheet_warnings(
    procedure: Procedure, sheet: CalibrationSheet[Any, Any, Any], points: Sequence[Point]
) -> Iterator[Notice]:
    for name, label in procedure.checks.items():
        if not sheet.checks.get(name):
            template = _("Not confirmed: {check}.")
            yield notice("check_not_confirmed", template, f"checks.{name}", check=say(label))
    yield from (revision.as_warning(procedure.tables) for revision in sheet.revisions)
    for number, contribution in enumerate(sheet.contributions):
        path, reason = f"contributions.{number}", contribution.reason
        if contribution.overrides:
            own = say(procedure.inputs.get(contribution.overrides, _("Contribution")))
            template = _("“{name}” was overridden. Reason: {reason}")
            yield notice("contribution_overridden", template, path, name=own, reason=reason)
        else:
            template = _("“{name}” was added to the budget. Reason: {reason}")
            name = contribution.label or ""
            yield notice("contribution_added", template, path, name=name, reason=reason)
    coverage = sheet.coverage
    if coverage.probability < Decimal("0.95") or (coverage.factor or 2) < Decimal("1.96"):
        template = _("The coverage is less than the usual 95 %.")
        yield notice(
            "low_coverage",
            template,
            "coverage.factor" if coverage.factor else "coverage.probability",
        )
    for scope, template in (
        ("raised", _("U is raised to the lab's CMC at {points}.")),
        ("outside", _("Outside the lab's accredited scope: {points}.")),
    ):
        if marked := [point for point in points if point.scope == scope]:
            yield notice(f"{scope}_cmc", template, points=named(marked))


def warn_of_standards(sheet: CalibrationSheet[Any, Any, Any], run: Run) -> None:
    """Gives each warning about a standard once, with the points that it applies to."""
    found: dict[Caution, list[Point]] = {}
    for point, setpoint in zip(run.points, run.setpoints, strict=True):
        for caution in dict.fromkeys(setpoint.cautions):
            found.setdefault(caution, []).append(point)
    for caution, points in found.items():
        if not (caution.code == "interpolation_not_counted" and sheet.counts_curvature):
            template = CAUTIONS[caution.code]
            run.warn(caution.code, template, standard=caution.standard, points=named(points))


def state_unjudged(run: Run) -> None:
    """Names the points that have no tolerance, where others were judged.

    A statement of conformity must say which results it covers (ISO/IEC 17025 7.8.6.2).
    """
    unjudged = [point for point in run.points if point.conformity is None]
    if 0 < len(unjudged) < len(run.points):
        template = _("No tolerance applies at {points}, so conformity is not judged there.")
        run.warn("not_judged", template, points=named(unjudged))
        run.state("not_judged", "results", paragraphs=[say(template, points=named(unjudged))])


def state_doubtful_passes(run: Run) -> None:
    """Explains the passes that are only conditional because their TUR or probability is low."""
    doubtful = [point for point in run.points if point.below_least_confidence]
    if doubtful and run.sheet.simple_acceptance:
        why = run.sheet.simple_acceptance.in_words(named(doubtful))
        run.warn("below_least_confidence", "{text}", "decision", text=why)
        run.state("least_confidence", "results", paragraphs=[why])
