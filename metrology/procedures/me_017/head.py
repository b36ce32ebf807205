"""Computes the figures for the column of fluid between standard and transmitter (5.2.3).

All results are in SI units.
"""

import math

from metrology.messages import _, refusal
from metrology.procedures.me_017.sheet import LIQUIDS, Conditions
from metrology.procedures.shared.site import Site
from metrology.uncertainty import Array

AIR_DENSITY = 1.2
GAS_DENSITY_LIMIT = 0.05  # 6.1.11 a and b
STANDARD_GRAVITY = 9.80665

_GAS_CONSTANT = 8.314462618
_MOLAR_MASSES = {"nitrogen": 28.0134, "air": 28.9647, "argon": 39.948, "helium": 4.0026}  # g/mol


def local_gravity(site: Site, conditions: Conditions) -> float:
    if site.gravity is not None:
        return float(site.gravity)
    if site.latitude is not None and site.altitude is not None:
        # This is equation 4, whose second term is printed with the wrong sign.
        latitude = math.radians(site.latitude)
        shape = 1 + 0.0053024 * math.sin(latitude) ** 2 - 0.0000059 * math.sin(2 * latitude) ** 2
        return 9.7803184 * shape - 3.086e-6 * float(site.altitude)
    if conditions.height == 0:
        return STANDARD_GRAVITY  # With no height difference, it only scales an uncertainty.
    raise refusal(
        "no_gravity",
        _("A height difference needs the local gravity, or the latitude and altitude."),
        "settings.site.gravity",
    )


def fluid_density(conditions: Conditions, absolute_pressure: Array) -> tuple[Array, Array]:
    """Gives the fluid's density at each point, and the half-width of its limits."""
    if conditions.fluid in LIQUIDS:
        density = absolute_pressure * 0 + float(conditions.density or 0)
        return density, density * float(conditions.density_limit) / 100
    molar_mass = float(conditions.molar_mass or _MOLAR_MASSES[conditions.fluid]) / 1000
    kelvin = float(conditions.temperature_min + conditions.temperature_max) / 2 + 273.15
    density = absolute_pressure.clip(min=0) * molar_mass / (_GAS_CONSTANT * kelvin)  # equation 3
    return density, density * GAS_DENSITY_LIMIT


def height_uncertainty(conditions: Conditions) -> float:
    """Gives the standard uncertainty of the height, from a limit or from the rule and level.

    Equation 23 assumes that the level is at most 2 m from the rule.
    """
    if conditions.height_limit is not None:
        return float(conditions.height_limit) / 1000 / math.sqrt(3)
    level = float(conditions.level_uncertainty or 0) / 1000
    rule = float(conditions.rule_resolution or 0) / 1000
    return math.sqrt(4 * level**2 + rule**2 / 3)
