"""These API endpoints serve the audit trail."""

from rest_framework import serializers

from laboratory.api.views import Records, by_id, filters
from laboratory.models import AuditEvent


class AuditEventSerializer(serializers.ModelSerializer[AuditEvent]):
    class Meta:
        model = AuditEvent
        fields = (
            "id",
            "sequence",
            "at",
            "actor",
            "actor_name",
            "action",
            "subject_type",
            "subject_id",
            "before",
            "after",
            "reason",
            "previous",
            "digest",
        )


class AuditEvents(Records[AuditEvent]):
    """Holds the events of the audit trail, which only staff can read."""

    queryset = AuditEvent.objects.all()
    serializer_class = AuditEventSerializer
    filterset_class = filters(AuditEvent, "action", "subject_type", "actor", subject_id=by_id())
