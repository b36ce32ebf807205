"""Evaluates one run of cg-18: the three tests, the errors of each range, and the annex."""

from collections.abc import Sequence
from functools import partial

from metrology.messages import Message, _, figure, refusal, say
from metrology.procedures.cg_18 import checks, slips, statements
from metrology.procedures.cg_18.annex import Annex
from metrology.procedures.cg_18.budget import Tests, errors
from metrology.procedures.cg_18.eccentricity import read_eccentricity
from metrology.procedures.cg_18.loads import ErrorTest, Load
from metrology.procedures.cg_18.repeatability import read_repeatability
from metrology.procedures.cg_18.sheet import BalanceSheet, WeighingRange
from metrology.procedures.cg_18.weights import Weights
from metrology.procedures.shared.result_checks import advise_on_adjustment, is_first_run
from metrology.results.evaluation import Point
from metrology.results.run import Run


def calibrate(sheet: BalanceSheet, run: Run) -> None:
    sheet = _for_run(sheet, run)
    test = ErrorTest(
        sheet, Weights(sheet.standards["weights"], sheet.settings.weights == "nominal")
    )
    run.each(run.tables["errors"], test.read)
    repeatability = run.each(
        run.tables["repeatability"], partial(read_repeatability, sheet.instrument)
    )
    eccentricity = read_eccentricity(sheet, run.tables["eccentricity"], f"{run.name}.eccentricity")
    if not test.loads:
        raise refusal("missing", _("There are no readings yet."), f"{run.name}.errors")

    annexes = []
    for its_range in sheet.instrument.ranges:
        loads = [load for load in test.loads if load.range == its_range]
        tests = Tests(repeatability, eccentricity, test.returns_to_zero.get(its_range.number))
        if not loads:
            continue
        if tests.return_to_zero is None and (sheet.settings.creep or sheet.settings.use.creep):
            template = _("Creep is taken from a row with the step “Return to zero”. Add one.")
            run.problems += refusal("missing", template, f"{run.name}.errors").problems
        rising, falling = (
            _evaluate(sheet, [load for load in loads if load.decreasing == way], tests, run)
            for way in (False, True)
        )
        annexes.append((Annex(sheet, its_range, run), rising + falling, rising, tests))

    if is_first_run(sheet, run):
        advise_on_adjustment(run.points, run)
    sheet.settings.room.check(sheet.conditions, run)
    slips.check_indications(sheet, repeatability, eccentricity, test, run)
    checks.check_weights(sheet, test.loads, run)
    statements.state_conditions(sheet, run)
    statements.state_what_is_judged(sheet, repeatability, eccentricity, run)
    statements.state_loads(sheet, test, run)
    statements.state_repeatability(sheet, repeatability, run)
    statements.state_eccentricity(sheet, eccentricity, run)
    if run.problems:
        return
    checks.check_loads(sheet, test.loads, run)
    checks.check_tests(sheet, repeatability, eccentricity, run)
    # The estimates for use describe the instrument as it is left, so a run as found has no annex.
    if not run.as_found and sheet.settings.error_function != "none":
        ranges = [annex.write(points, rising, tests) for annex, points, rising, tests in annexes]
        run.results["ranges"] = [*ranges]
        weights = [w for each in ranges if isinstance(w := each["minimum_weight"], float)]
        run.results["minimum_weight"] = min(weights, default=None)


def _for_run(sheet: BalanceSheet, run: Run) -> BalanceSheet:
    conditions = sheet.conditions
    if (conditions.test_resolution or 0) > sheet.instrument.intervals[-1].d:
        template = _("A service mode shows more digits, so this must not exceed d.")
        raise refusal("out_of_range", template, "conditions.test_resolution")
    # An adjustment between the two runs does not apply to the run as found.
    if run.as_found and conditions.buoyancy == "adjusted":
        conditions = conditions.model_copy(update={"buoyancy": conditions.buoyancy_as_found})
    return sheet.model_copy(update={"conditions": conditions})


def _evaluate(sheet: BalanceSheet, loads: Sequence[Load], tests: Tests, run: Run) -> list[Point]:
    if not loads:
        return []
    return run.evaluate(
        errors(sheet, loads, tests, _title(sheet, loads[0].range, loads[0].decreasing))
    )


def _title(sheet: BalanceSheet, its_range: WeighingRange, decreasing: bool) -> Message:
    title = say(
        _("Errors of indication, decreasing loads") if decreasing else _("Errors of indication")
    )
    if sheet.instrument.kind != "multi_range":
        return title
    capacity = figure(its_range.max, sheet.instrument.unit)
    return say(
        _("{title}, range {number} (Max {max})"), title=title, number=its_range.number, max=capacity
    )
