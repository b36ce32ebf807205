import pytest
from django.db import transaction

from calibration.data_sheets import services as data_sheets
from instruments.services import update_customer
from laboratory import audit
from laboratory.models import AuditEvent


def test_an_event_has_who_what_before_and_after(lab):
    update_customer(lab.colleague, lab.customer, name="Renamed", phone="")
    event = audit.events_of(lab.customer).first()
    assert (event.actor, event.action) == (lab.colleague, "customer.changed")
    assert (event.before, event.after) == ({"name": "Owner Ltd"}, {"name": "Renamed"})


def test_saving_the_same_values_leaves_no_event(lab):
    count = AuditEvent.objects.count()
    update_customer(lab.colleague, lab.customer, name="Owner Ltd")
    assert AuditEvent.objects.count() == count


def test_a_changed_reading_keeps_its_old_value(lab):
    calibration = lab.opened()
    calibration.draft["readings"]["cycles"][1]["up_1"] = "4,810"
    data_sheets.save_draft(lab.colleague, calibration, calibration.draft)
    (change,) = audit.entry(audit.events_of(calibration).first()).changes
    assert change == ("readings.cycles.1.up_1", "4.801", "4,810")


def test_tasks_write_events_too(lab):
    events = audit.events_of(lab.issued().calibration).reverse()
    assert [(event.action.split(".")[1], event.actor_name) for event in events] == [
        ("opened", "The Technician"),
        ("edited", "The Technician"),
        ("submitted", "The Technician"),
        ("evaluated", ""),
        ("approved", "The Reviewer"),
        ("issued", ""),
    ]


def test_a_change_and_its_event_stand_or_fall_together(lab):
    @transaction.atomic
    def change_and_fail():
        update_customer(lab.colleague, lab.customer, name="Renamed")
        raise RuntimeError

    count = AuditEvent.objects.count()
    with pytest.raises(RuntimeError):
        change_and_fail()
    lab.customer.refresh_from_db()
    assert (lab.customer.name, AuditEvent.objects.count()) == ("Owner Ltd", count)
