"""Defines the records of jobs, their items and their attachments."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from formats.reading.numbers import parse_number
from instruments.models import Customer, Instrument
from laboratory.fields import LongTextField, check_day
from laboratory.models import Upload, User
from laboratory.models.mixins import KnownOutside, Searchable
from metrology.messages import InputError, Message
from metrology.results.conformity import Decision, Tolerance
from metrology.sheets.field_errors import validate


class JobState(models.TextChoices):
    REQUESTED = "requested", _("Requested")
    OPEN = "open", _("In progress")
    READY = "ready", _("Ready to return")
    CLOSED = "closed", _("Closed")
    CANCELLED = "cancelled", _("Job cancelled")


AT_THE_LAB = (JobState.OPEN, JobState.READY)
UNDER_WAY = (JobState.REQUESTED, *AT_THE_LAB)


class Stage(models.TextChoices):
    EXPECTED = "expected", _("Expected")
    RECEIVED = "received", _("Received")
    AT_THE_BENCH = "at_the_bench", _("At the bench")
    AWAITING_CONSENT = "awaiting_consent", _("Waiting for consent")
    IN_REVIEW = "in_review", _("In review")
    CALIBRATED = "calibrated", _("Certificate issued")


class Adjusting(models.TextChoices):
    ASK = "ask", _("Ask first")
    GIVEN = "given", _("Adjust if needed")
    REFUSED = "refused", _("Do not adjust")


class JobQuerySet(models.QuerySet["Job"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_staff else self.filter(customer__contacts__user=user)

    def for_lists(self) -> Self:
        return self.select_related("customer").prefetch_related("items").order_by("-pk")

    def late(self, today: date) -> Self:
        return self.filter(state=JobState.OPEN, promised_on__lt=today).order_by("promised_on", "pk")


class Job(Searchable, KnownOutside):
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="jobs", verbose_name=_("customer")
    )
    state = models.CharField(_("state"), max_length=10, choices=JobState, default=JobState.OPEN)
    reference = models.CharField(_("the customer's order number"), max_length=100, blank=True)
    received_on = models.DateField(_("received on"), null=True, blank=True, validators=[check_day])
    promised_on = models.DateField(_("promised for"), null=True, blank=True, validators=[check_day])
    ready_on = models.DateField(_("ready on"), null=True, blank=True, db_index=True)
    instructions = LongTextField(
        _("instructions"),
        max_length=2000,
        blank=True,
        help_text=_("The customer sees them, and the receipt prints them."),
    )
    notes = LongTextField(
        _("internal notes"),
        max_length=2000,
        blank=True,
        help_text=_("The customer never sees them."),
    )
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    last_position = models.PositiveSmallIntegerField(default=0, editable=False)
    """It is the last position given, so that a removed item's label never names another item."""

    objects = JobQuerySet.as_manager()

    class Meta:
        verbose_name = _("job")
        indexes = [models.Index(fields=["state", "-id"]), models.Index(fields=["customer", "-id"])]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("instruments:job", args=[self.pk])

    def words(self) -> Iterable[str]:
        return self.reference, self.external_id, self.customer.name

    @property
    def number(self) -> str:
        return f"J-{self.pk:05d}"

    @property
    def is_late(self) -> bool:
        return self.state == JobState.OPEN and (self.promised_on or date.max) < timezone.localdate()

    @property
    def is_under_way(self) -> bool:
        return self.state in UNDER_WAY

    @property
    def items_done(self) -> int:
        return sum(item.is_done for item in self.items.all())


class JobItemQuerySet(models.QuerySet["JobItem"]):
    def in_hand(self) -> Self:
        """Gives the items that are expected or in the lab.

        An instrument has at most one such item.
        """
        return self.filter(job__state__in=UNDER_WAY, returned_on=None)


class JobItem(KnownOutside):
    job = models.ForeignKey(Job, models.PROTECT, related_name="items")
    position = models.PositiveSmallIntegerField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="job_items")
    condition = models.CharField(_("condition on receipt"), max_length=300, blank=True)
    points = models.CharField(
        _("requested points"),
        max_length=500,
        blank=True,
        help_text=_("Numbers in the instrument's unit, such as 0; 10; 20, fill in the data sheet."),
    )
    tolerance = models.JSONField(null=True, blank=True)
    """If set, it replaces the instrument's own tolerance for this job."""
    decision = models.JSONField(null=True, blank=True)
    consent = models.CharField(
        _("adjustment"), max_length=8, choices=Adjusting, default=Adjusting.ASK
    )
    technician = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("technician")
    )
    stage = models.CharField(
        _("stage"), max_length=16, choices=Stage, default=Stage.RECEIVED, db_index=True
    )
    returned_on = models.DateField(_("returned on"), null=True, blank=True, validators=[check_day])
    return_note = models.CharField(_("how it went back"), max_length=300, blank=True)

    objects = JobItemQuerySet.as_manager()

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["job", "position"], name="position_once")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("instruments:job_item", args=[self.job_id, self.position])

    @property
    def number(self) -> str:
        return f"J-{self.job_id:05d}/{self.position}"

    @property
    def is_done(self) -> bool:
        """Tells whether the item has its certificate, or went back without a calibration."""
        return self.stage == Stage.CALIBRATED or (
            self.stage == Stage.RECEIVED and bool(self.returned_on)
        )

    @property
    def point_values(self) -> list[Decimal]:
        """Gives the requested points as numbers, or none unless semicolons separate them.

        Without that rule, “10,20” could be one point or two.
        """
        try:
            values = [parse_number(text) for text in self.points.split(";") if text.strip()]
        except InputError:
            return []
        return values if ";" in self.points else []

    @property
    def agreed_decision(self) -> Decision | None:
        return (
            validate(Decision, self.decision)
            if self.decision
            else self.job.customer.agreed.decision
        )

    @property
    def tolerance_in_words(self) -> Message | None:
        unit = self.instrument.specification.get("unit", "")
        return validate(Tolerance, self.tolerance).in_words(unit) if self.tolerance else None

    def applied_to(self, specification: Mapping[str, Any]) -> dict[str, Any]:
        """Gives the specification with this item's tolerance, if it has one.

        That also replaces a tolerance class.
        """
        if not self.tolerance:
            return dict(specification)
        kept = {name: x for name, x in specification.items() if not name.startswith("tolerance")}
        return kept | {"tolerance": self.tolerance}


class AttachmentQuerySet(models.QuerySet["Attachment"]):
    def visible_to(self, user: User) -> Self:
        return (
            self
            if user.is_staff
            else self.filter(for_customer=True, job__customer__contacts__user=user)
        )


class Attachment(models.Model):
    job = models.ForeignKey(Job, models.PROTECT, related_name="attachments")
    item = models.ForeignKey(JobItem, models.PROTECT, null=True, related_name="attachments")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    for_customer = models.BooleanField(default=False)
    thumbnail = models.BinaryField(default=b"")
    """For a photo, this holds a small PNG, drawn afresh so that it is safe to show in a page."""

    objects = AttachmentQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.upload)
