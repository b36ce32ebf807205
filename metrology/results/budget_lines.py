"""Builds the lines of a point's budget, including those that a technician added or overrode."""

import math
from collections.abc import Iterator

import numpy as np

from metrology.results.evaluation import BudgetLine
from metrology.uncertainty import Model, Propagation
from metrology.uncertainty.contributions import AppliedContribution


def budget_lines(
    own: Model, unit: str, result: Propagation, amendments: list[AppliedContribution], point: int
) -> Iterator[BudgetLine]:
    here = [amendment for amendment in amendments if amendment.where[point]]
    overrides = {a.contribution.overrides: a for a in here if a.contribution.overrides}
    for index, original in enumerate(own.inputs):
        line = _line(result, index, point)
        if amendment := overrides.get(original.name):
            u = np.broadcast_to(original.standard_uncertainty, len(result.value))[point]
            yield _overridden(line, _added(unit, result, amendment, point), float(u))
        else:
            yield line
    yield from (_added(unit, result, a, point) for a in here if not a.contribution.overrides)


def _line(result: Propagation, index: int, point: int) -> BudgetLine:
    x = result.model.inputs[index]
    # Adding zero turns -0.0 into 0.0.
    return BudgetLine(
        name=x.name,
        label=x.label,
        estimate=result.estimates[index, point] + 0.0,
        standard_uncertainty=result.uncertainties[index, point],
        unit=x.unit,
        distribution=x.distribution,
        dof=finite_or_none(result.dofs[index, point]),
        sensitivity=result.sensitivities[index, point] + 0.0,
        contribution=result.contributions[index, point] + 0.0,
        share=result.shares[index, point] + 0.0,
        clause=x.clause,
        correlated=index in result.correlated,
    )


def _added(
    unit: str, result: Propagation, amendment: AppliedContribution, point: int
) -> BudgetLine:
    given = amendment.contribution
    return _line(result, amendment.index, point).model_copy(
        update={
            "label": given.label,
            "unit": unit,
            "origin": "added",
            "reason": given.reason,
        }
    )


def _overridden(line: BudgetLine, added: BudgetLine, own_uncertainty: float) -> BudgetLine:
    """Shows the technician's figure on the line of the input that it replaces."""
    update = {
        "name": line.name,
        "label": line.label,
        "clause": line.clause,
        "origin": "overridden",
        "replaced_contribution": line.sensitivity * own_uncertainty + 0.0,
    }
    if line.sensitivity:
        update |= {
            "estimate": line.estimate,
            "unit": line.unit,
            "sensitivity": line.sensitivity,
            "standard_uncertainty": added.contribution / abs(line.sensitivity),
            "contribution": math.copysign(added.contribution, line.sensitivity) + 0.0,
        }
    return added.model_copy(update=update)


def finite_or_none(dof: float) -> float | None:
    return float(dof) if math.isfinite(dof) else None
