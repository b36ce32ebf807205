"""Defines the forms for customers, their logins and their instruments."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.models import Customer, Instrument
from laboratory.people.forms import LoginForm, password_field
from laboratory.web.forms import RecordForm


def customer_field() -> "forms.ModelChoiceField[Customer]":
    return forms.ModelChoiceField(Customer.objects.order_by("name"), label=_("Customer"))


class CustomerForm(RecordForm[Customer]):
    class Meta:
        model = Customer
        fields = ("name", "address", "email", "phone")


class ContactForm(LoginForm):
    customer = customer_field()

    username = forms.CharField(
        label=_("Username"),
        max_length=150,
        required=False,
        help_text=_("If you leave this empty, the email address is used as the username."),
    )
    password = password_field(
        _("Password"), required=False, help_text=_("Leave it empty to invite them by mail.")
    )
    field_order = ["customer", "full_name", "email", "language"]


class InstrumentForm(RecordForm[Instrument]):
    customer = customer_field()

    class Meta:
        model = Instrument
        fields = (
            *("customer", "description", "manufacturer", "model", "serial_number", "asset_tag"),
            *("interval", "interval_unit", "calibrated_on", "to_month_end", "tolerance_source"),
        )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["interval_unit"].required = False

    def clean_interval_unit(self) -> str:
        return str(self.cleaned_data["interval_unit"] or "months")
