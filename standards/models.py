"""Stores standards with their certificates, outages and intermediate checks."""

import datetime
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from formats.documents import digest
from instruments.models import Instrument
from laboratory.fields import check_day, declared_choices
from laboratory.models import Upload
from laboratory.models.mixins import ForStaff, KnownOutside, Searchable
from metrology.history.intervals import MAX_MONTHS
from metrology.sheets.field_errors import validate
from metrology.standards.certificate import Certificate
from metrology.standards.kinds import KINDS
from metrology.standards.kinds.base import Specification


def kinds() -> list[tuple[str, str]]:
    return declared_choices({name: kind.title for name, kind in KINDS.items()})


class StandardQuerySet(ForStaff["Standard"]):
    def with_history(self) -> Self:
        return self.prefetch_related("certificates", "outages")


class Standard(Searchable, KnownOutside):
    code = models.CharField(
        _("code"),
        max_length=40,
        unique=True,
        help_text=_("The laboratory's own code for this standard, as shown on its label."),
    )
    kind = models.CharField(_("kind"), max_length=32, choices=kinds)
    description = models.CharField(_("description"), max_length=200)
    manufacturer = models.CharField(_("manufacturer"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, blank=True)
    in_service = models.BooleanField(_("in service"), default=True)
    specification = models.JSONField(blank=True)
    interval_months = models.PositiveSmallIntegerField(
        _("calibration interval, months"),
        default=12,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(MAX_MONTHS)],
    )
    instrument = models.OneToOneField(
        Instrument, models.PROTECT, null=True, blank=True, related_name="standard"
    )
    """For a working standard, it is the instrument record under which the lab calibrates it."""

    objects = StandardQuerySet.as_manager()

    class Meta:
        verbose_name = _("standard")

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("standards:standard", args=[self.pk])

    def words(self) -> Iterable[str]:
        return self.code, self.description, self.manufacturer, self.model, self.serial_number

    @property
    def specified(self) -> Specification:
        return validate(KINDS[self.kind], self.specification)

    def certificates_up_to(self, day: datetime.date) -> list["StandardCertificate"]:
        """Gives the certificates up to a day, oldest first, without those that were withdrawn.

        The last is the one for that day, since a new certificate ends the validity of the old.
        """
        return [c for c in self.certificates.all() if c.calibrated_on <= day and not c.withdrawn]

    @property
    def breaks(self) -> list[datetime.date]:
        """Gives the days of repairs and adjustments that no certificate in its history records."""
        repairs = [outage.since for outage in self.outages.all() if outage.repaired]
        withdrawn = (
            c for c in self.certificates.all() if c.withdrawn and c.results.get("adjusted")
        )
        return repairs + [certificate.calibrated_on for certificate in withdrawn]

    def history_up_to(self, day: datetime.date) -> list[Certificate]:
        """Gives the contents of the certificates up to a day, oldest first.

        The first certificate after a repair counts as that of an adjustment.
        """
        history, breaks = [c.contents for c in self.certificates_up_to(day)], self.breaks
        for index, (earlier, later) in enumerate(pairwise(history[:]), 1):
            if any(earlier.calibrated_on < each <= later.calibrated_on for each in breaks):
                history[index] = later.model_copy(update={"adjusted": True})
        return history


class StandardCertificate(models.Model):
    standard = models.ForeignKey(Standard, models.PROTECT, related_name="certificates")
    number = models.CharField(_("certificate number"), max_length=100)
    laboratory = models.CharField(_("issued by"), max_length=200)
    calibrated_on = models.DateField(_("calibrated on"), validators=[check_day])
    valid_until = models.DateField(_("valid until"), validators=[check_day])
    results = models.JSONField()
    original = models.ForeignKey(Upload, models.PROTECT, null=True, blank=True, related_name="+")
    """It is the supplier's own file."""
    withdrawn = models.BooleanField(default=False)
    objects = ForStaff.as_manager()

    class Meta:
        ordering = ("calibrated_on", "pk")
        verbose_name = _("certificate of a standard")

    def __str__(self) -> str:
        return self.number

    @property
    def digest(self) -> str:
        """Gives a digest of everything in the certificate that a result can depend on."""
        return digest(
            [self.number, self.laboratory, str(self.calibrated_on), self.results, self.withdrawn]
        )

    @cached_property
    def contents(self) -> Certificate:
        heading = ("number", "laboratory", "calibrated_on", "valid_until")
        return validate(Certificate, {**self.results, **{n: getattr(self, n) for n in heading}})


class Outage(models.Model):
    """A time out of service, up to the day before `until`."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="outages")
    since = models.DateField()
    until = models.DateField(null=True)
    reason = models.TextField(blank=True)
    repaired = models.BooleanField(default=False)

    class Meta:
        ordering = ("since", "pk")

    def __str__(self) -> str:
        return f"{self.standard} {self.since}"

    def covers(self, day: datetime.date) -> bool:
        return self.since <= day and (self.until is None or day < self.until)


class CheckPlanQuerySet(ForStaff["CheckPlan"]):
    def as_of(self, day: datetime.date) -> Self:
        """Adds `last_day` and `last_alarms` to each plan, from its latest check up to that day."""
        own = Check.objects.filter(plan=models.OuterRef("pk"), day__lte=day, voided=False)
        latest = own.order_by("-day", "-pk")[:1]
        return self.annotate(
            **{f"last_{name}": models.Subquery(latest.values(name)) for name in ("day", "alarms")}
        )


class CheckPlan(models.Model):
    """An intermediate check that is made again and again (ISO/IEC 17025 6.4.10)."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="check_plans")
    name = models.CharField(
        _("what is checked"), max_length=100, help_text=_("Such as “Ice point”.")
    )
    unit = models.CharField(_("unit"), max_length=20)
    expected = models.CharField(_("expected value"), max_length=100)
    limit = models.CharField(
        _("action limit ±"),
        max_length=100,
        help_text=_(
            "Use three standard deviations of the check, or the largest deviation that "
            "you can accept."
        ),
    )
    every_days = models.PositiveSmallIntegerField(
        _("days between checks"),
        default=30,
        validators=[MinValueValidator(1), MaxValueValidator(3660)],
    )
    in_use = models.BooleanField(_("in use"), default=True)
    objects = CheckPlanQuerySet.as_manager()

    last_day: datetime.date | None
    last_alarms: list[str] | None

    class Meta:
        verbose_name = _("intermediate check")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("standards:check_plan", args=[self.pk])

    @property
    def due_on(self) -> datetime.date | None:
        """Gives the day of the next check, or None if it was never made and so is due at once."""
        return self.last_day and self.last_day + datetime.timedelta(self.every_days)


class Check(models.Model):
    """The result of one intermediate check.

    It copies its plan's figures, so that a change of plan leaves its verdict alone.
    """

    plan = models.ForeignKey(CheckPlan, models.PROTECT, related_name="checks")
    day = models.DateField(_("date"), validators=[check_day])
    value = models.CharField(_("result"), max_length=100)
    expected = models.CharField(max_length=100)
    limit = models.CharField(max_length=100)
    note = models.CharField(_("note"), max_length=500, blank=True)
    by_name = models.CharField(max_length=150)
    alarms = models.JSONField(default=list, blank=True, editable=False)
    voided = models.BooleanField(default=False)
    objects = ForStaff.as_manager()

    class Meta:
        ordering = ("day", "pk")
        indexes = [models.Index(fields=["plan", "day"])]
        verbose_name = _("result of a check")

    def __str__(self) -> str:
        return f"{self.plan} {self.day}"

    @property
    def deviation(self) -> Decimal:
        return Decimal(self.value) - Decimal(self.expected)

    @property
    def failed(self) -> bool:
        return "action" in self.alarms
