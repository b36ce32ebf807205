from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from metrology.declarations import MAX_TEXT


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


class ReadingsFileForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("CSV, TSV, XLSX, XLS or ODS."))
    table = forms.ChoiceField(label=_("For the table"))
    sheet = forms.CharField(
        label=_("Sheet, if the workbook has several"), max_length=100, required=False
    )

    def __init__(self, tables: list[tuple[str, str]], *args: Any) -> None:
        super().__init__(*args)
        cast(forms.ChoiceField, self.fields["table"]).choices = tables


class AskForm(forms.Form):
    message = forms.CharField(
        label=_("What you propose"),
        widget=forms.Textarea({"rows": 3}),
        max_length=MAX_TEXT,
        help_text=_("The customer sees it."),
    )
