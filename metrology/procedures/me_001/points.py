"""Gathers the rows of each nominal pressure into a point, series by series (5.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from metrology.decimals import mean, standard_deviation
from metrology.messages import InputError, _, figure, placed, refusal, verbatim
from metrology.physics.units import convert
from metrology.procedures.me_001.sheet import VacuumSheet
from metrology.procedures.shared.standards_used import scale_of_rows
from metrology.sheets.field_errors import missing
from metrology.sheets.readings import Row
from metrology.standards.kinds.vacuum import VacuumGauge
from metrology.standards.standard import Reading, Scale, about


@dataclass(frozen=True)
class VacuumPoint:
    nominal: Decimal
    corrected: list[tuple[Row, Decimal]]
    """This pairs each row with its corrected reference pressure."""
    scale: Scale
    standard: Reading
    """This is what the standard's certificate gives at the nominal pressure."""

    @property
    def rows(self) -> list[Row]:
        return [row for row, _reference in self.corrected]

    @cached_property
    def _series(self) -> list[list[tuple[Row, Decimal]]]:
        numbers = dict.fromkeys(row["series"] for row in self.rows)
        return [[each for each in self.corrected if each[0]["series"] == n] for n in numbers]

    @property
    def references(self) -> list[list[Decimal]]:
        """Gives the corrected reference pressures, as a list of repeats for each series."""
        return [[reference for _row, reference in series] for series in self._series]

    @property
    def indications(self) -> list[list[Decimal]]:
        return [[row["indication"] for row, _reference in series] for series in self._series]

    @property
    def gauge(self) -> VacuumGauge:
        return self.scale.standard.specified(VacuumGauge)

    @property
    def by_rotor(self) -> bool:
        return self.gauge.family == "spinning_rotor"

    @property
    def errors(self) -> list[Decimal]:
        """Gives the error of each series."""
        return [mean(x) - mean(p) for x, p in zip(self.indications, self.references, strict=True)]

    @property
    def standard_step(self) -> Decimal:
        own, unit = self.gauge.unit, self.scale.unit
        shown = [convert(row["reference"], unit, own) for row in self.rows]
        return convert(self.gauge.step_of(shown, convert(self.nominal, unit, own)), own, unit)


def unsteadiness(series: Sequence[Sequence[Decimal]]) -> tuple[Decimal, float]:
    """Gives s/√n (equations 4 and 5) and its degrees of freedom, pooled over series
    with repeats.
    """
    repeated = [values for values in series if len(values) > 1]
    dof = sum(len(values) - 1 for values in repeated)
    if not dof:
        return Decimal(0), float("inf")
    pooled = sum((len(v) - 1) * standard_deviation(v) ** 2 / len(v) for v in repeated)
    return (Decimal(pooled) / dof).sqrt(), dof


class SetUp:
    """Holds the reference gauges of one run, and reads its rows into points."""

    def __init__(self, sheet: VacuumSheet) -> None:
        self.sheet = sheet
        with placed("standards.gauge"):
            self.scales = [s.scales(sheet.instrument.unit)[0] for s in sheet.standards["gauge"]]
            for scale in self.scales:
                scale.standard.drift_of(scale.range)
        conditions = sheet.conditions
        families = {scale.standard.specified(VacuumGauge).family for scale in self.scales}
        if "spinning_rotor" in families and conditions.residual_before is None:
            raise InputError(
                missing("conditions.residual_before"), missing("conditions.residual_after")
            )
        if sheet.instrument.family == "spinning_rotor" and conditions.accommodation_factor is None:
            raise InputError(missing("conditions.accommodation_factor"))

    def read(self, rows: list[Row]) -> VacuumPoint:
        nominal, use = rows[0]["nominal"], self.sheet.settings.gauge
        with about(verbatim(figure(nominal, self.sheet.instrument.unit))):
            for row in rows:
                _check_cells(row)
            scale = scale_of_rows(self.scales, rows, nominal)
            unfit = "settings.gauge.interpolation"
            with placed(rows[0].cell("nominal"), too_few_points_to_fit=unfit):
                standard = scale.read(nominal, use)
            corrected = [(row, self._reference(scale, row)) for row in rows]
        return VacuumPoint(nominal, corrected, scale, standard)

    def _reference(self, scale: Scale, row: Row) -> Decimal:
        conditions, reading = self.sheet.conditions, row["reference"]
        by_rotor = scale.standard.specified(VacuumGauge).family == "spinning_rotor"
        if by_rotor and self.sheet.settings.residual == "subtract":
            reading -= mean(
                [conditions.residual_before or Decimal(0), conditions.residual_after or Decimal(0)]
            )
        with placed(row.cell("reference")):
            return reading + scale.read(reading, self.sheet.settings.gauge).correction


def _check_cells(row: Row) -> None:
    for name, limit in (("nominal", 0), ("temperature", -273)):
        if name in row.numbers and row[name] <= limit:
            template = _("Must be greater than {limit}.")
            raise refusal("out_of_range", template, row.cell(name), limit=limit)
