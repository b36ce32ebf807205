"""Warns of readings that are more likely to be mistyped than true."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import median

from metrology.messages import _, figure
from metrology.physics.units import convert
from metrology.procedures.cg_18.eccentricity import Eccentricity
from metrology.procedures.cg_18.loads import ErrorTest, Load
from metrology.procedures.cg_18.repeatability import Repeatability
from metrology.procedures.cg_18.sheet import BalanceSheet, WeighingRange
from metrology.procedures.shared.result_checks import flag_outlier
from metrology.results.run import Run
from metrology.sheets.readings import Row

# An indication is probably mistyped if it is off by more than this share of its load plus 20 d.
_FAR = Decimal("0.02")
# A substitution load gets a wider margin, as it is made up to only about the same indication.
_FAR_IN_SUBSTITUTION = Decimal("0.2")


def check_indications(
    sheet: BalanceSheet,
    tests: Sequence[Repeatability],
    eccentricity: Eccentricity,
    errors: ErrorTest,
    run: Run,
) -> None:
    balance = sheet.instrument
    step = balance.intervals[-1].d

    def near(row: Row, column: str, expected: Decimal, share: Decimal = _FAR) -> None:
        cells = {column: row[column]} if column in row.numbers else row.numbered(column)
        for name, value in cells.items():
            if abs(value - expected) > share * row["load"] + 20 * step:
                template = _("{value} is far from the {expected} that this load should give.")
                shown, wanted = (figure(each, balance.unit) for each in (value, expected))
                run.warn("far_from_load", template, row.cell(name), value=shown, expected=wanted)

    for test in tests:
        near(test.row, "indication", test.load)
        cells = {test.row.cell(name): x for name, x in test.row.numbered("indication").items()}
        flag_outlier(cells, test.range.interval_at(test.load).d, balance.unit, run)
        _check_steps(sheet, test.row, test.range, run)
    for row in eccentricity.rows:
        near(
            row,
            "indication",
            Decimal(0) if sheet.conditions.eccentricity == "tared" else row["load"],
        )
        near(row, "centre", row["load"])
        near(row, "zero", Decimal(0), Decimal(0))
    for name in ("indication", "centre"):
        cells = {row.cell(name): row[name] for row in eccentricity.rows if name in row.numbers}
        flag_outlier(cells, 2 * step, balance.unit, run)
    for load in (*errors.loads, *errors.returns):
        near(load.row, "indication", load.nominal + sum(s.difference for s in load.substitutions))
        _check_steps(sheet, load.row, load.range, run)
        for last in load.substitutions[-1:]:
            near(last.row, "indication", last.replaced.indication, _FAR_IN_SUBSTITUTION)
    for its_range in balance.ranges:
        _check_line(sheet, [x for x in errors.loads if x.range == its_range and x.nominal], run)


def _check_steps(sheet: BalanceSheet, row: Row, its_range: WeighingRange, run: Run) -> None:
    finer = sheet.conditions.test_resolution
    for name, value in row.numbered("indication").items():
        steps = [finer] if finer else [its_range.interval_at(x).d for x in (value, row["load"])]
        if all((value / step) != (value / step).to_integral_value() for step in steps):
            template = _("The display cannot show {value}: it moves in steps of {step}.")
            shown, step = (figure(each, sheet.instrument.unit) for each in (value, steps[0]))
            run.warn("not_a_step", template, row.cell(name), value=shown, step=step)


def _check_line(sheet: BalanceSheet, loads: Sequence[Load], run: Run) -> None:
    """Warns of an error that is ten times further from a line through zero than any other is."""
    if len(loads) < 4:
        return

    def error(load: Load) -> Decimal:
        mass = convert(sum((w.mass for w in load.weights), Decimal(0)), "mg", sheet.instrument.unit)
        return load.indication - mass - sum(step.difference for step in load.substitutions)

    slope = median(error(load) / load.nominal for load in loads)
    off = {load: abs(error(load) - slope * load.nominal) for load in loads}
    *_rest, second, worst = sorted(loads, key=off.__getitem__)
    if off[worst] > 10 * max(off[second], worst.range.interval_at(worst.nominal).d):
        template = _("This error is far out of line with those at the other loads.")
        run.warn("outlier", template, worst.row.cell("indication_1"))
