"""Reads each row into a point, with the source's range and what the standards'
certificates give.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from metrology.decimals import mean
from metrology.messages import Message, _, figure, placed, refusal, say
from metrology.physics.units import convert, quantity_of
from metrology.procedures.el_024.sheet import Source, SourceRange, SourceSheet, function_of
from metrology.procedures.el_024.shunts import ShuntInUse, shunt_of_row
from metrology.procedures.shared.standards_used import check_covered
from metrology.results.conformity import Tolerance
from metrology.sheets.readings import Row
from metrology.standards.kinds.electrical import Multimeter
from metrology.standards.standard import Reading, Scale, about, scale_for


@dataclass(frozen=True)
class AcPoint:
    row: Row
    unit: str
    full_scale: Decimal
    bands: list[SourceRange]
    """These are the rows of the source's specification that cover the point."""
    readings: list[Decimal]
    scale: Scale
    """This is the multimeter's range, in the unit of the readings."""
    multimeter: Reading
    temperature_limit: Decimal
    shunt: ShuntInUse | None

    @property
    def name(self) -> Message:
        return _name(self.row, self.unit)

    @property
    def is_steady(self) -> bool:
        return self.row.get("digits") is not None

    @property
    def tolerance(self) -> Tolerance | None:
        """Gives the point's tolerance. Where two frequency bands meet, the tighter one applies."""
        stated = [tolerance for band in self.bands if (tolerance := band.tolerance(self.unit))]
        applied = self.row["applied"]
        return min(stated, key=lambda t: t.size(applied, self.full_scale, None), default=None)


def _name(row: Row, unit: str) -> Message:
    applied, frequency = figure(row["applied"], unit), figure(row["frequency"], "Hz")
    return say(_("{applied} at {frequency}"), applied=applied, frequency=frequency)


def read_point(sheet: SourceSheet, row: Row) -> AcPoint:
    unit = _unit(sheet.instrument, row)
    with about(_name(row, unit)):
        for name in ("applied", "frequency"):
            if row[name] <= 0:
                raise refusal(
                    "out_of_range", _("Must be greater than {limit}."), row.cell(name), limit=0
                )
        full_scale, bands = _source_range(sheet.instrument, row, unit)
        cells, shunts = _readings(row), sheet.standards.get("shunt", [])
        through_shunt = bool(shunts) and quantity_of(unit) == "current"
        reading_unit = row.texts.get("reading_unit") or ("V" if through_shunt else unit)
        shunt = None
        if (quantity_of(unit), quantity_of(reading_unit)) == ("current", "voltage"):
            shunt = shunt_of_row(shunts, row, convert(row["applied"], unit, "A"))
        else:
            with placed(row.cell("reading_unit")):
                convert(Decimal(1), reading_unit, unit)

        readings, frequency = list(cells.values()), row["frequency"]
        meter = sheet.standards["multimeter"][0]
        with placed(row.cell("applied"), unknown_range=row.cell("meter_range")):
            scales = meter.scales(reading_unit, function_of(reading_unit))
            scale = scale_for(scales, readings, row.get("meter_range"), frequency)
        check_covered(scale, row, cells, frequency)
        distance = sheet.conditions.distance_from(meter.certificate.temperature)
        with placed(row.cell("applied"), too_few_points_to_fit="settings.multimeter.interpolation"):
            certified = scale.read(mean(readings), sheet.settings.multimeter, frequency)
    with placed("standards.multimeter"), about(meter.code):
        temperature = meter.specified(Multimeter).temperature_limit(mean(readings), distance)
    return AcPoint(row, unit, full_scale, bands, readings, scale, certified, temperature, shunt)


def _unit(source: Source, row: Row) -> str:
    units = {band.unit for band in source.ranges}
    if "unit" not in row.texts and len(units) > 1:
        raise refusal("missing", _("Give the unit: this source has several."), row.cell("unit"))
    return row.texts.get("unit") or units.pop()


def _source_range(source: Source, row: Row, unit: str) -> tuple[Decimal, list[SourceRange]]:
    """Gives the source's full scale for a row, and its bands that cover the row's frequency.

    The range is the one that the row names, or else the smallest that holds the output.
    """
    own = [band for band in source.ranges if quantity_of(band.unit) == quantity_of(unit)]
    if not own:
        template = _("The units do not fit: this source has no range for {unit}.")
        raise refusal("units_do_not_fit", template, row.cell("unit"), unit=unit)
    scales = sorted({band.full_scale(unit) for band in own})
    holding = [scale for scale in scales if scale >= row["applied"]]
    full_scale = row.numbers.get("range", (holding or scales[-1:])[0])
    if full_scale not in scales:
        template = _("The source has no range of {range}.")
        raise refusal("unknown_range", template, row.cell("range"), range=figure(full_scale, unit))
    return scales[scales.index(full_scale)], [
        band
        for band in own
        if band.full_scale(unit) == full_scale
        and band.frequency_low <= row["frequency"] <= band.frequency_high
    ]


def _readings(row: Row) -> dict[str, Decimal]:
    cells, digits = row.numbered("reading"), row.get("digits")
    if not cells:
        raise refusal("missing", _("This reading is missing."), row.cell("reading_1"))
    if digits is None and len(cells) == 1:
        template = _("One reading shows no scatter. Add more, or give a steady display's ± digits.")
        raise refusal(
            "missing", template, row.cell("reading_1" if "reading_2" in cells else "reading_2")
        )
    if digits is not None and (len(cells) > 1 or digits < 0):
        template = _("A steady display is one reading, with zero or more digits.")
        raise refusal("invalid", template, row.cell("digits"))
    return cells


def implied_unit(draft: Mapping[str, Any], row: Mapping[str, str], column: str) -> str:
    """Gives the unit in which `read_point` will take a column, if the row does not state it."""
    units = {band["unit"] for band in draft["instrument"].get("ranges", [])}
    unit = row.get("unit") or (units.pop() if len(units) == 1 else "")
    through_shunt = draft["standards"].get("shunt") and quantity_of(unit) == "current"
    return "V" if through_shunt and column.startswith(("reading", "meter")) else unit
