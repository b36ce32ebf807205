"""These models store the lab's own methods and their versions."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from laboratory.models import User
from metrology import engine
from metrology.language.definition import PREFIX
from metrology.language.procedure import procedure_of_document
from metrology.procedures.procedure import Procedure


class LabMethod(models.Model):
    name = models.CharField(max_length=40, unique=True)
    in_use = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.procedure_name

    @property
    def procedure_name(self) -> str:
        return PREFIX + self.name


class MethodState(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SUBMITTED = "submitted", _("Submitted")
    APPROVED = "approved", _("Approved")


class VersionQuerySet(models.QuerySet["MethodVersion"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_staff else self.none()

    def current(self) -> Self:
        """Keeps the newest approved version of each method."""
        approved = self.filter(state=MethodState.APPROVED)
        later = approved.filter(
            method=models.OuterRef("method"), number__gt=models.OuterRef("number")
        )
        return approved.exclude(models.Exists(later))

    def of_procedure(self, name: str) -> Self:
        if not name.startswith(PREFIX):
            return self.none()
        return self.filter(method__name=name.removeprefix(PREFIX))


class MethodVersion(models.Model):
    """This is one version of a lab's own method. Triggers freeze it once it is approved."""

    method = models.ForeignKey(LabMethod, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    state = models.CharField(max_length=12, choices=MethodState, default=MethodState.DRAFT)
    contributors = models.ManyToManyField(User, related_name="+")
    """These people worked on the version, so none of them may approve it."""
    draft = models.JSONField()
    """It holds the definition as it was typed, mistakes included."""
    trial = models.JSONField(default=dict)
    """It holds a sample instrument and data sheet, as they were typed."""
    revision = models.PositiveIntegerField(default=1)
    sheet = models.JSONField(null=True)
    """It is the trial as it was submitted, and carries the method as every sheet does."""
    digest = models.CharField(max_length=64, blank=True)
    approved_by = models.CharField(max_length=150, blank=True)
    approved_at = models.DateTimeField(null=True)

    objects = VersionQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["method", "number"], name="one_of_each_version")
        ]

    def __str__(self) -> str:
        return f"{self.method} v{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("calibration:method", args=[self.pk])

    @property
    def title(self) -> str:
        return str(self.draft.get("title", self.method))

    @cached_property
    def procedure(self) -> Procedure:
        assert self.sheet, "only a version that was submitted has one"
        return procedure_of_document(self.sheet["method"])

    def applied_to(self, sheet: Mapping[str, Any]) -> engine.AnySheet:
        """Gives a sheet of an earlier version with this one in its place."""
        assert self.sheet
        method, known = self.sheet["method"], self.procedure.checks
        is_usual = sheet["coverage"] == sheet["method"]["coverage"]
        changes = {
            "method": method,
            "coverage": method["coverage"] if is_usual else sheet["coverage"],
            "checks": {name: done for name, done in sheet["checks"].items() if name in known},
        }
        return engine.load_calibration_sheet({**sheet, **changes})

    def is_own_work(self, user: User) -> bool:
        return self.contributors.filter(pk=user.pk).exists()


def own_procedures(name: str | None) -> dict[str, Procedure]:
    """Gives the lab's methods that are in use, or the named one even if it is retired."""
    versions = MethodVersion.objects.current()
    wanted = versions.of_procedure(name) if name else versions.filter(method__in_use=True)
    return {
        version.procedure.name: version.procedure for version in wanted.order_by("method__name")
    }
