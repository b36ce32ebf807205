"""This app issues certificates, keeps them as they were issued, and reassesses them later.

Amendments, withdrawals, impact analyses and the public check of a certificate belong here.
"""

from metrology.aliases import exported

_API = {"issuing.services": ("amend", "read_dcc", "read_pdf", "withdraw")}
__all__ = [name for names in _API.values() for name in names]
__getattr__ = exported(__name__, _API)
