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
from laboratory.models.trail import AuditEvent, Counter
from laboratory.models.uploads import ColumnMapping, Upload
from laboratory.models.work import Delivery, Heartbeat, KeptReply, Mail, Task, Webhook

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
