"""Changes any method's sheet in ways that its declarations allow, knowing nothing of the method."""

import re
from copy import deepcopy
from decimal import Decimal
from functools import cache

from formats.reading.typed_documents import fields_of, unit_of, value_at
from metrology import engine
from metrology.examples import EXAMPLES
from metrology.messages import say
from metrology.physics.units import convert, convert_difference, quantity_of, units_of
from metrology.sheets.fields import FieldSpec, describe, group
from metrology.standards.certificate import CertificateResults
from metrology.standards.drift import Drift
from metrology.standards.kinds import KINDS
from metrology.uncertainty.contributions import Contribution
from tests.support.sheets import FAULTS, evaluated, fault

_DIFFERENCES = re.compile("correction|uncertainty|resolution|absolute|drift|size")


@cache
def _sheets():
    documents = {name: make() for name, make in EXAMPLES.items()}
    documents |= {path.stem: fault(path.stem) for path in sorted(FAULTS.glob("*.json"))}
    quick = {"monte_carlo": {"trials": 10_000}}
    return {
        name: engine.load_sheet(document | quick).document()
        for name, document in documents.items()
        if "standards" in document
    }


NAMES = list(_sheets())
"""Every example of every method, so that a new method is tested as soon as it has one."""


def sheet_named(name):
    """With all its defaults written out."""
    return deepcopy(_sheets()[name])


def procedure_of(sheet):
    return engine.procedure_of(engine.load_sheet(sheet))


def standards_of(sheet):
    """Each standard, with its path."""
    return [
        (f"standards.{role}.{index}", standard)
        for role, chosen in sheet["standards"].items()
        for index, standard in enumerate(chosen)
    ]


def put(document, path, value):
    parent, _dot, name = path.rpartition(".")
    if parent and value_at(document, parent) is None:
        put(document, parent, {})
    (value_at(document, parent) if parent else document)[name] = value


def column_of(path):
    """The path without the number of its row."""
    return re.sub(r"\.\d+(?=\.\w+$)", "", path)


def _table(name, model):
    return FieldSpec(name=name, kind="table", label=say(name), fields=describe(model))


def declared(sheet, procedure):
    """The path and the declaration of every field, filled in or not."""

    def walk(specs, path):
        for spec in specs:
            place = f"{path}.{spec.name}".removeprefix(".")
            if spec.kind == "group":
                yield from walk(spec.fields, place)
            elif spec.kind == "table":
                rows = value_at(sheet, place) or []
                for index in range(len(rows)):
                    yield from walk(fields_of(spec, rows), f"{place}.{index}")
            else:
                yield place, spec

    parts = ("instrument", "conditions", "settings")
    yield from walk([group(name, name, procedure.part(name)) for name in parts], "")
    yield from walk([_table("contributions", Contribution)], "")
    yield from walk(procedure.tables, "readings")
    for path, standard in standards_of(sheet):
        own = [group("specification", "", KINDS[standard["kind"]]), _table("drift", Drift)]
        yield from walk([*own, group("certificate", "", CertificateResults)], path)


def units_in(sheet, procedure):
    """The unit of each number that the sheet has."""

    def unit(path, spec):
        row, is_reading = value_at(sheet, path.rpartition(".")[0]), path.startswith("readings.")
        stated = unit_of(spec, path, sheet)
        if stated or not (spec.unit and is_reading):
            return stated
        return procedure.implied_unit(sheet, row, spec.name)

    return {
        path: unit(path, spec)
        for path, spec in declared(sheet, procedure)
        if spec.kind == "number" and value_at(sheet, path) is not None
    }


def unit_changes(sheet):
    """Each field that chooses a unit, with each other unit that it could choose."""
    procedure = procedure_of(sheet)
    for path, spec in declared(sheet, procedure):
        if not spec.name.endswith("unit") or path.startswith("readings."):
            continue
        owner = path.rpartition(".")[0]
        own = value_at(sheet, path)
        if path.endswith("certificate.unit"):
            standard = value_at(sheet, owner.rpartition(".")[0])
            ranges = KINDS[standard["kind"]](**standard["specification"]).measuring_ranges()
            own = ranges[0].unit if ranges and not ranges[0].function else None
        elif path.startswith("settings."):
            own = own or sheet["instrument"]["unit"]
        elif path.startswith("standards.") and not owner.endswith("specification"):
            continue  # rows name their range in their own unit, which no field declares
        if not own or not quantity_of(own):
            continue
        is_free = not spec.choices or (path == "instrument.unit" and "method" in sheet)
        # A display with an exponent has other steps in a unit that is no power of ten apart.
        has_decades = value_at(sheet, f"{owner}.display") == "decade"
        for other in units_of(quantity_of(own)):
            is_decimal = convert_difference(
                Decimal(1), own, other
            ).normalize().as_tuple().digits == (1,)
            if (
                other != own
                and (is_free or other in spec.choices)
                and (is_decimal or not has_decades)
            ):
                yield path, own, other


def restated(sheet, path, own, other):
    """The same calibration, with one field's unit changed and every figure that follows it."""
    sheet, procedure = deepcopy(sheet), procedure_of(sheet)
    if path.endswith(("specification.unit", "certificate.unit")):
        standard = value_at(sheet, path.rsplit(".", 2)[0])
        for part in (standard["certificate"], *standard["drift"]):
            part.setdefault("unit", own)
        if "later" in standard:
            standard["later"]["certificate"].setdefault("unit", own)
    before = units_in(sheet, procedure)
    for place, _spec in declared(sheet, procedure):  # in a table, the same in every row
        if column_of(place) == column_of(path) and value_at(sheet, place) in (own, None):
            put(sheet, place, other)
    if "method" in sheet and path == "instrument.unit":
        sheet["method"]["units"] = other
    for place, unit in units_in(sheet, procedure).items():
        if unit != before[place]:
            change = (
                convert_difference if _DIFFERENCES.search(place.rpartition(".")[2]) else convert
            )
            put(sheet, place, str(change(Decimal(value_at(sheet, place)), before[place], unit)))
    # Once converted, the three figures of a row no longer show how each was rounded.
    for _path, standard in standards_of(sheet):
        for row in standard["certificate"].get("points", []):
            if {"indication", "correction"} <= row.keys():
                row.pop("reference", None)
    return sheet


def with_scope(sheet, share, unit=None):
    """Two lines that leave out the top point. Their CMCs lie either side of `share` of its U."""
    points = evaluated(sheet | {"scope": None}).points
    own, unit = points[0].unit, unit or points[0].unit
    places = sorted({Decimal(point.nominal) for point in points})
    typical = Decimal(
        f"{share * sorted(p.expanded_uncertainty for p in points)[len(points) // 2]:.3e}"
    )
    ends = places[0], places[len(places) // 3], places[-2 if len(places) > 2 else -1]
    is_ac = any(detail.unit == "Hz" for detail in points[0].details)
    rows = [
        {
            "procedure": sheet["procedure"],
            "quantity": "Any",
            "unit": unit,
            "low": str(convert(low, own, unit)),
            "high": str(convert(high, own, unit)),
            "absolute": str(convert_difference(typical * factor, own, unit)),
            **({"frequency_low": "1", "frequency_high": "1e6"} if is_ac else {}),
        }
        for low, high, factor in ((*ends[:2], Decimal("0.7")), (*ends[1:], Decimal("1.3")))
    ]
    return sheet | {"scope": rows}
