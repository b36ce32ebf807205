"""Customers, their instruments, and the jobs in which those come to the lab."""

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
