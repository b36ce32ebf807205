"""Work goes back if the records that it rests on change in a way that matters."""

import pytest

from calibration.data_sheets import services as data_sheets
from calibration.methods import services as methods
from certificates.impact.services import follow_up
from certificates.issuing.services import issue
from certificates.models import Analysis, Certificate
from instruments.services import update_customer, update_instrument
from laboratory.profile.services import set_method_settings, update_laboratory
from standards.services import correct_certificate, update_standard
from tests.support.lab import PASSWORD
from tests.support.sheets import example, problems, refused

pytestmark = pytest.mark.slow


def respecify(lab, standard, **changes):
    update_standard(lab.manager, standard, specification=standard.specification | changes)


def renumber(lab):
    correct_certificate(lab.manager, lab.gauge.certificates.get(), number="X", reason="Slip")


MATTERS = {
    "certificate": lambda lab: lab.shift_gauge(),
    "its number": renumber,
    "specification": lambda lab: respecify(lab, lab.gauge, temperature_coefficient="0.1"),
    "scope removed": lambda lab: lab.accredit(),
    "scope raised": lambda lab: lab.accredit({"absolute": "0.03"}),
    "owner": lambda lab: update_instrument(
        lab.manager, lab.instrument, customer=lab.other_customer
    ),
    "serial number": lambda lab: update_instrument(lab.manager, lab.instrument, serial_number="2"),
    "tolerance": lambda lab: update_instrument(
        lab.technician,
        lab.instrument,
        specification=lab.sheet["instrument"] | {"tolerance": {"absolute": "0.02"}},
    ),
    "room": lambda lab: set_method_settings(
        lab.manager, {"methods": [{"procedure": "me-017", "temperature_max": "21"}]}
    ),
    "out of service": lambda lab: update_standard(lab.manager, lab.gauge, in_service=False),
}
HARMLESS = {
    "description": lambda lab: update_standard(lab.manager, lab.gauge, description="Gauge"),
    "its tolerance": lambda lab: respecify(lab, lab.gauge, tolerance_absolute="0.5"),
    "address": lambda lab: update_customer(lab.manager, lab.customer, address="2 New Street"),
    "another range": lambda lab: lab.accredit({}, {"low": "60", "high": "70"}),
    "rounding": lambda lab: update_laboratory(lab.manager, rounding="up"),
}


@pytest.mark.parametrize("change", MATTERS)
def test_an_approval_is_refused_and_the_sheet_goes_back(lab, change):
    lab.accredit({})
    calibration, api = lab.submitted(), lab.api(lab.reviewer)
    url = f"/api/v1{calibration.get_absolute_url()}"
    assert api.get(url).json()["obstacles"] == []
    MATTERS[change](lab)
    assert api.get(url).json()["obstacles"]
    assert (
        'value="approve"' not in lab.browser(lab.reviewer).get(calibration.get_absolute_url()).text
    )
    signed = {"digest": calibration.submission.digest, "password": PASSWORD}
    reply = api.post(f"{url}approve/", signed, headers={"Idempotency-Key": "1"})
    assert (reply.status_code, api.get(url).json()["state"]) == (409, "returned")
    assert "returned to the technician" in reply.json()["errors"][0]["message"]
    assert "Sent back on" in lab.browser(lab.technician).get(calibration.get_absolute_url()).text
    # A program of release 0.1.0 returns it itself.
    assert [api.post(f"{url}return/", {"comment": "Redo"}).status_code for _ in "12"] == [200, 409]


@pytest.mark.parametrize("change", HARMLESS)
def test_a_change_that_alters_no_result_stops_nothing(lab, change):
    lab.accredit({})
    calibration = lab.submitted()
    HARMLESS[change](lab)
    assert lab.approve(calibration).state == "approved"


def test_a_change_between_approval_and_issue_counts_too(lab):
    calibration = lab.approve(lab.submitted())
    lab.shift_gauge()
    for _again in range(2):
        issue(calibration.submission_id)
    calibration.refresh_from_db()
    assert (calibration.state, Certificate.objects.count()) == ("returned", 0)
    # ME-017's correction at 40 bar is −0.001 bar, and the gauge now adds 0.05 bar.
    assert lab.issued(calibration).submission.results.points[-1].reported.value == "0.049"


def caliper(lab):
    sheet = example("lab-caliper")
    item = lab.item(sheet, f"C{lab.customer.instruments.count()}")
    return data_sheets.open_calibration(
        lab.technician, item, lab.draft(sheet, {"block": lab.blocks})
    )


def next_version(lab, **changes):
    version = methods.start_version(lab.manager, "caliper")
    version = methods.submit(
        lab.manager, methods.save_definition(lab.manager, version, version.draft | changes)
    )
    return methods.approve(lab.reviewer, version, version.digest)


def test_a_new_version_of_a_method_reaches_work_in_review_and_past_certificates(lab):
    first = lab.own_method()
    old, waiting = lab.issued(caliper(lab)), lab.submitted(caliper(lab))
    second = next_version(lab, indication=first.draft["indication"] + " + 0.1")
    assert refused(lab.approve, waiting).code == "method_changed"
    assert lab.issued(waiting).content["procedure"]["publication"] == "LAB-L-01 v2"

    analysis = Analysis.objects.get()
    while follow_up.advance(analysis.pk):
        pass
    (effect,) = analysis.effects.all()
    assert (analysis.method_version, effect.certificate, effect.outcome) == (second, old, "flipped")
    assert "lab-caliper v2" in lab.browser(lab.manager).get(analysis.get_absolute_url()).text
    (amendment,) = follow_up.amend(lab.manager, analysis, [old.pk], "full", "The model was wrong.")
    assert lab.issued(amendment).submission.results.points[-1].reported.value == "0.200"


def test_a_version_that_changes_no_result_is_only_mentioned(lab):
    lab.own_method()
    waiting = lab.submitted(caliper(lab))
    next_version(lab, title="Calipers")
    shown = lab.api(lab.reviewer).get(f"/api/v1{waiting.get_absolute_url()}").json()
    assert "method_superseded" in [each["code"] for each in shown["advice"]]
    assert lab.approve(waiting).state == "approved"


def test_work_goes_back_once_when_its_method_is_retired(lab):
    version = lab.own_method()
    waiting = lab.submitted(caliper(lab))
    methods.set_in_use(lab.manager, version.method, False)
    assert "retired since" in problems(lab.approve, waiting)[0].message
    assert lab.issued(waiting).number
