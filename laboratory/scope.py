"""The lab's accredited scope, as it is entered."""

from typing import Any

from formats.typed import parse
from laboratory import audit, procedures, records
from laboratory.models import MANAGERS, Laboratory, User
from metrology.declarations import Declared, FieldSpec, check_choice, field, group
from metrology.messages import _, placed, say
from metrology.scope import MAX_CAPABILITIES, Capability

SCOPE_CHANGED = audit.action("laboratory.scope_changed", _("Scope changed"))


class Scope(Declared):
    capabilities: list[Capability] = field(
        _("Capabilities (CMC)"),
        [],
        max_length=MAX_CAPABILITIES,
        help=_(
            "A row for each range, with its figures in the row's unit, as U for about 95 %. Both "
            "ends are inside. An AC range needs its frequencies. A row whose quantity says gauge, "
            "absolute, differential, DC or AC holds only for that; the last column can say so too."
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


def set_scope(actor: User, typed: object) -> Laboratory:
    """Sheets that are submitted from now on take it."""
    records.require(actor, MANAGERS)
    return records.save(actor, SCOPE_CHANGED, Laboratory.current(), {"scope": read_scope(typed)})
