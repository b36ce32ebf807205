"""Builds the measurement model of the comparison, and its contributions (7.3 and 7.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.messages import _, placed
from metrology.procedures.pt100.points import BathPoint, SetUp
from metrology.procedures.shared.budgets import Budget, detail
from metrology.results.rounding import settle
from metrology.results.series import Series, Setpoint
from metrology.standards.kinds.electrical import Multimeter
from metrology.standards.kinds.thermal import Thermometer
from metrology.standards.standard import about
from metrology.uncertainty import Array, Correlation, Inputs, Model, floats, propagate

INPUTS = {
    "standard": _("Calibration of the standard"),
    "standard_drift": _("Drift of the standard"),
    "standard_resolution": _("Resolution of the standard"),
    "standard_influence": _("Effect of the room on the standard"),
    "standard_interpolation": _("Curve fitted to the standard"),
    "standard_curvature": _("Interpolation for the standard"),
    "standard_2": _("Calibration of standard 2"),
    "standard_2_drift": _("Drift of standard 2"),
    "standard_2_resolution": _("Resolution of standard 2"),
    "standard_2_influence": _("Effect of the room on standard 2"),
    "standard_2_interpolation": _("Curve fitted to standard 2"),
    "standard_2_curvature": _("Interpolation for standard 2"),
    "bath_stability": _("Stability of the bath"),
    "bath_uniformity": _("Uniformity of the bath"),
    "display": _("Resolution of the display"),
    "multimeter": _("Calibration of the multimeter"),
    "multimeter_drift": _("Drift of the multimeter"),
    "multimeter_resolution": _("Resolution of the multimeter"),
    "multimeter_temperature": _("Temperature of the multimeter"),
    "multimeter_fit": _("Curve fitted to the multimeter"),
    "multimeter_curvature": _("Interpolation for the multimeter"),
    "leads": _("Resistance of the leads"),
    "influence": _("Effect of the room on the sensor"),
    "repeatability": _("Repeatability"),
    "hysteresis": _("Hysteresis"),
    "uniformity": _("Uniformity of the sensor"),
}
_STANDARDS = ("standard", "standard_2")
_TERMS = ("", "_drift", "_resolution", "_influence", "_interpolation", "_curvature")
_OF_THE_OUTPUT = [name for name in INPUTS if name.startswith(("display", "multimeter", "leads"))]


@dataclass(frozen=True)
class Scatter:
    """Holds the standard deviation s of equation 5, for each point or once for all of them."""

    name: str
    deviations: Sequence[Decimal]
    dofs: Sequence[float]


def corrections(
    bench: SetUp, points: Sequence[BathPoint], scatter: Scatter
) -> tuple[Series, Array]:
    """Gives the series of corrections, and u(t_ref) of equation 10 at each point."""
    sheet, characteristic = bench.sheet, bench.characteristic
    sensor, standards = sheet.instrument, _STANDARDS[: len(bench.thermometers)]
    outputs = floats([point.output for point in points])

    def reference(x: Inputs) -> Array:
        """Gives the bath's temperature, as the mean of the standards (equation 9)."""
        each = b.total(x, *(standard + term for standard in standards for term in _TERMS))
        return each / len(standards) + x.bath_stability + x.bath_uniformity

    def correction(x: Inputs) -> Array:
        """Gives the reference temperature less the indicated temperature (equation 7)."""
        indicated = characteristic.temperature(b.total(x, *_OF_THE_OUTPUT), outputs)
        return reference(x) - (indicated + x[scatter.name] + b.total(x, "influence"))

    b = Budget(INPUTS)
    for index in range(len(standards)):
        _add_standard(b, bench, points, index)
    # fmt: off
    b.rectangular("bath_stability", "°C", "7.4", half_width=[p.zone.stability for p in points])
    b.rectangular("bath_uniformity", "°C", "7.4", half_width=[p.zone.uniformity for p in points])
    _add_output(b, bench, points)
    if sensor.ambient_coefficient is not None:
        b.rectangular("influence", "°C", "7.3",
                      half_width=sensor.ambient_coefficient * sheet.conditions.temperature_swing)
    b.normal(scatter.name, "°C", "eq. 5", standard_uncertainty=scatter.deviations, dof=scatter.dofs)
    # fmt: on

    linked = sheet.settings.correlations
    correlations = [
        Correlation(f"standard{term}", f"standard_2{term}", coefficient)
        for term, coefficient in (("", linked.calibration), ("_resolution", linked.resolution))
        if coefficient and len(standards) == 2
    ]
    model = Model(correction, b.inputs, correlations)
    per_degree = characteristic.output_per_degree(characteristic.temperature(outputs))
    bias = (
        floats([sum(t.largest_correction for t in p.thermometers) / len(standards) for p in points])
        + floats([p.multimeter.largest_correction if p.multimeter else 0 for p in points])
        / per_degree
    )
    series = Series(
        "correction",
        "°C",
        model,
        [_setpoint(bench, point, slope) for point, slope in zip(points, per_degree, strict=True)],
        reference=model.at_estimates(reference),
        uncorrected_bias=bias,
    )
    return series, propagate(Model(reference, b.inputs, correlations)).standard_uncertainty


def _add_standard(b: Budget, bench: SetUp, points: Sequence[BathPoint], index: int) -> None:
    name, standard = _STANDARDS[index], bench.thermometers[index].standard
    readings = [point.thermometers[index] for point in points]
    coefficient = standard.specified(Thermometer).ambient_coefficient
    distance = bench.sheet.conditions.distance_from(standard.certificate.temperature)
    # fmt: off
    b.normal(name, "°C", "7.4", estimate=[p.standard(index) for p in points],
             standard_uncertainty=[r.standard_uncertainty for r in readings],
             dof=[r.dof for r in readings])
    b.rectangular(f"{name}_drift", "°C", "7.4", half_width=[r.drift for r in readings])
    b.rectangular(f"{name}_resolution", "°C", "7.4",
                  half_width=[r.resolution / 2 for r in readings])
    if coefficient is not None:
        b.rectangular(f"{name}_influence", "°C", "7.4", half_width=coefficient * distance)
    if bench.sheet.settings.thermometer.degree:
        b.normal(f"{name}_interpolation", "°C", "7.4",
                 standard_uncertainty=[r.fit_uncertainty for r in readings])
    # fmt: on
    b.curvature(f"{name}_curvature", "°C", bench.sheet, [r.curvature for r in readings])


def _add_output(b: Budget, bench: SetUp, points: Sequence[BathPoint]) -> None:
    sheet, outputs = bench.sheet, [point.output for point in points]
    unit, meters = sheet.instrument.output_unit, [p.multimeter for p in points if p.multimeter]
    if bench.multimeter is None:
        step = sheet.instrument.resolution or Decimal(0)
        b.rectangular("display", unit, "7.3", estimate=outputs, half_width=step / 2)
        return
    standard = bench.multimeter.standard
    distance = sheet.conditions.distance_from(standard.certificate.temperature)
    with placed("standards.multimeter"), about(standard.code):
        warmth = [standard.specified(Multimeter).temperature_limit(x, distance) for x in outputs]
    # fmt: off
    b.normal("multimeter", unit, "7.3", estimate=outputs, dof=[m.dof for m in meters],
             standard_uncertainty=[m.standard_uncertainty for m in meters])
    b.rectangular("multimeter_drift", unit, "7.3", half_width=[m.drift for m in meters])
    b.rectangular("multimeter_resolution", unit, "7.3",
                  half_width=[m.resolution / 2 for m in meters])
    if any(warmth):
        b.rectangular("multimeter_temperature", unit, "7.3", half_width=warmth)
    if sheet.settings.multimeter.degree:
        b.normal("multimeter_fit", unit, "",
                 standard_uncertainty=[m.fit_uncertainty for m in meters])
    if sheet.conditions.lead_limit is not None:
        b.rectangular("leads", unit, "2.2.15", half_width=sheet.conditions.lead_limit)
    # fmt: on
    b.curvature("multimeter_curvature", unit, sheet, [m.curvature for m in meters])


def _setpoint(bench: SetUp, point: BathPoint, output_per_degree: float) -> Setpoint:
    sensor, meter = bench.sheet.instrument, point.multimeter
    digit, details = sensor.resolution, []
    if meter:
        digit, place = (
            settle(float(meter.resolution) / output_per_degree),
            meter.resolution.adjusted() - 1,
        )
        details = [
            detail(
                "output", _("Mean output"), point.output, sensor.output_unit, place, "indication"
            )
        ]
    used = [*point.thermometers, *filter(None, [meter])]
    cautions = [caution for reading in used for caution in reading.cautions]
    tolerance = sensor.limits_at(point.standard(0))
    return Setpoint(
        point.nominal, point.rows, tolerance, sensor.span, digit, details, cautions=cautions
    )
