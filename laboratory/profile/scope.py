"""The lab's accredited scope, as it is entered."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from formats.typed import parse
from laboratory import audit, procedures, records
from laboratory.models import MANAGERS, Laboratory, User
from metrology.declarations import Declared, FieldSpec, check_choice, field, group
from metrology.messages import _, placed, say
from metrology.scope import MAX_CAPABILITIES, Capability

SCOPE_CHANGED = audit.action("laboratory.scope_changed", _("Scope changed"))

watchers: list[Callable[[Mapping[str, str]], None]] = []
"""Told, for each method, of the day that a line turns out to have begun on, if that is later."""


class ScopeLine(Capability):
    """A capability, with where and since when the accreditation covers it."""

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
            "A row for each range, with its figures in the row's unit, as U for about 95 %. Both "
            "ends are inside. An AC range needs its frequencies. A row whose quantity says gauge, "
            "absolute, differential, DC or AC holds only for that; “Only for” can say so too. "
            "A new row holds from today, unless you give the day, as 2026-12-31."
        ),
    )


def _methods(lab: Laboratory) -> dict[str, str]:
    """A retired method keeps its rows."""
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


def _subject(line: Mapping[str, Any]) -> tuple[object, ...]:
    """Names what a line accredits, apart from its CMC."""
    numbers = (line.get(name) for name in ("low", "high", "frequency_low", "frequency_high"))
    words = (line["procedure"], line["unit"], line.get("mode"), line.get("place", "laboratory"))
    return *words, *(number and Decimal(number) for number in numbers)


@transaction.atomic
def set_scope(actor: User, typed: object) -> Laboratory:
    """A line without a date keeps the one that it had, and a new line holds from today."""
    records.require(actor, MANAGERS)
    lab, lines = Laboratory.current(), read_scope(typed)
    known = {_subject(line): line.get("since") for line in lab.scope}
    for line in lines:
        if since := known.get(_subject(line), lab.today().isoformat()):
            line.setdefault("since", since)
    saved = records.save(actor, SCOPE_CHANGED, lab, {"scope": lines})
    later = {
        line["procedure"]: line["since"]
        for line in sorted(lines, key=lambda line: line.get("since", ""))
        if _subject(line) in known and line.get("since", "") > (known[_subject(line)] or "")
    }
    for watcher in watchers if later else ():
        watcher(later)
    return saved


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
