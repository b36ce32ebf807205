"""Keeps the lab's reference standards: their certificates, checks and fitness for use.

The arithmetic on a standard's certificate belongs in `metrology.standards`.
"""

from metrology.aliases import exported

_API = {"services": ("add_certificate", "register_standard", "update_standard")}
__all__ = [name for names in _API.values() for name in names]
__getattr__ = exported(__name__, _API)
