"""These models store certificates, their withdrawals and impact analyses."""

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
        """Leaves out certificates whose PDF is still being made, which nobody may see yet."""
        related = self.exclude(sha256="").select_related("withdrawal", "replaced_by")
        return related.defer("replaced_by__content")

    def for_lists(self) -> Self:
        """Orders them newest first, and leaves the large JSON documents unloaded."""
        large = ("submission__sheet", "submission__evaluation", "submission__particulars")
        return self.select_related("submission").defer(*large).order_by("-pk")

    def standing(self) -> Self:
        """Keeps the certificates that are neither withdrawn nor replaced."""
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
    """A certificate gets its number and content first, then its PDF.

    Triggers refuse other changes.
    """

    number = models.CharField(max_length=100, unique=True)
    token = models.CharField(max_length=32, unique=True, default=new_token)
    """It is the random part of the address of the certificate's public page."""
    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="certificates")
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="certificate")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="certificates")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    issued_on = models.DateField()
    content = models.JSONField()
    """It is a copy of all that is printed except the results, which the submission keeps frozen."""
    pdf = models.FileField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    signer = models.CharField(max_length=100, blank=True)
    """It is the fingerprint of the signing key's X.509 certificate."""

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
        """Gives the LIMS's identifier of the calibration."""
        return self.calibration.external_id

    @property
    def file_stem(self) -> str:
        return self.number.replace("/", "-").strip(".")

    @property
    def download_stem(self) -> str:
        """Gives a file name that shows the status unless it is valid, as the PDF cannot change."""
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
    """This records the withdrawal of a certificate. Triggers refuse to change or delete one."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, related_name="withdrawal")
    by_name = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)
    reason = models.TextField()

    def __str__(self) -> str:
        return str(self.certificate)


class Analysis(models.Model):
    """An impact analysis finds what a fault did to past certificates.

    The fault is in a standard, a method, the scope or the software. Triggers freeze the analysis
    once it is decided.
    """

    class Cause(models.TextChoices):
        CHANGED = "changed", _("The standard changed between calibrations")
        CORRECTED = "corrected", _("The standard's certificate was entered wrongly")
        WITHDRAWN = "withdrawn", _("The standard's certificate was withdrawn")
        UNFIT = "unfit", _("The standard may have been unfit for use")
        SPECIFIED = "specified", _("The standard's specification was corrected")
        METHOD = "method", _("A new version of the method was approved")
        SCOPE = "scope", _("The accreditation began later than was entered")
        SOFTWARE = "software", _("An upgrade corrected the software")

    entry = models.ForeignKey(
        StandardCertificate, models.PROTECT, null=True, related_name="analyses"
    )
    """It is the standard's certificate.

    An analysis of the software, a method or the scope has none.
    """
    method_version = models.ForeignKey(MethodVersion, models.PROTECT, null=True, related_name="+")
    """In an analysis of a method, it is the version that certificates are recomputed with."""
    entry_digest = models.CharField(max_length=64)
    """It is the digest of `entry` as that was on record when the analysis was opened."""
    cause = models.CharField(max_length=10, choices=Cause)
    since = models.DateField(null=True)
    """Calibrations before this day are not in doubt."""
    findings = models.JSONField(default=list)
    """These messages say what is wrong."""
    direct = models.JSONField()
    """These are the ids of the standard's certificates that are in doubt.

    In an analysis of the scope, they are ids of the lab's own certificates.
    """
    derived = models.JSONField()
    """These are the ids of working standards' certificates that rest on `direct`, at any remove."""
    opened_at = models.DateTimeField(default=timezone.now)
    total = models.PositiveIntegerField()
    done = models.PositiveIntegerField(default=0)
    cursor = models.PositiveBigIntegerField(default=0)
    """It is the id of the last certificate that was recomputed."""
    finished = models.BooleanField(default=False)
    basis = models.CharField(max_length=12, blank=True)
    decision = models.TextField(blank=True)
    decided_by = models.CharField(max_length=150, blank=True)
    decided_at = models.DateTimeField(null=True)
    errata = models.JSONField(default=list)
    """These are the codes of the errata that an analysis of the software is about."""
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
        """Tells whether the certificate that showed the change was since corrected or withdrawn."""
        return (
            self.cause == self.Cause.CHANGED
            and self.entry_digest != self.standard_certificate.digest
        )

    @property
    def bases(self) -> list[str]:
        """Lists the bases to recompute on.

        Only a standard's change can be interpolated over time.
        """
        return list(BASES) if self.cause == self.Cause.CHANGED else ["full"]


class Effect(models.Model):
    """This is one certificate, recomputed on one basis. Triggers refuse to change or delete one."""

    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="effects")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="+")
    basis = models.CharField(max_length=12)
    outcome = models.CharField(max_length=10)
    severity = models.PositiveSmallIntegerField()
    """It is the outcome's index in `OUTCOMES`, where 0 is the worst."""
    share_of_uncertainty = models.FloatField(default=0)
    """It is the largest shift of any of the certificate's points, as a fraction of U."""
    through = models.JSONField(default=list)
    """These are the codes of the working standards through which it relied on the standard."""
    shifts = models.JSONField(default=list)
    problem = models.JSONField(null=True)
    errata = models.JSONField(default=list)
    """In an analysis of the software, these are the codes of the errata that apply."""
    corrections = models.JSONField(default=list)
    """It lists each printed figure that changes, beside the corrected one."""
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
    """This links an amendment's data sheet to an analysis whose findings it includes."""

    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="amendments")
    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="taken_in")
    basis = models.CharField(max_length=12)

    def __str__(self) -> str:
        return f"{self.analysis} {self.calibration}"


class CustomerNotice(models.Model):
    """This is what a customer was told of a certificate.

    Triggers refuse to change or delete one.
    """

    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="notices")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="notices")
    text = models.TextField()
    by_name = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.certificate)
