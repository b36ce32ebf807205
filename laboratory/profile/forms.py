"""These are the forms for the lab's profile, its signing key and its first start."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from laboratory.fields import time_zones
from laboratory.models import Laboratory
from laboratory.people.forms import password_field
from laboratory.web.forms import RecordForm, TypedDecimalField


def time_zone_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Time zone"), initial="UTC", choices=lambda: [(z, z) for z in time_zones()]
    )


class LaboratoryForm(RecordForm[Laboratory]):
    time_zone = time_zone_field()

    class Meta:
        model = Laboratory
        fields = (
            *("name", "address", "email", "phone", "country", "time_zone", "public_address"),
            *("gravity", "latitude", "altitude", "requires_second_factor", "sends_reminders"),
        )
        field_classes = dict.fromkeys(("gravity", "latitude", "altitude"), TypedDecimalField)


class CertificatesForm(RecordForm[Laboratory]):
    logo = forms.FileField(label=_("Logo"), required=False, help_text=_("PNG or JPEG."))
    accreditation_mark = forms.FileField(
        label=_("Accreditation mark"), required=False, help_text=_("PNG or JPEG.")
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)
    remove_accreditation_mark = forms.BooleanField(label=_("Remove the mark"), required=False)

    field_order = ["number_pattern", "language", "rounding", "accreditation", *Laboratory.PICTURES]

    class Meta:
        model = Laboratory
        fields = (
            "number_pattern",
            "language",
            "rounding",
            "accreditation",
            "wording_en",
            "wording_es",
            "budgets",
            "least_tur",
            "least_probability",
        )
        field_classes = dict.fromkeys(("least_tur", "least_probability"), TypedDecimalField)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in Laboratory.PICTURES:
            if not getattr(self.instance, name):
                del self.fields[f"remove_{name}"]


class KeyForm(forms.Form):
    file = forms.FileField(
        label=_("The lab's own key, as PKCS#12"),
        required=False,
        help_text=_("A .p12 or .pfx file."),
    )
    password = password_field(_("That file's password"), required=False, help_text="")
    generate = forms.BooleanField(
        label=_("Or make a new key, in the lab's present name"), required=False
    )


class SetUpForm(RecordForm[Laboratory]):
    time_zone = time_zone_field()
    full_name = forms.CharField(label=_("Your full name"), max_length=150)
    username = forms.CharField(label=_("Your username"), max_length=150)
    password = password_field(_("Your password"))
    password_again = password_field(_("The password again"), help_text="")

    class Meta:
        model = Laboratory
        fields = ("name", "address", "country", "time_zone")

    def clean_password_again(self) -> None:
        if self.cleaned_data["password_again"] != self.cleaned_data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))
