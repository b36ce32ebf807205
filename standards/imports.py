"""Imports standards from a lab's spreadsheet. Their certificates are read one by one later."""

from typing import Any

from formats.documents import merged
from instruments.imports import IDENTITY, drop_placeholders
from laboratory.imports.mapping import Importer, ImportField, of_model, of_specification
from laboratory.models import MANAGERS, User
from metrology.messages import _, refusal
from metrology.sheets.fields import describe
from metrology.standards.kinds import KINDS
from standards import services
from standards.models import Standard


def _targets(kind: str) -> list[ImportField]:
    own = of_model(
        Standard, code="id, tag, patrón", **IDENTITY, interval_months="interval, intervalo"
    )
    return [*own, *of_specification(describe(KINDS[kind]))]


def _tidy(values: dict[str, Any]) -> None:
    drop_placeholders(values)
    if values.pop("interval_unit", "") == "days":
        years, rest = divmod(values["interval_months"], 365)
        if rest > 1 or not years:
            template = _("A standard's interval is in whole months. Give it in months or years.")
            raise refusal("unknown_unit", template, "interval_months")
        values["interval_months"] = 12 * years


def _save(actor: User, kind: str, values: dict[str, Any]) -> tuple[Standard, bool]:
    known = Standard.objects.filter(code__iexact=values["code"]).first()
    specification = values.pop("specification", {})
    if known is None:
        return services.register_standard(
            actor, kind=kind, specification=specification, **values
        ), True
    # A set's nominal values were turned into its pieces when it was registered.
    own = {name: value for name, value in specification.items() if not name.startswith("nominals")}
    values["specification"] = merged(known.specification, own)
    return services.update_standard(actor, known, kind=kind, **values), False


STANDARDS = Importer(
    "standards",
    _("Import standards"),
    MANAGERS,
    _targets,
    lambda values: (values.get("code", ""),),
    _save,
    lambda: {name: kind.title for name, kind in KINDS.items()},
    _tidy,
)
