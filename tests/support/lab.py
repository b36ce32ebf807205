"""A small lab for database tests, made through the services."""

from datetime import timedelta
from decimal import Decimal
from functools import cache
from unittest.mock import patch

from celery import current_app
from cryptography.hazmat.primitives.asymmetric import rsa
from django.test import Client
from rest_framework.test import APIClient

from calibration.data_sheets import services as calibrations
from calibration.methods import services as methods
from calibration.review import services as reviewing
from certificates.impact.services import follow_up
from certificates.impact.services.opening import analyse
from formats.pdf.signing.keys import generate
from instruments import services as instruments
from instruments.jobs import services as jobs
from instruments.models import Instrument
from laboratory.models import Laboratory, Task
from laboratory.people import services as laboratory
from laboratory.profile import services as profile
from laboratory.profile import signing_keys
from metrology.examples import with_specified_drift
from standards import services as standards
from tests.support.processes import slow
from tests.support.sheets import example

PASSWORD = "correct horse battery"
HEADING = ("number", "laboratory", "calibrated_on", "valid_until")


@cache
def _one_key():
    """It is shorter than a real lab's, because each signature checks the whole key first."""
    short = rsa.generate_private_key(65537, 2048)
    with patch.object(rsa, "generate_private_key", return_value=short):
        return generate("Test Lab")


class Browser(Client):
    def request(self, **request):
        """A page's `text` has its whitespace collapsed, as a reader sees it."""
        response = super().request(**request)
        if response.get("Content-Type", "").startswith("text/html") and not response.streaming:
            response.text = " ".join(response.text.split())
        return response


class Lab:
    """An owner, colleagues and an outsider, with ME-017's standards and transmitter."""

    def __init__(self, tasks):
        self.tasks = tasks
        """Runs the tasks that are requested inside it, as a commit would."""
        self.manager = profile.set_up_laboratory(
            {"name": "Test Lab", "address": "1 Test Street", "country": "ES"},
            PASSWORD,
            username="manager",
            full_name="The Manager",
        )
        signing_keys.install(_one_key(), in_place_of="")
        self.today = Laboratory.current().today()
        self.technician = self.person("technician", "technician")
        self.colleague = self.person("colleague", "technician")
        self.reviewer = self.person("reviewer", "reviewer")
        self.customer, self.owner = self._customer("owner")
        self.other_customer, self.outsider = self._customer("outsider")
        self.sheet = example()
        self.standards = self.standards_of(self.sheet)
        self.gauge, self.multimeter = self.standards["pressure"], self.standards["multimeter"]
        self.instrument = self.item(self.sheet, "11111111")

    def person(self, name, role):
        values = {"username": name, "full_name": f"The {name.title()}", "password": PASSWORD}
        person = laboratory.add_person(self.manager, role=role, authorised_for=["*"], **values)
        return laboratory.choose_password(person, PASSWORD)

    def _customer(self, name):
        customer = instruments.register_customer(self.technician, name=f"{name.title()} Ltd")
        values = {"username": name, "full_name": f"The {name.title()}", "password": PASSWORD}
        return customer, instruments.add_contact(
            self.manager, customer, email=f"{name}@example.org", **values
        )

    def days(self, count):
        return self.today + timedelta(days=count)

    def standards_of(self, sheet):
        return {role: self.standard(first) for role, (first, *_rest) in sheet["standards"].items()}

    def standard(self, data, since=-100, until=265, **values):
        """A standard of an example, with its drift as the maker's specification."""
        specification = with_specified_drift(data)
        values = {name: data[name] for name in ("code", "description", "kind")} | values
        standard = standards.register_standard(self.manager, specification=specification, **values)
        results = {k: v for k, v in data["certificate"].items() if k not in HEADING}
        self.certificate(standard, results, since, until)
        return standard

    def certificate(self, standard, results, since, until):
        return standards.add_certificate(
            self.manager,
            standard,
            number=f"NMI-{standard.code}{since}",
            laboratory="National Institute",
            calibrated_on=self.days(since),
            valid_until=self.days(until),
            results=results,
        )

    def item(self, sheet, serial_number):
        return instruments.register_instrument(
            self.technician,
            customer=self.customer,
            procedure=sheet["procedure"],
            description="Transmitter",
            serial_number=serial_number,
            specification=sheet["instrument"],
        )

    def draft(self, sheet=None, used=None):
        sheet = sheet or self.sheet
        parts = ("conditions", "settings", "checks", "readings", "contributions", "decision")
        chosen = {role: [standard.pk] for role, standard in (used or self.standards).items()}
        return {**{name: sheet[name] for name in parts if name in sheet}, "standards": chosen}

    def opened(self, by=None, **changes):
        draft = self.draft(example(**changes))
        return calibrations.open_calibration(by or self.technician, self.instrument, draft)

    def submitted(self, calibration=None, by=None):
        with self.tasks():
            calibration = reviewing.submit(by or self.technician, calibration or self.opened(by))
        calibration.refresh_from_db()
        return calibration

    def approve(self, calibration):
        return reviewing.approve(
            self.reviewer, calibration, calibration.submission.digest, PASSWORD
        )

    def issued(self, calibration=None):
        slow()
        calibration = self.submitted(calibration)
        with self.tasks():
            self.approve(calibration)
        return calibration.certificates.get()

    def calibrated(self, name, **draft):
        """An example of a built-in method, on the bench."""
        sheet = example(name)
        own = self.standards if name == "me-017" else self.standards_of(sheet)
        item = self.item(sheet, f"{name}-{Instrument.objects.count()}")
        return calibrations.open_calibration(self.technician, item, self.draft(sheet, own) | draft)

    def accredit(self, *lines):
        """Gives the lab a mark, and a scope for ME-017 with one line for each set of changes."""
        profile.update_laboratory(self.manager, accreditation="Body 17025")
        line = {"procedure": "me-017", "quantity": "Pressure", "unit": "bar", "low": "0"}
        line |= {"high": "50", "absolute": "0.001"}
        other = line | {"procedure": "me-001"}
        profile.set_scope(self.manager, {"capabilities": [other, *(line | x for x in lines)]})

    def shift_gauge(self, by="0.05"):
        """Corrects every point of the gauge's certificate."""
        entry = self.gauge.certificates.get()
        points = [
            {name: point[name] for name in ("indication", "expanded_uncertainty")}
            | {"correction": str(Decimal(point["correction"]) + Decimal(by))}
            for point in entry.results["points"]
        ]
        results = entry.results | {"points": points}
        return standards.correct_certificate(self.manager, entry, results=results, reason="Misread")

    def job(self, **terms):
        """With the transmitter as its one item."""
        return jobs.receive_job(
            self.technician, self.customer, [{"instrument": self.instrument, **terms}]
        )

    def own_method(self):
        """The caliper's, approved."""
        sheet = example("lab-caliper")
        self.blocks = self.standards_of(sheet)["block"]
        trial = {part: sheet[part] for part in ("instrument", "conditions", "readings")}
        version = methods.import_method(self.manager, sheet["method"])
        methods.save_trial(
            self.manager, version, trial | {"standards": {"block": [self.blocks.pk]}}
        )
        version = methods.submit(self.manager, version)
        return methods.approve(self.reviewer, version, version.digest)

    def analysis(self):
        """A certificate, and the finished analysis of its gauge's next calibration."""
        certificate = self.issued()
        entry = self.certificate(self.gauge, self.gauge.certificates.get().results, 0, 365)
        analysis = analyse(self.manager, entry)
        while follow_up.advance(analysis.pk):
            pass
        return certificate, analysis

    def run_slow_tasks(self):
        for task in Task.objects.filter(state="pending"):
            current_app.tasks[task.name].apply((task.subject_id,), throw=True)

    def browser(self, user=None):
        client = Browser()
        if user:
            client.force_login(user)
        return client

    def api(self, user, **token):
        client, secret = APIClient(), laboratory.create_token(user, "Tests", **token)
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
        return client
