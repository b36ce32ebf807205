"""Excludes or corrects readings. The table keeps the original; a revision says what and why."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Self

from pydantic import model_validator

from metrology.decimals import Number, to_decimal
from metrology.messages import InputError, Notice, _, notice, say
from metrology.sheets.fields import Declared, FieldSpec, field
from metrology.sheets.readings import Row, columns_of


class Revision(Declared):
    reading: str = field(_("Reading"), max_length=200)
    """It is the reading's path, such as `readings.comparison.13.standard_before`."""
    original: Number = field(_("As read"))
    action: str = field(_("Action"), choices={"exclude": _("Exclude"), "correct": _("Correct")})
    corrected: Number | None = field(_("Corrected to"), None, when={"action": ["correct"]})
    reason: str = field(_("Reason"), min_length=1, max_length=500)

    @model_validator(mode="after")
    def _a_correction_has_its_value(self) -> Self:
        self.require_only({"corrected": self.action == "correct"})
        return self

    def as_warning(self, tables: Sequence[FieldSpec]) -> Notice:
        run, table, row, name = (*self.reading.split("."), "", "", "")[:4]
        columns = [c for t in tables if t.name == table for c in columns_of(t, [name])]
        column = next((c for c in columns if c.name == name), None)
        if self.corrected is not None:
            template = _("{place}: {original} was corrected to {corrected}. Reason: {reason}")
        elif column and column.name not in _declared(tables):
            template = _("{place}: {original} was excluded. Reason: {reason}")
        elif column and column.together:
            template = _("{place}: {original} was excluded, with its cycle. Reason: {reason}")
        else:
            template = _("{place}: {original} was excluded, with its row. Reason: {reason}")
        place = say(
            _("As found, row {row}, {column}") if run == "as_found" else _("Row {row}, {column}"),
            row=int(row) + 1 if row.isdecimal() and len(row) < 9 else row,
            column=column.label if column else name,
        )
        return notice(
            "reading_excluded" if self.corrected is None else "reading_corrected",
            template,
            self.reading,
            place=place,
            original=self.original,
            corrected="" if self.corrected is None else self.corrected,
            reason=self.reason,
        )


def _declared(tables: Sequence[FieldSpec]) -> set[str]:
    """Gives the declared names of the columns. Any other name is a repeat, such as name_2."""
    return {column.name for table in tables for column in table.fields}


def placed_revisions(
    revisions: Sequence[Revision], cells: Mapping[str, str]
) -> tuple[dict[str, Revision], list[Notice]]:
    """Gives the revisions by the path of their reading, and their problems.

    A revision is refused if its reading is no longer in its cell, or is already revised.
    """
    placed: dict[str, Revision] = {}
    problems = []
    for index, revision in enumerate(revisions):
        found = None
        with suppress(InputError):
            found = to_decimal(cells.get(revision.reading, ""))
        path = f"revisions.{index}"
        if found != revision.original:
            template = _(
                "The reading {original} is no longer in its cell. Put it back, or undo this."
            )
            problems.append(notice("reading_moved", template, path, original=revision.original))
        elif placed.setdefault(revision.reading, revision) is not revision:
            problems.append(notice("duplicate", _("This reading is revised twice."), path))
    return placed, problems


def revised(table: FieldSpec, rows: list[Row], revisions: Mapping[str, Revision]) -> list[Row]:
    """Gives the rows with their revisions applied.

    An excluded reading takes its cycle, or else its row, with it. A reading of a repeated column is
    excluded alone.
    """
    declared = {column.name: column for column in table.fields}
    result = []
    for row in rows if revisions else ():
        own = {
            name: revisions[row.cell(name)] for name in row.numbers if row.cell(name) in revisions
        }
        excluded = {name for name, revision in own.items() if revision.corrected is None}
        sets = {declared[name].together for name in excluded if name in declared}
        if "" in sets:
            continue
        excluded |= {name for name, column in declared.items() if column.together in sets}
        corrected = {name: r.corrected for name, r in own.items() if r.corrected is not None}
        numbers = {n: corrected.get(n, v) for n, v in row.numbers.items() if n not in excluded}
        result.append(replace(row, numbers=numbers))
    return result if revisions else rows
