import secrets
from collections.abc import Iterable
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.methods.models import MethodVersion
from calibration.models import Calibration, Submission
from instruments.models import Customer
from laboratory.models import User
from laboratory.models.mixins import ForStaff, Searchable
from metrology.errata import ERRATA
from metrology.history.impact import BASES
from standards.models import StandardCertificate


class Status(models.TextChoices):
    VALID = "valid", _("Valid")
    SUPERSEDED = "superseded", _("Superseded")
    WITHDRAWN = "withdrawn", _("Withdrawn")


def new_token() -> str:
    return secrets.token_urlsafe(16)


class CertificateQuerySet(models.QuerySet["Certificate"]):
    def issued(self) -> Self:
        """One whose PDF is still being made is nobody's to see."""
        related = self.exclude(sha256="").select_related("withdrawal", "replaced_by")
        return related.defer("replaced_by__content")

    def for_lists(self) -> Self:
        """Without the large documents."""
        large = ("submission__sheet", "submission__evaluation", "submission__particulars")
        return self.select_related("submission").defer(*large).order_by("-pk")

    def standing(self) -> Self:
        """Neither withdrawn nor replaced."""
        return self.filter(withdrawal=None, replaced_by=None)

    def in_status(self, status: str) -> Self:
        if status == Status.WITHDRAWN:
            return self.exclude(withdrawal=None)
        kept = self.filter(withdrawal=None)
        return (
            kept.filter(replaced_by__sha256__gt="")
            if status == Status.SUPERSEDED
            else kept.exclude(replaced_by__sha256__gt="")
        )

    def visible_to(self, user: User) -> Self:
        issued = self.issued()
        return issued if user.is_staff else issued.filter(customer__contacts__user=user)


class Certificate(Searchable):
    """It gets its number and content first, then its PDF. Triggers refuse any other change."""

    number = models.CharField(max_length=100, unique=True)
    token = models.CharField(max_length=32, unique=True, default=new_token)
    """The address of its public page."""
    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="certificates")
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="certificate")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="certificates")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    issued_on = models.DateField()
    content = models.JSONField()
    """A copy of all that it prints but the results, which its submission keeps frozen."""
    pdf = models.FileField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    signer = models.CharField(max_length=100, blank=True)
    """The fingerprint of the key's certificate."""

    objects = CertificateQuerySet.as_manager()

    class Meta:
        verbose_name = _("certificate")
        indexes = [models.Index(fields=["customer", "-id"]), models.Index(fields=["signer"])]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificates:certificate", args=[self.pk])

    def words(self) -> Iterable[str]:
        return (
            self.number,
            self.content["customer"]["name"],
            *(
                self.content["item"][n]
                for n in ("description", "model", "serial_number", "asset_tag")
            ),
        )

    @property
    def external_id(self) -> str:
        """That of its calibration."""
        return self.calibration.external_id

    @property
    def file_stem(self) -> str:
        return self.number.replace("/", "-").strip(".")

    @property
    def download_stem(self) -> str:
        """Its bytes cannot change, so its name says what became of it."""
        return self.file_stem + ("" if self.status == Status.VALID else f"-{self.status.value}")

    @property
    def successor(self) -> "Certificate | None":
        found: Certificate | None = getattr(self, "replaced_by", None)
        return found if found and found.sha256 else None

    @property
    def status(self) -> Status:
        if hasattr(self, "withdrawal"):
            return Status.WITHDRAWN
        return Status.SUPERSEDED if self.successor else Status.VALID


class Withdrawal(models.Model):
    """Triggers refuse to change or delete one."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, related_name="withdrawal")
    by_name = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)
    reason = models.TextField()

    def __str__(self) -> str:
        return str(self.certificate)


class Analysis(models.Model):
    """What a bad standard, or a fault of a method or of the software, did to past certificates.

    Triggers freeze it once it is decided.
    """

    class Cause(models.TextChoices):
        CHANGED = "changed", _("It came back changed")
        CORRECTED = "corrected", _("Its certificate was entered wrongly")
        WITHDRAWN = "withdrawn", _("Its certificate was withdrawn")
        UNFIT = "unfit", _("It may have been unfit")
        SPECIFIED = "specified", _("Its specification was corrected")
        METHOD = "method", _("A new version of the method was approved")
        SCOPE = "scope", _("The accreditation began later than was entered")
        SOFTWARE = "software", _("An upgrade corrected the software")

    entry = models.ForeignKey(
        StandardCertificate, models.PROTECT, null=True, related_name="analyses"
    )
    """The standard's certificate. An analysis of the software, a method or the scope has none."""
    method_version = models.ForeignKey(MethodVersion, models.PROTECT, null=True, related_name="+")
    """In an analysis of a method, the version that certificates are recomputed with."""
    entry_digest = models.CharField(max_length=64)
    """Of that certificate, as it was on record when this was opened."""
    cause = models.CharField(max_length=10, choices=Cause)
    since = models.DateField(null=True)
    """Calibrations before this day are not in doubt."""
    findings = models.JSONField(default=list)
    """Messages that say what is wrong."""
    direct = models.JSONField()
    """The ids of the standard's certificates that are in doubt. For a scope, of the lab's own."""
    derived = models.JSONField()
    """And those of the working standards that were calibrated with them, at any remove."""
    opened_at = models.DateTimeField(default=timezone.now)
    total = models.PositiveIntegerField()
    done = models.PositiveIntegerField(default=0)
    cursor = models.PositiveBigIntegerField(default=0)
    """The id of the last certificate that was recomputed."""
    finished = models.BooleanField(default=False)
    basis = models.CharField(max_length=12, blank=True)
    decision = models.TextField(blank=True)
    decided_by = models.CharField(max_length=150, blank=True)
    decided_at = models.DateTimeField(null=True)
    errata = models.JSONField(default=list)
    """The codes of the errata that an analysis of the software is about."""
    objects = ForStaff.as_manager()

    class Meta:
        verbose_name = _("impact analysis")

    def __str__(self) -> str:
        return f"I-{self.pk:04d}"

    def get_absolute_url(self) -> str:
        return reverse("certificates:analysis", args=[self.pk])

    @property
    def standard_certificate(self) -> StandardCertificate:
        assert self.entry, "an analysis of the software is of no standard"
        return self.entry

    @property
    def subject(self) -> str:
        about = self.entry.standard if self.entry else self.method_version
        other = gettext("Scope") if self.cause == self.Cause.SCOPE else gettext("Software")
        return str(about or other)

    @property
    def is_obsolete(self) -> bool:
        """The certificate that showed the change has since been corrected or withdrawn."""
        return (
            self.cause == self.Cause.CHANGED
            and self.entry_digest != self.standard_certificate.digest
        )

    @property
    def bases(self) -> list[str]:
        """Only a change has happened over time."""
        return list(BASES) if self.cause == self.Cause.CHANGED else ["full"]


class Effect(models.Model):
    """One certificate, recomputed on one basis. Triggers refuse to change or delete one."""

    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="effects")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="+")
    basis = models.CharField(max_length=12)
    outcome = models.CharField(max_length=10)
    severity = models.PositiveSmallIntegerField()
    """The outcome's place among those of `metrology.impact`, the worst first."""
    share_of_uncertainty = models.FloatField(default=0)
    """The largest of its points'."""
    through = models.JSONField(default=list)
    """The codes of the working standards through which it relied on the standard."""
    shifts = models.JSONField(default=list)
    problem = models.JSONField(null=True)
    errata = models.JSONField(default=list)
    """In an analysis of the software, the codes of the errata that touch this certificate."""
    corrections = models.JSONField(default=list)
    """And each figure that it prints, beside the corrected one."""
    objects = ForStaff.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["analysis", "basis", "certificate"], name="effect_once")
        ]

    def __str__(self) -> str:
        return f"{self.analysis} {self.certificate}"

    @property
    def statements(self) -> list[str]:
        return [erratum.statement for erratum in ERRATA if erratum.code in self.errata]


class Amendment(models.Model):
    """Says that a data sheet takes in what an analysis found."""

    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="amendments")
    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="taken_in")
    basis = models.CharField(max_length=12)

    def __str__(self) -> str:
        return f"{self.analysis} {self.calibration}"


class CustomerNotice(models.Model):
    """What a customer was told of a certificate. Triggers refuse to change or delete one."""

    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="notices")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="notices")
    text = models.TextField()
    by_name = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.certificate)
