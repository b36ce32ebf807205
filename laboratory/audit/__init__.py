"""This package keeps the audit trail: each change is an event in a chain of hashes.

Services write to it with `audit.record`, after taking `audit.lock`.
"""

from laboratory.audit.trail import (
    Entry,
    action,
    actions,
    entry,
    events_of,
    last_events,
    lock,
    record,
)

__all__ = ["Entry", "action", "actions", "entry", "events_of", "last_events", "lock", "record"]
