"""Summarises what was read from a certificate, for `nonio read-certificate`."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from formats.reading.received.certificate import Received
from formats.reading.tables.captions import column_left_out
from metrology.messages import InputError, Message, Notice, _, notice
from metrology.results.rounding import plain
from metrology.sheets.field_errors import validate
from metrology.standards.certificate import CertifiedPoint
from metrology.standards.received.tables import Table, with_roles
from metrology.standards.received.transcription import Transcript, form_of, needed, transcribe

Point = dict[str, str | None]
_FURTHER = ("frequency", "dof", "as_found_correction")


def left_out(tables: Sequence[Table]) -> Iterator[Notice]:
    """Warns of each table and column that has no role, and so was left out."""
    for table in tables:
        if not table.roles:
            yield notice("table_left_out", _("The table “{name}” was left out."), name=table.title)
        elif names := [
            column.name for column in table.columns if not (column.role or column.is_applied)
        ]:
            yield column_left_out("”, “".join(names))


def points_of(received: Received) -> tuple[list[Point], list[Notice]]:
    """Gives the certificate's points and the warnings.

    A table whose roles are not known gives a warning in place of points.
    """
    known = [table for table in received.tables if form_of(table, None)]
    warnings = list(received.warnings)
    if not known:
        return [], [*warnings, notice("unmapped", "{text}", text=needed(None))]
    try:
        transcript = transcribe(known)
    except InputError as error:
        if error.problems[0].code != "units_do_not_fit":
            raise
        transcript = Transcript({"points": []}, error.problems, {"points": []})
    others = [t if t in known else with_roles([t], [])[0] for t in received.tables]
    warnings += [*left_out(others), *transcript.warnings]
    pairs = zip(transcript.results["points"], transcript.places.get("points", []), strict=True)
    return [_point(row, place, warnings) for row, place in pairs], warnings


def _point(row: Mapping[str, str], place: Message, warnings: list[Notice]) -> Point:
    try:
        validate(CertifiedPoint, {name: text for name, text in row.items() if name != "unit"})
    except InputError as error:
        problem = error.problems[0]
        template = (
            "{place}: {problem}"
            if problem.code == "row_disagrees"
            else _("{place}, column {column}: {problem}")
        )
        placed = notice(problem.code, template, place=place, column=problem.path, problem=problem)
        if problem.code != "row_disagrees":
            raise InputError(placed) from None
        warnings.append(placed)
    x = {n: Decimal(row[n]) for n in ("reference", "indication", "correction") if n in row}
    reference = x["reference"] if "reference" in x else x["indication"] + x["correction"]
    indication = x["indication"] if "indication" in x else reference - x["correction"]
    return {
        "reference": plain(reference),
        "indication": plain(indication),
        "correction": plain(x.get("correction", reference - indication)),
        "expanded_uncertainty": row["expanded_uncertainty"],
        "coverage_factor": row.get("coverage_factor", "2"),
        "unit": row.get("unit"),
        **{name: row[name] for name in _FURTHER if name in row},
    }


def as_json(tables: Sequence[Table]) -> list[dict[str, Any]]:
    return [
        {
            "title": table.title,
            "as_found": table.as_found,
            "columns": [
                {
                    "name": c.name,
                    "role": c.role,
                    "units": [*dict.fromkeys(c.units)],
                    "values": [*c.cells],
                }
                for c in table.columns
            ],
        }
        for table in tables
    ]
