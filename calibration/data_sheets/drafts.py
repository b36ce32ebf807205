"""This module defines the fields of a data sheet's draft, and checks a draft's shape."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from django.http import QueryDict

from calibration.review.particulars import CertificateNotes
from formats.reading import typed_documents
from metrology.messages import InputError, _, refusal, say
from metrology.procedures.procedure import Procedure
from metrology.results.conformity import Decision
from metrology.sheets.field_errors import unknown_field
from metrology.sheets.fields import FieldSpec, describe, group
from metrology.sheets.revisions import Revision
from metrology.uncertainty.contributions import Contribution

RUNS = ("readings", "as_found")
MAX_STANDARDS_IN_ROLE = 100
USUAL_INTERPOLATION = "curvature"


@lru_cache(maxsize=64)
def draft_fields(procedure: Procedure) -> tuple[FieldSpec, ...]:
    """Gives every field of a draft except `standards`, which holds the standards' ids by role."""
    checks = tuple(
        FieldSpec(name=name, kind="boolean", label=say(label), default=False)
        for name, label in procedure.checks.items()
    )
    inputs = {name: say(label) for name, label in procedure.inputs.items()}
    contribution = tuple(
        spec.model_copy(update={"kind": "choice", "choices": inputs})
        if spec.name == "overrides"
        else spec
        for spec in describe(Contribution)
    )

    of_sheet = {spec.name: spec for spec in describe(procedure.sheet)}

    def part(name: str, label: str, fields: tuple[FieldSpec, ...], **options: Any) -> FieldSpec:
        return FieldSpec(name=name, label=say(label), fields=fields, **{"kind": "group", **options})

    return (
        *describe(CertificateNotes),
        group("conditions", _("Conditions"), procedure.part("conditions")),
        part("checks", _("Before measuring"), checks),
        part("readings", _("Readings"), procedure.tables, required=True),
        part("as_found", _("As found, before adjustment"), procedure.tables),
        part("revisions", _("Excluded and corrected readings"), describe(Revision), kind="table"),
        group("settings", _("Settings of the method"), procedure.part("settings")),
        group("decision", _("Conformity"), Decision),
        of_sheet["coverage"],
        of_sheet["interpolation_uncertainty"].model_copy(update={"default": USUAL_INTERPOLATION}),
        part(
            "contributions",
            _("Added and overridden contributions"),
            contribution,
            kind="table",
            help=_(
                "Give each size in the unit of the result. The reviewer sees each of these "
                "contributions with its reason."
            ),
        ),
    )


def shaped(procedure: Procedure, document: Mapping[str, Any]) -> typed_documents.Typed:
    """Gives the document as a draft that can be stored, or refuses it if its shape is wrong."""
    fields = {name: value for name, value in document.items() if name != "standards"}
    draft = typed_documents.shaped(draft_fields(procedure), fields)
    return {**draft, "standards": standard_ids(procedure, document.get("standards") or {})}


def from_form(procedure: Procedure, posted: QueryDict) -> typed_documents.Typed:
    entered = typed_documents.from_form(draft_fields(procedure), posted.dict())
    return {**entered, "standards": chosen_standards(procedure, posted)}


def chosen_standards(procedure: Procedure, posted: QueryDict) -> dict[str, list[str]]:
    return {role.name: posted.getlist(f"standards.{role.name}") for role in procedure.roles}


def standard_ids(procedure: Procedure, chosen: object) -> dict[str, list[int]]:
    wrong = _("Give a list of the ids of standards for each role.")
    if not isinstance(chosen, Mapping):
        raise refusal("invalid", wrong, "standards")
    result = {}
    for role, given in chosen.items():
        if role not in (known.name for known in procedure.roles):
            raise InputError(unknown_field(f"standards.{role[:40]}"))
        ids = [str(pk) for pk in (given if isinstance(given, list) else [given]) if pk != ""]
        if len(ids) > MAX_STANDARDS_IN_ROLE or not all(
            pk.isdecimal() and len(pk) < 19 for pk in ids
        ):
            raise refusal("invalid", wrong, f"standards.{role}")
        if ids:
            result[role] = [int(pk) for pk in ids]
    return result


def setpoints_only(procedure: Procedure, tables: Mapping[str, Any]) -> typed_documents.Typed:
    """Gives the same rows with their set points and no readings, to start another run."""
    kept = {t.name: {c.name for c in t.fields if c.setpoint} for t in procedure.tables}
    return {
        table: [{name: text for name, text in row.items() if name in kept[table]} for row in rows]
        for table, rows in tables.items()
        if kept[table]
    }


def revisions_moved(
    draft: typed_documents.Typed, source: str, target: str
) -> list[typed_documents.Typed]:
    """Gives the draft's exclusions and corrections, moved from the run `source` to `target`."""
    return [
        revision | {"reading": revision.get("reading", "").replace(f"{source}.", f"{target}.", 1)}
        for revision in draft.get("revisions", [])
    ]


def unit_in(procedure: Procedure, document: Mapping[str, Any], row: str, column: FieldSpec) -> str:
    """Gives the unit of a cell.

    `row` is its row's path, and `document` a draft with `instrument`.
    """
    stated, cells = (
        typed_documents.unit_of(column, f"{row}.{column.name}", document),
        typed_documents.value_at(document, row),
    )
    if stated or not column.unit or cells is None:
        return stated
    return procedure.implied_unit(dict(document), cells, column.name)
