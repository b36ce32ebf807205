"""Events that cast doubt on past work, and what a withdrawal puts back."""

import pytest

from calibration.data_sheets.services import patch_draft
from certificates.impact.services import follow_up
from certificates.issuing.services import amend, withdraw
from certificates.models import Analysis
from instruments.jobs.services import receive_job
from instruments.services import update_instrument
from standards.checks import services as checks
from standards.services import take_out_of_service, update_standard
from tests.support.lab import PASSWORD


def last_effects():
    analysis = Analysis.objects.latest("pk")
    while follow_up.advance(analysis.pk):
        pass
    return analysis.cause, [(each.certificate, each.outcome) for each in analysis.effects.all()]


def test_a_corrected_specification_opens_an_analysis_that_recomputes_with_it(lab):
    certificate = lab.issued()
    update_standard(
        lab.manager, lab.gauge, description="Gauge", specification=lab.gauge.specification
    )
    assert not Analysis.objects.exists()
    worse = lab.gauge.specification | {"temperature_coefficient": "0.1"}
    update_standard(lab.manager, lab.gauge, specification=worse, reason="Misread")
    assert last_effects() == ("specified", [(certificate, "flipped")])
    analysis = Analysis.objects.get()
    (copy,) = follow_up.amend(lab.manager, analysis, [certificate.pk], "full", "U was too small.")
    points = lab.issued(copy).submission.results.points
    expected = [each["new_expanded_uncertainty"] for each in analysis.effects.get().shifts]
    assert [point.reported.expanded_uncertainty for point in points] == expected


def test_a_standard_that_leaves_service_today_puts_today_s_work_in_doubt(lab):
    certificate = lab.issued()
    take_out_of_service(lab.technician, lab.gauge, reason="Dropped")
    assert last_effects() == ("unfit", [(certificate, "unknown")])


def test_voiding_the_check_that_cleared_a_standard_does_too(lab):
    plan = checks.plan_check(
        lab.manager, lab.gauge, name="Zero", unit="bar", expected="0", limit="1"
    )
    checks.record_check(lab.technician, plan, "5", lab.days(-3))
    cleared = checks.record_check(lab.technician, plan, "0", lab.days(-2))
    certificate = lab.issued()
    assert not Analysis.objects.exists()
    for _again in range(2):
        checks.void_check(lab.manager, cleared, "Another gauge")
    assert (last_effects(), Analysis.objects.count()) == (("unfit", [(certificate, "unknown")]), 1)


def test_an_accreditation_that_began_later_than_was_entered_does_too(lab):
    lab.accredit({"since": lab.days(-10)})
    early = lab.issued(patch_draft(lab.technician, lab.opened(), {"date": lab.days(-3)}))
    lab.issued()
    lab.accredit({"since": lab.days(-5), "absolute": "0.002"})
    assert not Analysis.objects.exists()
    lab.accredit({"since": lab.days(-1)})
    assert last_effects() == ("scope", [(early, "flipped")])
    analysis = Analysis.objects.get()
    assert "Outside the scope" in lab.browser(lab.manager).get(analysis.get_absolute_url()).text
    (copy,) = follow_up.amend(
        lab.manager, analysis, [early.pk], "full", "We were not accredited yet."
    )
    assert lab.issued(copy).content["laboratory"]["accreditation"] == ""


def test_a_withdrawal_puts_back_the_job_and_the_due_date(lab):
    update_instrument(
        lab.technician,
        lab.instrument,
        calibrated_on=lab.days(-400),
        interval=365,
        interval_unit="days",
    )
    job = lab.job()

    def state():
        job.refresh_from_db()
        lab.instrument.refresh_from_db()
        return job.state, job.items.get().stage, (lab.instrument.due_on - lab.today).days

    certificate = lab.issued()
    assert state() == ("ready", "calibrated", 365)
    withdraw(lab.reviewer, certificate, "Wrong item", PASSWORD)
    assert state() == ("open", "received", -35)
    copy = amend(lab.technician, certificate, "It was the right one.")
    assert state() == ("open", "at_the_bench", -35)
    new = lab.issued(copy)
    amend(lab.technician, new, "A remark")
    assert state() == ("ready", "calibrated", 365)
    withdraw(lab.reviewer, new, "No, it was not.", PASSWORD)
    assert state() == ("open", "at_the_bench", -35)


def test_a_job_stays_ready_while_another_certificate_stands(lab):
    job, first, _second = lab.job(), lab.issued(), lab.issued()
    withdraw(lab.reviewer, first, "Twice", PASSWORD)
    job.refresh_from_db()
    assert job.state == "ready"


@pytest.mark.parametrize("on_item", [False, True])
def test_a_customer_cannot_tell_which_identifiers_are_taken(lab, on_item):
    item = {"instrument": lab.instrument, "external_id": "taken"}
    receive_job(lab.technician, lab.customer, [item], external_id="taken")
    theirs = update_instrument(
        lab.technician, lab.item(lab.sheet, "2"), customer=lab.other_customer
    )

    def answer(name):
        own = {"external_id": name}
        items = [{"instrument": theirs.pk, **(own if on_item else {})}]
        body = {"customer": lab.other_customer.pk, "items": items, **({} if on_item else own)}
        reply = lab.api(lab.outsider).post("/api/v1/jobs/", body)
        return reply.status_code, reply.json()

    assert answer("taken") == answer("free")
    assert (answer("free")[0], answer("")[0]) == (400, 201)
