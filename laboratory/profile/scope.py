"""This module parses the lab's accredited scope, and finds the lines that cover a calibration."""

from datetime import date
from typing import Any

from formats.reading.typed_documents import parse
from laboratory.models import Laboratory
from laboratory.profile import procedures
from metrology.messages import _, placed, say
from metrology.results.scope import MAX_CAPABILITIES, Capability
from metrology.sheets.fields import Declared, FieldSpec, check_choice, field, group


class ScopeLine(Capability):
    """This is a capability, with where and since when the accreditation covers it."""

    place: str | None = field(
        _("Place; the laboratory if empty"),
        None,
        choices={"laboratory": _("The laboratory"), "on_site": _("On site"), "both": _("Both")},
    )
    since: date | None = field(_("Accredited since"), None)
    """Lines that release 0.1.0 stored have none, and hold on any day."""


class Scope(Declared):
    capabilities: list[ScopeLine] = field(
        _("Capabilities (CMC)"),
        [],
        max_length=MAX_CAPABILITIES,
        help=_(
            "Add a row for each range. Give the CMC as U for about 95 % coverage, in the "
            "row's unit. A range includes both of its ends, and an AC range needs its "
            "frequencies. If a row's quantity or its “Only for” column says gauge, "
            "absolute, differential, DC or AC, the row applies only to that. A new row is "
            "valid from today, unless you give a date such as 2026-12-31."
        ),
    )


def _methods(lab: Laboratory) -> dict[str, str]:
    """Gives the methods that a line of the scope may name, and any retired one that has a line."""
    known = {name: procedure.publication for name, procedure in procedures.available().items()}
    return {row["procedure"]: row["procedure"] for row in lab.scope} | known


def scope_fields() -> FieldSpec:
    spec = group("scope", _("Accredited scope"), Scope)
    (table,) = spec.fields
    choices = {name: say(label) for name, label in _methods(Laboratory.current()).items()}
    method = table.fields[0].model_copy(update={"kind": "choice", "choices": choices})
    table = table.model_copy(update={"fields": (method, *table.fields[1:])})
    return spec.model_copy(update={"fields": (table,)})


def read_scope(typed: object) -> list[dict[str, Any]]:
    known = _methods(Laboratory.current())

    def of_known_methods(scope: Scope) -> Scope:
        for index, row in enumerate(scope.capabilities):
            with placed(f"capabilities.{index}.procedure"):
                check_choice(row.procedure, known)
        return scope

    return [row.document() for row in parse(Scope, typed, "scope", of_known_methods).capabilities]


def scope_on(lab: Laboratory, procedure: str, day: date, on_site: bool) -> list[dict[str, Any]]:
    """Gives the capabilities that hold for a calibration, as its sheet carries them."""
    places = ("both", "on_site" if on_site else "laboratory")
    return [
        {name: value for name, value in line.items() if name not in ("place", "since")}
        for line in lab.scope
        if line["procedure"] == procedure
        and line.get("place", "laboratory") in places
        and line.get("since", "") <= day.isoformat()
    ]
