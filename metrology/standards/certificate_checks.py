"""Checks a certificate against the standard that it is for, as it is entered."""

from collections.abc import Hashable, Mapping
from typing import Any

from metrology.messages import InputError, Notice, _, notice, refusal, refuse_any, say
from metrology.physics.units import convert, quantity_of, same_quantity
from metrology.sheets.field_errors import missing
from metrology.sheets.fields import FieldSpec, describe
from metrology.standards.certificate import (
    UNITS,
    CertificateResults,
    CertifiedPoint,
    CertifiedRange,
    CertifiedValue,
    RangeRow,
)
from metrology.standards.kinds import KINDS
from metrology.standards.kinds.base import Specification
from metrology.standards.kinds.weights import WeightSet
from metrology.standards.ranges import FUNCTIONS, MeasuringRange, range_of
from metrology.standards.weight_values import checked_weights

_RESULTS = {name for kind in KINDS.values() for name in kind.certified}
_OF_MEASURING = ("coverage_factor", "coverage_probability", "adjusted")
_FREQUENCIES = {"points": ("frequency",), "ranges": ("frequency_low", "frequency_high")}


def certificate_fields(
    specification: Specification, stored: Mapping[str, Any] | None = None
) -> tuple[FieldSpec, ...]:
    """Gives the fields and columns that a certificate of this standard can have.

    Columns that the `stored` results need are kept too.
    """
    ranges = specification.measuring_ranges()
    usable = {r.function for r in ranges} | {quantity_of(r.unit) for r in ranges}
    left_out = {name for name in _RESULTS if name not in specification.certified}
    left_out |= set() if len(ranges) == 1 else {"unit"}
    left_out |= {"currents"} if "values" in left_out else set()
    left_out |= set() if ranges or isinstance(specification, WeightSet) else set(_OF_MEASURING)
    # With one range, the rows need not say which.
    rows = [row for table in _FREQUENCIES for row in (stored or {}).get(table, [])]
    uniform = all(row.get("unit") in (None, (stored or {}).get("unit")) for row in rows)
    obvious = {"function", "range", "unit"} if len(ranges) == 1 and uniform else set()
    if not any(r.alternating for r in ranges):
        obvious |= {name for names in _FREQUENCIES.values() for name in names}

    obvious -= {name for row in rows for name in row if name not in ("function", "range", "unit")}

    def narrowed(spec: FieldSpec) -> FieldSpec:
        if isinstance(specification, WeightSet):
            return spec
        choices = {
            key: label
            for key, label in spec.choices.items()
            if (key if key in FUNCTIONS else quantity_of(key)) in usable
        }
        columns = [c for c in spec.fields if spec.name == "values" or c.name not in obvious]
        only_unit = spec.name == "unit" and len(ranges) == 1
        if only_unit:
            fitting = [unit for unit in UNITS if same_quantity(unit, ranges[0].unit)]
            choices = {unit: say(unit) for unit in fitting or [ranges[0].unit]}
        return spec.model_copy(
            update={
                "kind": "choice" if choices else spec.kind,
                "choices": choices,
                "fields": tuple(map(narrowed, columns)),
                "default": ranges[0].unit if only_unit else spec.default,
                "required": spec.required or (spec.name in _RESULTS and spec.kind == "number"),
            }
        )

    return tuple(narrowed(s) for s in describe(CertificateResults) if s.name not in left_out)


def checked(results: CertificateResults, specification: Specification) -> CertificateResults:
    """Checks the results, and gives them with each row's function, range and unit written out.

    A later change to the standard's specification then cannot change what they mean.
    """
    ranges, tables = specification.measuring_ranges(), specification.certified
    stated = {name: getattr(results, name) for name in sorted(_RESULTS)}
    given = [
        name for name, value in stated.items() if value not in (None, []) and value is not False
    ]
    if stray := [name for name in given if name not in tables]:
        raise refusal("unused", _("This kind of standard has no such results."), stray[0])
    if isinstance(specification, WeightSet):
        return checked_weights(results, specification)
    if not ranges:
        refuse_any(missing(name) for name in tables if name not in given)
        return results
    if not given:
        raise refusal("missing", _("Enter the certificate's results."), tables[0])
    if results.unit and len(ranges) == 1:
        range_of(results.in_own_units(RangeRow()), ranges)

    update: dict[str, Any] = {
        "unit": results.unit or (ranges[0].unit if len(ranges) == 1 else None)
    }
    problems: list[Notice] = []
    seen: set[Hashable] = set()
    form_of: dict[MeasuringRange, str] = {}
    for table in tables:
        update[table] = []
        for index, row in enumerate(getattr(results, table)):
            try:
                _check_as_found(row, results)
                if isinstance(row, CertifiedValue):
                    _once((row.current, row.frequency or 0), seen, "value")
                else:
                    row = _pinned(row, table, results, ranges, seen, form_of)
                update[table].append(row)
            except InputError as error:
                problems += error.under(f"{table}.{index}").problems
    refuse_any(problems)
    return results.model_copy(update=update)


def _pinned(
    row: CertifiedPoint | CertifiedRange,
    table: str,
    results: CertificateResults,
    ranges: list[MeasuringRange],
    seen: set[Hashable],
    form_of: dict[MeasuringRange, str],
) -> RangeRow:
    """Checks a row against its measuring range, and writes that range into the row."""
    named = results.in_own_units(row)
    its_range = range_of(named, ranges)
    unit = named.unit or its_range.unit
    for column in _FREQUENCIES[table]:
        if its_range.alternating and getattr(row, column) is None:
            raise InputError(missing(column))
        if not its_range.alternating and getattr(row, column) is not None:
            raise refusal("unused", _("Only an AC function has a frequency."), column)
    if form_of.setdefault(its_range, table) != table:
        raise refusal("two_forms", _("This range already has results at points."), "low")
    if isinstance(row, CertifiedPoint):
        indication = convert(row.indication_and_correction()[0], unit, its_range.unit)
        if its_range.function and abs(indication) > 3 * its_range.full_scale:
            raise refusal(
                "out_of_range", _("This is far beyond its range. Check its unit."), "indication"
            )
        _once((its_range, row.frequency, indication), seen, "indication")
    if its_range.function is None:
        return row
    full_scale = convert(its_range.full_scale, its_range.unit, unit)
    return row.model_copy(
        update={"function": its_range.function, "range": full_scale, "unit": unit}
    )


def _check_as_found(row: RangeRow | CertifiedValue, results: CertificateResults) -> None:
    template = _("Enter results as found only if the standard was adjusted or repaired.")
    refuse_any(
        notice("unused", template, name)
        for name, value in row
        if name.startswith("as_found") and value is not None and not results.adjusted
    )


def _once(key: Hashable, seen: set[Hashable], column: str) -> None:
    if key in seen:
        raise refusal("duplicate_point", _("This point is listed twice."), column)
    seen.add(key)
