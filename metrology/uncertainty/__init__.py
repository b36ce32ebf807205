"""Propagates uncertainty (JCGM 100) over all points of a calibration at once.

Input quantities, models, coverage factors, fits and the Monte Carlo method (JCGM 101) belong here.
"""

from metrology.uncertainty.coverage import Coverage, Expansion, expand
from metrology.uncertainty.inputs import (
    Array,
    Input,
    Inputs,
    arcsine,
    floats,
    normal,
    observed,
    rectangular,
    triangular,
)
from metrology.uncertainty.model import Correlation, Model
from metrology.uncertainty.propagation import Propagation, propagate

__all__ = [
    "Array",
    "Correlation",
    "Coverage",
    "Expansion",
    "Input",
    "Inputs",
    "Model",
    "Propagation",
    "arcsine",
    "expand",
    "floats",
    "normal",
    "observed",
    "propagate",
    "rectangular",
    "triangular",
]
