"""Nonio, a calibration laboratory management system.

This package puts the others together: settings, routes, the `nonio` command, backup and the demo.
"""

from metrology.aliases import exported

# Certificates record it, and it tells which errata can apply to them.
__version__ = "0.2.0.dev0"

_API = {"cli": ("main",)}
__all__ = [name for names in _API.values() for name in names]
__getattr__ = exported(__name__, _API)
