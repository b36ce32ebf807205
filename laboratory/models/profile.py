"""These models store the lab's profile and the pictures that its certificates print."""

import datetime
import re
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from laboratory.fields import LongTextField, check_time_zone, declared_choices
from laboratory.numbering import check_pattern
from metrology.messages import _ as label
from metrology.sheets.sheet import ROUNDINGS


def _between(low: str, high: str) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(Decimal(low)), MaxValueValidator(Decimal(high))]


LANGUAGES = {
    "en": label("English"),
    "es": label("Spanish"),
    "en+es": label("English, then Spanish"),
    "es+en": label("Spanish, then English"),
}


def languages() -> list[tuple[str, str]]:
    return declared_choices(LANGUAGES)


def roundings() -> list[tuple[str, str]]:
    return declared_choices(ROUNDINGS)


class Laboratory(models.Model):
    """This holds the lab's profile and settings. The table has only one row."""

    name = models.CharField(_("name of the laboratory"), max_length=200)
    address = LongTextField(_("address"), max_length=500)
    email = models.EmailField(_("email"), blank=True)
    phone = models.CharField(_("phone"), max_length=50, blank=True)
    time_zone = models.CharField(
        _("time zone"), max_length=64, default="UTC", validators=[check_time_zone]
    )
    country = models.CharField(
        _("country code"),
        max_length=2,
        blank=True,
        validators=[RegexValidator(r"\A[A-Z]{2}\Z", _("Use two capitals, such as ES."))],
        help_text=_("Such as ES. Digital certificates state it."),
    )
    public_address = models.CharField(
        _("public address of this site"),
        max_length=120,
        default="http://127.0.0.1:8000",
        validators=[
            RegexValidator(
                r"\Ahttps?://[A-Za-z0-9._:\[\]-]+/?\Z", _("Write it as https://lab.example.org.")
            )
        ],
        help_text=_(
            "The QR codes on certificates lead to this address. Use one that customers "
            "can reach and that will not change."
        ),
    )
    number_pattern = models.CharField(
        _("numbering"),
        max_length=40,
        default="CAL-{year}-{number:4}",
        validators=[check_pattern],
        help_text=_(
            "The pattern of certificate numbers. Include {number}, or {number:4} for four "
            "digits. You can also use {year}, {yy} and {month}."
        ),
    )
    language = models.CharField(_("usual language"), max_length=5, default="en", choices=languages)
    budgets = models.BooleanField(
        _("budgets are annexed, unless the data sheet says otherwise"), default=False
    )
    accreditation = models.CharField(
        _("accreditation"),
        max_length=150,
        blank=True,
        help_text=_(
            "Enter the accreditation body and your accreditation number. A certificate "
            "prints them, with the accreditation mark, if one of its results is within "
            "your scope."
        ),
    )
    logo = models.CharField(max_length=64, blank=True)
    accreditation_mark = models.CharField(max_length=64, blank=True)
    wording_en = LongTextField(_("standard wording, in English"), max_length=2000, blank=True)
    wording_es = LongTextField(_("standard wording, in Spanish"), max_length=2000, blank=True)
    requires_second_factor = models.BooleanField(
        _("staff must log in with a code from an authenticator app too"), default=False
    )
    sends_reminders = models.BooleanField(
        _("customers get a weekly mail of instruments that fall due"), default=True
    )
    signing_key = models.CharField(max_length=200, blank=True, editable=False)
    """It is the name of the key's file in the storage."""
    scope = models.JSONField(default=list, blank=True)
    rounding = models.CharField(
        _("U is rounded"),
        max_length=10,
        default="nearest",
        choices=roundings,
        help_text=_("To two significant digits."),
    )
    least_tur = models.DecimalField(
        _("least TUR for simple acceptance"),
        max_digits=4,
        decimal_places=2,
        null=True,
        blank=True,
        validators=_between("0.1", "20"),
        help_text=_("A point below either of these limits passes only conditionally."),
    )
    least_probability = models.DecimalField(
        _("least probability of conformity for simple acceptance, %"),
        max_digits=4,
        decimal_places=2,
        null=True,
        blank=True,
        validators=_between("1", "99.99"),
    )
    method_settings = models.JSONField(default=list, blank=True)
    """It holds the lab's own code and room limits for each built-in method that has them."""
    gravity = models.DecimalField(
        _("measured gravity, m/s²"),
        max_digits=8,
        decimal_places=7,
        null=True,
        blank=True,
        validators=_between("9.7", "9.9"),
        help_text=_(
            "Pressure head corrections need the local gravity. Enter it here, or give the "
            "latitude and altitude instead."
        ),
    )
    latitude = models.DecimalField(
        _("latitude, °"),
        max_digits=8,
        decimal_places=6,
        null=True,
        blank=True,
        validators=_between("-90", "90"),
    )
    altitude = models.DecimalField(
        _("altitude, m"),
        max_digits=5,
        decimal_places=1,
        null=True,
        blank=True,
        validators=_between("-500", "6000"),
    )

    PICTURES = ("logo", "accreditation_mark")
    """Each of these fields holds the hash of a `Picture`."""

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(pk=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> "Laboratory":
        """Gives the lab, or an empty one that is not saved if the lab is not set up yet."""
        return cls._default_manager.filter(pk=1).first() or cls(pk=1)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def is_reachable(self) -> bool:
        """Tells whether the public address could work from another machine, unlike localhost."""
        return not re.match(r"\w+://(localhost\b|127\.|\[::1\])", self.public_address)

    def today(self) -> datetime.date:
        return timezone.localdate(timezone=self.zone)


class Picture(models.Model):
    """This is a logo or an accreditation mark.

    Triggers keep it, since certificates name its hash.
    """

    sha256 = models.CharField(max_length=64, unique=True)
    png = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256
