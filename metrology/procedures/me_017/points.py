"""Reads each row into a point, with what the standards' certificates give for it (5.4)."""

from dataclasses import dataclass
from decimal import Decimal

from metrology.decimals import mean
from metrology.messages import _, placed, refusal, say
from metrology.physics.units import convert, quantity_of
from metrology.procedures.me_017.sheet import TransmitterSheet
from metrology.procedures.shared.standards_used import (
    check_covered,
    multimeter_of_run,
    scale_of_rows,
)
from metrology.sheets.readings import Row
from metrology.standards.kinds.pressure import PRESSURE_MODES, PressureGauge
from metrology.standards.standard import Reading, Scale


@dataclass(frozen=True)
class PressurePoint:
    row: Row
    pressure: Decimal
    """This is the standard's indication, in the transmitter's unit."""
    up: list[Decimal]
    down: list[Decimal]
    gauge: Scale
    standard: Reading
    multimeter: Reading

    @property
    def outputs(self) -> list[Decimal]:
        return self.up + self.down

    @property
    def hysteresis(self) -> Decimal:
        """Gives the hysteresis in the unit of the output (equation 10)."""
        return abs(mean(self.down) - mean(self.up))


class SetUp:
    """Holds the standards as they were set up for one run, and reads its rows into points."""

    def __init__(self, sheet: TransmitterSheet, rows: list[Row]) -> None:
        self.sheet = sheet
        transmitter = sheet.instrument
        with placed("standards.pressure"):
            self.gauges = [s.scales(transmitter.unit)[0] for s in sheet.standards["pressure"]]
            for gauge in self.gauges:
                gauge.standard.drift_of(gauge.range)
                _check_mode(gauge, transmitter.mode)
        outputs = [value for row in rows for value in outputs_of(row).values()]
        function = f"dc_{quantity_of(transmitter.output_unit)}"
        self.multimeter = multimeter_of_run(sheet, function, transmitter.output_unit, outputs)

    def read(self, row: Row, cycles: int = 3) -> PressurePoint:
        settings, unit = self.sheet.settings, self.sheet.instrument.unit
        pressure = convert(row["reference"], settings.reference_unit or unit, unit)
        gauge = scale_of_rows(self.gauges, [row], pressure)
        with placed(row.cell("reference"), too_few_points_to_fit="settings.pressure.interpolation"):
            standard = gauge.read(pressure, settings.pressure)
        up, down = (list(row.numbered(stem).values())[:cycles] for stem in ("up", "down"))
        if not up:
            raise refusal("all_excluded", _("Every cycle of this row is excluded."), row.path)
        check_covered(self.multimeter, row, outputs_of(row))
        with placed(row.cell("up_1"), too_few_points_to_fit="settings.multimeter.interpolation"):
            multimeter = self.multimeter.read(mean(up + down), settings.multimeter)
        return PressurePoint(row, pressure, up, down, gauge, standard, multimeter)


def outputs_of(row: Row) -> dict[str, Decimal]:
    return row.numbered("up") | row.numbered("down")


def _check_mode(gauge: Scale, mode: str) -> None:
    own = gauge.standard.specified(PressureGauge).mode
    if own != mode:
        raise refusal(
            "units_do_not_fit",
            _("{standard} measures “{own}”, but the transmitter measures “{needed}”."),
            standard=gauge.standard.code,
            own=say(PRESSURE_MODES[own]),
            needed=say(PRESSURE_MODES[mode]),
        )
