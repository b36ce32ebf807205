"""Each role does things at random through the services, and the lab's rules are checked after each.

What the rules are held against is kept here, apart from the product: who set whose password, which
lines of the scope there are, what the customer answered, and what was read as found.
"""

import random
from collections import Counter
from contextlib import suppress
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from calibration.consents import services as consents
from calibration.data_sheets import services as calibrations
from calibration.models import Calibration, Consent
from calibration.review import services as reviewing
from certificates.impact.services.opening import still_to_do
from certificates.issuing import pdf
from certificates.issuing import services as certificates
from certificates.models import Analysis, Certificate
from instruments import services as instruments
from instruments.jobs import services as jobs
from instruments.jobs.models import Job, JobItem
from laboratory.people import services as laboratory
from metrology.messages import InputError
from standards import services as standards
from tests.support.lab import PASSWORD
from tests.support.sheets import example

pytestmark = pytest.mark.slow

GOOD, BAD = example()["readings"], example(readings__cycles__0__up_1="4.094")["readings"]
SLIP = {"reading": "readings.cycles.1.reference", "original": "2.000", "action": "correct"}
SLIP |= {"corrected": "2.001", "reason": "Miscopied"}
STEPS = 450


class RandomLab:
    def __init__(self, lab, seed):
        self.lab, self.random = lab, random.Random(seed)
        self.staff = [lab.technician, lab.colleague, lab.reviewer, lab.manager]
        self.entered = lab.days(-400)
        instruments.update_instrument(lab.manager, lab.instrument, calibrated_on=self.entered)
        self.line, self.password_by = None, None
        self.authors, self.as_found, self.refusal = {}, {}, None
        self.checked, self.happened = set(), Counter()

    def pick(self, records):
        """Mostly the latest, so that work gets finished."""
        found = list(records.order_by("-pk")[:3])
        if not found:
            raise InputError
        return self.random.choices(found, [6, 2, 1][: len(found)])[0]

    def sheet(self, *states):
        return self.pick(Calibration.objects.filter(state__in=states or ("draft", "returned")))

    def anyone(self):
        return self.random.choices([*self.staff, self.lab.owner], [9, 2, 1, 3, 1])[0]

    def worked(self, actor, calibration):
        self.authors.setdefault(calibration.pk, set()).add(actor)

    # What people do.

    def open(self):
        actor = self.anyone()
        self.worked(
            actor, calibrations.open_calibration(actor, self.lab.instrument, self.lab.draft())
        )

    def edit(self):
        patch = self.random.choice(
            [
                {"readings": GOOD},
                {"readings": BAD},
                {"revisions": [SLIP]},
                {"as_found": None, "adjustment": None},
                {"as_found": GOOD, "adjustment": {"consent": "Yes", "description": "Zero"}},
                {"date": self.lab.days(self.random.choice([0, -3])), "received_on": None},
                {
                    "conditions": {"temperature_max": "30"},
                    "settings": {"room": {"temperature_max": "35"}},
                },
                {"coverage": {"factor": "1"}},
                {"place": "customer", "place_address": "The plant"},
            ]
        )
        actor, before = self.anyone(), self.sheet()
        after = calibrations.patch_draft(actor, before, patch)
        if after.draft != before.draft:
            self.worked(actor, after)
        if "as_found" in after.draft and "as_found" not in before.draft and not after.amends:
            self.note_adjustment(after)

    def adjust(self):
        actor = self.anyone()
        after = calibrations.record_adjustment(
            actor, self.sheet(), consent="Yes", description="Zero"
        )
        self.worked(actor, after)
        self.note_adjustment(after)
        calibrations.patch_draft(actor, after, {"readings": GOOD})

    def note_adjustment(self, calibration):
        assert self.refusal != (calibration.job_item_id, calibration.customer.pk)
        self.as_found[calibration.pk] = calibration.draft["as_found"]

    def ask_and_answer(self):
        consent = consents.ask(self.lab.technician, self.sheet(), "May we?")
        given = self.random.random() < 0.5
        consents.answer(self.lab.technician, consent, given, "By phone")
        self.refusal = None if given else (consent.calibration.job_item_id, consent.customer_id)

    def submit(self):
        actor = self.anyone()
        self.worked(actor, reviewing.submit(actor, self.sheet()))

    def approve(self):
        actor, calibration = (
            self.random.choices(self.staff, [1, 0, 8, 2])[0],
            self.sheet("submitted"),
        )
        reviewing.approve(actor, calibration, calibration.submission.digest, PASSWORD)
        authors = self.authors[calibration.pk]
        assert actor not in authors
        assert not (actor == self.lab.reviewer and self.password_by in authors)

    def send_back(self):
        reviewing.return_to_bench(self.lab.reviewer, self.sheet("submitted"), "Again")

    def cancel(self):
        reviewing.cancel(self.anyone(), self.sheet("draft", "returned", "submitted"), "No")

    def amend(self):
        actor, old = self.anyone(), self.pick(Certificate.objects)
        corrects = self.random.choice([[], [], [], ["customer"]])
        copy = certificates.amend(actor, old, "A slip", corrects=corrects)
        self.authors[copy.pk] = {actor, *self.authors[old.calibration_id]}

    def withdraw(self):
        certificates.withdraw(self.lab.reviewer, self.pick(Certificate.objects), "Wrong", PASSWORD)

    def doubting(self, act, since=date.min):
        """Every certificate that stands from that day on must come into a new analysis."""
        earlier = list(Analysis.objects.values_list("pk", flat=True))
        act()
        found = {c for each in Analysis.objects.exclude(pk__in=earlier) for c in still_to_do(each)}
        assert found >= {c for c in self.standing() if c.content["date"] >= since.isoformat()}

    def correct_the_gauge(self):
        self.doubting(lambda: self.lab.shift_gauge(self.random.choice(["0.0107", "-0.0093"])))

    def respecify_the_gauge(self):
        gauge = self.lab.gauge
        other = "0.05" if gauge.specification["temperature_coefficient"] != "0.05" else "0.001"
        changed = gauge.specification | {"temperature_coefficient": other}
        self.doubting(
            lambda: standards.update_standard(self.lab.manager, gauge, specification=changed)
        )

    def outage(self):
        """Of one day, which is past, so that work can go on."""
        day, gauge = self.lab.days(-3), self.lab.gauge
        self.doubting(lambda: standards.take_out_of_service(self.lab.technician, gauge, day), day)
        standards.return_to_service(self.lab.manager, gauge, self.lab.days(-2))

    def set_scope(self):
        self.line = self.random.choice([None, "laboratory", "laboratory", "both"])
        self.lab.accredit(*([{"place": self.line}] if self.line else []))

    def change_owner(self):
        owner = self.random.choice([self.lab.customer, self.lab.other_customer])
        instruments.update_instrument(self.anyone(), self.lab.instrument, customer=owner)

    def receive(self):
        item = self.lab.instrument
        jobs.receive_job(
            self.anyone(), item.customer, [{"instrument": item}], received_on=self.lab.days(-5)
        )

    def give_back(self):
        jobs.return_items(self.anyone(), self.pick(Job.objects), [1], note="Collected")

    def set_password(self):
        actor = self.random.choice([self.lab.manager, self.lab.reviewer])
        laboratory.set_password(actor, self.lab.reviewer, PASSWORD, PASSWORD)
        self.password_by = actor

    WEIGHTS = {
        **{open: 5, edit: 12, adjust: 3, ask_and_answer: 2, submit: 16, approve: 16, send_back: 1},
        **{cancel: 5, amend: 6, withdraw: 2, correct_the_gauge: 2, respecify_the_gauge: 1},
        **{outage: 0.5, set_scope: 3, change_owner: 3, receive: 1, give_back: 3, set_password: 2},
    }

    def step(self):
        (action,) = self.random.choices(list(self.WEIGHTS), list(self.WEIGHTS.values()))
        with self.lab.tasks(), suppress(InputError, PermissionDenied):
            action(self)
            self.happened[action.__name__] += 1
        self.lab.instrument.refresh_from_db()
        self.lab.gauge.refresh_from_db()
        for certificate in Certificate.objects.exclude(pk__in=self.checked):
            self.checked.add(certificate.pk)
            self.check_new(certificate)
        self.check_records()

    # The rules.

    def standing(self):
        return [c for c in Certificate.objects.issued() if c.status == "valid"]

    def check_new(self, certificate):
        content, sheet, old = (
            certificate.content,
            certificate.submission.sheet,
            certificate.replaces,
        )
        assert content["approval"]["digest"] == certificate.submission.computed_digest()
        (gauge,), on_record = sheet["standards"]["pressure"], self.lab.gauge
        assert gauge["certificate"]["points"] == on_record.certificates.get().results["points"]
        assert gauge["specification"] == on_record.specification
        warned = [each["code"] for each in certificate.submission.evaluation["warnings"]]
        assert ("room_temperature" in warned) == (sheet["conditions"]["temperature_max"] == "30")
        is_marked = bool(content["laboratory"]["accreditation"])
        self.happened["marked"] += is_marked
        assert not (is_marked and "factor" in sheet["coverage"])
        if old:
            self.happened["amendment"] += 1
            owner = self.lab.instrument if "corrects" in content["amends"] else old
            assert certificate.customer_id == owner.customer_id
            assert all(
                sheet.get(run) == old.submission.sheet.get(run) for run in ("readings", "as_found")
            )
            assert not is_marked or old.content["laboratory"]["accreditation"]
            is_new = sheet["revisions"] != old.submission.sheet["revisions"]
            assert ("Miscopied" in str(content["changes"])) == is_new
            return
        assert certificate.customer_id == self.lab.instrument.customer_id
        assert sheet.get("as_found") == self.as_found.get(certificate.calibration_id)
        day = date.fromisoformat(content["date"])
        assert not any(outage.covers(day) for outage in on_record.outages.all())
        covered = self.line == "both" or self.line == content["place"]
        assert is_marked == (
            covered and day == self.lab.today and "factor" not in sheet["coverage"]
        )

    def check_records(self):
        standing = self.standing()
        days = [date.fromisoformat(each.content["date"]) for each in standing]
        assert self.lab.instrument.calibrated_on == max([self.entered, *days])
        for item in JobItem.objects.filter(job__state="ready", returned_on=None):
            assert any(each.calibration.job_item_id == item.pk for each in standing)
        for user, customer in (
            (self.lab.owner, self.lab.customer),
            (self.lab.outsider, self.lab.other_customer),
        ):
            for kind in (Certificate, Job, Consent):
                assert set(kind.objects.visible_to(user).values_list("customer", flat=True)) <= {
                    customer.pk
                }
            assert not Calibration.objects.visible_to(user)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_rules_hold_after_every_step(lab, monkeypatch, seed):
    # Other tests read the pages. Here they would take ten times as long as all the rest.
    monkeypatch.setattr(pdf, "render", lambda certificate, _key: certificate.number.encode())
    random_lab = RandomLab(lab, seed)
    for _step in range(STEPS):
        random_lab.step()
    happened = random_lab.happened
    assert len(random_lab.checked) >= 10 and happened["amendment"] and happened["withdraw"], (
        happened
    )
