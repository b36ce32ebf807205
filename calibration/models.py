"""These models store calibrations, with their submissions, reviews and sources of readings."""

from datetime import timedelta
from functools import cached_property
from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.methods.models import MethodVersion
from formats import documents
from instruments.jobs.models import JobItem
from instruments.models import Customer, Instrument
from laboratory.models import Task, Upload, User
from laboratory.models.mixins import ForStaff, KnownOutside
from metrology.messages import InputError
from metrology.procedures.procedure import Procedure
from metrology.results.conformity import Decision
from metrology.results.evaluation import Evaluation, Fact
from metrology.sheets.field_errors import validate
from metrology.standards import standard as on_sheet
from standards.models import StandardCertificate

# These name the background tasks of a calibration. Each takes the id of a submission.
EVALUATE = "calibration.evaluate"
SIMULATE = "calibration.simulate"
ISSUE = "certificates.issue"


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    RETURNED = "returned", _("Returned")
    SUBMITTED = "submitted", _("Submitted")
    APPROVED = "approved", _("Approved")
    ISSUED = "issued", _("Issued")
    CANCELLED = "cancelled", _("Cancelled")


AT_THE_BENCH = (State.DRAFT, State.RETURNED)
# An amendment takes these from today's records only if it says that the original had them wrong.
CORRECTIONS = {
    "customer": _(
        "The certificate named the wrong customer; issue the amendment to the "
        "instrument's present owner"
    ),
    "scope": _(
        "The accredited scope was entered wrongly; apply the lines that were valid on "
        "the calibration date"
    ),
    "method": _("The lab's method was wrong, and its present version applies"),
}
# Records this close together are of one stay in the lab, unless the item went back between them.
ONE_VISIT = timedelta(30)


class CalibrationQuerySet(models.QuerySet["Calibration"]):
    def visible_to(self, user: User) -> Self:
        """Hides calibrations from customers, who see certificates but not the work behind them."""
        return self if user.is_staff else self.none()

    def for_lists(self) -> Self:
        """Orders them newest first, and leaves the large JSON documents unloaded."""
        related = self.select_related("instrument__customer", "technician", "submission")
        return related.defer("draft", "submission__sheet", "submission__evaluation").order_by("-pk")

    def awaiting_review(self) -> Self:
        return self.filter(state=State.SUBMITTED).order_by("submission__submitted_at")


class Calibration(KnownOutside):
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="calibrations")
    job_item = models.ForeignKey(JobItem, models.PROTECT, null=True, related_name="calibrations")
    method_version = models.ForeignKey(MethodVersion, models.PROTECT, null=True, related_name="+")
    """For a lab's own method, it is the version that the data sheet follows."""
    state = models.CharField(max_length=12, choices=State, default=State.DRAFT)
    technician = models.ForeignKey(User, models.PROTECT, related_name="+")
    contributors = models.ManyToManyField(User, related_name="worked_on")
    """These people worked on the calibration, so none of them may approve it."""
    draft = models.JSONField()
    """It holds the data sheet as it was typed, mistakes included."""
    revision = models.PositiveIntegerField(default=1)
    editor = models.CharField(max_length=60, blank=True)
    """It names the browser page that saved last, and that page's count of edits.

    A save that is repeated after a lost reply is then not taken for a conflict.
    """
    submission = models.OneToOneField("Submission", models.PROTECT, null=True, related_name="+")
    """It is the latest submission."""
    amends = models.ForeignKey("Submission", models.PROTECT, null=True, related_name="+")
    amendment = models.JSONField(null=True)
    """In an amendment, it holds the `number` and `issued_on` of the certificate to be replaced.

    It also holds the `reason`, and any of `CORRECTIONS` as `corrects`.
    """
    later = models.JSONField(default=dict)
    """In an amendment, it holds what later calibrations found in each standard, by its id."""
    opened_at = models.DateTimeField(default=timezone.now)
    changed_at = models.DateTimeField(auto_now=True)

    objects = CalibrationQuerySet.as_manager()

    class Meta:
        verbose_name = _("calibration")
        indexes = [models.Index(fields=["state", "-id"])]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("calibration:calibration", args=[self.pk])

    @property
    def number(self) -> str:
        return f"C-{self.pk:05d}"

    @property
    def method(self) -> Procedure:
        return self.method_version.procedure if self.method_version else self.instrument.method

    def corrects(self, what: str) -> bool:
        return what in (self.amendment or {}).get("corrects", ())

    @property
    def customer_id(self) -> int:
        """Gives the owner's id. An amendment stays with the customer whom the work was done for."""
        if self.amends is None or self.corrects("customer"):
            return self.instrument.customer_id
        return int(self.amends.particulars["customer"]["id"])

    @property
    def customer(self) -> Customer:
        if self.has_changed_hands:
            return Customer.objects.get(pk=self.customer_id)
        return self.instrument.customer

    @property
    def has_changed_hands(self) -> bool:
        """Tells whether the instrument now belongs to another customer than this calibration's.

        If so, the asset tag and tolerance on record are that other customer's.
        """
        return self.customer_id != self.instrument.customer_id

    @property
    def original(self) -> "Calibration":
        """Gives the data sheet on which the readings were taken, before any amendment."""
        return self.amends.calibration.original if self.amends else self

    def of_the_same_visit(self) -> CalibrationQuerySet:
        """Gives the instrument's data sheets of this stay in the lab, including this one."""
        sheets = Calibration.objects.filter(instrument=self.instrument_id, amends=None)
        recent = models.Q(job_item__returned_on=None, changed_at__gte=self.opened_at - ONE_VISIT)
        return sheets.filter(recent | models.Q(job_item=self.job_item_id or 0))

    @property
    def specification(self) -> dict[str, Any]:
        """Gives the instrument's specification, with the tolerance that its job asks for.

        Fields that only a later version of the method has are left out.
        """
        known, own = self.method.part("instrument").model_fields, self.instrument.specification
        own = self.job_item.applied_to(own) if self.job_item else own
        own = self.amends.sheet["instrument"] if self.amends and self.has_changed_hands else own
        return {name: value for name, value in own.items() if name in known}

    @property
    def agreed_decision(self) -> Decision | None:
        if self.amends:  # what was agreed since then is for later work
            was_agreed = self.amends.particulars["rule_agreed"]
            return validate(Decision, self.amends.sheet["decision"]) if was_agreed else None
        return self.job_item.agreed_decision if self.job_item else self.customer.agreed.decision

    @property
    def item_facts(self) -> list[Fact]:
        try:
            return self.method.describe(
                validate(self.method.part("instrument"), self.specification)
            )
        except InputError:  # it has taken a unit of a later version, which the data sheet reports
            return []

    @property
    def is_editable(self) -> bool:
        return self.state in AT_THE_BENCH

    @property
    def task(self) -> Task | None:
        """Gives the background task that the calibration is waiting for, if any."""
        name = {State.SUBMITTED.value: EVALUATE, State.APPROVED.value: ISSUE}.get(self.state)
        if name is None or self.submission_id is None:
            return None
        owed = Task.objects.filter(name=name, subject_id=self.submission_id)
        return owed.exclude(state=Task.State.DONE).first()

    @property
    def newer_method_version(self) -> MethodVersion | None:
        if self.method_version is None:
            return None
        versions = MethodVersion.objects.current().of_procedure(self.instrument.procedure)
        return versions.exclude(pk=self.method_version.pk).first()

    def revised(self, standard_id: int, standard: on_sheet.Standard) -> on_sheet.Standard:
        """Gives the standard as revised by what a later calibration found in it, if anything."""
        later = self.later.get(str(standard_id))
        return standard.revised_by(validate(on_sheet.Later, later)) if later else standard

    def is_own_work(self, user: User) -> bool:
        return self.contributors.filter(pk=user.pk).exists()


class ConsentQuerySet(models.QuerySet["Consent"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_staff else self.filter(customer__contacts__user=user)

    def waiting(self) -> Self:
        return self.filter(answered_at=None, calibration__state__in=AT_THE_BENCH)


class Consent(models.Model):
    """This asks the customer for consent to an adjustment.

    Triggers freeze it once it is answered.
    """

    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="consents")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    message = models.TextField()
    evaluation = models.JSONField()
    """It holds the results as found, as they were shown to the customer."""
    given = models.BooleanField(null=True)
    answered_at = models.DateTimeField(null=True, db_index=True)
    answered_by = models.CharField(max_length=150, blank=True)
    by_customer = models.BooleanField(default=False)
    """It is false if staff entered the answer on the customer's behalf."""
    comment = models.TextField(blank=True)

    objects = ConsentQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.calibration.instrument)

    def get_absolute_url(self) -> str:
        return reverse("portal:consent", args=[self.pk])

    @property
    def is_waiting(self) -> bool:
        return self.answered_at is None and self.calibration.is_editable

    @cached_property
    def results(self) -> Evaluation:
        return Evaluation.model_validate(self.evaluation)


class SourceFile(models.Model):
    """This links a table of readings to the file that it was read from."""

    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="source_files")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    table = models.CharField(max_length=100)

    def __str__(self) -> str:
        return str(self.upload)


class Acquisition(models.Model):
    """This is a meter's reply, as it came. Triggers refuse to change or delete one."""

    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="acquisitions")
    at = models.DateTimeField(default=timezone.now)
    by_name = models.CharField(max_length=150)
    identity = models.CharField(max_length=300)
    """It is the meter's reply to `*IDN?`."""
    resource = models.CharField(max_length=200, blank=True)
    function = models.CharField(max_length=200, blank=True)
    """It is the meter's reply to `CONF?`, if the meter supports that query."""
    query = models.CharField(max_length=100)
    reply = models.CharField(max_length=300, blank=True)
    path = models.CharField(max_length=200)
    setpoint = models.JSONField(default=dict)
    value = models.CharField(max_length=100, blank=True)
    """It is empty if the reply was refused as a reading."""
    failure = models.JSONField(null=True)
    revision = models.PositiveIntegerField(null=True)
    """It is the revision of the draft in which this value was entered."""

    def __str__(self) -> str:
        return self.reply


class Submission(models.Model):
    """This is a sheet frozen for review. Triggers allow one change only: adding its evaluation."""

    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="submissions")
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    submitted_at = models.DateTimeField(default=timezone.now)
    sheet = models.JSONField()
    particulars = models.JSONField()
    """It holds what the certificate says beyond the sheet: customer, item, dates and remarks."""
    standard_certificates = models.ManyToManyField(StandardCertificate, related_name="submissions")
    evaluation = models.JSONField(null=True)
    evaluated_with = models.CharField(max_length=40, blank=True)
    """It is the version of Nonio that computed the evaluation."""
    conformity = models.CharField(max_length=20, blank=True)
    warning_count = models.PositiveIntegerField(default=0)
    digest = models.CharField(max_length=64, blank=True)
    """It is the hash of sheet, particulars and evaluation, which are all that a reviewer sees."""

    def __str__(self) -> str:
        return f"{self.calibration} {self.submitted_at:%Y-%m-%d %H:%M}"

    def computed_digest(self) -> str:
        return documents.digest(
            {n: getattr(self, n) for n in ("sheet", "particulars", "evaluation")}
        )

    @property
    def implied_settings(self) -> dict[str, str]:
        """Gives the settings that an older sheet lacks, with the values that it was computed by."""
        earlier = {"interpolation_uncertainty": "none"}
        return {name: value for name, value in earlier.items() if name not in self.sheet}

    @property
    def sheet_in_full(self) -> dict[str, Any]:
        return {**self.implied_settings, **self.sheet}

    @cached_property
    def results(self) -> Evaluation | None:
        return None if self.evaluation is None else Evaluation.model_validate(self.evaluation)


class StandardCalibration(models.Model):
    """This links a working standard's certificate to the lab's own calibration of that standard."""

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="of_standard")
    entry = models.ForeignKey(StandardCertificate, models.PROTECT, related_name="calibrations")

    def __str__(self) -> str:
        return str(self.entry)


class Simulation(models.Model):
    """This is a submission's Monte Carlo check. Triggers refuse to change or delete one."""

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="+")
    results = models.JSONField()
    """It holds a list for each run, in the order of the run's points."""

    def __str__(self) -> str:
        return str(self.submission)


class SoftwareValidation(models.Model):
    """This is one run of the published examples. Triggers freeze it once it has its report."""

    requested_by = models.CharField(max_length=150)
    requested_at = models.DateTimeField(default=timezone.now)
    version = models.CharField(max_length=40, blank=True)
    figures = models.PositiveIntegerField(default=0)
    mismatches = models.PositiveIntegerField(default=0)
    report = models.FileField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)

    objects = ForStaff.as_manager()

    def __str__(self) -> str:
        return f"{self.requested_at:%Y-%m-%d %H:%M}"


class Review(models.Model):
    """This is the approval or return of a submission. Triggers refuse to change or delete one."""

    class Outcome(models.TextChoices):
        APPROVED = "approved", _("Approved")
        RETURNED = "returned", _("Returned")

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="review")
    reviewer = models.ForeignKey(User, models.PROTECT, related_name="+")
    reviewer_name = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)
    outcome = models.CharField(max_length=10, choices=Outcome)
    comment = models.TextField(blank=True)
    meaning = models.CharField(max_length=200, blank=True)
    """It is the meaning of the signature, in the words that the reviewer was shown."""
    digest = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"{self.outcome} by {self.reviewer_name}"
