"""Serves customers and their instruments over the API."""

from typing import Any

from django_filters.rest_framework import DateFilter
from rest_framework import mixins, serializers

from instruments import imports, services
from instruments.models import Customer, Instrument
from laboratory.api.views import (
    VERSIONED,
    Records,
    Strict,
    Versioned,
    Visible,
    actor,
    filters,
    reason_field,
)
from laboratory.imports.api import import_action


class CustomerSerializer(Strict, Versioned, serializers.ModelSerializer[Customer]):
    agreement = serializers.DictField(
        required=False, help_text="`language`, `rule`, `ratio`, `statement` and `due_date`, whole."
    )

    class Meta:
        model = Customer
        fields = ("id", "name", "address", "email", "phone", "agreement", "external_id", *VERSIONED)


class InstrumentSerializer(Strict, Versioned, serializers.ModelSerializer[Instrument]):
    customer = Visible(queryset=Customer.objects.all())
    specification = serializers.DictField(help_text="The procedure's `instrument` fields, whole.")
    reason = reason_field(required=False, help_text="For a change.")

    class Meta:
        model = Instrument
        fields = (
            *("id", "customer", "procedure", "description", "manufacturer", "model"),
            *("serial_number", "asset_tag", "specification", "tolerance_source"),
            *("interval", "interval_unit", "to_month_end", "calibrated_on", "due_on", "reason"),
            *("external_id", *VERSIONED),
        )


class Customers(mixins.CreateModelMixin, mixins.UpdateModelMixin, Records[Customer]):
    """These are the lab's customers. A customer's own token sees that customer alone."""

    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = filters(Customer, "name", "external_id", dated=True)
    import_file = import_action(imports.CUSTOMERS)

    def perform_create(self, serializer: Any) -> None:
        values = serializer.validated_data
        serializer.instance = services.register_customer(actor(self.request), **values)

    def perform_update(self, serializer: Any) -> None:
        customer, values = serializer.instance, serializer.validated_data
        serializer.instance = services.update_customer(actor(self.request), customer, **values)


class Instruments(mixins.CreateModelMixin, mixins.UpdateModelMixin, Records[Instrument]):
    """These are customers' instruments, each with the specification that its procedure asks for."""

    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_class = filters(
        Instrument,
        "customer",
        "procedure",
        "serial_number",
        "asset_tag",
        "external_id",
        dated=True,
        due_by=DateFilter("due_on", "lte"),
    )
    import_file = import_action(imports.INSTRUMENTS)

    def perform_create(self, serializer: Any) -> None:
        values = serializer.validated_data
        values.pop("reason", None)
        serializer.instance = services.register_instrument(actor(self.request), **values)

    def perform_update(self, serializer: Any) -> None:
        instrument, values = serializer.instance, serializer.validated_data
        serializer.instance = services.update_instrument(actor(self.request), instrument, **values)
