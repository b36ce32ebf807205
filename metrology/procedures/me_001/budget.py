"""Builds the measurement model of ME-001 and its 11 contributions (6.1)."""

from collections.abc import Sequence
from decimal import Decimal

from metrology.messages import _
from metrology.procedures.me_001.points import VacuumPoint, unsteadiness
from metrology.procedures.me_001.sheet import VacuumSheet
from metrology.procedures.shared.budgets import Budget
from metrology.results.series import Series, Setpoint
from metrology.uncertainty import Array, Inputs, Model, floats

INPUTS = {
    "repeatability": _("Repeatability of the error"),
    "standard_unsteadiness": _("Unsteadiness of the standard"),
    "unsteadiness": _("Unsteadiness of the gauge"),
    "resolution": _("Resolution of the gauge"),
    "temperature": _("Temperature of the gauge"),
    "standard": _("Calibration of the standard"),
    "standard_resolution": _("Resolution of the standard"),
    "gradient": _("Pressure gradient in the chamber"),
    "gas_temperature": _("Temperature of the gas"),
    "standard_temperature": _("Temperature of the standard"),
    "residual_pressure": _("Residual pressure"),
    "standard_drift": _("Drift of the standard"),
    "standard_fit": _("Curve fitted to the standard"),
    "standard_curvature": _("Interpolation for the standard"),
}
OF_THE_STANDARD = list(INPUTS)[5:]


def errors(sheet: VacuumSheet, points: Sequence[VacuumPoint]) -> Series:
    gauge, conditions, unit = sheet.instrument, sheet.conditions, sheet.instrument.unit
    chamber = sheet.standards["chamber"][0].certificate

    def error(x: Inputs) -> Array:
        """Gives the error (equation 1). Its estimate is the mean of indication − reference."""
        of_gauge = x.unsteadiness + x.resolution + x.temperature
        of_standard = (
            x.standard + x.standard_unsteadiness + x.standard_resolution + x.standard_drift
        )
        optional = b.total(
            x, "gas_temperature", "standard_temperature", "standard_fit", "standard_curvature"
        )
        return (
            x.repeatability + of_gauge - (of_standard + x.gradient + x.residual_pressure + optional)
        )

    pressure = floats([point.nominal for point in points])
    by_rotor = floats([point.by_rotor for point in points])
    steps = [gauge.step_of([row["indication"] for row in p.rows], p.nominal) for p in points]
    swing = float(conditions.temperature_swing)
    read = [row["temperature"] for p in points for row in p.rows if "temperature" in row.numbers]
    coldest = float(min(read, default=conditions.temperature_min)) + 273.15
    residual_change = abs(
        float(conditions.residual_after or 0) - float(conditions.residual_before or 0)
    )
    coefficients = floats([point.gauge.temperature_coefficient or 0 for point in points]) / 100

    b = Budget(INPUTS)
    # fmt: off
    b.observed("repeatability", unit, "6.1 a", observations=[p.errors for p in points])
    for name, repeats in (("standard_unsteadiness", [unsteadiness(p.references) for p in points]),
                          ("unsteadiness", [unsteadiness(p.indications) for p in points])):
        b.normal(name, unit, "6.1 a", standard_uncertainty=[u for u, _dof in repeats],
                 dof=[dof for _u, dof in repeats])
    b.rectangular("resolution", unit, "6.1 b", half_width=floats(steps) / 2)
    b.rectangular("temperature", unit, "6.1 c",
                  half_width=pressure * float(gauge.temperature_coefficient) / 100 * swing / 2)
    b.normal("standard", unit, "6.1 d", dof=[p.standard.dof for p in points],
             standard_uncertainty=[p.standard.standard_uncertainty for p in points])
    b.rectangular("standard_resolution", unit, "6.1 e",
                  half_width=[p.standard_step / 2 for p in points])
    b.rectangular("gradient", unit, "6.1 f",
                  half_width=pressure * float(chamber.gradient or 0) / 100 / 2)
    if by_rotor.any():  # equation 13
        relative = float(chamber.temperature_uncertainty or 0) / coldest / 2
        b.normal("gas_temperature", unit, "6.1 g",
                 standard_uncertainty=by_rotor * pressure * relative)
    if not by_rotor.all():  # equation 14
        b.rectangular("standard_temperature", unit, "6.1 g",
                      half_width=pressure * coefficients * swing / 2)
    b.rectangular("residual_pressure", unit, "6.1 h",
                  half_width=by_rotor * residual_change / 2)
    b.rectangular("standard_drift", unit, "6.1 i", half_width=[p.standard.drift for p in points])
    if sheet.settings.gauge.degree:
        b.rectangular("standard_fit", unit, "6.1 d",
                      half_width=[p.standard.largest_residual for p in points])
    # fmt: on
    b.curvature("standard_curvature", unit, sheet, [p.standard.curvature for p in points])

    span: Decimal = gauge.range_high - gauge.range_low
    return Series(
        "error",
        unit,
        Model(error, b.inputs),
        [
            Setpoint(p.nominal, p.rows, gauge.tolerance, span, step, cautions=p.standard.cautions)
            for p, step in zip(points, steps, strict=True)
        ],
        reference=pressure,
        uncorrected_bias=[point.standard.nearby_correction for point in points],  # equation 20
        reference_label=_("Nominal pressure"),
        layout="logarithmic",
        mode="absolute",
    )
