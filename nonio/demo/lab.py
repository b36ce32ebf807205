"""Sets up the demo's invented people and customers, and holds the steps that its modules share."""

import secrets
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from calibration.data_sheets import services as calibrations
from calibration.models import ISSUE, Calibration
from calibration.review import services as reviewing
from instruments import services as instruments
from instruments.models import Customer, Instrument
from laboratory.models import EVERY_METHOD, Laboratory, Task, User
from laboratory.people import services as laboratory
from laboratory.profile import services as profile
from metrology.examples import with_specified_drift
from standards import services as standards
from standards.models import Standard

Document = dict[str, Any]

_PROFILE = {
    "name": "Demo Calibration Laboratory",
    "address": "1 Example Street\n00000 Example City",
    "email": "lab@example.org",
    "time_zone": "Europe/Madrid",
    "country": "ES",
    "number_pattern": "DEMO-{year}-{number:4}",
    "latitude": "40.6",
    "altitude": "710",
}
_DRAFT_PARTS = ("conditions", "settings", "checks", "readings", "contributions", "decision")


class DemoLab:
    def __init__(self, address: str) -> None:
        self.logins: dict[str, Document] = {}
        self.manager = profile.set_up_laboratory(
            _PROFILE | {"public_address": address}, **self._login("manager", "Marta Vidal")
        )
        self.technician, self.reviewer = (
            laboratory.add_person(
                self.manager,
                role=role,
                authorised_for=[EVERY_METHOD] * (role == "reviewer"),
                job_title=function,
                **self._login(role, name),
            )
            for role, name, function in (
                ("technician", "Tomás Ferrer", ""),
                ("reviewer", "Rosa Lindqvist", "Technical manager"),
            )
        )
        for person in (self.technician, self.reviewer):  # as each would, at their first login
            laboratory.choose_password(person, self.logins[person.username]["password"])
        self.customer = self._customer("customer", "Example Water Works", "Carmen Oyelaran")
        self.other_customer = self._customer("other_customer", "Sample Dairy Co.", "Oskar Brandt")
        agreement = {"language": "es+en", "rule": "guard_band", "due_date": True}
        self.other_customer = instruments.update_customer(
            self.technician, self.other_customer, agreement=agreement
        )
        for user in User.objects.all():
            self.logins[user.username]["token"] = laboratory.create_token(user, "Demo")
        self.today = Laboratory.current().today()

    def _login(self, username: str, full_name: str) -> Document:
        self.logins[username] = {"username": username, "password": secrets.token_hex(8)}
        return {**self.logins[username], "full_name": full_name, "email": f"{username}@example.org"}

    def _customer(self, username: str, name: str, person: str) -> Customer:
        address = f"{len(self.logins)} Sample Road\n00000 Example City"
        customer = instruments.register_customer(self.technician, name=name, address=address)
        instruments.add_contact(self.manager, customer, **self._login(username, person))
        return customer

    def days_ago(self, days: int) -> date:
        return self.today - timedelta(days=days)

    def standard(
        self, example: Document, *history: Document, age: int = 120, **values: Any
    ) -> Standard:
        """Registers a standard of an example sheet, with its certificates.

        `history` holds the results of earlier years, oldest first, and `age` is the latest
        certificate's age in days.
        """
        own = {name: example[name] for name in ("code", "description", "kind", "specification")}
        if not history:
            own["specification"] = with_specified_drift(example)
        standard = standards.register_standard(self.manager, **{**own, **values})
        heading = ("number", "laboratory", "calibrated_on", "valid_until")
        current = {k: v for k, v in example["certificate"].items() if k not in heading}
        for years, results in enumerate([current, *(current | h for h in reversed(history))]):
            day = self.days_ago(age + 365 * years)
            standards.add_certificate(
                self.manager,
                standard,
                number=f"EMI-{day.year}-{100 + 7 * standard.pk + years}",
                laboratory="Example Metrology Institute",
                calibrated_on=day,
                valid_until=day + timedelta(days=365),
                results=results,
            )
        return standard

    def standards_of(self, sheet: Document) -> dict[str, Standard]:
        return {role: self.standard(first) for role, (first,) in sheet["standards"].items()}

    def instrument(self, customer: Customer, sheet: Document, **values: Any) -> Instrument:
        values = {"procedure": sheet["procedure"], "specification": sheet["instrument"], **values}
        return instruments.register_instrument(self.technician, customer=customer, **values)

    def open(
        self,
        item: Instrument,
        sheet: Document,
        days: int,
        used: dict[str, Standard],
        **changes: Any,
    ) -> Calibration:
        draft = {
            **{name: sheet[name] for name in _DRAFT_PARTS if name in sheet},
            "date": self.days_ago(days),
            "received_on": self.days_ago(days + 3),
            "item_condition": "Good, with no visible damage",
            "standards": {role: [standard.pk] for role, standard in used.items()},
            **changes,
        }
        return calibrations.open_calibration(self.technician, item, draft)

    def submit(self, calibration: Calibration) -> Calibration:
        return reviewing.submit(self.technician, calibration)

    def approve(self, submitted: Calibration) -> Calibration:
        submitted.refresh_from_db()
        assert submitted.submission
        password = self.logins["reviewer"]["password"]
        return reviewing.approve(self.reviewer, submitted, submitted.submission.digest, password)

    def issue(self, calibration: Calibration) -> Calibration:
        return self.approve(self.submit(calibration))

    @transaction.atomic
    def approve_and_hold(self, submitted: Calibration) -> None:
        """Approves a calibration, and postpones its issue by 30 days.

        A worker would issue it at once, but this way a visitor can see the approved state and issue
        the certificate by hand.
        """
        approved = self.approve(submitted)
        owed = Task.objects.filter(name=ISSUE, subject_id=approved.submission_id or 0)
        owed.update(due_at=timezone.now() + timedelta(days=30))
