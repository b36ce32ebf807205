"""This module parses a method as it was typed, and tries it on sample readings."""

from collections.abc import Mapping
from typing import Any

from calibration.data_sheets import drafts
from calibration.data_sheets.assembly import Assembly, assemble_draft
from calibration.methods.models import MethodVersion
from formats.reading import typed_documents
from laboratory.models import Laboratory
from metrology import engine
from metrology.language.method import Method
from metrology.messages import InputError, _, refusal
from metrology.procedures.procedure import Procedure
from metrology.results.evaluation import Evaluation
from metrology.sheets.field_errors import validate
from metrology.sheets.fields import FieldSpec, describe, group
from metrology.uncertainty.monte_carlo_check import MAX_DRAWS_IN_REQUEST

DEFINITION = group("definition", _("Definition"), Method)
_TRIED = ("conditions", "readings")


def method_of(version: MethodVersion) -> Method:
    """Parses a version's method, or raises an InputError with every fault under `definition`."""
    if version.sheet:
        return validate(Method, version.sheet["method"])
    given = {"name": version.method.name, "version": version.number}
    return typed_documents.parse(Method, version.draft, DEFINITION.name, given=given)


def from_file(document: object) -> tuple[str, typed_documents.Typed]:
    """Reads an exported method, and gives its name and its draft."""
    if isinstance(document, Mapping) and "procedure" in document:
        raise refusal(
            "invalid",
            _(
                "This file holds a data sheet, not a method. To get a method's file, choose "
                "Export on the method's page."
            ),
        )
    method = validate(Method, document)
    declared = {spec.name for spec in describe(Method)}
    return method.name, {
        name: value for name, value in method.document().items() if name in declared
    }


def trial_fields(procedure: Procedure) -> tuple[FieldSpec, ...]:
    instrument = group("instrument", _("A sample instrument"), procedure.part("instrument"))
    return instrument, *(spec for spec in drafts.draft_fields(procedure) if spec.name in _TRIED)


def shaped_trial(procedure: Procedure, document: Mapping[str, Any]) -> typed_documents.Typed:
    fields = {name: value for name, value in document.items() if name != "standards"}
    chosen = drafts.standard_ids(procedure, document.get("standards") or {})
    return {**typed_documents.shaped(trial_fields(procedure), fields), "standards": chosen}


def tried(procedure: Procedure, trial: Mapping[str, Any]) -> Assembly:
    """Assembles and evaluates a trial, ignoring whatever the method no longer asks for."""
    known = {spec.name for spec in describe(procedure.part("instrument"))}
    given = {name: value for name, value in trial.get("instrument", {}).items() if name in known}
    try:
        item = typed_documents.parse(procedure.part("instrument"), given, "instrument")
    except InputError as error:
        return Assembly(error.problems)
    draft = {
        **{name: trial.get(name, {}) for name in (*_TRIED, "standards")},
        "date": Laboratory.current().today().isoformat(),
        "checks": dict.fromkeys(procedure.checks, True),
    }
    return assemble_draft(procedure, item.document(), draft)


def as_certified(sheet: engine.AnySheet) -> Evaluation | None:
    """Evaluates a sheet as a certificate would state it.

    It includes the Monte Carlo interval if the method reports that and the trials are few enough
    for a request.
    """
    try:
        return engine.evaluate(sheet, most_draws=MAX_DRAWS_IN_REQUEST)
    except InputError:
        return engine.preview(sheet).evaluation
