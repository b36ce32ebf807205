"""Computes the density of air, and the effect of convection on a weight.

Densities are in kg/m³.
"""

import math

from metrology.procedures.cg_18.sheet import Conditions

RHO_0 = 1.2
RHO_C = 8000.0


def density_of_air(hectopascals: float, percent: float, celsius: float) -> float:
    """Gives the density by the exponential simplification of the CIPM formula."""
    return (0.34848 * hectopascals - 0.009 * percent * math.exp(0.061 * celsius)) / (
        273.15 + celsius
    )


def density_at_altitude(metres: float) -> float:
    return RHO_0 * math.exp(-RHO_0 / 101325 * 9.81 * metres)


def air_density(conditions: Conditions) -> tuple[float, float]:
    """Gives the density of the air during the calibration, and its standard uncertainty."""
    if conditions.air_density is not None:
        return float(conditions.air_density), float(conditions.air_density_uncertainty or 0)
    if conditions.altitude is not None:
        density = density_at_altitude(float(conditions.altitude))
        return density, 0.012 * density
    lowest = conditions.humidity_max if conditions.humidity_min is None else conditions.humidity_min
    density = density_of_air(
        float(conditions.pressure or 0),
        float(lowest + conditions.humidity_max) / 2,
        float(conditions.temperature_min + conditions.temperature_max) / 2,
    )
    return density, density * math.hypot(
        1e-5 * 100 * float(conditions.pressure_uncertainty or 0),
        4e-3 * float(conditions.temperature_uncertainty or 0),
        9e-3 * float(conditions.humidity_uncertainty or 0) / 100,
        2.4e-4,  # This is the relative uncertainty of the formula itself.
    )


def density_scatter(temperature_range: float) -> float:
    """Gives u(ρa) at a site whose temperature spans this many kelvins, whatever its weather."""
    return RHO_0 * math.sqrt(1.07e-4 + 1.33e-6 * temperature_range**2)


def convection(kilograms: float, kelvins: float) -> float:
    """Gives the apparent change of a weight's mass in mg, from a fit to the guide's table F2.1."""
    x = kilograms * kelvins
    return float(0.215 * x**0.75 + 0.075 * x)
