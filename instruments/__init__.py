"""Keeps customers, their instruments, and the jobs in which those come to the lab.

`services` makes every change to a customer or an instrument, and `jobs` follows instruments from
their receipt to their return.
"""

from metrology.aliases import exported

_API = {
    "jobs.services": ("receive_job",),
    "services": (
        "register_customer",
        "register_instrument",
        "update_customer",
        "update_instrument",
    ),
}
__all__ = [name for names in _API.values() for name in names]
__getattr__ = exported(__name__, _API)
