"""Staff use this form to ask a customer for consent to an adjustment."""

from django import forms
from django.utils.translation import gettext_lazy as _

from metrology.sheets.fields import MAX_TEXT


class AskForm(forms.Form):
    message = forms.CharField(
        label=_("What you propose"),
        widget=forms.Textarea({"rows": 3}),
        max_length=MAX_TEXT,
        help_text=_("The customer can see this."),
    )
