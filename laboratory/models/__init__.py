"""This package holds the models of the lab itself, and the mixins that other apps' models use.

Other modules import the models and the groups of roles from here.
"""

from laboratory.models.audit import AuditEvent, Counter
from laboratory.models.background import Delivery, Heartbeat, KeptReply, Mail, Task, Webhook
from laboratory.models.people import (
    EVERY_METHOD,
    EVERYONE,
    MANAGERS,
    REVIEWERS,
    STAFF,
    ApiToken,
    Role,
    User,
)
from laboratory.models.profile import LANGUAGES, Laboratory, Picture
from laboratory.models.uploads import ColumnMapping, Upload

__all__ = [
    "EVERYONE",
    "EVERY_METHOD",
    "LANGUAGES",
    "MANAGERS",
    "REVIEWERS",
    "STAFF",
    "ApiToken",
    "AuditEvent",
    "ColumnMapping",
    "Counter",
    "Delivery",
    "Heartbeat",
    "KeptReply",
    "Laboratory",
    "Mail",
    "Picture",
    "Role",
    "Task",
    "Upload",
    "User",
    "Webhook",
]
