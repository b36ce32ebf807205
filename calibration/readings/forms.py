"""Staff use this form to choose a file of readings."""

from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _


class ReadingsFileForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("CSV, TSV, XLSX, XLS or ODS."))
    table = forms.ChoiceField(label=_("For the table"))
    sheet = forms.CharField(
        label=_("Sheet, if the workbook has several"), max_length=100, required=False
    )

    def __init__(self, tables: list[tuple[str, str]], *args: Any) -> None:
        super().__init__(*args)
        cast(forms.ChoiceField, self.fields["table"]).choices = tables
