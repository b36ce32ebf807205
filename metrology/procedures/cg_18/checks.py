"""Warns where the tests, the loads or the weights fall short of what the guide asks."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

import numpy as np

from metrology.messages import _, figure
from metrology.procedures.cg_18.budget import volume_correlation
from metrology.procedures.cg_18.eccentricity import Eccentricity
from metrology.procedures.cg_18.loads import Load
from metrology.procedures.cg_18.repeatability import Repeatability
from metrology.procedures.cg_18.sheet import BalanceSheet
from metrology.results.run import Run


def check_tests(
    sheet: BalanceSheet, tests: Sequence[Repeatability], eccentricity: Eccentricity, run: Run
) -> None:
    balance, path = sheet.instrument, f"{run.name}.repeatability"
    tested = {test.range.interval_at(test.load) for test in tests}
    if balance.intervals[0] not in tested:
        template = _("Repeatability was not tested with the finest d, so its s may be too small.")
        run.warn("repeatability_borrowed", template, path)
    elif balance.kind == "multi_interval" and len(tested) == 1:
        template = _(
            "Repeatability was tested in the first interval only, and that s is used above."
        )
        run.warn("repeatability_borrowed", template, path)
    # The guide asks for "about a third" of Max, so 0.3 of Max is still accepted.
    if eccentricity.load < Decimal("0.3") * balance.intervals[-1].max:
        template = _("The load for eccentricity should be about a third of Max, or more.")
        run.warn("light_eccentricity_load", template, eccentricity.rows[0].cell("load"))


def check_loads(sheet: BalanceSheet, loads: Sequence[Load], run: Run) -> None:
    path, unit = f"{run.name}.errors", sheet.instrument.unit
    for its_range in sheet.instrument.ranges:
        nominals = {load.nominal for load in loads if load.range == its_range}
        capacity = figure(its_range.max, unit)
        if len(nominals) < 5 or 0 not in nominals:
            template = _(
                "Up to {max}, the method asks for five loads, zero included; there are {count}."
            )
            run.warn("few_points", template, path, max=capacity, count=len(nominals))
        if nominals and max(nominals) < Decimal("0.8") * its_range.max:
            template = _(
                "The loads stop short of {max}, so the estimates for use are extrapolated."
            )
            run.warn("range_not_covered", template, path, max=capacity)
    for before, load in pairwise(loads):
        if load.range != before.range or load.decreasing or not load.nominal:
            continue
        step = load.nominal - before.nominal
        if step < 0:
            template = _(
                "This load is less than the one before. If it was reached from above, say so."
            )
            run.warn("not_marked_decreasing", template, load.row.cell("step"))
        elif 0 < step < load.range.max / 25 and before.nominal and sheet.settings.use.tare:
            template = _("This load is so near the one before that one digit swells the tare term.")
            run.warn("close_loads", template, load.row.cell("load"))


def check_weights(sheet: BalanceSheet, loads: Sequence[Load], run: Run) -> None:
    for weight in dict.fromkeys(weight for load in loads for weight in load.weights):
        expanded = weight.certified.expanded_uncertainty if weight.certified else None
        if weight.at_nominal and abs(weight.deviation) + (expanded or 0) > weight.piece.mpe:
            template = _(
                "The weight {name} is used at its nominal value, but is not within its mpe."
            )
            run.warn("outside_mpe", template, "settings.weights", name=weight.name)
    buoyancy, finest = sheet.conditions.buoyancy, sheet.instrument.intervals[0]
    if buoyancy == "densities" and (np.abs(volume_correlation(loads)) > 1).any():
        template = _(
            "The weights' U is smaller than the uncertainty of their density allows, so buoyancy "
            "gets only part of its credit. Enter their measured density."
        )
        run.warn("density_too_uncertain", template, "conditions.buoyancy")
    fine = finest.d * 10**5 < finest.max
    if buoyancy in ("not_adjusted", "temperature_range") and fine and not run.as_found:
        template = _("With d finer than 10⁻⁵ of Max, the guide recommends adjusting first.")
        run.warn("not_adjusted", template, "conditions.buoyancy")
