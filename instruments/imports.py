"""Imports customers and instruments from a lab's spreadsheets."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from django.db.models import Q

from formats.documents import merged
from formats.reading.tables.identifiers import means_none
from instruments import services
from instruments.models import Customer, Instrument
from laboratory.imports.mapping import Importer, ImportField, of_model, of_specification
from laboratory.models import STAFF, User
from laboratory.profile import procedures
from metrology.messages import _, refusal
from metrology.sheets.fields import describe

IDENTITY = {
    "description": "instrument, equipment, instrumento, equipo",
    "manufacturer": "make, brand, marca",
    "model": "",
    "serial_number": "serial, serial no, serial nr, s/n, serie, nº de serie, nº serie, num serie, "
    "núm de serie, nro serie, nro de serie, número serie, n serie, n/s",
}
_IDENTIFIERS = ("serial_number", "asset_tag")


def _named(name: str, address: str = "") -> Customer | None:
    """Finds the customer of this name, if any. The address tells apart two of the same name."""
    found = list(Customer.objects.filter(name_key=Customer.key_of(name)))
    if len(found) > 1:
        found = [
            each for each in found if Customer.key_of(each.address) == Customer.key_of(address)
        ]
        if len(found) != 1:
            raise refusal("ambiguous", _("Several customers have this name."))
    return found[0] if found else None


def _save_customer(actor: User, _variant: str, values: dict[str, Any]) -> tuple[Customer, bool]:
    if known := _named(values["name"], values.get("address", "")):
        return services.update_customer(actor, known, **values), False
    return services.register_customer(actor, **values), True


def _instrument_targets(procedure: str) -> list[ImportField]:
    own = of_model(
        Instrument,
        customer="client, owner, propietario",
        **IDENTITY,
        asset_tag="tag, asset, inventory number, código, inventario",
        interval="interval, intervalo, periodo, periodicidad",
        interval_unit="",
        to_month_end="",
        calibrated_on="last calibration, última calibración",
    )
    return [*own, *of_specification(describe(procedures.current(procedure).part("instrument")))]


def drop_placeholders(values: dict[str, Any]) -> None:
    """Drops a serial number or tag such as N/A, which means "none" and must not match another."""
    for name in _IDENTIFIERS:
        if means_none(values.get(name, "")):
            values.pop(name, None)


def _identity(values: Mapping[str, Any]) -> tuple[str, ...]:
    serial, tag = values.get("serial_number", ""), values.get("asset_tag", "")
    names = (values.get(name, "") for name in ("customer", "manufacturer", "model"))
    return (*names, serial, "" if serial else tag) if serial or tag else ()


def _alike(customer: Customer, values: Mapping[str, Any]) -> list[Instrument]:
    """Finds the customer's instruments that have this serial number or this tag."""
    wanted = Q(pk=None)
    for name in set(_IDENTIFIERS) & set(values):
        wanted |= Q(**{f"{name}__iexact": values[name]})
    return list(customer.instruments.filter(wanted))


def _is_the_same(known: Instrument, values: Mapping[str, Any]) -> bool:
    """Tells whether a row is about a known instrument.

    Where both have a serial number, that decides, with any make and model that both state.
    Otherwise the asset tag does.
    """

    def fits(name: str) -> bool:
        return bool(getattr(known, name).casefold() == values[name].casefold())

    if "serial_number" in values and not means_none(known.serial_number):
        stated = (n for n in ("manufacturer", "model") if n in values and getattr(known, n))
        return fits("serial_number") and all(map(fits, stated))
    return "asset_tag" in values and fits("asset_tag")


def _matches(values: Mapping[str, Any]) -> Iterator[Hashable]:
    name = Customer.key_of(values["customer"])
    yield from ((name, each, values[each].casefold()) for each in _IDENTIFIERS if each in values)
    for customer in Customer.objects.filter(name_key=name):
        yield from _alike(customer, values)


def _save_instrument(
    actor: User, procedure: str, values: dict[str, Any]
) -> tuple[Instrument, bool]:
    if (customer := _named(name := values.pop("customer"))) is None:
        raise refusal(
            "unknown_customer",
            _("There is no customer “{name}”. Import the customers first."),
            "customer",
            name=name[:60],
        )
    found = [each for each in _alike(customer, values) if _is_the_same(each, values)]
    if len(found) > 1:
        raise refusal(
            "ambiguous", _("This customer has several such instruments."), "serial_number"
        )
    if not found:
        return services.register_instrument(
            actor, procedure=procedure, customer=customer, **values
        ), True
    is_in_days = found[0].interval_unit == "days" and "interval_unit" not in values
    if is_in_days and values.get("interval", found[0].interval) != found[0].interval:
        template = _(
            "This instrument's interval is recorded in days. Say which unit the interval "
            "in the file is counted in."
        )
        raise refusal("no_unit", template, "interval")
    if "specification" in values:
        values["specification"] = merged(found[0].specification, values["specification"])
    # An old list must not move back the date that the lab's own certificates have set.
    if (
        found[0].calibrated_on
        and values.get("calibrated_on", found[0].calibrated_on) < found[0].calibrated_on
    ):
        del values["calibrated_on"]
    return services.update_instrument(actor, found[0], procedure=procedure, **values), False


CUSTOMERS = Importer(
    "customers",
    _("Import customers"),
    STAFF,
    lambda _variant: of_model(
        Customer,
        name="customer, client, company, cliente, empresa, razón social",
        address="domicilio",
        email="e-mail, mail, correo",
        phone="telephone, tel",
    ),
    lambda values: (values.get("name", ""),),
    _save_customer,
    matches=lambda values: [Customer.key_of(values["name"])],
)
INSTRUMENTS = Importer(
    "instruments",
    _("Import instruments"),
    STAFF,
    _instrument_targets,
    _identity,
    _save_instrument,
    lambda: {name: each.item for name, each in procedures.available().items()},
    drop_placeholders,
    _matches,
)
