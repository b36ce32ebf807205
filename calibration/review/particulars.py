"""This module gathers the particulars: what a certificate says beyond its sheet.

They are frozen with the sheet, and approved with it.
"""

import datetime
from contextlib import suppress
from decimal import Decimal
from typing import Any, Self

from pydantic import model_validator

from calibration.models import Calibration, State
from laboratory import audit
from laboratory.models import LANGUAGES, Laboratory
from laboratory.profile.method_settings import setting_of
from metrology.messages import InputError, Message, _, refusal, say, verbatim
from metrology.results.rounding import to_place, trimmed
from metrology.sheets.field_errors import missing, validate
from metrology.sheets.fields import Declared, field
from standards.models import StandardCertificate

_LONG_AFTER = datetime.timedelta(30)


class Adjustment(Declared):
    consent: str = field(
        _("The customer's consent"), min_length=1, help=_("Who gave it, when and how.")
    )
    description: str = field(
        _("What was adjusted"), min_length=1, help=_("Printed on the certificate.")
    )


class CertificateNotes(Declared):
    """These are the particulars that the technician types."""

    date: datetime.date = field(_("Date of calibration"))
    received_on: datetime.date | None = field(_("Date of receipt"), None)
    item_condition: str = field(_("Condition of the item"), "", max_length=300)
    place: str = field(
        _("Place of calibration"),
        "laboratory",
        choices={
            "laboratory": _("The laboratory"),
            "customer": _("The customer's premises"),
            "other": _("Elsewhere"),
        },
    )
    place_address: str = field(
        _("Its address"), "", max_length=300, when={"place": ["customer", "other"]}
    )
    language: str = field(_("Language"), "en", choices=LANGUAGES)
    budgets: bool = field(_("Annex the uncertainty budgets"), False)
    rule_agreed: bool = field(
        _("The customer agreed to the decision rule for this calibration"), False
    )
    due_agreed: bool = field(_("The customer agreed to a due date on certificate and label"), False)
    due_on: datetime.date | None = field(_("Next calibration"), None, when={"due_agreed": ["true"]})
    deviations: str = field(
        _("Deviations from the method"),
        "",
        long=True,
        help=_(
            "The certificate prints these, and also those that Nonio finds, such as too few points."
        ),
    )
    remarks: str = field(_("Remarks"), "", long=True, help=_("Printed on the certificate."))
    adjustment: Adjustment | None = field(_("Adjustment"), None)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.received_on and self.received_on > self.date:
            raise refusal(
                "out_of_range",
                _("The date of receipt cannot be after the date of calibration."),
                "received_on",
            )
        if self.due_on and not self.due_agreed:
            raise refusal("not_agreed", _("A due date needs the customer's agreement."), "due_on")
        if self.due_on and self.due_on <= self.date:
            raise refusal(
                "out_of_range", _("The due date must be after the date of calibration."), "due_on"
            )
        if self.place == "laboratory" and self.place_address:
            raise refusal(
                "unused", _("This does not apply with the other choices made."), "place_address"
            )
        if self.place != "laboratory" and not self.place_address:
            raise InputError(missing("place_address"))
        return self


FOR_CERTIFICATE = (
    *("language", "place", "place_address", "budgets", "rule_agreed", "due_agreed", "due_on"),
    *("deviations", "remarks"),
)


def particulars(
    calibration: Calibration,
    notes: CertificateNotes,
    certificates: list[StandardCertificate],
    technicians: list[str],
) -> dict[str, Any]:
    item, customer = calibration.instrument, calibration.customer
    identity = ("description", "manufacturer", "model", "serial_number")
    kept = (
        calibration.amends.particulars
        if calibration.amends and calibration.has_changed_hands
        else None
    )
    return {
        **notes.document(),
        **_history(calibration, notes.date, certificates),
        "calibration": calibration.number,
        **references(calibration),
        "customer": {name: getattr(customer, name) for name in ("id", "name", "address")},
        "item": {
            **{name: getattr(item, name) for name in (*identity, "asset_tag")},
            **({"asset_tag": kept["item"]["asset_tag"]} if kept else {}),
            "facts": [fact.model_dump() for fact in calibration.item_facts],
        },
        "standards": [
            {
                **{name: getattr(c.standard, name) for name in ("code", *identity)},
                "entry": c.pk,
                **_revision(calibration.later.get(str(c.standard_id))),
                "certificate": c.number,
                "laboratory": c.laboratory,
                "calibrated_on": c.calibrated_on.isoformat(),
                "valid_until": c.valid_until.isoformat(),
            }
            for c in certificates
        ],
        "technicians": technicians,
        **({"amends": calibration.amendment} if calibration.amendment else {}),
    }


def references(calibration: Calibration) -> dict[str, Any]:
    """Names the method, the job and the source of the tolerance."""
    method, job = calibration.method, calibration.job_item.job if calibration.job_item else None
    setting = setting_of(Laboratory.current(), method.name)
    found: dict[str, Any] = {
        "procedure": {
            **{name: getattr(method, name) for name in ("title", "publication", "edition")},
            "code": setting.code if setting else "",
        },
        "tolerance_source": _tolerance_source(calibration).model_dump(),
    }
    if job and job.customer_id == calibration.customer_id:
        found["job"] = {"number": job.number, "reference": job.reference}
    return found


def _tolerance_source(calibration: Calibration) -> Message:
    if calibration.job_item and calibration.job_item.tolerance:
        return say(_("The customer's request for this job"))
    on_record = say(_("The instrument's specification, as the laboratory has it on record"))
    if calibration.amends and calibration.has_changed_hands:
        return Message.model_validate(
            calibration.amends.particulars.get("tolerance_source", on_record)
        )
    with suppress(InputError):
        specified = validate(calibration.method.part("instrument"), calibration.specification)
        if isinstance(own := getattr(specified, "tolerance_source", None), Message):
            return own
    return verbatim(typed) if (typed := calibration.instrument.tolerance_source) else on_record


def entered_on(calibration: Calibration) -> datetime.date:
    """Finds the day on which a reading was last typed, read from a file or taken from a meter."""
    original = calibration.original
    events = audit.events_of(original).values_list("at", "after").iterator()
    times = (at for at, after in events if any(path.startswith("readings.") for path in after))
    return next(times, original.opened_at).astimezone(Laboratory.current().zone).date()


def adjustments_before(calibration: Calibration) -> list[str]:
    """Describes the adjustments that cancelled sheets recorded since the last one issued."""
    original, found = calibration.original, list[str]()
    for other in original.of_the_same_visit().exclude(pk=original.pk).order_by("opened_at"):
        if other.state == State.ISSUED and other.opened_at < original.opened_at:
            found = []
        elif other.state == State.CANCELLED and "as_found" in other.draft:
            found.append(other.draft.get("adjustment", {}).get("description", "—"))
    own = original.draft.get("adjustment", {}).get("description")
    return [description for description in found if description != own]


def _history(
    calibration: Calibration, day: datetime.date, certificates: list[StandardCertificate]
) -> dict[str, Any]:
    """Gives what a reader should know of how the readings came about."""
    entered = entered_on(calibration)
    is_late = entered - day > _LONG_AFTER or any(c.valid_until < entered for c in certificates)
    if calibration.amends:
        adjusted = calibration.amends.particulars.get("adjusted_before")
    else:
        adjusted = adjustments_before(calibration)
    found = {"entered_on": is_late and entered.isoformat(), "adjusted_before": adjusted}
    return {name: value for name, value in found.items() if value}


def _revision(later: dict[str, Any] | None) -> dict[str, Any]:
    if later is None:
        return {}
    said = say(
        _("Revised by {share} % of the change that certificate {number} shows."),
        share=trimmed(to_place(100 * Decimal(later["share"]), -1)),
        number=later["certificate"]["number"],
    )
    return {"revision": said.model_dump()}
