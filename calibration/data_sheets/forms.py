"""Staff use this form to record an adjustment."""

from django import forms
from django.utils.translation import gettext_lazy as _

from metrology.sheets.fields import MAX_TEXT


class AdjustmentForm(forms.Form):
    consent = forms.CharField(
        label=_("The customer's consent"),
        help_text=_("Who gave it, when and how."),
        max_length=MAX_TEXT,
    )
    description = forms.CharField(
        label=_("What was adjusted"),
        help_text=_("Printed on the certificate."),
        max_length=MAX_TEXT,
    )
