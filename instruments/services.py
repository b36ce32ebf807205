"""Makes every change to a customer or an instrument, and records it in the audit trail."""

from datetime import date
from typing import Any

from django.db import transaction

from formats.reading.typed_documents import parse
from instruments.agreement import Agreement
from instruments.jobs.models import UNDER_WAY
from instruments.models import Contact, Customer, Instrument
from laboratory import audit, records
from laboratory.models import STAFF, Laboratory, Role, User
from laboratory.people import services as people
from laboratory.people.services import add_person
from laboratory.profile import procedures
from metrology.history.intervals import MAX_MONTHS
from metrology.messages import _, refusal

CUSTOMER_REGISTERED = audit.action("customer.registered", _("Customer registered"))
CUSTOMER_CHANGED = audit.action("customer.changed", _("Customer changed"))
CONTACT_ADDED = audit.action("customer.contact_added", _("Login added"))
INSTRUMENT_REGISTERED = audit.action("instrument.registered", _("Instrument registered"))
INSTRUMENT_CHANGED = audit.action("instrument.changed", _("Instrument changed"))
DUE_DATE_SET = audit.action("instrument.calibrated", _("Last calibration noted"))


def register_customer(actor: User, **values: Any) -> Customer:
    return _save_customer(actor, CUSTOMER_REGISTERED, Customer(), values)


def update_customer(actor: User, customer: Customer, **values: Any) -> Customer:
    return _save_customer(actor, CUSTOMER_CHANGED, customer, values)


def read_agreement(typed: object) -> dict[str, Any]:
    return parse(Agreement, typed, "agreement").document()


@transaction.atomic
def _save_customer(
    actor: User, action: str, customer: Customer, values: dict[str, Any]
) -> Customer:
    records.require(actor, STAFF)
    if "agreement" in values:
        values["agreement"] = read_agreement(values["agreement"])
    saved = records.save(actor, action, customer, values)
    if saved.name != customer.name:
        for record in (*saved.instruments.all(), *saved.jobs.all()):
            record.save(update_fields=["search_text"])
    twins = Customer.objects.filter(name_key=saved.name_key, address__iexact=saved.address)
    if twins.exclude(pk=saved.pk).exists():
        raise refusal(
            "duplicate", _("There is already a customer of this name and address."), "name"
        )
    return saved


@transaction.atomic
def add_contact(actor: User, customer: Customer, **values: Any) -> User:
    """Adds a login that sees this customer's records.

    If no password is given, the person is invited by mail.
    """
    values["username"] = values.get("username") or values.get("email", "").lower()
    user = add_person(actor, role=Role.CUSTOMER, **values)
    if not values.get("password"):
        people.invite(actor, user, (customer.agreed.language or "")[:2])
    Contact.objects.create(user=user, customer=customer)
    audit.record(actor, CONTACT_ADDED, customer, after={"username": user.username})
    return user


def read_specification(procedure: str, typed: object) -> dict[str, Any]:
    return parse(
        procedures.current(procedure).part("instrument"), typed, "specification"
    ).document()


def register_instrument(actor: User, *, procedure: str, **values: Any) -> Instrument:
    procedures.check_available(procedure)
    return _save_instrument(actor, INSTRUMENT_REGISTERED, Instrument(procedure=procedure), values)


def update_instrument(
    actor: User, instrument: Instrument, *, reason: str = "", **values: Any
) -> Instrument:
    if values.get("procedure", instrument.procedure) != instrument.procedure:
        raise refusal("fixed", _("This cannot change once it is registered."), "procedure")
    return _save_instrument(actor, INSTRUMENT_CHANGED, instrument, values, reason)


@transaction.atomic
def _save_instrument(
    actor: User, action: str, instrument: Instrument, values: dict[str, Any], reason: str = ""
) -> Instrument:
    records.require(actor, STAFF)
    if values.get("calibrated_on", instrument.calibrated_on) != instrument.calibrated_on:
        values["agreed_due_on"] = None
    if "specification" in values:
        values["specification"] = read_specification(instrument.procedure, values["specification"])
    if instrument.pk and values.get("customer", instrument.customer) != instrument.customer:
        values["reminded_of"] = None
        if instrument.job_items.filter(job__state__in=UNDER_WAY).exists():
            raise refusal(
                "in_use",
                _(
                    "This instrument is on a job that is under way. You can change its owner once "
                    "that job is closed."
                ),
                "customer",
            )
    saved = records.save(actor, action, instrument, values, reason)
    if (saved.interval_months or 0) > MAX_MONTHS:
        raise refusal("out_of_range", _("An interval can be up to ten years."), "interval")
    if saved.calibrated_on and saved.calibrated_on > Laboratory.current().today():
        raise refusal("in_the_future", _("This date is in the future."), "calibrated_on")
    if not saved.identifier:
        template = _("Give a serial number or an asset tag: a certificate must identify its item.")
        raise refusal("missing", template, "serial_number")
    if saved.serial_number and (
        Instrument.objects.exclude(pk=saved.pk)
        .filter(
            customer=saved.customer,
            procedure=saved.procedure,
            manufacturer__iexact=saved.manufacturer,
            model__iexact=saved.model,
            serial_number__iexact=saved.serial_number,
        )
        .exists()
    ):
        template = _("This customer already has this instrument, with the same serial number.")
        raise refusal("duplicate", template, "serial_number")
    return saved


def note_calibration(instrument: Instrument, day: date | None, agreed_due_on: date | None) -> None:
    """Sets an instrument's dates from its latest certificate that still stands.

    If a person entered a later date of calibration, that one is kept instead.
    """
    if (entered := _entered_by_hand(instrument)) and (day is None or entered > day):
        day, agreed_due_on = entered, None
    records.save(
        None, DUE_DATE_SET, instrument, {"calibrated_on": day, "agreed_due_on": agreed_due_on}
    )


def _entered_by_hand(instrument: Instrument) -> date | None:
    """Finds the last date of calibration that a person entered, such as that of another lab's."""
    events = audit.events_of(instrument).filter(
        action__in=(INSTRUMENT_REGISTERED, INSTRUMENT_CHANGED), after__has_key="calibrated_on"
    )
    last = events.first()
    return date.fromisoformat(day) if last and (day := last.after["calibrated_on"]) else None


@transaction.atomic
def the_laboratory(actor: User) -> Customer:
    """Gives the customer that stands for the lab itself, and registers it on first use."""
    audit.lock()
    lab, known = Laboratory.current(), Customer.objects.filter(is_laboratory=True).first()
    return known or records.save(
        actor,
        CUSTOMER_REGISTERED,
        Customer(is_laboratory=True),
        {"name": lab.name, "address": lab.address},
    )
