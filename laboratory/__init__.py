"""This app holds the lab itself, and what every other app builds on.

Its profile, its people, the audit trail, background work, stored files, and the common parts of
pages and of the API belong here.
"""

from metrology.aliases import exported

_API = {
    "people.services": ("add_person", "create_token"),
    "profile.services": ("set_up_laboratory", "update_laboratory"),
}
__all__ = [name for names in _API.values() for name in names]
__getattr__ = exported(__name__, _API)
