"""Defines the forms for standards, their certificates, outages, intervals and checks."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from laboratory.web.forms import RecordForm, day_field
from metrology.history.intervals import MAX_MONTHS
from metrology.sheets.fields import MAX_TEXT
from standards.models import Check, CheckPlan, Standard, StandardCertificate


class StandardForm(RecordForm[Standard]):
    reason = forms.CharField(label=_("Reason for the change"), max_length=MAX_TEXT, required=False)

    class Meta:
        model = Standard
        fields = (
            "code",
            "description",
            "manufacturer",
            "model",
            "serial_number",
            "interval_months",
        )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk is None:
            del self.fields["reason"]


class CertificateForm(RecordForm[StandardCertificate]):
    class Meta:
        model = StandardCertificate
        fields: tuple[str, ...] = ("number", "laboratory", "calibrated_on", "valid_until")


class NewCertificateForm(CertificateForm):
    valid_until = day_field(
        _("Valid until"),
        required=False,
        help_text=_(
            "If you leave this empty, Nonio calculates it from the standard's calibration interval."
        ),
    )


class CorrectionForm(CertificateForm):
    reason = forms.CharField(label=_("Reason for the correction"), max_length=MAX_TEXT)
    withdrawn = forms.BooleanField(
        label=_("This certificate was withdrawn, or does not belong to this standard"),
        required=False,
    )

    class Meta(CertificateForm.Meta):
        fields = (*CertificateForm.Meta.fields, "withdrawn")


class SourceForm(forms.Form):
    file = forms.FileField(
        label=_("The supplier's file"),
        required=False,
        help_text=_(
            "A DCC, a PDF issued with Nonio, a CSV file or a workbook. It is kept as the original."
        ),
    )
    sheet = forms.CharField(
        label=_("Sheet, if the workbook has several"), max_length=100, required=False
    )
    text = forms.CharField(
        label=_("Or paste its table"),
        required=False,
        strip=False,
        max_length=200_000,
        widget=forms.Textarea({"rows": 8}),
        help_text=_(
            "Include the column headings. If you also upload a file, such as a scan, "
            "Nonio keeps the file but reads only the pasted table."
        ),
    )


class OriginalForm(forms.Form):
    file = forms.FileField(label=_("The supplier's file"))


class OutageForm(forms.Form):
    day = day_field(_("From"))
    reason = forms.CharField(label=_("Reason"), max_length=MAX_TEXT)


class ReturnForm(OutageForm):
    repaired = forms.BooleanField(
        label=_("It was repaired or adjusted, and needs a new certificate"), required=False
    )


class IntervalForm(forms.Form):
    months = forms.IntegerField(label=_("Interval, months"), min_value=1, max_value=MAX_MONTHS)
    reason = forms.CharField(label=_("Reason"), max_length=MAX_TEXT)


class StandardIntervalForm(IntervalForm):
    applies_now = forms.BooleanField(
        label=_("Apply it to the present certificate too"), required=False
    )


class CheckPlanForm(RecordForm[CheckPlan]):
    class Meta:
        model = CheckPlan
        fields = ("name", "unit", "expected", "limit", "every_days", "in_use")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        del self.fields["unit" if self.instance.pk else "in_use"]


class CheckForm(RecordForm[Check]):
    class Meta:
        model = Check
        fields = ("value", "day", "note")
