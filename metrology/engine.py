"""Loads a sheet and evaluates it: `load_sheet` checks the document, `evaluate` computes it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from metrology.language.method import Method
from metrology.language.procedure import procedure_from
from metrology.messages import (
    InputError,
    Notice,
    _,
    join_path,
    notice,
    placed,
    refusal,
    refuse_any,
    say,
)
from metrology.procedures import PROCEDURES, procedure_named
from metrology.procedures.free_form.budget import calculate
from metrology.procedures.free_form.sheet import NAME as FREE_FORM
from metrology.procedures.free_form.sheet import ModelSheet
from metrology.procedures.procedure import Procedure
from metrology.results.evaluation import Evaluation
from metrology.results.run import Run
from metrology.results.sheet_warnings import (
    sheet_warnings,
    state_doubtful_passes,
    state_unjudged,
    warn_of_standards,
)
from metrology.sheets.field_errors import missing, unknown_field, validate
from metrology.sheets.fields import check_choice
from metrology.sheets.readings import Row, read_table
from metrology.sheets.revisions import placed_revisions, revised
from metrology.sheets.sheet import FORMAT_VERSION, CalibrationSheet, Sheet, Tables, check_version
from metrology.standards.kinds import KINDS
from metrology.standards.standard import Standard
from metrology.uncertainty.contributions import check_all_used
from metrology.uncertainty.monte_carlo_check import MAX_DRAWS, DrawCounter, Simulator

AnySheet = CalibrationSheet[Any, Any, Any]


@dataclass(frozen=True)
class Preview:
    evaluation: Evaluation | None
    """It covers the rows that can be evaluated so far."""
    problems: list[Notice]


def load_sheet(document: object) -> AnySheet | ModelSheet:
    if _procedure_in(document) == FREE_FORM:
        return validate(ModelSheet, document)
    return load_calibration_sheet(document)


def load_calibration_sheet(document: object) -> AnySheet:
    name = _procedure_in(document)
    assert isinstance(document, Mapping)
    if "method" in document:
        procedure = procedure_from(validate(Method, document["method"], "method"))
        with placed("procedure"):
            check_choice(name, {procedure.name: procedure})
    else:
        with placed("procedure"):
            check_choice(name, {**PROCEDURES, FREE_FORM: None})
        procedure = procedure_named(name)
    return validate(procedure.sheet, document)


def _procedure_in(document: object) -> str:
    if not isinstance(document, Mapping):
        raise refusal("invalid", _("A sheet is a JSON object with a “procedure”."))
    if "procedure" not in document:
        raise InputError(missing("procedure"))
    with placed("format_version"):
        check_version(document.get("format_version", FORMAT_VERSION))
    return str(document["procedure"])


def procedure_of(sheet: AnySheet) -> Procedure:
    """Gives the sheet's procedure. A lab's own method is built from the copy in the sheet."""
    method = getattr(sheet, "method", None)
    return procedure_from(method) if method else procedure_named(sheet.procedure)


def evaluate(
    sheet: AnySheet | ModelSheet, *, monte_carlo: bool = False, most_draws: int = MAX_DRAWS
) -> Evaluation:
    """Evaluates the whole sheet, or raises an InputError that lists every problem found."""
    is_simulated = monte_carlo or sheet.coverage.rule == "monte_carlo"
    work = (sheet.monte_carlo, sheet.coverage, most_draws)
    result = _work(sheet, DrawCounter(*work) if is_simulated else None)
    if is_simulated and not result.problems:
        result = _work(sheet, Simulator(*work))
    refuse_any(result.problems)
    assert result.evaluation is not None
    return result.evaluation


def preview(sheet: AnySheet) -> Preview:
    """Evaluates as much of an unfinished sheet as it can, and lists its problems.

    It runs no Monte Carlo trials, so that it is quick enough to follow typing.
    """
    result = _work(sheet, None)
    if result.evaluation and sheet.coverage.rule == "monte_carlo":
        template = _(
            "These uncertainties are first-order estimates. The Monte Carlo interval is "
            "computed when you submit."
        )
        result.evaluation.warnings.append(notice("provisional", template, "coverage.rule"))
    return result


def _work(sheet: AnySheet | ModelSheet, simulator: Simulator | None) -> Preview:
    if not isinstance(sheet, ModelSheet):
        return _calibrate(sheet, simulator)
    runs = {"readings": Run(sheet, "readings", {}, [], simulator)}
    calculate(sheet, runs["readings"])
    state_doubtful_passes(runs["readings"])
    return Preview(_evaluation(sheet, runs, []), _check_contributions(sheet, runs))


def _calibrate(sheet: AnySheet, simulator: Simulator | None) -> Preview:
    procedure = procedure_of(sheet)
    unfit = list(check_standards(procedure, sheet.standards, sheet.date))
    problems = unfit + [
        unknown_field(f"checks.{n}") for n in sheet.checks if n not in procedure.checks
    ]
    revisions, astray = placed_revisions(sheet.revisions, _cells(sheet))
    problems += astray
    runs = {}
    for name, tables in (("as_found", sheet.as_found), ("readings", sheet.readings)):
        if tables is not None:
            rows, faults = read_tables(procedure, tables, name)
            rows = {t.name: revised(t, rows[t.name], revisions) for t in procedure.tables}
            faults += _emptied(procedure, rows, name) if not faults else []
            runs[name] = run = Run(sheet, name, rows, faults, simulator)
            if not unfit and all(rows[t.name] for t in procedure.tables if t.required):
                try:
                    procedure.calibrate(sheet, run)
                    warn_of_standards(sheet, run)
                    state_unjudged(run)
                    state_doubtful_passes(run)
                except InputError as error:
                    run.problems += error.problems
                    run.points, run.setpoints = [], []
            problems += run.problems
    if not problems:
        problems += _check_contributions(sheet, runs)
    unique = list({(p.path, p.message): p for p in problems}.values())
    if not any(run.points for run in runs.values()):
        return Preview(None, unique)
    warnings = sheet_warnings(procedure, sheet, runs["readings"].points)
    return Preview(_evaluation(sheet, runs, warnings), unique)


def read_tables(
    procedure: Procedure, tables: Tables, run: str
) -> tuple[dict[str, list[Row]], list[Notice]]:
    known = [spec.name for spec in procedure.tables]
    problems = [
        notice(
            "unknown_table",
            _("There is no such table. Use: {names}."),
            f"{run}.{name}",
            names=", ".join(known),
        )
        for name in tables
        if name not in known
    ]
    rows = {}
    for spec in procedure.tables:
        rows[spec.name], faults = read_table(spec, tables.get(spec.name, []), f"{run}.{spec.name}")
        problems += faults
    return rows, problems


def _cells(sheet: AnySheet) -> dict[str, str]:
    """Gives each reading by its path. It gives none if the sheet has no revisions to look up."""
    runs = {"readings": sheet.readings, "as_found": sheet.as_found or {}} if sheet.revisions else {}
    return {
        join_path(run, table, index, column): text
        for run, tables in runs.items()
        for table, rows in tables.items()
        for index, row in enumerate(rows)
        for column, text in row.items()
    }


def _emptied(procedure: Procedure, rows: Mapping[str, list[Row]], run: str) -> list[Notice]:
    return [
        notice("all_excluded", _("Every row is excluded."), f"{run}.{table.name}")
        for table in procedure.tables
        if table.required and not rows[table.name]
    ]


def check_standards(
    procedure: Procedure, chosen: Mapping[str, list[Standard]], day: date
) -> Iterator[Notice]:
    roles = {role.name: role for role in procedure.roles}
    yield from (unknown_field(f"standards.{name}") for name in chosen if name not in roles)
    seen: set[str] = set()
    for role in procedure.roles:
        path, standards = f"standards.{role.name}", chosen.get(role.name, [])
        if role.required and not standards:
            yield notice("missing", _("Choose a standard."), path)
        if len(standards) > 1 and not role.many:
            yield notice("invalid", _("Choose one standard only."), path)
        for standard in standards:
            if standard.kind not in role.kinds:
                kind = say(KINDS[standard.kind].title)
                template = _("{standard} is of the kind “{kind}”, which does not fit here.")
                yield notice("units_do_not_fit", template, path, standard=standard.code, kind=kind)
            if standard.code in seen:
                yield notice(
                    "invalid", _("{standard} is chosen twice."), path, standard=standard.code
                )
            seen.add(standard.code)
            yield from _check_validity(standard, day, path)


def _check_validity(standard: Standard, day: date, path: str) -> Iterator[Notice]:
    certificate = standard.certificate
    if day > certificate.valid_until:
        template = _(
            "{standard} had expired on {day}: its certificate {number} was valid until {until}."
        )
    elif day < certificate.calibrated_on:
        template = _("{standard} was not yet calibrated on {day}: its certificate is of {since}.")
    else:
        return
    yield notice(
        "standard_expired",
        template,
        path,
        standard=standard.code,
        day=day,
        number=certificate.number,
        since=certificate.calibrated_on,
        until=certificate.valid_until,
    )


def _check_contributions(sheet: Sheet, runs: Mapping[str, Run]) -> list[Notice]:
    try:
        check_all_used(
            sheet.contributions,
            [point for run in runs.values() for point in run.points],
            [setpoint.as_typed for run in runs.values() for setpoint in run.setpoints],
        )
    except InputError as error:
        return error.problems
    return []


def _evaluation(sheet: Sheet, runs: Mapping[str, Run], of_sheet: Iterable[Notice]) -> Evaluation:
    final, before = runs["readings"], runs.get("as_found")
    warnings = [*final.warnings, *of_sheet]
    for warning in before.warnings if before else ():
        if warning not in final.warnings:
            warnings.append(notice(warning.code, _("As found: {text}"), warning.path, text=warning))
    judged = any(point.conformity for run in runs.values() for point in run.points)
    return Evaluation(
        **dict(final.result()),
        procedure=sheet.procedure,
        coverage_probability=None if sheet.coverage.factor else float(sheet.coverage.probability),
        decision_rule=sheet.decision.in_words() if judged else None,
        warnings=list({(w.path, w.message): w for w in warnings}.values()),
        as_found=before.result() if before else None,
    )
