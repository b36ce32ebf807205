"""Converts one row of a received certificate to the units that Nonio's table takes."""

import re
from decimal import Decimal

from metrology.decimals import to_decimal
from metrology.messages import InputError, Notice, _, notice, placed, refusal
from metrology.physics import iec_60751
from metrology.physics.units import (
    convert,
    convert_difference,
    is_humidity,
    quantity_of,
    same_quantity,
    wrong_unit,
)
from metrology.results.rounding import place_of, plain, significant, to_place, trimmed
from metrology.standards.kinds.base import Specification
from metrology.standards.kinds.weights import WeightSet
from metrology.standards.received.tables import Table, roles_for, tables_for
from metrology.uncertainty import floats

Row = dict[str, str]
Cells = dict[str, tuple[Decimal, str]]

# The row takes its unit from the first of these. Apart from these and the range, every figure is
# converted as a difference.
_MEASURED = ("indication", "reference", "low", "high", "value", "conventional_mass")
OF_READING = "% of reading"
_RATIOS = {"1": 0, "%": -2, OF_READING: -2, "ppm": -6, "µV/V": -6, "µA/A": -6, "µΩ/Ω": -6}
_HERTZ = {"Hz": 0, "kHz": 3, "MHz": 6, "GHz": 9}
_THOUSANDTHS = {
    "mK": "K",
    "m°C": "°C",
    "µΩ": "mΩ",
    "µg": "mg",
    "nV": "µV",
    "nA": "µA",
    "nm": "µm",
    "mPa": "Pa",
}
_STANDARD = re.compile(
    r"^u(?:[ _]?c)?\b|(?i:\b(?:standard|std\.?) unc|\bincert\w*\.? (?:típica|estándar))"
)
_NEGATED = {"error": "correction", "as_found_error": "as_found_correction"}


def is_unit(text: str) -> bool:
    is_listed = text != "1" and any(text in known for known in (_RATIOS, _HERTZ, _THOUSANDTHS))
    return is_listed or is_humidity(text) or bool(quantity_of(text))


def measure_the_same(first: str, second: str) -> bool:
    """Tells whether two units are of one quantity, counting those that only certificates use."""
    in_hertz = first in _HERTZ and second in _HERTZ
    return in_hertz or same_quantity(*(_THOUSANDTHS.get(unit, unit) for unit in (first, second)))


def _are_shares(*units: str) -> bool:
    """Tells whether all these units are 1, % or relative humidity.

    A humidity is itself a share, so a U in % beside it is not taken as relative to the reading.
    """
    return all(unit in ("1", "%") or is_humidity(unit) for unit in units)


def copied(
    table: Table, index: int, form: str, specification: Specification | None, warnings: list[Notice]
) -> Row:
    """Copies one row of a received table into the certificate's table named `form`.

    Whatever had to be assumed is added to `warnings`.
    """
    given = {c.role: c for c in table.columns if c.role and c.cells[index]}
    fields, row, cells = roles_for(specification), Row(), Cells()
    try:
        for role, column in given.items():
            text, unit = column.cells[index], column.units[index]
            if fields[role].kind != "number":
                row[role] = text
                continue
            with placed(role):
                cells[role] = (
                    to_decimal(text).scaleb(-3 * (unit in _THOUSANDTHS)),
                    _THOUSANDTHS.get(unit, unit),
                )
        if (u := given.get("expanded_uncertainty")) and _STANDARD.search(u.name):
            cells["coverage_factor"] = Decimal(1), ""
            template = _("“{name}” is a standard uncertainty, so k is 1.")
            warnings.append(notice("standard_uncertainty", template, name=u.name))
        if "platinum" in cells:
            with placed("platinum"):
                _as_temperature(cells)
        return _in_units(row, cells, form, specification, warnings) if given else {}
    except InputError as error:
        problem = error.problems[0]
        name = given[problem.path].name if problem.path in given else problem.path
        template = _("{place}, column {column}: {problem}")
        raise refusal(
            problem.code, template, place=table.place(index), column=name, problem=problem
        ) from None


def _in_units(
    row: Row, cells: Cells, form: str, specification: Specification | None, warnings: list[Notice]
) -> Row:
    own = _own_unit(row, specification)
    stated = (cells[name][1] or row.get("unit", "") for name in _MEASURED if name in cells)
    unit = next(filter(None, stated), row.get("unit", ""))
    fixed = {
        f.name: f.unit
        for f in tables_for(specification)[form].fields
        if f.unit[:1] not in ("", "@")
    }
    fixed |= {"coverage_factor": "1", "dof": "1"}
    if not unit and any(name in cells and name not in fixed for name in _MEASURED):
        warnings.append(
            notice("no_unit", _("The file states no unit. Check that it is the standard's own."))
        )
    unit = unit or own
    wanted = own if own and _is_exact(unit, own) else unit
    if {quantity_of(cells.get(n, (0, ""))[1]) for n in ("reference", "indication")} == {
        "temperature",
        "resistance",
    }:
        template = _(
            "This column holds resistances, but the reference is a temperature. If the "
            "standard is a Pt100, say that the column is the resistance of a Pt100."
        )
        raise refusal("units_do_not_fit", template, "indication")
    of_figures = {source for name, (_value, source) in cells.items() if name not in fixed}
    if row.get("unit") and of_figures and not of_figures & {"", row["unit"]}:
        raise InputError(wrong_unit(unit, row["unit"], "unit"))
    for name, (value, source) in cells.items():
        target = fixed.get(name, wanted)
        if target == "mg" and not source:
            source = cells.get("deviation", (0, ""))[1]
            warnings += (
                []
                if source
                else [notice("no_unit", _("U and deviations are taken in mg. Check that."))]
            )
        of_error = next((cells[n][1] for n in ("correction", "error") if n in cells), "")
        if name == "expanded_uncertainty" and not source and of_error not in ("", unit):
            source = of_error
            template = _(
                "U has no unit, so it is taken in {unit}, as the correction is. Check that."
            )
            warnings.append(notice("no_unit", template, unit=source))
        source = source or (target if name in fixed else row.get("unit", unit))
        with placed(name):
            is_ratio = source in _RATIOS and source != unit and name not in (*fixed, *_MEASURED)
            if is_ratio and _are_shares(source, unit):
                warnings += _taken_as_absolute(source, unit)
            elif is_ratio:
                value, source = (
                    _of_reading(value.scaleb(_RATIOS[source]), cells, unit, warnings),
                    unit,
                )
            value = _converted(value, source, target, name in (*_MEASURED, "range"))
            _put(row, _NEGATED.get(name, name), -value if name in _NEGATED else value)
    return row | ({"unit": wanted} if wanted and form != "zones" else {})


def _taken_as_absolute(source: str, unit: str) -> list[Notice]:
    template = _("A figure in % was taken to be in {unit}, not a share of the reading. Check that.")
    is_doubtful = source == "%" and is_humidity(unit)
    return [notice("taken_as_absolute", template, unit=unit)] if is_doubtful else []


def _put(row: Row, name: str, value: Decimal) -> None:
    if Decimal(row.setdefault(name, plain(value))) != value:
        raise refusal(
            "row_disagrees", _("The error and the correction must be each other's opposite.")
        )


def _own_unit(row: Row, specification: Specification | None) -> str:
    """Gives the unit of a standard with one range, or of the row's weight; otherwise ""."""
    if isinstance(specification, WeightSet):
        piece = specification.piece(row.get("piece", ""))
        return piece.unit if piece else ""
    ranges = specification.measuring_ranges() if specification else []
    return ranges[0].unit if len(ranges) == 1 else ""


def _of_reading(share: Decimal, cells: Cells, unit: str, warnings: list[Notice]) -> Decimal:
    reading = next(
        (cells[name] for name in ("reference", "indication", "value") if name in cells), None
    )
    if reading is None:
        raise refusal(
            "missing",
            _("This figure is relative, so its row also needs the reading that it refers to."),
        )
    if not (basis := abs(convert(reading[0], reading[1] or unit, unit))):
        warnings.append(
            notice("relative_zero", _("At zero, a relative figure gives zero. Check that row."))
        )
    return trimmed(significant(share * basis, 6))


def _is_exact(source: str, target: str) -> bool:
    """Tells whether a conversion keeps the digits, as from Pa to bar but not from psi."""
    if _are_shares(source, target):
        return True
    return same_quantity(source, target) and convert_difference(
        Decimal(1), source, target
    ).normalize().as_tuple().digits == (1,)


def _converted(value: Decimal, source: str, target: str, on_a_scale: bool) -> Decimal:
    if _are_shares(source, target):
        return value.scaleb(2 * ((source == "1") - (target == "1")))
    for powers in (_RATIOS, _HERTZ):
        if source in powers and target in powers:
            return value.scaleb(powers[source] - powers[target])
    if source == target:
        return value
    if not target:
        raise refusal(
            "no_unit",
            _("This figure has a unit, but the readings have none. Give the unit of the readings."),
        )
    exact = (convert if on_a_scale else convert_difference)(value, source, target)
    if not _is_exact(source, target):
        return trimmed(significant(exact, 12))
    place = place_of(value) + convert_difference(Decimal(1), source, target).adjusted()
    return to_place(exact, min(place, place_of(exact)))


def _as_temperature(cells: Cells) -> None:
    """Replaces a Pt100's resistance in `cells` with its temperature by IEC 60751.

    That is what a readout with the coefficients of IEC 60751 would show.
    """
    value, unit = cells.pop("platinum")
    ratio = floats([convert(value, unit or "Ω", "Ω") / 100])
    if not 0.18 < ratio[0] < 3.91:
        raise refusal("out_of_range", _("This is not the resistance of a Pt100."))
    cold = floats(ratio < 1)
    t = iec_60751.temperature(ratio, cold)
    per_ohm = Decimal(0.01 / iec_60751.slope(t, cold)[0])
    cells["indication"] = to_place(Decimal(t[0]), -5), "°C"
    expanded, its_unit = cells.get("expanded_uncertainty", (Decimal(0), "K"))
    if quantity_of(its_unit) == "resistance":
        cells["expanded_uncertainty"] = (
            significant(convert(expanded, its_unit, "Ω") * per_ohm, 3),
            "°C",
        )
