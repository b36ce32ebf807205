"""`nonio audit`, against someone who can switch the triggers off."""

import csv
import io
import subprocess

import pytest
from django.core.files.storage import default_storage
from django.db import connection, transaction

from instruments.services import update_customer
from laboratory import audit
from laboratory.audit import chain
from laboratory.models import AuditEvent
from nonio.cli import main
from tests.support.processes import environment, nonio


@pytest.fixture
def check(capsys, settings):
    (settings.DATA_DIR / "nonio.sqlite3").touch()  # the tests' own database is in memory
    return lambda *options: (main(["audit", *options]), capsys.readouterr().out)


def tamper(table, statement):
    connection.check_constraints()
    if connection.vendor == "sqlite":
        switches = [f"DROP TRIGGER IF EXISTS {table}_no_{event}" for event in ("update", "delete")]
    else:
        switches = [f"ALTER TABLE {table} DISABLE TRIGGER USER"]
    for each in (*switches, statement.format(table)):
        connection.cursor().execute(each)


def test_an_untouched_lab_passes_whatever_its_events_hold(lab, check):
    lab.issued()
    with transaction.atomic():
        odd = {"a": 1e22, "b": -0.0, "c": lab.today, "é": "\u2028", "d": None, "e": 10**30}
        audit.record(lab.manager, "test", lab.customer, after=odd, reason="☃")
    status, output = check()
    assert (status, chain.head()[1] in output) == (0, True)


@pytest.mark.parametrize(
    ("table", "statement", "words"),
    [
        (
            "laboratory_auditevent",
            "UPDATE {} SET actor_name = 'X' WHERE sequence IN (5, 7)",
            "Event 5 (person.added",
        ),
        ("laboratory_auditevent", "DELETE FROM {} WHERE sequence = 4", "Event 4 is missing"),
        ("laboratory_auditevent", "DELETE FROM {} WHERE sequence > 20", "Event 21 is missing"),
        (
            "certificates_certificate",
            "UPDATE {} SET content = '{{}}'",
            "-0001 is missing, or is not as",
        ),
        ("calibration_submission", "UPDATE {} SET sheet = '{{}}'", "A submission of C-"),
    ],
)
def test_the_first_break_is_named(lab, check, table, statement, words):
    lab.issued()
    tamper(table, statement)
    status, output = check()
    assert (status, words in output) == (1, True), output


def test_an_event_with_a_fresh_hash_breaks_the_next_or_the_noted_head(lab, check):
    count, head = chain.head()
    assert check("--head", head)[0] == 0
    for sequence, options, words in (
        (count, ["--head", head], "No event has"),
        (3, [], "before 4"),
    ):
        event = AuditEvent.objects.get(sequence=sequence)
        event.reason = "x"
        tamper(
            "laboratory_auditevent",
            f"UPDATE {{}} SET reason = 'x', digest = '{chain.digest_of(event)}' "
            f"WHERE sequence = {sequence}",
        )
        assert words in check(*options)[1]


def test_a_changed_or_lost_file_is_named(lab, check):
    certificate = lab.issued()
    with default_storage.open(certificate.pdf.name, "ab") as file:
        file.write(b" ")
    assert f"{certificate.number}: the file differs" in check()[1]
    default_storage.delete(certificate.pdf.name)
    assert check()[0] == 1


def test_the_trail_is_filtered_and_exported_with_no_formula(lab):
    lab.technician.full_name = "=1+1"
    update_customer(lab.technician, lab.customer, name="Renamed")
    browser, query = lab.browser(lab.reviewer), {"action": "customer.changed", "since": lab.today}
    assert len(browser.get("/laboratory/audit/", query).context["entries"]) == 1
    assert (
        browser.get("/laboratory/audit/", query | {"until": lab.days(-1)}).context["entries"] == []
    )
    exported = b"".join(
        browser.get("/laboratory/audit/", query | {"export": "csv"}).streaming_content
    )
    (row,) = csv.DictReader(io.StringIO(exported.decode("utf-8-sig")))
    assert (row["actor_name"], row["after"], row["digest"]) == (
        "'=1+1",
        '{"name": "Renamed"}',
        chain.head()[1],
    )


def test_a_folder_with_no_lab_is_named_and_left_empty(tmp_path):
    done = subprocess.run(nonio("audit"), env=environment(tmp_path), capture_output=True, text=True)
    assert (done.returncode, "No lab was found" in done.stderr, list(tmp_path.iterdir())) == (
        2,
        True,
        [],
    )
