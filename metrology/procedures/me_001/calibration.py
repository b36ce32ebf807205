"""Evaluates one run of ME-001: its errors, its checks, and the sections of its certificate."""

from collections.abc import Sequence
from decimal import Decimal

from metrology.messages import _, figure, interval, notice, say, verbatim
from metrology.physics.units import convert
from metrology.procedures.me_001.budget import OF_THE_STANDARD, errors
from metrology.procedures.me_001.points import SetUp, VacuumPoint
from metrology.procedures.me_001.sheet import COMPARISONS, GASES, VacuumSheet
from metrology.procedures.shared.budgets import cmc_of, counts, uncertainty_detail
from metrology.procedures.shared.result_checks import (
    advise_on_adjustment,
    check_ratio,
    is_first_run,
    warn_at,
    warn_unused,
)
from metrology.results.evaluation import Detail, Point, ResultColumn, ResultTable
from metrology.results.rounding import plain, round_like, round_uncertainty, settle
from metrology.results.run import Run, fact
from metrology.sheets.readings import grouped

_SCOPE = (Decimal("1e-5"), Decimal("1e3"))  # Pa
# Above this pressure, in Pa, collisions between molecules make a spinning rotor read low.
_MOLECULAR_FLOW = Decimal("0.1")


def calibrate(sheet: VacuumSheet, run: Run) -> None:
    readings = _with_two_series(
        run.each(grouped(run.tables["series"], "nominal"), SetUp(sheet).read), run
    )
    if not readings:
        return

    def relative_uncertainty(_index: int, point: Point) -> list[Detail]:
        of = abs(point.indication or 0) or abs(point.reference or 1)
        # A CMC in per cent is of the pressure, which can be less than the indication.
        cmc = cmc_of(point, 100 / min(of, abs(point.reference or of)))
        percent = max(100 * point.expanded_uncertainty / of, float(cmc or 0))
        return [uncertainty_detail("relative_uncertainty", percent, "%", sheet.rounding, cmc)]

    points = run.evaluate(errors(sheet, readings), relative_uncertainty)
    if is_first_run(sheet, run):
        advise_on_adjustment(points, run)
    sheet.settings.room.check(sheet.conditions, run)
    check_ratio(points, OF_THE_STANDARD, run)
    _check_readings(sheet, readings, run)
    if not run.problems:
        _check_points(sheet, readings, run)
    _check_base_pressure(sheet, readings, run)
    _state(sheet, readings, run)
    if sheet.instrument.family == "spinning_rotor":
        _state_accommodation(sheet, points, run)
    else:
        factor = sheet.conditions.accommodation_factor
        warn_unused(run, "conditions.accommodation_factor", factor, _("Accommodation factor set"))
    if sheet.settings.residual == "subtract" and not any(each.by_rotor for each in readings):
        residual = sheet.conditions.residual_before
        warn_unused(run, "conditions.residual_before", residual, _("Residual pressure"))


def _with_two_series(readings: list[VacuumPoint], run: Run) -> list[VacuumPoint]:
    """Keeps the points that have at least two series, and reports the others as problems.

    It reports none while the run has other problems, as a second series may be in an unfinished
    row.
    """
    single = [reading for reading in readings if len(reading.errors) < 2]
    template = _("{point} has one series only, which shows no scatter. The method asks for three.")
    run.problems += [
        notice(
            "one_series", template, p.rows[0].cell("series"), point=figure(p.nominal, p.scale.unit)
        )
        for p in (single if not run.problems else ())
    ]
    return [reading for reading in readings if len(reading.errors) >= 2]


def _check_readings(sheet: VacuumSheet, readings: Sequence[VacuumPoint], run: Run) -> None:
    """Warns of readings far from their nominal pressure, as a wrong exponent is easily typed."""
    unit = sheet.instrument.unit
    for reading in readings:
        for row, reference in reading.corrected:
            for name, value, factor in (
                ("reference", reference, Decimal("1.25")),
                ("indication", row["indication"], Decimal(3)),
            ):
                if not reading.nominal / factor <= value <= reading.nominal * factor:
                    run.warn(
                        "far_from_nominal",
                        _("Series {series}: {value} is far from the nominal {nominal}."),
                        row.cell(name),
                        series=row["series"],
                        value=figure(row[name], unit),
                        nominal=figure(reading.nominal, unit),
                    )


def _check_points(sheet: VacuumSheet, readings: Sequence[VacuumPoint], run: Run) -> None:
    """Warns unless there are three series of six points, and five repeats if unsteady (5.3).

    It also warns of points outside the gauge's range or the method's scope.
    """
    gauge, path = sheet.instrument, f"{run.name}.series"

    if len(readings) < 6:
        template = _("The method asks for at least six points; there are {count}.")
        run.warn("few_points", template, path, count=len(readings))
    warn_at(
        run,
        "few_series",
        _("The method asks for three series; there are fewer at {points}."),
        [len(p.errors) < 3 for p in readings],
    )
    warn_at(
        run,
        "few_repeats",
        _("An unsteady reading is taken five times; there are fewer at {points}."),
        [any(1 < len(repeats) < 5 for repeats in p.indications) for p in readings],
    )
    warn_at(
        run,
        "outside_range",
        _("Outside the gauge's range: {points}."),
        [not gauge.range_low <= p.nominal <= gauge.range_high for p in readings],
    )
    warn_at(
        run,
        "outside_scope",
        _("Outside the method's scope, 10⁻⁵ Pa to 10³ Pa: {points}."),
        [not _SCOPE[0] <= convert(p.nominal, gauge.unit, "Pa") <= _SCOPE[1] for p in readings],
    )


def _check_base_pressure(sheet: VacuumSheet, readings: Sequence[VacuumPoint], run: Run) -> None:
    """Warns unless the base pressure is 10 times below the lowest point (5.1).

    The factor is 100 if the standard or the gauge under test is of a kind whose zero is set.
    """
    lowest, unit = min(readings, key=lambda reading: reading.nominal), sheet.instrument.unit
    zeroed = {sheet.instrument.family, lowest.gauge.family} & {"capacitance", "spinning_rotor"}
    factor = 100 if zeroed else 10
    if sheet.conditions.base_pressure * factor > lowest.nominal:
        run.warn(
            "base_pressure",
            _("The base pressure, {base}, is not {factor} times below the first point, {first}."),
            "conditions.base_pressure",
            base=figure(sheet.conditions.base_pressure, unit),
            factor=factor,
            first=figure(lowest.nominal, unit),
        )


def _state(sheet: VacuumSheet, readings: Sequence[VacuumPoint], run: Run) -> None:
    conditions, unit = sheet.conditions, sheet.instrument.unit
    facts = [
        *conditions.room_facts(),
        fact(_("Comparison"), say(COMPARISONS[conditions.comparison])),
        fact(_("Gas"), conditions.gas_name or say(GASES[conditions.gas])),
    ]
    if conditions.gas_factor is not None:
        facts.append(fact(_("Gas factor set"), conditions.gas_factor))
    facts.append(fact(_("Base pressure"), figure(conditions.base_pressure, unit)))
    if read := [
        row["temperature"] for p in readings for row in p.rows if "temperature" in row.numbers
    ]:
        facts.append(fact(_("Chamber temperature"), interval(min(read), max(read), "°C")))
    run.state("conditions", "conditions", facts=facts)

    method = say(
        _(
            "Each error is the mean of {count} series. The indication is the nominal pressure plus "
            "the error, and U in % is of that indication."
        ),
        count=counts(len(reading.errors) for reading in readings),
    )
    used: dict[str, list[Decimal]] = {}
    for reading in readings:
        used.setdefault(reading.scale.standard.code, []).append(reading.nominal)
    standards = [
        say(
            _("{standard} was used at {range}."),
            standard=code,
            range=interval(min(at), max(at), unit),
        )
        for code, at in used.items()
        if len(used) > 1
    ]
    run.state("method", "results", paragraphs=[method, *standards])


def _state_accommodation(sheet: VacuumSheet, points: Sequence[Point], run: Run) -> None:
    """States the accommodation factor of a spinning rotor gauge (equation 22).

    The indication is inversely proportional to the factor that is set.
    """
    setting, unit = sheet.conditions.accommodation_factor or Decimal(1), sheet.instrument.unit
    rows = []
    for point in points:
        pressure = Decimal(point.nominal or 1)
        per_pressure = float(setting / pressure)
        factor = settle((point.indication or 0) * per_pressure)
        expanded = settle(point.expanded_uncertainty * per_pressure)
        rounded = round_uncertainty(expanded, sheet.rounding, cmc_of(point, per_pressure))
        rows.append((pressure, factor, expanded, rounded))
    molecular = [row for row in rows if convert(row[0], unit, "Pa") <= _MOLECULAR_FLOW]
    pressure, factor, expanded, rounded = min(molecular or rows, key=lambda row: row[2])
    run.results["accommodation_factor"] = {
        "value": float(factor),
        "expanded_uncertainty": float(expanded),
        "at": float(pressure),
    }

    statement = say(
        _(
            "The gauge was set to {setting}. Its accommodation factor, for this gas only, is "
            "{value} ± {uncertainty}, from the point at {pressure}."
        ),
        setting=setting,
        value=round_like(factor, rounded),
        uncertainty=rounded,
        pressure=figure(pressure, unit),
    )
    table = ResultTable(
        columns=[
            ResultColumn(label=_("Nominal pressure"), unit=unit),
            ResultColumn(label=_("Accommodation factor")),
            ResultColumn(label="U"),
        ],
        rows=[[verbatim(p), plain(round_like(f, u)), plain(u)] for p, f, _exact, u in rows],
    )
    run.state(
        "accommodation", "results", _("Accommodation factor"), paragraphs=[statement], table=table
    )
