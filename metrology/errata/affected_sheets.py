"""Holds a test for each erratum, which tells whether it can have affected a sheet's results.

A test may be true for a sheet whose figures turn out unchanged. It must never be false for one
whose figures change, or an honest certificate would be reported as altered.
"""

import math
from decimal import Decimal

from metrology.engine import AnySheet
from metrology.language.calibration import mode_of
from metrology.language.method import Method
from metrology.language.point_values import unit_on, units_on
from metrology.physics.iec_60751 import class_range
from metrology.physics.units import HERTZ, convert, same_quantity, zero_of
from metrology.results.evaluation import Evaluation, Point
from metrology.standards.certificate import Certificate
from metrology.standards.interpolation import CertificateUse
from metrology.standards.kinds.vacuum import VacuumGauge
from metrology.standards.material_measures import has_several_currents
from metrology.standards.standard import Standard


def _standards(sheet: AnySheet) -> list[Standard]:
    return [standard for chosen in sheet.standards.values() for standard in chosen]


def _certificates(standard: Standard) -> list[Certificate]:
    return [standard.certificate, *([standard.later.certificate] if standard.later else [])]


def _points(stated: Evaluation) -> list[Point]:
    return [*stated.points, *(stated.as_found.points if stated.as_found else ())]


def _method(sheet: AnySheet) -> Method | None:
    return getattr(sheet, "method", None)


def _is_other_unit(own: str, wanted: str) -> bool:
    return own != wanted and (same_quantity(own, wanted) or {own, wanted} <= HERTZ.keys())


def nominal_in_another_unit(sheet: AnySheet, _stated: Evaluation) -> bool:
    method, unit = _method(sheet), sheet.instrument.unit
    typed_in = method.columns[0].unit if method else sheet.settings.reference_unit
    return _is_other_unit(typed_in or unit, unit)


def figure_in_another_unit(sheet: AnySheet, _stated: Evaluation) -> bool:
    method = _method(sheet)
    assert method
    units, wanted = units_on(method, sheet), [(method.digit, sheet.instrument.unit)]
    for role in method.roles:
        wanted += [(role.read_at, unit_on(sheet, role.unit)), (role.frequency, "Hz")]
    return any(_is_other_unit(units.get(name or "", unit), unit) for name, unit in wanted)


def resolution_of_the_decade(sheet: AnySheet, _stated: Evaluation) -> bool:
    unit = sheet.instrument.unit
    displays = [("indication", sheet.instrument)]
    displays += [("reference", gauge.specified(VacuumGauge)) for gauge in sheet.standards["gauge"]]
    rows = [row for run in (sheet.readings, sheet.as_found or {}) for row in run.get("series", [])]
    # A corrected reading may lie in another decade than the one in its cell.
    return any(revision.corrected is not None for revision in sheet.revisions) or any(
        len({convert(Decimal(row[c]), unit, gauge.unit).adjusted() for c in ("nominal", name)}) > 1
        for name, gauge in displays
        for row in rows
        if gauge.display == "decade" and row.get(name)
    )


def shunt_at_several_currents(sheet: AnySheet, _stated: Evaluation) -> bool:
    return any(has_several_currents(c) for each in _standards(sheet) for c in _certificates(each))


def finite_dof(sheet: AnySheet, _stated: Evaluation) -> bool:
    for standard in _standards(sheet):
        rows = [
            (row.dof, each.dof_of(row))
            for each in _certificates(standard)
            for table in (each.points, each.ranges, each.values, each.weights)
            for row in table
        ]
        if len(set(rows)) > 1 or any(not given and dof < math.inf for given, dof in rows):
            return True
    return False


def further_uncertainty(sheet: AnySheet, stated: Evaluation) -> bool:
    has_further = sheet.procedure in ("pt100", "cg-18", "me-001")
    return bool(sheet.scope) and (has_further or reports_monte_carlo(sheet, stated))


def later_change(sheet: AnySheet, _stated: Evaluation) -> bool:
    at_nominal = bool(_method(sheet)) or sheet.settings.shunt_value == "nominal"
    return at_nominal and any(standard.later for standard in _standards(sheet))


def largest_relative(sheet: AnySheet, _stated: Evaluation) -> bool:
    uses = (use for _name, use in sheet.settings if isinstance(use, CertificateUse))
    return any(use.uncertainty == "largest_relative" for use in uses)


def place_in_the_scope(sheet: AnySheet, stated: Evaluation) -> bool:
    method = _method(sheet)
    fixed = {"me-001": "absolute", "el-024": "ac"}.get(sheet.procedure)
    mode = mode_of(method, sheet) if method else getattr(sheet.instrument, "mode", fixed)
    span = float(getattr(sheet.instrument, "span", 0))

    def is_far(point: Point) -> bool:
        if point.nominal is None or point.reference is None:
            return point.nominal is not None and any(row.percent for row in sheet.scope or ())
        size = abs(float(point.nominal) - float(zero_of(point.unit)))
        near = min(size / 11 or span / 101, (span or size) / 21)
        return abs(point.reference - float(point.nominal)) > near

    other_mode = any(mode and row.modes and mode not in row.modes for row in sheet.scope or ())
    misnamed = sheet.procedure == "me-017" and nominal_in_another_unit(sheet, stated)
    return bool(sheet.scope) and (
        other_mode or (not misnamed and any(map(is_far, _points(stated))))
    )


def reports_monte_carlo(sheet: AnySheet, _stated: Evaluation) -> bool:
    return sheet.coverage.rule == "monte_carlo"


def points_not_judged(_sheet: AnySheet, stated: Evaluation) -> bool:
    return len({point.conformity is None for point in _points(stated)}) > 1


def class_beyond_its_range(sheet: AnySheet, stated: Evaluation) -> bool:
    if sheet.instrument.tolerance_class is None:
        return False
    low, high = class_range(sheet.instrument.tolerance_class)
    places = (float(x or 0) for point in _points(stated) for x in (point.nominal, point.reference))
    return not all(low <= place <= high for place in places)


def has_a_tolerance(sheet: AnySheet, _stated: Evaluation) -> bool:
    return sheet.instrument.tolerance is not None


def standard_not_in_celsius(sheet: AnySheet, _stated: Evaluation) -> bool:
    ranges = (r for each in _standards(sheet) for r in each.specification.measuring_ranges())
    return any(each.unit in ("K", "°F") for each in ranges)


def relative_drift(sheet: AnySheet, _stated: Evaluation) -> bool:
    return any(drift.percent for standard in _standards(sheet) for drift in standard.drift)


def drift_from_history(sheet: AnySheet, _stated: Evaluation) -> bool:
    return any(drift.between for standard in _standards(sheet) for drift in standard.drift)
