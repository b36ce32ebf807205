"""Makes a procedure from a lab's own method, so that it works just as the built-in ones do."""

import json
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from pydantic import create_model

from metrology.decimals import Number
from metrology.language.calibration import TABLE, calibrate
from metrology.language.definition_rows import NO_UNIT, Column
from metrology.language.instrument import Item, JudgedItem
from metrology.language.method import Method
from metrology.messages import _, figure, interval, say, verbatim
from metrology.procedures.procedure import Procedure, Rows, StandardRole
from metrology.procedures.shared.ambient_conditions import Room
from metrology.results.evaluation import Fact
from metrology.results.rounding import plain, trimmed
from metrology.results.run import fact
from metrology.sheets.fields import Declared, FieldSpec, field
from metrology.sheets.readings import column, table
from metrology.sheets.sheet import CalibrationSheet
from metrology.uncertainty import Coverage


def procedure_from(method: Method) -> Procedure:
    return _procedure(method.model_dump_json())


def procedure_of_document(document: object) -> Procedure:
    """Makes the procedure of a stored method, which was checked when it was saved."""
    return _procedure(json.dumps(document))


@lru_cache(maxsize=200)
def _procedure(document: str) -> Procedure:
    method = Method.model_validate_json(document)
    return Procedure(
        name=method.procedure_name,
        title=method.title,
        publication=f"{method.document_code} v{method.version}",
        item=method.item,
        sheet=_sheet(method),
        roles=tuple(StandardRole(role.name, role.label, (role.kind,)) for role in method.roles),
        tables=(table(TABLE, _("Readings"), *map(_column, method.columns)),),
        checks={f"check_{n}": check.label for n, check in enumerate(method.checks, 1)},
        inputs={x.name: x.label for x in method.inputs},
        calibrate=partial(calibrate, method),
        describe=partial(_describe, method),
        suggest=partial(_suggest, method),
        at_points=partial(_at_points, method),
    )


def _unit(declared: str | None) -> str:
    return "" if declared == NO_UNIT else declared or "@instrument.unit|unit"


def _sheet(method: Method) -> type[CalibrationSheet[Any, Any, Any]]:
    def parameters(of: str) -> dict[str, Any]:
        return {
            p.name: (
                Number,
                field(p.label, ... if p.default is None else p.default, unit=_unit(p.unit)),
            )
            for p in method.parameters
            if p.of == of
        }

    units = method.unit_choices
    unit = field(_("Unit"), units[0] if len(units) == 1 else ..., choices={u: u for u in units})
    base = Item if method.measurand == "value" else JudgedItem
    instrument = create_model(
        "Instrument", __base__=base, unit=(str, unit), **parameters("instrument")
    )
    conditions = create_model("Conditions", __base__=Room, **parameters("conditions"))
    generic: Any = CalibrationSheet
    return create_model(
        "MethodSheet",
        __base__=generic[instrument, conditions, Declared],
        coverage=(Coverage, field(_("Coverage"), method.coverage)),
        method=(Method, method),
    )


def _column(given: Column) -> FieldSpec:
    label = verbatim(given.label)
    if given.repeats:
        label = say("{label} {number}", label=given.label, number="n")
    options = {"repeat": int(given.repeats or 0), "setpoint": given.entry == "set"}
    return column(given.name, label, unit=_unit(given.unit), **options)


def _describe(method: Method, item: Item) -> list[Fact]:
    def with_unit(value: Decimal, declared: str | None = None) -> Any:
        unit = declared or item.unit
        return figure(value, "" if unit == NO_UNIT else unit)

    facts = [fact(_("Range"), interval(item.range_low, item.range_high, with_unit(item.span).unit))]
    facts += [fact(_("Resolution"), with_unit(item.resolution))] if item.resolution else []
    own = [p for p in method.parameters if p.of == "instrument"]
    return facts + [fact(p.label, with_unit(getattr(item, p.name), p.unit)) for p in own]


def _suggest(method: Method, item: Item) -> dict[str, Rows]:
    values = [item.range_low + item.span * percent / 100 for percent in method.suggested]
    return _at_points(method, item, values)


def _at_points(method: Method, item: Item, values: Sequence[Decimal]) -> dict[str, Rows]:
    first = method.columns[0]
    if (first.unit or item.unit) != item.unit:
        return {}
    return {TABLE: [{first.name: plain(trimmed(value))} for value in values]}
