"""Evaluates the single result of a free-form sheet."""

import math
from dataclasses import replace

from metrology.language.expressions import parse
from metrology.messages import _, placed
from metrology.procedures.free_form.sheet import ModelSheet, StatedInput
from metrology.procedures.free_form.units import warn_of_units
from metrology.results.conformity import Limits
from metrology.results.run import Run
from metrology.results.series import Series, Setpoint
from metrology.uncertainty import Correlation, Input, Model, floats, observed
from metrology.uncertainty.coverage import implied_dof
from metrology.uncertainty.inputs import stated


def calculate(sheet: ModelSheet, run: Run) -> None:
    expression, inputs = parse(sheet.model), []
    for index, given in enumerate(sheet.inputs):
        with placed(f"inputs.{index}.observations"):
            inputs.append(_input(given))
        if given.name not in expression.names:
            template = _("“{name}” is not in the model, so it counts for nothing.")
            run.warn("unused_input", template, f"inputs.{index}.name", name=given.name)
            inputs[-1] = replace(inputs[-1], may_vanish=True)
    with placed("model"):
        expression.checked({x.name: x.estimate[0] for x in inputs})
    run.warnings += expression.warnings([x.name for x in inputs], "model")

    with placed("observed_together"):
        model = Model(
            lambda x: expression.of(vars(x)),
            inputs,
            (),
            sheet.observed_together,
            len(expression.steps),
        )
        model.coefficients()
    with placed("correlations"):
        pairs = [Correlation(c.first, c.second, c.coefficient) for c in sheet.correlations]
        model = replace(model, correlations=pairs)
        model.coefficients()
    run.evaluate(
        Series(
            "value",
            sheet.unit,
            model,
            [Setpoint(limits=Limits(sheet.lower_limit, sheet.upper_limit))],
        )
    )
    warn_of_units(run, [expression])


def _input(given: StatedInput) -> Input:
    label = f"{given.name}: {given.label}" if given.label else given.name
    if given.observations is not None:
        return observed(given.name, label, observations=[given.observations], unit=given.unit)
    u, dof = given.standard_uncertainty, math.inf
    if given.expanded_uncertainty is not None and given.coverage_factor:
        u = given.expanded_uncertainty / given.coverage_factor
        dof = implied_dof(given.coverage_factor) if given.distribution in (None, "normal") else dof
    x = stated(
        given.name,
        label,
        given.distribution or "normal",
        size=given.half_width or 0,
        estimate=given.value or 0,
        dof=given.dof or dof,
        unit=given.unit,
    )
    return x if u is None else replace(x, standard_uncertainty=floats(u))
