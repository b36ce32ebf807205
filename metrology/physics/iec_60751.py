"""The reference function and the tolerance classes of industrial platinum sensors (IEC 60751)."""

from decimal import Decimal

import numpy as np

from metrology.results.conformity import Tolerance
from metrology.uncertainty import Array

A, B, C = 3.9083e-3, -5.775e-7, -4.183e-12
LOWEST, HIGHEST = -200, 850  # °C


# Each tolerance is a term in °C and one in % of |t|. The fractions and the multiple of B are
# makers' usage.
CLASSES = {
    "AA": ("0.1", "0.17"),
    "A": ("0.15", "0.2"),
    "B": ("0.3", "0.5"),
    "C": ("0.6", "1"),
    "2B": ("0.6", "1"),
    "1/3 B": ("0.1", "0.166667"),
    "1/5 B": ("0.06", "0.1"),
    "1/10 B": ("0.03", "0.05"),
}
# These ranges are in °C and for thermometers, as makers' tables quote the edition of 2008.
_CLASS_RANGES = {
    "wire_wound": {"AA": (-50, 250), "A": (-100, 450), "B": (-196, 600), "C": (-196, 600)},
    "film": {"AA": (0, 150), "A": (-30, 300), "B": (-50, 500), "C": (-50, 600)},
}


def class_range(name: str, element: str | None = None) -> tuple[Decimal, Decimal]:
    """Gives the range in °C over which a class exists. Fractions and multiples of B take B's."""
    ranges = _CLASS_RANGES[element or "wire_wound"]
    low, high = ranges.get(name, ranges["B"])
    return Decimal(low), Decimal(high)


def class_tolerance(name: str) -> Tolerance:
    absolute, percent = map(Decimal, CLASSES[name])
    return Tolerance(absolute=absolute, percent_of_reading=percent)


def ratio(t: Array, cold: Array) -> Array:
    """Gives R/R0 by Callendar-Van Dusen. `cold` is 1 at points below 0 °C and 0 at the others."""
    return 1 + A * t + B * t**2 + cold * C * (t - 100) * t**3


def slope(t: Array, cold: Array) -> Array:
    return A + 2 * B * t + cold * C * (4 * t - 300) * t**2


def temperature(measured: Array, cold: Array) -> Array:
    """Inverts `ratio`: takes the root of its quadratic part, and refines it by Newton's method."""
    t: Array = 2 * (measured - 1) / (A + np.sqrt(A**2 + 4 * B * (measured - 1)))
    for _step in range(3 if cold.any() else 0):
        t = t - (ratio(t, cold) - measured) / slope(t, cold)
    return t
