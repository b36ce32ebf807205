"""Reads a supplier's certificate into the values of the form for a new certificate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from formats.languages import key_of
from formats.reading.received import read_certificate
from formats.reading.received.certificate import Received
from formats.reading.received.summary import left_out
from laboratory.imports import column_mappings
from laboratory.models import User
from metrology.messages import Notice, _, notice, placed, refusal
from metrology.sheets.fields import check_choice
from metrology.standards.certificate_checks import certificate_fields
from metrology.standards.received.tables import roles_for, tables_for, with_roles
from metrology.standards.received.transcription import needed, transcribe
from standards.models import Standard


@dataclass(frozen=True)
class CertificatePreview:
    heading: dict[str, str]
    results: dict[str, Any]
    warnings: list[Notice]


def received(
    standard: Standard,
    content: bytes,
    sheet: str = "",
    roles: Sequence[Sequence[str]] = (),
    decimal_mark: str = "",
) -> Received:
    """Reads the tables of a certificate's file, and gives their columns roles.

    `roles` has a list for each table, in the place of those that the file states. Without it, any
    roles remembered for these headings are used.
    """
    specification = standard.specified
    if not tables_for(specification):
        raise refusal("unmapped", "{text}", text=needed(specification))
    found = read_certificate(content, specification, sheet, decimal_mark)
    known = roles_for(specification)
    found.guessed = [c.role if c.role in known else "" for t in found.tables for c in t.columns]
    if not roles:
        recalled, said = column_mappings.recall(*_layout(standard, found), found.guessed)
        each = iter(role if role in known else "" for role in recalled)
        roles = [[next(each) for _column in table.columns] for table in found.tables]
        found.warnings += said
    with placed("roles"):
        for role in {role for of_table in roles for role in of_table} - {""}:
            check_choice(role, known)
        found.tables = with_roles(found.tables, roles)
    return found


def _layout(standard: Standard, found: Received) -> tuple[str, list[str]]:
    """Gives the name and the headings under which the columns' roles are remembered.

    A spreadsheet's caption may hold a date or a number, so only a DCC's titles count.
    """
    headings = [
        column.name if table.lines else f"{table.title}: {column.name}"
        for table in found.tables
        for column in table.columns
    ]
    return f"certificate {standard.kind}", headings


def remember_columns(actor: User, standard: Standard, found: Received) -> None:
    roles = [column.role for table in found.tables for column in table.columns]
    column_mappings.remember(actor, *_layout(standard, found), found.guessed, roles)


def preview(standard: Standard, found: Received, own: bool = False) -> CertificatePreview:
    transcript = transcribe(found.tables, standard.specified, own)
    fields = {spec.name for spec in certificate_fields(standard.specified)} | set(
        transcript.results
    )
    results = {
        name: value
        for name, value in (found.results | transcript.results).items()
        if name in fields
    }
    heading = dict(found.heading)
    warnings = [*found.warnings, *left_out(found.tables), *transcript.warnings]
    serial = heading.pop("serial_number", "")
    if serial and standard.serial_number and key_of(serial) != key_of(standard.serial_number):
        template = _("The certificate is for serial number {theirs}, and {code} has {ours}.")
        figures = {"theirs": serial, "code": standard.code, "ours": standard.serial_number}
        warnings.insert(0, notice("other_item", template, "", **figures))
    return CertificatePreview(heading, results, warnings)
