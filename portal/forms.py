"""Defines the forms in which a customer requests a calibration, or answers a request to adjust."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.jobs.models import Adjusting
from instruments.models import Instrument
from metrology.sheets.fields import MAX_TEXT


class RequestForm(forms.Form):
    instruments = forms.ModelMultipleChoiceField(
        Instrument.objects.none(),
        label=_("Instruments"),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    reference = forms.CharField(label=_("Order number"), max_length=100, required=False)
    consent = forms.ChoiceField(
        label=_("If an instrument needs adjusting"), choices=Adjusting.choices
    )
    instructions = forms.CharField(
        label=_("Instructions"),
        widget=forms.Textarea({"rows": 3}),
        max_length=MAX_TEXT,
        required=False,
        help_text=_("Points, tolerances, dates, or instruments that are not listed."),
    )

    def __init__(self, offered: Any, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        field: Any = self.fields["instruments"]
        field.queryset = offered
        if not offered.exists():
            field.label = _(
                "None of your registered instruments is available for a new request. Describe "
                "your instruments below."
            )
        field.label_from_instance = lambda each: " · ".join(
            filter(None, [each.description, each.serial_number, each.asset_tag])
        )


class AnswerForm(forms.Form):
    answer = forms.ChoiceField(choices=[("yes", ""), ("no", "")])
    comment = forms.CharField(label=_("Comment"), max_length=MAX_TEXT, required=False)
