import pytest
from django.utils import timezone

from certificates.issuing.services import amend
from instruments.services import update_customer, update_instrument
from laboratory.background import services as operations
from laboratory.models import Laboratory, Mail, Task
from laboratory.people.services import set_language
from laboratory.profile.services import update_laboratory
from nonio.environment import mail_sender
from portal.services import write_digests
from tests.support.listeners import smtp_server
from tests.support.processes import free_port


@pytest.fixture
def port(settings):
    settings.EMAIL_BACKEND = "laboratory.background.smtp.Backend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    return settings.EMAIL_PORT


def falls_due(lab, instrument, days):
    update_instrument(
        lab.technician,
        instrument,
        interval=100,
        interval_unit="days",
        calibrated_on=lab.days(days - 100),
    )


def test_each_recipient_is_told_of_a_certificate_in_their_language(lab, port):
    set_language(lab.owner, "es")
    update_customer(lab.technician, lab.customer, email="office@example.org")
    update_laboratory(lab.manager, name="Lab & Co\nBcc: x@example.org")
    first = lab.issued()
    second = lab.issued(amend(lab.technician, first, "Wrong <tag>"))
    with smtp_server(port) as inbox:
        lab.run_slow_tasks()
    assert {(each["To"], each["Subject"]) for each in inbox.messages} == {
        ("owner@example.org", f"Se ha emitido el certificado {first}"),
        ("office@example.org", f"Certificate {first} is issued"),
        ("owner@example.org", f"El certificado {second} sustituye a {first}"),
        ("office@example.org", f"Certificate {second} replaces {first}"),
    }
    assert sum("Wrong <tag>" in each.get_content() for each in inbox.messages) == 2
    assert not any(each["Bcc"] for each in inbox.messages)


def test_mail_waits_for_a_server_that_is_down(lab, port):
    lab.issued()
    lab.run_slow_tasks()
    task = Task.objects.get(name="laboratory.send_mail")
    assert task.state == "pending" and task.due_at > timezone.now()
    assert "ConnectionRefusedError" in lab.browser(lab.manager).get("/laboratory/mail/").text
    operations.retry(lab.manager, task)
    with smtp_server(port) as inbox:
        lab.run_slow_tasks()
    assert len(inbox.messages) == 1


def test_without_a_server_the_manager_reads_it(lab):
    certificate = lab.issued()
    assert (
        f"Certificate {certificate} is issued"
        in lab.browser(lab.manager).get("/laboratory/mail/").text
    )


def test_a_digest_tells_of_each_due_date_once_and_at_most_weekly(lab, monkeypatch):
    later, far = lab.item(lab.sheet, "LATER"), lab.item(lab.sheet, "FAR")
    falls_due(lab, lab.instrument, 30)
    falls_due(lab, far, 38)
    write_digests()
    falls_due(lab, later, 5)
    write_digests()
    next_week = lab.days(7)
    monkeypatch.setattr(Laboratory, "today", lambda _lab: next_week)
    write_digests()
    write_digests()
    told = [
        [serial in mail.body for serial in ("11111111", "LATER", "FAR")]
        for mail in Mail.objects.order_by("pk")
    ]
    assert told == [[True, False, False], [False, True, False]]


@pytest.mark.parametrize(("password", "count"), [("año#1", 1), ("año#2", 0)])
def test_the_sender_may_have_a_name_and_the_password_any_letter(
    lab, port, settings, monkeypatch, password, count
):
    monkeypatch.setenv("NONIO_MAIL_FROM", "Calibración Sur, S.L. <lab@example.org>")
    settings.DEFAULT_FROM_EMAIL = mail_sender()
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "lab", password
    falls_due(lab, lab.instrument, 5)
    write_digests()
    with smtp_server(port, "año#1") as inbox:
        lab.run_slow_tasks()
    senders = [
        (each["From"].addresses[0].display_name, each["Message-ID"][-13:])
        for each in inbox.messages
    ]
    assert senders == [("Calibración Sur, S.L.", "@example.org>")] * count
