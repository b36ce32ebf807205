"""Nonio: a calibration laboratory management system."""

# Certificates record it, and it tells which errata can apply to them.
__version__ = "0.2.0.dev0"
