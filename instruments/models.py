"""Defines the records of customers, their logins and their instruments."""

import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.agreement import Agreement
from laboratory.background.mail import Recipient
from laboratory.fields import LongTextField, check_day
from laboratory.models import User
from laboratory.models.mixins import KnownOutside, Searchable
from laboratory.profile import procedures
from metrology.history.intervals import due_date
from metrology.history.trends import YEAR
from metrology.procedures import PROCEDURES
from metrology.procedures.procedure import Procedure
from metrology.sheets.field_errors import validate
from metrology.sheets.fields import Declared


class CustomerQuerySet(models.QuerySet["Customer"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_staff else self.filter(contacts__user=user)


class Customer(Searchable, KnownOutside):
    name = models.CharField(_("name"), max_length=200)
    name_key = models.CharField(max_length=600, editable=False, db_index=True)
    """It is the name with its case and spacing normalised, since SQLite cannot match Á with á."""
    address = LongTextField(_("address"), max_length=500, blank=True)
    email = models.EmailField(_("email"), blank=True)
    phone = models.CharField(_("phone"), max_length=50, blank=True)
    agreement = models.JSONField(default=dict, blank=True)
    is_laboratory = models.BooleanField(default=False)
    """It is true for the lab itself, as the owner of the working standards that it calibrates."""

    objects = CustomerQuerySet.as_manager()

    class Meta:
        verbose_name = _("customer")
        indexes = [models.Index(fields=["name", "id"])]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **options: Any) -> None:
        self.name_key = self.key_of(self.name)
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("instruments:customer", args=[self.pk])

    def words(self) -> Iterable[str]:
        return self.name, self.email, self.external_id

    @staticmethod
    def key_of(text: str) -> str:
        return " ".join(unicodedata.normalize("NFC", text).casefold().split())

    @property
    def agreed(self) -> Agreement:
        return validate(Agreement, self.agreement)

    @property
    def recipients(self) -> list[Recipient]:
        """Gives the recipients of its mail: its people who can log in, and its own address."""
        language = (self.agreed.language or "")[:2]
        people = User.objects.filter(contact__customer=self, is_active=True).order_by("pk")
        return [
            *(Recipient(p.email, p.language or language) for p in people),
            Recipient(self.email, language),
        ]


class Contact(models.Model):
    """Says whose records a customer's login sees."""

    user = models.OneToOneField(User, models.PROTECT, related_name="contact")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="contacts")

    def __str__(self) -> str:
        return str(self.user)


class InstrumentQuerySet(models.QuerySet["Instrument"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_staff else self.filter(customer__contacts__user=user)

    def falling_due(self, today: date) -> Self:
        """Gives the instruments that are due within 30 days, or are overdue."""
        return self.filter(due_on__lte=today + timedelta(30))


class Instrument(Searchable, KnownOutside):
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="instruments", verbose_name=_("customer")
    )
    procedure = models.CharField(_("procedure"), max_length=64)
    description = models.CharField(_("description"), max_length=200)
    manufacturer = models.CharField(_("manufacturer"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, blank=True, db_index=True)
    asset_tag = models.CharField(
        _("asset tag"), max_length=100, blank=True, help_text=_("The owner's own code for it.")
    )
    specification = models.JSONField(
        default=dict, blank=True, help_text="The `instrument` part of the procedure's sheet."
    )
    tolerance_source = models.CharField(
        _("its tolerance comes from"),
        max_length=200,
        blank=True,
        help_text=_("Such as “The maker's data sheet, edition 3”. Certificates print it."),
    )
    interval = models.PositiveSmallIntegerField(
        _("calibration interval"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3660)],
    )
    interval_unit = models.CharField(
        _("counted in"),
        max_length=6,
        default="months",
        choices=[("months", _("months")), ("days", _("days"))],
    )
    to_month_end = models.BooleanField(_("due at the end of that month"), default=False)
    calibrated_on = models.DateField(
        _("last calibrated"),
        null=True,
        blank=True,
        validators=[check_day],
        help_text=_(
            "Nonio updates this date each time it issues a certificate for the instrument."
        ),
    )
    agreed_due_on = models.DateField(null=True, blank=True)
    """It is the due date that the last certificate prints, and it overrides the interval."""
    due_on = models.DateField(null=True, editable=False, db_index=True)

    reminded_of = models.DateField(null=True, editable=False)
    """It is the due date of which the owner has already been reminded."""
    objects = InstrumentQuerySet.as_manager()

    class Meta:
        verbose_name = _("instrument")
        indexes = [models.Index(fields=["customer", "due_on"])]

    def __str__(self) -> str:
        return f"{self.description} {self.identifier}"

    def save(self, *args: Any, **options: Any) -> None:
        self.due_on = self.agreed_due_on or (
            self.due_after(self.calibrated_on) if self.calibrated_on else None
        )
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("instruments:instrument", args=[self.pk])

    def words(self) -> Iterable[str]:
        return (
            self.description,
            self.manufacturer,
            self.model,
            self.serial_number,
            self.asset_tag,
            self.external_id,
            self.customer.name,
        )

    def due_after(self, day: date) -> date | None:
        return (
            due_date(day, self.interval, self.interval_unit, self.to_month_end)
            if self.interval
            else None
        )

    @property
    def interval_months(self) -> int | None:
        if self.interval is None or self.interval_unit == "months":
            return self.interval
        return max(1, round(12 * self.interval / YEAR))

    @property
    def identifier(self) -> str:
        return self.serial_number or self.asset_tag

    @property
    def method(self) -> Procedure:
        return procedures.current(self.procedure)

    @property
    def method_name(self) -> str:
        """Names the method without a database query, which suits lists."""
        built_in = PROCEDURES.get(self.procedure)
        return built_in.publication if built_in else self.procedure

    @property
    def specified(self) -> Declared:
        return validate(self.method.part("instrument"), self.specification)
