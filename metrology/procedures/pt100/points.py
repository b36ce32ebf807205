"""Corrects the rows of the comparison by the standards' certificates, and gathers them
into points.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from metrology.decimals import mean
from metrology.messages import _, figure, interval, listing, placed, refusal, refuse_any, verbatim
from metrology.procedures.pt100.outputs import Characteristic
from metrology.procedures.pt100.sheet import SensorSheet
from metrology.procedures.shared.standards_used import multimeter_of_run, standard_used
from metrology.results.rounding import settle
from metrology.sheets.field_errors import missing
from metrology.sheets.readings import Row, grouped
from metrology.standards.certificate import Zone
from metrology.standards.interpolation import CertificateUse
from metrology.standards.standard import Reading, Scale, Standard, about
from metrology.uncertainty import floats

_FIRST = ("standard_before", "standard_after", "standard")
_OUTPUTS = ("indication", "indication_2")


@dataclass(frozen=True)
class Comparison:
    """Holds one row of the comparison, with its temperatures and its output corrected."""

    row: Row
    standards: list[Decimal]
    """This holds the temperature by each reference thermometer."""
    output: Decimal
    correction: Decimal
    """This is the standards' mean less the indicated temperature (equations 4 and 6)."""


@dataclass(frozen=True)
class BathPoint:
    nominal: Decimal
    comparisons: list[Comparison]
    thermometers: list[Reading]
    multimeter: Reading | None
    bath: Standard
    zone: Zone

    @property
    def rows(self) -> list[Row]:
        return [comparison.row for comparison in self.comparisons]

    @property
    def output(self) -> Decimal:
        return mean([comparison.output for comparison in self.comparisons])

    def standard(self, index: int) -> Decimal:
        return mean([comparison.standards[index] for comparison in self.comparisons])


def split_points(rows: Sequence[Row]) -> tuple[list[list[Row]], list[Row]]:
    """Gives the rows of each point, and apart from them any final rows that repeat the first."""
    blocks = [list(block) for _nominal, block in groupby(rows, lambda row: row["nominal"])]
    nominals = [block[0]["nominal"] for block in blocks]
    if len(blocks) > 2 and nominals[-1] == nominals[0] and len(set(nominals)) == len(blocks) - 1:
        return blocks[:-1], blocks[-1]
    return grouped(rows, "nominal"), []


class SetUp:
    """Holds the standards as they were set up for one run, and reads its rows into points."""

    def __init__(self, sheet: SensorSheet, rows: Sequence[Row]) -> None:
        self.sheet, self.characteristic = sheet, Characteristic(sheet.instrument)
        self.thermometers: list[Scale] = []
        for role in ("thermometer", "thermometer_2"):
            for standard in sheet.standards.get(role, []):
                with placed(f"standards.{role}"):
                    self.thermometers.append(scale := standard.scales("°C")[0])
                    standard.drift_of(scale.range)
        self.multimeter: Scale | None = None
        unit = sheet.instrument.output_unit
        if unit != "°C":
            outputs = [row[name] for row in rows for name in _OUTPUTS if name in row.numbers]
            function = "dc_current" if unit == "mA" else "resistance"
            self.multimeter = multimeter_of_run(sheet, function, unit, outputs)
        elif sheet.standards.get("multimeter"):
            template = _("A thermometer with its own display is read without a multimeter.")
            raise refusal("unused", template, "standards.multimeter")
        self._check_leads()

    def _check_leads(self) -> None:
        sensor = self.sheet.instrument
        wires = sensor.wires if sensor.output_unit == "Ω" else None
        with placed(
            "", lead_resistance="conditions.lead_resistance", lead_limit="conditions.lead_limit"
        ):
            self.sheet.conditions.require_only(
                {"lead_resistance": wires == "2", "lead_limit": wires in ("2", "3")}
            )

    def compare(self, row: Row) -> Comparison:
        two = len(self.thermometers) == 2
        if two:
            needed = ("standard_2", "indication_2") if "nominal" in row.numbers else ("standard_2",)
            refuse_any(missing(row.cell(name)) for name in needed if name not in row.numbers)
        elif "standard_2" in row.numbers:
            template = _("Choose the second reference thermometer, or clear this column.")
            raise refusal("unused", template, row.cell("standard_2"))
        use = self.sheet.settings.thermometer
        standards = [
            mean([self._corrected(scale, use, row, name) for name in names if name in row.numbers])
            for scale, names in zip(self.thermometers, (_FIRST, ("standard_2",)), strict=False)
        ]
        output = mean([self._output(row, name) for name in _OUTPUTS if name in row.numbers])
        indicated = float(self.characteristic.temperature(floats(output))[0])
        return Comparison(row, standards, output, mean(standards) - settle(indicated, 1000))

    def _corrected(self, scale: Scale, use: CertificateUse, row: Row, name: str) -> Decimal:
        role = "multimeter" if scale is self.multimeter else "thermometer"
        with placed(row.cell(name), too_few_points_to_fit=f"settings.{role}.interpolation"):
            return row[name] + scale.read(row[name], use).correction

    def _output(self, row: Row, name: str) -> Decimal:
        if self.multimeter is None:
            return row[name]
        output = self._corrected(self.multimeter, self.sheet.settings.multimeter, row, name)
        output -= self.sheet.conditions.lead_resistance or 0
        if not self.characteristic.is_defined_at(float(output)):
            template = _("{value} is beyond IEC 60751, which goes from −200 °C to 850 °C.")
            raise refusal("out_of_range", template, row.cell(name), value=figure(row[name], "Ω"))
        return output

    def read(self, rows: list[Row]) -> BathPoint:
        nominal, settings = rows[0]["nominal"], self.sheet.settings

        def at_mean(scale: Scale, use: CertificateUse, names: Sequence[str]) -> Reading:
            cells = [(row, name) for row in rows for name in names if name in row.numbers]
            with placed(cells[0][0].cell(cells[0][1])):
                return scale.read(mean([row[name] for row, name in cells]), use)

        with about(verbatim(figure(nominal, "°C"))):
            comparisons = [self.compare(row) for row in rows]
            thermometers = [
                at_mean(scale, settings.thermometer, names)
                for scale, names in zip(self.thermometers, (_FIRST, ("standard_2",)), strict=False)
            ]
            meter = (
                at_mean(self.multimeter, settings.multimeter, _OUTPUTS) if self.multimeter else None
            )
            return BathPoint(nominal, comparisons, thermometers, meter, *self._bath(rows))

    def _bath(self, rows: list[Row]) -> tuple[Standard, Zone]:
        baths, nominal = self.sheet.standards["bath"], rows[0]["nominal"]

        def zones(bath: Standard) -> list[Zone]:
            return [zone for zone in bath.certificate.zones if zone.low <= nominal <= zone.high]

        used = standard_used(baths, [bath for bath in baths if zones(bath)], rows, "bath")
        if used is None or not zones(used):
            known = [
                zone for bath in ([used] if used else baths) for zone in bath.certificate.zones
            ]
            raise refusal(
                "beyond_certificate",
                _(
                    "No bath is characterised at this temperature. The baths are characterised "
                    "only at {zones}."
                ),
                rows[0].cell("nominal"),
                zones=listing(interval(zone.low, zone.high, "°C") for zone in known),
            )
        # Where two zones meet, the one with the worse stability and uniformity applies.
        return used, max(zones(used), key=lambda zone: zone.stability**2 + zone.uniformity**2)
