"""Finds the instrument of a job's item, and checks what the customer asks for it."""

from typing import Any

from formats.reading.typed_documents import parse
from instruments import services as instruments
from instruments.jobs.models import JobItem
from instruments.models import Customer, Instrument
from laboratory.models import User
from laboratory.models.mixins import folded
from metrology.messages import _, placed, refusal
from metrology.results.conformity import Decision, Tolerance

IDENTITY = ("identifier", "procedure", "description", "manufacturer", "model")


def instrument_for(
    actor: User, customer: Customer, identifier: str = "", procedure: str = "", **identity: str
) -> Instrument:
    """Finds the customer's instrument by its serial number or asset tag.

    An unknown one is registered, if its method and description are given.
    """
    if not (identifier := identifier.strip()):
        raise refusal("missing", _("Give its serial number or asset tag."), "identifier")
    key, near = (
        Customer.key_of(identifier),
        customer.instruments.filter(search_text__contains=folded(identifier)),
    )
    known = [
        each for each in near if key in map(Customer.key_of, (each.serial_number, each.asset_tag))
    ]
    given = {
        "procedure": procedure,
        **{name: identity.get(name) for name in ("manufacturer", "model")},
    }
    found = [
        each
        for each in known
        if all(
            getattr(each, name).casefold() in ("", text.casefold())
            for name, text in given.items()
            if text
        )
    ]
    if len(found) > 1:
        template = _(
            "This customer has several instruments with this number. Also give the "
            "method, make or model."
        )
        raise refusal("ambiguous", template, "identifier")
    if found:
        return found[0]
    if not (procedure and identity.get("description")):
        template = _(
            "This customer has no such instrument. To register it, give its description and method."
        )
        raise refusal("unknown_instrument", template, "identifier")
    with placed("identifier", **{name: name for name in IDENTITY}):
        return instruments.register_instrument(
            actor, customer=customer, procedure=procedure, serial_number=identifier, **identity
        )


def check_free(instrument: Instrument) -> None:
    """Refuses an instrument that is already expected, or in the lab, for a job."""
    if other := JobItem.objects.in_hand().filter(instrument=instrument).first():
        raise refusal(
            "duplicate",
            _("This instrument is already on {number}."),
            "instrument",
            number=other.number,
        )


def read_terms(instrument: Instrument, values: dict[str, Any]) -> dict[str, Any]:
    """Checks an item's values, and gives them with the tolerance and decision rule as documents."""
    values = dict(values)
    if (technician := values.get("technician")) and not (
        technician.is_staff and technician.is_active
    ):
        raise refusal("invalid", _("Choose a member of staff."), "technician")
    if "decision" in values:
        typed = values["decision"]
        values["decision"] = parse(Decision, typed, "decision").document() if typed else None
    if "tolerance" in values:
        is_given = values["tolerance"] not in (None, {}, {"sides": "both"})
        values["tolerance"] = _tolerance(instrument, values["tolerance"]) if is_given else None
    return values


def _tolerance(instrument: Instrument, typed: object) -> dict[str, Any]:
    if "tolerance" not in instrument.method.part("instrument").model_fields:
        template = _("This method takes its tolerances from the instrument's specification alone.")
        raise refusal("invalid", template, "tolerance")
    tolerance = parse(Tolerance, typed, "tolerance", unit=instrument.specification.get("unit", ""))
    if not instrument.specification and any(
        limit and limit.absolute for limit in (tolerance, tolerance.lower)
    ):
        template = _(
            "An absolute tolerance needs the instrument's unit. Complete the instrument's "
            "specification, and then enter this tolerance."
        )
        raise refusal("no_specification", template, "tolerance.absolute")
    return tolerance.document()
