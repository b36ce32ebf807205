"""These models store uploaded files, and how people matched their columns."""

from django.db import models
from django.utils import timezone

from laboratory.models.people import User


class Upload(models.Model):
    """This is an uploaded file.

    Once its preview is confirmed it is kept, and triggers freeze it.
    """

    name = models.CharField(max_length=200)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    file = models.FileField(max_length=200)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    kept = models.BooleanField(default=False, db_index=True)

    def __str__(self) -> str:
        return self.name


class ColumnMapping(models.Model):
    """This says which column is which in the files that have certain headings."""

    purpose = models.CharField(max_length=200)
    """It names what such files are read as, such as one table of one method."""
    layout = models.CharField(max_length=64)
    """It is the SHA-256 of the headings, without their case and spacing."""
    headings = models.JSONField()
    roles = models.JSONField()
    """It holds a role for each heading. An empty role leaves its column out."""
    by_name = models.CharField(max_length=200)
    saved_on = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["purpose", "layout"], name="mapping_once")]

    def __str__(self) -> str:
        return ", ".join(self.headings)
