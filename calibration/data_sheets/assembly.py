"""This module builds a sheet from the lab's records and the typed draft, and lists its problems."""

import datetime
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from calibration import working_standards
from calibration.data_sheets import amendments
from calibration.data_sheets.drafts import RUNS, USUAL_INTERPOLATION, draft_fields, unit_in
from calibration.data_sheets.lab_rules import LabRules
from calibration.models import Calibration
from calibration.review.particulars import CertificateNotes
from formats.reading.typed_documents import Cleaning, Typed, value_at
from laboratory.models import Laboratory
from metrology import engine
from metrology.messages import InputError, Notice, _, notice
from metrology.procedures.procedure import Procedure
from metrology.results.evaluation import Evaluation
from metrology.sheets.field_errors import missing, validate
from metrology.sheets.fields import FieldSpec
from metrology.sheets.typing_errors import typing_errors
from metrology.standards import standard as on_sheet
from standards.fitness import Fitness, fitness_of, fitness_on
from standards.models import Standard, StandardCertificate
from standards.sheet_data import for_sheet


@dataclass
class Assembly:
    """This holds what could be made of a draft, and the problems that prevent its submission."""

    problems: list[Notice] = field(default_factory=list)
    evaluation: Evaluation | None = None
    """While there are problems, it covers only the rows that are complete."""
    sheet: engine.AnySheet | None = None
    notes: CertificateNotes | None = None
    standards: dict[str, list[on_sheet.Standard]] = field(default_factory=dict)
    readings: Typed | None = None
    """These are the tables with their numbers parsed, or None if any cell cannot be parsed."""
    certificates: list[StandardCertificate] = field(default_factory=list)
    slips: list[Notice] = field(default_factory=list)
    """These warn the technician of likely typing errors that the evaluation does not report."""
    document: Typed = field(default_factory=dict)
    """It holds everything that could be parsed, even if that is not a valid sheet yet."""


def assemble(calibration: Calibration, draft: Typed | None = None) -> Assembly:
    """Assembles the calibration's saved draft, or the given one that is not saved yet."""
    draft = calibration.draft if draft is None else draft
    result = assemble_draft(calibration.method, calibration.specification, draft, calibration)
    if result.sheet and result.evaluation and not result.problems:
        result.problems += working_standards.obstacles(
            calibration, result.sheet, result.evaluation, result.certificates
        )
    if result.sheet and calibration.amends:
        result.problems += amendments.obstacles(calibration, result.sheet)
    if result.notes:
        result.problems += _check_receipt(calibration, result.notes.date)
    agreed = calibration.agreed_decision
    if agreed and result.sheet and result.notes and not result.notes.rule_agreed:
        if result.sheet.decision == agreed:
            result.notes = result.notes.model_copy(update={"rule_agreed": True})
        elif result.evaluation and result.evaluation.overall:
            template = _(
                "This customer has agreed to a different decision rule. Use the agreed rule, "
                "or confirm that the customer accepted the rule on this data sheet."
            )
            result.problems.append(notice("not_agreed", template, "rule_agreed"))
    return result


def assemble_draft(
    procedure: Procedure,
    instrument: Mapping[str, Any],
    draft: Typed,
    calibration: Calibration | None = None,
) -> Assembly:
    lab, result = Laboratory.current(), Assembly()
    cleaning = Cleaning({**draft, "instrument": instrument}, keep_blank_rows=RUNS)
    data = cleaning.clean(draft_fields(procedure), draft)
    likely = list(_slips(procedure, data, cleaning.document))
    _blank_unreadable_rows(data, cleaning.problems)
    rules = LabRules(lab, procedure, calibration)
    rules.apply_to(data["settings"], draft.get("settings", {}))

    day = datetime.date.fromisoformat(data["date"]) if "date" in data else lab.today()
    notes = {name: data.pop(name) for name in CertificateNotes.model_fields if name in data}
    chosen = {role.name: draft["standards"].get(role.name, []) for role in procedure.roles}
    standards, unfit = _standards(chosen, day, result.certificates, calibration)
    result.standards = standards
    if not any(problem.path.startswith("readings.") for problem in cleaning.problems):
        result.readings = data["readings"]
    data.setdefault("interpolation_uncertainty", _interpolation(calibration))
    result.document = document = data | {
        "procedure": procedure.name,
        "date": day,
        **rules.of_sheet(day, notes.get("place", "laboratory")),
        "instrument": instrument,
        "standards": standards,
    }
    found = [*_check_notes(notes, data, lab, result), *unfit]
    try:
        result.sheet = validate(procedure.sheet, document)
    except InputError as error:
        found += [*error.problems, *_without_a_sheet(procedure, document, day)]
    else:
        preview = engine.preview(result.sheet)
        if result.sheet.scope and not covers_about_95(result.sheet, preview.evaluation):
            result.sheet = result.sheet.model_copy(update={"scope": []})
            preview = engine.preview(result.sheet)
        found += preview.problems
        # A setting that could not be read would count as its default, and mislead.
        if not unfit and all(p.path.split(".")[0] in RUNS for p in cleaning.problems):
            result.evaluation = preview.evaluation
    refused = {problem.path for problem in unfit}
    found = [p for p in found if not (p.code == "missing" and p.path in refused)]
    result.problems = cleaning.together_with(found)
    # The method knows its resolution, and so judges outliers better, in the rows that it has.
    judged = (
        {row for point in result.evaluation.points for row in point.rows}
        if result.evaluation
        else ()
    )
    result.slips = [
        s for s in likely if s.code != "outlier" or s.path.rpartition(".")[0] not in judged
    ]
    return result


def covers_about_95(sheet: engine.AnySheet, evaluation: Evaluation | None) -> bool:
    """Tells whether the coverage is about 95 % at every point.

    A scope is stated for that coverage, so no other U is within it (ILAC P14).
    """
    runs = [evaluation, evaluation.as_found] if evaluation else []
    dofs = {point.effective_dof for run in runs if run for point in run.points}
    return all(map(sheet.coverage.is_about_95, dofs))


def _check_receipt(calibration: Calibration, day: datetime.date) -> Iterator[Notice]:
    job = calibration.job_item.job if calibration.job_item else None
    is_kept = calibration.amends and calibration.amends.sheet["date"] == day.isoformat()
    if job and job.received_on and day < job.received_on and not is_kept:
        template = _(
            "The item was received on {day}, with job {job}. If it came earlier, correct that job."
        )
        yield notice("before_receipt", template, "date", day=job.received_on, job=job.number)


def _interpolation(calibration: Calibration | None) -> str:
    """Gives the default rule for the interpolation uncertainty.

    A new sheet includes the term, and an amendment follows the certificate that it corrects.
    """
    if calibration and calibration.amends:
        return str(calibration.amends.sheet_in_full["interpolation_uncertainty"])
    return USUAL_INTERPOLATION


def _slips(procedure: Procedure, data: Typed, document: Mapping[str, Any]) -> Iterator[Notice]:
    def unit(column: FieldSpec, row: str) -> str:
        return unit_in(procedure, document, row, column)

    for run in RUNS:
        for table in procedure.tables:
            rows = data.get(run, {}).get(table.name, [])
            yield from typing_errors(
                table, rows, f"{run}.{table.name}", unit, document["instrument"]
            )


def _blank_unreadable_rows(data: Typed, problems: list[Notice]) -> None:
    """Empties each row that has an unreadable cell, so that it is not evaluated without it."""
    for problem in problems:
        if problem.path.split(".")[0] in RUNS:
            value_at(data, problem.path.rpartition(".")[0]).clear()


def spared_standards(calibration: Calibration | None) -> set[int]:
    """Gives the ids of the standards that an amendment's original certificate used."""
    amended = calibration and calibration.amends
    return (
        set(amended.standard_certificates.values_list("standard", flat=True)) if amended else set()
    )


def barring(fitness: Fitness, spared: Container[int]) -> list[Notice]:
    """Gives the reasons that bar a standard, leaving out the faults of one in `spared`.

    A certificate must stay amendable when its standard turns out to have been at fault.
    """
    forgiven = (
        ("out_of_service", "failed_check", "repaired") if fitness.standard.pk in spared else ()
    )
    return [reason for reason in fitness.reasons if reason.code not in forgiven]


def _kept(calibration: Calibration | None, day: datetime.date) -> set[int]:
    """Gives the ids of the standards' certificates that an amendment's original used.

    It gives none if the amendment changes the date.
    """
    original = calibration.amends if calibration else None
    if original is None or original.sheet["date"] != day.isoformat():
        return set()
    return {each["entry"] for each in original.particulars["standards"]}


def unfit_for(calibration: Calibration | None, fitness: Fitness) -> list[Notice]:
    """Gives the reasons why this calibration may not use the standard.

    An amendment is excused a fault that an impact analysis has dealt with. It is also excused one
    that began on the day of the calibration, since the work may have come first.
    """
    if not (calibration and fitness.reasons and _kept(calibration, fitness.day)):
        return list(fitness.reasons)
    standard, spared = fitness.standard, spared_standards(calibration)
    before = fitness_on(standard, fitness.day - datetime.timedelta(1))
    is_analysed = calibration.taken_in.filter(analysis__entry__standard=standard).exists()
    reasons = barring(fitness, spared)
    if is_analysed or barring(before, ()) == barring(before, spared):
        return reasons
    template = _(
        "{problem} Open the amendment from that standard's impact analysis, or withdraw the "
        "certificate."
    )
    return [r if r in reasons else notice(r.code, template, problem=r) for r in fitness.reasons]


def _standards(
    chosen: Mapping[str, list[int]],
    day: datetime.date,
    used: list[StandardCertificate],
    calibration: Calibration | None,
) -> tuple[dict[str, list[on_sheet.Standard]], list[Notice]]:
    ids = [pk for pks in chosen.values() for pk in pks]
    kept = _kept(calibration, day)
    every = fitness_of(Standard.objects.with_history().filter(pk__in=ids), day, kept)
    known = {each.standard.pk: each for each in every}
    by_role: dict[str, list[on_sheet.Standard]] = {}
    problems = []
    for role, pks in chosen.items():
        path = f"standards.{role}"
        for pk in pks:
            if pk not in known:
                problems.append(
                    notice("unknown_standard", _("There is no standard {id}."), path, id=pk)
                )
                continue
            fitness = known[pk]
            reasons = unfit_for(calibration, fitness)
            problems += [reason.at(path) for reason in reasons]
            if fitness.certificate and not reasons:
                standard = for_sheet(fitness)
                by_role.setdefault(role, []).append(
                    calibration.revised(pk, standard) if calibration else standard
                )
                used.append(fitness.certificate)
    return by_role, problems


def _check_notes(notes: Typed, data: Typed, lab: Laboratory, result: Assembly) -> list[Notice]:
    try:
        result.notes = validate(CertificateNotes, notes)
    except InputError as error:
        return error.problems
    problems = []
    if result.notes.date > lab.today():
        problems.append(notice("in_the_future", _("This date is in the future."), "date"))
    if "as_found" in data and result.notes.adjustment is None:
        problems += [missing("adjustment.consent"), missing("adjustment.description")]
    if "as_found" not in data and result.notes.adjustment is not None:
        template = _("An adjustment needs the readings as found.")
        problems.append(notice("missing", template, "as_found"))
    return problems


def _without_a_sheet(procedure: Procedure, document: Typed, day: datetime.date) -> list[Notice]:
    """Finds the problems of standards and readings while other fields are still wrong."""
    problems = list(engine.check_standards(procedure, document["standards"], day))
    for run in RUNS:
        if run in document:
            problems += engine.read_tables(procedure, document[run], run)[1]
    return problems
