"""Builds the two measurement models of EL-024, and their contributions (annex 1)."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from metrology.decimals import mean, standard_deviation
from metrology.messages import _, figure, say
from metrology.physics.units import convert
from metrology.procedures.el_024.points import AcPoint
from metrology.procedures.el_024.sheet import SourceSheet, function_of
from metrology.procedures.el_024.shunts import ShuntInUse
from metrology.procedures.shared.budgets import Budget, detail
from metrology.results.rounding import place_of
from metrology.results.series import Series, Setpoint
from metrology.standards.ranges import FUNCTIONS
from metrology.uncertainty import Array, Inputs, Model, floats

INPUTS = {
    "readings": _("Repeatability of the readings"),
    "steady_display": _("Limits of the steady display"),
    "multimeter": _("Calibration of the multimeter"),
    "multimeter_drift": _("Drift of the multimeter"),
    "multimeter_resolution": _("Resolution of the multimeter"),
    "multimeter_temperature": _("Temperature of the multimeter"),
    "shunt": _("Calibration of the shunt"),
    "shunt_drift": _("Drift of the shunt"),
    "shunt_temperature": _("Temperature of the shunt"),
    "shunt_power": _("Power in the shunt"),
    "shunt_ac_dc": _("AC-DC difference of the shunt"),
    "shunt_time_constant": _("Time constant of the shunt"),
    "multimeter_curvature": _("Interpolation for the multimeter"),
    "shunt_curvature": _("Interpolation for the shunt"),
}
OF_THE_STANDARDS = [name for name in INPUTS if name.startswith(("multimeter", "shunt"))]


def corrections(sheet: SourceSheet, points: Sequence[AcPoint]) -> Series:
    """Builds the corrections of points that share a range of the source and their units.

    Either all of the points are measured through a shunt, or none is.
    """
    unit, reading_unit = points[0].unit, points[0].scale.unit
    shunts = [point.shunt for point in points if point.shunt]
    applied = floats([point.row["applied"] for point in points])
    frequency = floats([point.row["frequency"] for point in points])
    # This factor converts the readings, or with a shunt the readings over ohms, to the source's
    # unit.
    one = Decimal(1)
    to_unit = float(
        convert(one, reading_unit, "V") * convert(one, "A", unit)
        if shunts
        else convert(one, reading_unit, unit)
    )

    def voltage_or_current(x: Inputs) -> Array:
        """Gives the voltage or current that the multimeter measures."""
        deviations = x.multimeter_drift + x.multimeter_resolution + x.multimeter_temperature
        optional = b.total(x, "steady_display", "multimeter_curvature")
        return x.readings + optional + x.multimeter + deviations

    def impedance(x: Inputs) -> Array:
        """Gives the modulus of the shunt's impedance (equation 1), or 1 if there is no shunt."""
        if not shunts:
            return floats(1)
        others = b.total(x, "shunt_power", "shunt_ac_dc", "shunt_curvature")
        resistance = x.shunt + x.shunt_drift + x.shunt_temperature + others
        tau = b.total(x, "shunt_time_constant") * 1e-9
        return resistance * np.sqrt(1 + (2 * np.pi * frequency * tau) ** 2)

    def measured(x: Inputs) -> Array:
        return to_unit * voltage_or_current(x) / impedance(x)

    def correction(x: Inputs) -> Array:
        """Gives the measured value less the applied value (equations 4 and 15)."""
        return measured(x) - applied

    b = Budget(INPUTS)
    _add_multimeter(b, sheet, points)
    if shunts:
        _add_shunt(b, sheet, shunts)
    model = Model(correction, b.inputs)

    # Equation 14 adds to U the correction that was not applied, or the residual of a fitted one.
    unapplied = [p.multimeter.largest_correction + p.multimeter.largest_residual for p in points]
    reference = model.at_estimates(measured)
    bias = to_unit * floats(unapplied) / model.at_estimates(impedance)
    if shunts and sheet.settings.shunt_value == "nominal":
        errors = floats([(s.nominal + s.later_change) / s.resistance - 1 for s in shunts])
        bias = bias + np.abs(reference * errors)
    return Series(
        "correction",
        unit,
        model,
        [_setpoint(point) for point in points],
        reference=reference,
        uncorrected_bias=bias,
        title=say(
            _("{function}, {range} range, through a shunt")
            if shunts
            else _("{function}, {range} range"),
            function=say(FUNCTIONS[function_of(unit)]),
            range=figure(points[0].full_scale, unit),
        ),
        reference_label=_("Measured"),
        indication_label=_("Applied"),
        layout="separate",
        mode="ac",
    )


def _dof(relative_uncertainty: Decimal | None) -> float:
    """Gives the degrees of freedom from Δu/u in per cent (equation 12)."""
    return (
        math.inf if relative_uncertainty is None else float((100 / relative_uncertainty) ** 2 / 2)
    )


def _add_multimeter(b: Budget, sheet: SourceSheet, points: Sequence[AcPoint]) -> None:
    unit, reliability = points[0].scale.unit, sheet.settings.reliability
    meters = [point.multimeter for point in points]
    # fmt: off
    b.normal("readings", unit, "eq. 6", estimate=[mean(p.readings) for p in points],
             standard_uncertainty=[_scatter(p) for p in points],
             dof=[len(p.readings) - 1 or math.inf for p in points])
    if any(p.is_steady for p in points):
        limits = [(p.row.get("digits") or 0) * p.multimeter.resolution for p in points]
        b.rectangular("steady_display", unit, "5.3", half_width=limits)
    b.normal("multimeter", unit, "eq. 7", estimate=[m.correction for m in meters],
             standard_uncertainty=[m.standard_uncertainty for m in meters],
             dof=[m.dof for m in meters])
    b.rectangular("multimeter_drift", unit, "eq. 8", half_width=[m.drift for m in meters],
                  dof=_dof(reliability.drift))
    b.rectangular("multimeter_resolution", unit, "eq. 9",
                  half_width=[m.resolution / 2 for m in meters])
    b.rectangular("multimeter_temperature", unit, "eq. 10", dof=_dof(reliability.temperature),
                  half_width=[p.temperature_limit for p in points])
    # fmt: on
    b.curvature("multimeter_curvature", unit, sheet, [m.curvature for m in meters])


def _scatter(point: AcPoint) -> Decimal:
    if point.is_steady:
        return Decimal(0)
    return standard_deviation(point.readings) / Decimal(len(point.readings)).sqrt()


def _add_shunt(b: Budget, sheet: SourceSheet, shunts: Sequence[ShuntInUse]) -> None:
    reliability, nominal = sheet.settings.reliability, sheet.settings.shunt_value == "nominal"
    dof = _dof(reliability.power_and_frequency)

    def stated(name: str) -> Array:
        return floats([getattr(shunt.specification, name) or 0 for shunt in shunts])

    per_cent = floats([shunt.resistance for shunt in shunts]) / 100
    watts = floats([shunt.power for shunt in shunts])
    kelvins = floats(
        [sheet.conditions.distance_from(s.standard.certificate.temperature) for s in shunts]
    )
    # fmt: off
    b.normal("shunt", "Ω", "eq. 17",
             estimate=[s.nominal + s.later_change if nominal else s.resistance for s in shunts],
             standard_uncertainty=[s.standard_uncertainty for s in shunts],
             dof=[s.dof for s in shunts])
    b.rectangular("shunt_drift", "Ω", "eq. 18", half_width=[s.drift for s in shunts],
                  dof=_dof(reliability.drift))
    b.rectangular("shunt_temperature", "Ω", "eq. 19", dof=_dof(reliability.temperature),
                  half_width=stated("temperature_coefficient") * per_cent * kelvins)
    if stated("power_coefficient").any() or stated("power_coefficient_limit").any():
        b.rectangular("shunt_power", "Ω", "5.1", dof=dof,
                      estimate=stated("power_coefficient") * per_cent * watts,
                      half_width=stated("power_coefficient_limit") * per_cent * np.abs(watts))
    if any(s.ac_dc_limit for s in shunts):
        b.rectangular("shunt_ac_dc", "Ω", "5.1", dof=dof,
                      half_width=[s.ac_dc_limit for s in shunts])
    if stated("time_constant").any() or stated("time_constant_limit").any():
        b.rectangular("shunt_time_constant", "ns", "eq. 1", estimate=stated("time_constant"),
                      half_width=stated("time_constant_limit"), dof=dof)
    # fmt: on
    b.curvature("shunt_curvature", "Ω", sheet, [s.curvature for s in shunts])


def _setpoint(point: AcPoint) -> Setpoint:
    frequency = point.row["frequency"]
    place = min(0, place_of(frequency))
    return Setpoint(
        nominal=point.row["applied"],
        rows=[point.row],
        tolerance=point.tolerance,
        span=point.full_scale,
        cautions=[*point.multimeter.cautions, *(point.shunt.cautions if point.shunt else ())],
        details=[
            detail(
                "frequency", _("Frequency"), frequency, "Hz", place, "reference", identifies=True
            )
        ],
    )
