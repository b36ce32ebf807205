"""Uncertainty, rounding, conformity and the calibration methods.

All that decides a number belongs here. It uses no Django, and reads and writes nothing.
"""

from metrology.aliases import exported

_API = {
    "engine": ("evaluate", "load_sheet"),
    "examples": ("EXAMPLES",),
    "messages": ("InputError",),
    "procedures": ("PROCEDURES",),
    "results.evaluation": ("Evaluation",),
}
__all__ = [name for names in _API.values() for name in names]
__getattr__ = exported(__name__, _API)
