"""These models store the audit trail, and the counters that number without gaps."""

from django.db import models
from django.utils import timezone

from laboratory.models.mixins import ForStaff
from laboratory.models.people import User


class AuditEvent(models.Model):
    """This is one event of the audit trail. Database triggers refuse to change or delete one."""

    sequence = models.PositiveBigIntegerField(unique=True)
    previous = models.CharField(max_length=64, blank=True)
    digest = models.CharField(max_length=64)
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=150, blank=True)
    action = models.CharField(max_length=64)
    subject_type = models.CharField(max_length=64)
    subject_id = models.BigIntegerField()
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(blank=True)
    objects = ForStaff.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["subject_type", "subject_id", "-id"]),
            models.Index(fields=["subject_type", "at"]),
            models.Index(fields=["action", "-sequence"]),
        ]

    def __str__(self) -> str:
        return self.action


class Counter(models.Model):
    name = models.CharField(max_length=100, primary_key=True)
    value = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def take(cls, name: str) -> int:
        """Takes the next number. The lock lasts as long as the transaction, so none is skipped."""
        counter, _new = cls._default_manager.select_for_update().get_or_create(name=name)
        counter.value += 1
        counter.save()
        return counter.value
