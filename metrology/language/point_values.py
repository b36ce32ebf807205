"""Gives each name its value at one point, from the readings, the sheet and the standards."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from metrology.decimals import mean, standard_deviation
from metrology.language.definition_rows import NO_UNIT, Column, StandardDefinition
from metrology.language.expressions import parse
from metrology.language.method import Method
from metrology.language.names import OF_CONDITIONS, OF_INSTRUMENT
from metrology.messages import InputError, _, figure, notice, placed, refusal
from metrology.physics.units import HERTZ, convert, convert_difference, same_quantity
from metrology.results.rounding import settle
from metrology.sheets.readings import Row
from metrology.sheets.sheet import CalibrationSheet
from metrology.standards.interpolation import USUAL, Curve
from metrology.standards.kinds.general import General
from metrology.standards.standard import Reading, Scale, about, scale_for

Sheet = CalibrationSheet[Any, Any, Any]


def unit_on(sheet: Sheet, declared: str | None) -> str:
    """Gives the declared unit, or else the instrument's. The unit "1" becomes an empty text."""
    unit = declared or sheet.instrument.unit
    return "" if unit == NO_UNIT else unit


def of_sheet(method: Method, sheet: Sheet) -> dict[str, float]:
    """Gives the values that all points share: conditions, instrument and parameters."""
    room = sheet.conditions
    middle = (room.temperature_min + room.temperature_max) / 2
    figures = {f"conditions.{name}": getattr(room, name, middle) for name in OF_CONDITIONS}
    figures |= {f"instrument.{name}": getattr(sheet.instrument, name) for name in OF_INSTRUMENT}
    figures |= {
        f"{p.of}.{p.name}": getattr(getattr(sheet, p.of), p.name) for p in method.parameters
    }
    return {name: float(value) for name, value in figures.items()}


def units_on(method: Method, sheet: Sheet) -> dict[str, str]:
    """Gives the unit of each column and parameter, and of the instrument's resolution."""
    units = {f"{p.of}.{p.name}": unit_on(sheet, p.unit) for p in method.parameters}
    units["instrument.resolution"] = unit_on(sheet, None)
    return units | {column.name: unit_on(sheet, column.unit) for column in method.columns}


@dataclass
class PointValues:
    row: Row
    values: dict[str, float]
    dofs: dict[str, float] = field(default_factory=dict)
    """This holds the degrees of freedom of each standard's u and of each column's s."""
    units: dict[str, str] = field(default_factory=dict)
    """This holds the unit of each column and parameter."""
    counts_curvature: bool = False
    readings: dict[str, Reading] = field(default_factory=dict)
    """This holds, for each role, what its standard's certificate gives at this point."""

    def repeats(self, column: str) -> list[Decimal]:
        return list(self.row.numbered(column).values())

    @contextmanager
    def working_on(self, label: str) -> Iterator[None]:
        """Attaches any refusal to this row, and starts it with the label of what was evaluated."""
        try:
            yield
        except InputError as error:
            raise InputError(
                *(
                    notice(p.code, "{label}: {problem}", self.row.path, label=label, problem=p)
                    for p in error.problems
                )
            ) from None

    def of(self, text: str) -> float:
        expression = parse(text)
        if absent := [n for n in sorted(expression.names) if "." in n and n not in self.values]:
            template = _("“{name}” needs at least two readings.")
            raise refusal("one_reading", template, name=absent[0])
        return expression.checked(self.values)

    def exactly(self, text: str) -> Decimal:
        """Evaluates to a decimal without float noise, to compare with a certificate's points."""
        terms = [abs(self.values.get(name, 0)) for name in parse(text).names]
        value = self.of(text)
        return settle(value, min(max(terms, default=0), 1e3 * abs(value)))

    def in_unit(self, text: str, unit: str, is_difference: bool = False) -> Decimal:
        """Evaluates the text, and converts it to the unit if it is a single name.

        A longer expression has no known unit, so it is not converted.
        """
        value, own = self.exactly(text), self.unit_of(text, unit)
        if own in HERTZ and unit == "Hz":
            return value * HERTZ[own]
        return (convert_difference if is_difference else convert)(value, own, unit)

    def unit_of(self, text: str, wanted: str) -> str:
        own = self.units.get(text, wanted)
        return own if same_quantity(own, wanted) or (own in HERTZ and wanted == "Hz") else wanted

    def add_column(self, column: Column) -> None:
        name = column.name
        if not column.repeats:
            self.values[name] = float(self.row[name])
            return
        if not (readings := self.repeats(name)):
            raise refusal(
                "all_excluded", _("Every reading is excluded."), self.row.cell(f"{name}_1")
            )
        figures = {"n": Decimal(len(readings)), "min": min(readings), "max": max(readings)}
        if len(readings) > 1:
            self.dofs[f"{name}.s"] = len(readings) - 1
            figures |= {"s": standard_deviation(readings), "range": max(readings) - min(readings)}
        self.values[name] = float(mean(readings))
        self.values |= {f"{name}.{key}": float(value) for key, value in figures.items()}

    def add_standard(self, role: StandardDefinition, scales: list[Scale], wanted: set[str]) -> None:
        with self.working_on(role.label):
            at = self.in_unit(role.read_at, scales[0].unit)
            frequency = self.in_unit(role.frequency, "Hz") if role.frequency else None
        scale = scale_for(scales, [at], frequency=frequency)
        with placed(self.row.path):
            _check_is_a_value_of(scale, at)
            self.readings[role.name] = reading = scale.read(at, USUAL, frequency)
        u, dof = reading.standard_uncertainty, reading.dof
        if self.counts_curvature and reading.curvature:
            u = (u**2 + reading.curvature**2 / 3).sqrt()
            # This is the Welch-Satterthwaite formula, with the rectangular term taken as certain.
            dof *= float(u / (reading.standard_uncertainty or u)) ** 4
        figures = {
            "correction": reading.correction,
            "u": u,
            "drift": reading.drift,
            "resolution": reading.resolution,
            "full_scale": scale.full_scale,
            "temperature": scale.standard.certificate.temperature,
        }
        if f"{role.name}.per_kelvin" in wanted:
            with placed(f"standards.{role.name}"), about(scale.name):
                figures["per_kelvin"] = _per_kelvin(scale, at)
        self.values |= {f"{role.name}.{key}": float(value) for key, value in figures.items()}
        self.dofs[f"{role.name}.u"] = dof


def _per_kelvin(scale: Scale, at: Decimal) -> Decimal:
    own = scale.range.unit
    change = scale.standard.specification.change_per_kelvin(convert(at, scale.unit, own))
    if change is None:
        raise refusal(
            "no_coefficient",
            _(
                "The method needs the standard's temperature coefficient. Add it to the "
                "standard's specification."
            ),
        )
    return convert_difference(change, own, scale.unit)


def _check_is_a_value_of(scale: Scale, at: Decimal) -> None:
    """Refuses a value that is not on the certificate of a set of discrete pieces.

    There is nothing to interpolate between two gauge blocks.
    """
    standard = scale.standard
    if not (isinstance(standard.specification, General) and standard.specification.discrete):
        return
    own = convert(at, scale.unit, scale.range.unit)
    later = [Curve(standard.later.certificate, scale.range)] if standard.later else []
    for curve in (scale.curve, *later):
        nominals = [curve.value(row.indication_and_correction()[0], row) for row in curve.points]
        # A length that is typed in inches may not convert exactly, so the match has a margin.
        if nominals and not any(math.isclose(own, each, rel_tol=1e-11) for each in nominals):
            template = (
                _("{standard} has no piece of {value} on its certificate.")
                if curve is scale.curve
                else _("{standard} has no piece of {value} on its later certificate.")
            )
            value = figure(at, scale.unit)
            raise refusal("beyond_certificate", template, standard=scale.name, value=value)
