"""The database itself refuses, so raw SQL is refused too."""

import pytest
from django.db import IntegrityError, connection, transaction

from calibration.software_validation import services as software_validation
from certificates.impact.services import follow_up
from certificates.issuing.services import withdraw
from laboratory.profile.services import update_laboratory
from standards.services import attach_original
from tests.support.certificates import picture
from tests.support.lab import PASSWORD

FROZEN = {
    "laboratory_auditevent": "reason = 'x'",
    "calibration_submission": "digest = 'x'",
    "calibration_review": "comment = 'x'",
    "certificates_certificate": "sha256 = 'x'",
    "certificates_withdrawal": "reason = 'x'",
    "certificates_analysis": "decision = 'x'",
    "certificates_effect": "outcome = 'x'",
    "certificates_customernotice": "text = 'x'",
    "laboratory_upload": "name = 'x'",
    "laboratory_picture": "sha256 = 'x'",
    "calibration_methodversion": "sheet = '{}'",
    "calibration_simulation": "results = '{}'",
    "calibration_softwarevalidation": "mismatches = 1",
}


def assert_refused(statement):
    with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
        connection.cursor().execute(statement)


def test_rows_cannot_be_changed_or_deleted(lab):
    update_laboratory(lab.manager, pictures={"logo": picture()})
    withdraw(lab.reviewer, lab.issued(), "Why", PASSWORD)
    lab.own_method()
    certificate, analysis = lab.analysis()
    follow_up.notify(lab.manager, analysis, [certificate.pk], "Text")
    follow_up.decide(lab.manager, analysis, "full", "Decided")
    attach_original(lab.manager, analysis.entry, "scan.pdf", b"%PDF")
    software_validation.request(lab.manager)
    lab.run_slow_tasks()
    connection.check_constraints()  # PostgreSQL truncates nothing while checks are deferred
    for table, change in FROZEN.items():
        assert_refused(f"UPDATE {table} SET {change}")
        assert_refused(f"DELETE FROM {table}")
        if connection.vendor == "sqlite":
            assert_refused(f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")
        else:
            assert_refused(f"TRUNCATE {table} CASCADE")


def test_a_sheet_is_frozen_before_it_is_evaluated(lab):
    from calibration.review.services import submit

    submit(lab.technician, lab.opened())
    assert_refused("UPDATE calibration_submission SET sheet = '{}'")
