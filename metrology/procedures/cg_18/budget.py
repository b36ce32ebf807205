"""Builds the model of the error of indication, E = I − m_ref, and its contributions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from metrology.messages import Message, _, refusal
from metrology.physics.units import convert
from metrology.procedures.cg_18 import air
from metrology.procedures.cg_18.eccentricity import Eccentricity
from metrology.procedures.cg_18.loads import Load
from metrology.procedures.cg_18.repeatability import Repeatability, repeatability_at
from metrology.procedures.cg_18.sheet import BalanceSheet
from metrology.procedures.cg_18.weights import Weight
from metrology.procedures.shared.budgets import Budget
from metrology.results.series import Series, Setpoint
from metrology.uncertainty import Array, Correlation, Inputs, Model, floats, propagate

INPUTS = {
    "repeatability": _("Repeatability"),
    "rounding_at_zero": _("Rounding at zero"),
    "rounding": _("Rounding at the load"),
    "eccentricity": _("Eccentricity"),
    "creep": _("Creep"),
    "weights": _("Mass of the weights"),
    "weights_drift": _("Drift of the weights"),
    "convection": _("Convection"),
    "buoyancy": _("Air buoyancy"),
    "air_density": _("Density of the air"),
    "weights_volume": _("Volume of the weights"),
    "substitution": _("Substitution loads"),
}
OF_THE_INDICATION = list(INPUTS)[:5]
_ROOT_3 = math.sqrt(3)


@dataclass(frozen=True)
class Tests:
    """Holds the repeatability, eccentricity and return to zero that one range's budget uses."""

    repeatability: Sequence[Repeatability]
    eccentricity: Eccentricity
    return_to_zero: Decimal | None

    def relative_creep(self, capacity: Decimal) -> float:
        return float(abs(self.return_to_zero or Decimal(0)) / capacity)

    @property
    def relative_eccentricity(self) -> float:
        return float(self.eccentricity.largest / self.eccentricity.load)


def errors(sheet: BalanceSheet, loads: Sequence[Load], tests: Tests, title: Message) -> Series:
    unit = sheet.instrument.unit
    per_milligram = float(convert(Decimal(1), "mg", unit))

    def buoyancy(x: Inputs) -> Array:
        """Gives δm_B = −m·(ρa − ρ0)·(1/ρ − 1/ρc). Its estimate is zero if it is not
        corrected for.
        """
        if sheet.conditions.buoyancy != "densities":
            return x.buoyancy
        # A volume in cm³ times a density in kg/m³ is a mass in mg.
        excess = x.weights_volume - _total(loads, lambda w: w.mass) / air.RHO_C
        return -(x.air_density - air.RHO_0) * excess * per_milligram

    def reference(x: Inputs) -> Array:
        return x.weights + x.weights_drift + buoyancy(x) + b.total(x, "convection", "substitution")

    def error(x: Inputs) -> Array:
        return b.total(x, *OF_THE_INDICATION) - reference(x)

    b = _indications(sheet, loads, tests)
    correlations = _add_weights(b, sheet, loads, per_milligram)
    if any(load.substitutions for load in loads):
        _add_substitution(b, sheet, loads, tests)
    model = Model(error, b.inputs, correlations)
    tolerance, its_range = sheet.instrument.tolerance, loads[0].range
    return Series(
        "error",
        unit,
        model,
        [
            Setpoint(
                each.nominal,
                [each.row],
                tolerance,
                its_range.max,
                its_range.interval_at(each.nominal).d,
                cautions=[caution for weight in each.weights for caution in weight.cautions],
            )
            for each in loads
        ],
        reference=model.at_estimates(reference),
        title=title,
        reference_label=_("Test load"),
        ref_type="NAWI_errorOfIndicationMeasurement",
    )


def _indications(sheet: BalanceSheet, loads: Sequence[Load], tests: Tests) -> Budget:
    """Builds the terms of u(I). At zero load only the rounding at zero and s count."""
    unit, its_range, finer = sheet.instrument.unit, loads[0].range, sheet.conditions.test_resolution
    scatter = [repeatability_at(tests.repeatability, its_range, load.nominal) for load in loads]
    loaded = floats([load.nominal != 0 for load in loads])
    size = loaded * floats([abs(load.indication) for load in loads])
    steps = floats([finer or its_range.interval_at(load.indication).d for load in loads])
    counts = floats([len(load.indications) for load in loads])

    b = Budget(INPUTS)
    # fmt: off
    b.normal("repeatability", unit, "", estimate=[load.indication for load in loads],
             standard_uncertainty=floats([test.deviation for test in scatter]) / np.sqrt(counts),
             dof=[test.dof for test in scatter])
    b.rectangular("rounding_at_zero", unit, "", half_width=(finer or its_range.intervals[0].d) / 2)
    b.rectangular("rounding", unit, "", half_width=loaded * steps / 2)
    b.rectangular("eccentricity", unit, "", half_width=size * tests.relative_eccentricity / 2)
    if sheet.settings.creep:
        b.rectangular("creep", unit, "", half_width=size * tests.relative_creep(its_range.max))
    # fmt: on
    return b


def _total(loads: Sequence[Load], of: Callable[[Weight], Decimal | float]) -> Array:
    """Sums a figure over the weights of each load, linearly because their errors are correlated."""
    return floats([math.fsum(float(of(weight)) for weight in load.weights) for load in loads])


def _add_weights(
    b: Budget, sheet: BalanceSheet, loads: Sequence[Load], to_unit: float
) -> list[Correlation]:
    conditions, unit = sheet.conditions, sheet.instrument.unit
    masses, calibration = (
        _total(loads, lambda w: w.mass),
        _total(loads, lambda w: w.standard_uncertainty),
    )
    # fmt: off
    if all(weight.at_nominal for load in loads for weight in load.weights):
        b.rectangular("weights", unit, "", estimate=masses * to_unit,
                      half_width=calibration * _ROOT_3 * to_unit)
    else:
        b.normal("weights", unit, "", estimate=masses * to_unit,
                 standard_uncertainty=calibration * to_unit, dof=[_dof(load) for load in loads])
    b.rectangular("weights_drift", unit, "",
                  half_width=_total(loads, lambda w: w.drift or 0) * to_unit)
    if kelvins := float(conditions.weights_temperature or 0):
        change = _total(loads, lambda w: air.convection(float(w.piece.milligrams) / 1e6, kelvins))
        b.rectangular("convection", unit, "", half_width=change * to_unit)
    # fmt: on
    if conditions.buoyancy == "densities":
        return _add_densities(b, sheet, loads)
    # OIML R 111 limits a weight's density so that a change of 10 % in the density of the air has an
    # effect of at most a quarter of its mpe.
    limit = _total(loads, lambda w: w.piece.mpe / 4)
    nominal = _total(loads, lambda w: w.piece.milligrams)
    if conditions.buoyancy == "not_adjusted":
        limit = limit + nominal * 0.1 * air.RHO_0 / air.RHO_C
    if conditions.buoyancy == "temperature_range":
        scatter = air.density_scatter(float(conditions.temperature_range or 0))
        limit = limit + nominal * scatter / air.RHO_C * _ROOT_3
    b.rectangular("buoyancy", unit, "", half_width=limit * to_unit)
    return []


def _dof(load: Load) -> float:
    return min((weight.dof for weight in load.weights), default=math.inf)


def _density(weight: Weight) -> tuple[Decimal, Decimal]:
    if (known := weight.piece.known_density) is None:
        template = _("The weight {name} has no material or density on record.")
        raise refusal("no_density", template, "conditions.buoyancy", name=weight.name)
    return known


def _volume_uncertainty(weight: Weight) -> float:
    density, uncertainty = _density(weight)
    return float(weight.mass * uncertainty / density**2)


def volume_correlation(loads: Sequence[Load]) -> Array:
    """Gives the correlation between the conventional mass and the volume of each load.

    A weight's own calibration was corrected with the same volume, in air of density ρa1. That is
    the term −2(ρa − ρ0)(ρa1 − ρ0)·u²(ρ)/ρ⁴ of OIML R 111 C.6.3-1, which can make the variance
    negative.
    """

    def shared(weight: Weight) -> float:
        then = weight.standard.certificate.air_density
        if then is None or weight.at_nominal:
            return 0
        return (float(then) - air.RHO_0) * _volume_uncertainty(weight)

    calibration = _total(loads, lambda w: w.standard_uncertainty)
    return np.divide(_total(loads, shared), calibration, out=0 * calibration, where=calibration > 0)


def _add_densities(b: Budget, sheet: BalanceSheet, loads: Sequence[Load]) -> list[Correlation]:
    density, uncertainty = air.air_density(sheet.conditions)
    # Neither the air density nor the volume has a first-order effect when the other is at its
    # conventional value, and the product of their uncertainties is far below the other terms.
    # fmt: off
    b.normal("air_density", "kg/m³", "", may_vanish=True,
             estimate=density, standard_uncertainty=uncertainty)
    b.normal("weights_volume", "cm³", "", may_vanish=True,
             estimate=_total(loads, lambda w: w.mass / _density(w)[0]),
             standard_uncertainty=_total(loads, _volume_uncertainty))
    # fmt: on
    r = volume_correlation(loads).clip(-1, 1)
    return [Correlation("weights", "weights_volume", r)] if r.any() else []


def _add_substitution(b: Budget, sheet: BalanceSheet, loads: Sequence[Load], tests: Tests) -> None:
    """Adds the term for substitution loads, with infinite degrees of freedom.

    Each substitution compares two indications, so the variance is 2·Σu²(I_j).
    """
    replaced = list(dict.fromkeys(step.replaced for load in loads for step in load.substitutions))
    terms = _indications(sheet, replaced, tests)
    result = propagate(Model(lambda x: terms.total(x, *OF_THE_INDICATION), terms.inputs))
    of = dict(zip(replaced, result.standard_uncertainty, strict=True))
    b.normal(
        "substitution",
        sheet.instrument.unit,
        "",
        estimate=[
            sum((step.difference for step in load.substitutions), Decimal(0)) for load in loads
        ],
        standard_uncertainty=[
            math.sqrt(2) * math.hypot(*(of[step.replaced] for step in load.substitutions))
            for load in loads
        ],
    )
