"""Builds the measurement model of ME-017 and its 13 contributions (6.1)."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from metrology.decimals import mean
from metrology.messages import _
from metrology.physics.units import convert
from metrology.procedures.me_017 import head
from metrology.procedures.me_017.points import PressurePoint
from metrology.procedures.me_017.sheet import TransmitterSheet
from metrology.procedures.shared.budgets import Budget, detail
from metrology.results.series import Series, Setpoint
from metrology.standards.kinds.pressure import PressureGauge
from metrology.uncertainty import Array, Inputs, Model, floats

INPUTS = {
    "standard": _("Reference pressure"),
    "standard_drift": _("Drift of the pressure standard"),
    "standard_temperature": _("Temperature of the pressure standard"),
    "standard_resolution": _("Resolution of the pressure standard"),
    "output": _("Repeatability of the output"),
    "multimeter": _("Calibration of the multimeter"),
    "transmitter_temperature": _("Temperature of the transmitter"),
    "multimeter_drift": _("Drift of the multimeter"),
    "output_resolution": _("Resolution of the output"),
    "hysteresis": _("Hysteresis"),
    "fluid_density": _("Density of the fluid"),
    "air_density": _("Density of the air"),
    "height": _("Height difference"),
    "standard_fit": _("Curve fitted to the pressure standard"),
    "multimeter_fit": _("Curve fitted to the multimeter"),
    "standard_curvature": _("Interpolation for the standard"),
    "multimeter_curvature": _("Interpolation for the multimeter"),
}


def corrections(sheet: TransmitterSheet, points: Sequence[PressurePoint]) -> Series:
    transmitter, conditions, settings = sheet.instrument, sheet.conditions, sheet.settings
    unit, output_unit = transmitter.unit, transmitter.output_unit
    low, output_low, slope = map(
        float, (transmitter.range_low, transmitter.output_low, transmitter.slope)
    )
    pascals = float(convert(Decimal(1), unit, "Pa"))
    gravity = head.local_gravity(settings.site, conditions)
    # The air outside acts on a gauge-pressure sensor only.
    vented = float(transmitter.mode == "gauge")

    def head_pressure(x: Inputs) -> Array:
        """Gives the pressure of the column of fluid between the two instruments (equation 2)."""
        return (x.fluid_density - vented * x.air_density) * gravity * x.height / pascals

    def reference(x: Inputs) -> Array:
        deviations = x.standard_drift + x.standard_temperature + x.standard_resolution
        fit = b.total(x, "standard_fit", "standard_curvature")
        return x.standard + deviations + fit + head_pressure(x) - unapplied_head

    def indication(x: Inputs) -> Array:
        """Converts the output to pressure, counting from the lower end of the range
        (equation 1).
        """
        deviations = x.multimeter + x.multimeter_drift + x.output_resolution + x.hysteresis
        fit = b.total(x, "multimeter_fit", "multimeter_curvature")
        return low + slope * (x.output + deviations + fit - output_low) + x.transmitter_temperature

    def correction(x: Inputs) -> Array:
        """Gives the reference pressure less the indicated pressure (equation 11)."""
        return reference(x) - indication(x)

    pressure = floats([p.pressure + p.standard.correction for p in points])
    atmosphere = vented * float(settings.site.atmospheric_pressure) * 100
    density, density_limit = head.fluid_density(conditions, pressure * pascals + atmosphere)
    resolution = [max(p.multimeter.resolution, settings.output_resolution or 0) for p in points]

    b = Budget(INPUTS)
    # fmt: off
    b.normal("standard", unit, "6.1.1", estimate=pressure,
             standard_uncertainty=[p.standard.standard_uncertainty for p in points],
             dof=[p.standard.dof for p in points])
    b.rectangular("standard_drift", unit, "6.1.2", half_width=[p.standard.drift for p in points])
    b.rectangular("standard_temperature", unit, "6.1.3",
                  half_width=[_standard_temperature(sheet, p) for p in points])
    b.rectangular("standard_resolution", unit, "6.1.4",
                  half_width=[p.standard.resolution / 2 for p in points])
    b.observed("output", output_unit, "6.1.5", observations=[p.outputs for p in points])
    b.normal("multimeter", output_unit, "6.1.6",
             estimate=[p.multimeter.correction for p in points],
             standard_uncertainty=[p.multimeter.standard_uncertainty for p in points],
             dof=[p.multimeter.dof for p in points])
    b.rectangular("transmitter_temperature", unit, "6.1.7",
                  half_width=[_transmitter_temperature(sheet, p) for p in points])
    b.rectangular("multimeter_drift", output_unit, "6.1.8",
                  half_width=[p.multimeter.drift for p in points])
    b.rectangular("output_resolution", output_unit, "6.1.9", half_width=floats(resolution) / 2)
    b.rectangular("hysteresis", output_unit, "6.1.10",
                  half_width=[p.hysteresis / 2 for p in points])
    # With no height difference the densities have no first-order effect, and 6.1.11 finds the
    # rest negligible.
    b.rectangular("fluid_density", "kg/m³", "6.1.11 a", may_vanish=True,
                  estimate=density, half_width=density_limit)
    b.rectangular("air_density", "kg/m³", "6.1.11 b", may_vanish=True,
                  estimate=head.AIR_DENSITY, half_width=head.AIR_DENSITY * head.GAS_DENSITY_LIMIT)
    b.rectangular("height", "m", "6.1.11 c", may_vanish=True, estimate=conditions.height / 1000,
                  half_width=head.height_uncertainty(conditions) * math.sqrt(3))
    if settings.pressure.degree:
        b.normal("standard_fit", unit, "",
                 standard_uncertainty=[p.standard.fit_uncertainty for p in points])
    if settings.multimeter.degree:
        b.normal("multimeter_fit", output_unit, "",
                 standard_uncertainty=[p.multimeter.fit_uncertainty for p in points])
    # fmt: on
    b.curvature("standard_curvature", unit, sheet, [p.standard.curvature for p in points])
    b.curvature(
        "multimeter_curvature", output_unit, sheet, [p.multimeter.curvature for p in points]
    )

    model = Model(correction, b.inputs)
    unapplied_head = model.at_estimates(head_pressure) * (settings.head == "not_applied")
    # Equation 26 adds to U the largest value of each correction that was not applied.
    bias = (
        floats([p.standard.largest_correction for p in points])
        + floats([p.multimeter.largest_correction for p in points]) * abs(slope)
        + np.abs(unapplied_head)
    )
    return Series(
        "correction",
        unit,
        model,
        [_setpoint(sheet, p, Decimal(step)) for p, step in zip(points, resolution, strict=True)],
        reference=model.at_estimates(reference),
        uncorrected_bias=bias,
        reference_label=_("Reference pressure"),
        indication_label=_("Indicated pressure"),
        mode=transmitter.mode,
    )


def _standard_temperature(sheet: TransmitterSheet, point: PressurePoint) -> Decimal:
    """Gives the limit of the temperature's effect on the standard, r_P·P·δt (equation 14)."""
    standard, room = point.gauge.standard, sheet.conditions
    gauge = standard.specified(PressureGauge)
    change = max(room.temperature_swing, room.distance_from(standard.certificate.temperature))
    pressure = point.pressure if gauge.coefficient_of == "reading" else point.gauge.full_scale
    return gauge.temperature_coefficient / 100 * abs(pressure) * change


def _transmitter_temperature(sheet: TransmitterSheet, point: PressurePoint) -> Decimal:
    """Gives the limit of the temperature's effect on the transmitter, r_M·P·δt' (equation 18)."""
    transmitter = sheet.instrument
    full_scale = max(transmitter.span, abs(transmitter.range_high))
    pressure = point.pressure if transmitter.coefficient_of == "reading" else full_scale
    change = sheet.conditions.temperature_swing
    return transmitter.temperature_coefficient / 100 * abs(pressure) * change


def _setpoint(sheet: TransmitterSheet, point: PressurePoint, resolution: Decimal) -> Setpoint:
    transmitter = sheet.instrument
    output = mean(point.outputs) + point.multimeter.correction
    # The output gets one more decimal place than the display, so that the certificate's equation
    # reproduces the indicated pressure.
    place = resolution.adjusted() - 1
    is_own_unit = sheet.settings.reference_unit in (None, transmitter.unit)
    return Setpoint(
        nominal=point.pressure,
        typed=None if is_own_unit else point.row["reference"],
        cautions=[*point.standard.cautions, *point.multimeter.cautions],
        rows=[point.row],
        tolerance=transmitter.tolerance,
        span=transmitter.span,
        digit=resolution * abs(transmitter.slope),
        details=[
            detail("output", _("Mean output"), output, transmitter.output_unit, place, "indication")
        ],
    )
