import pytest
from django.core.exceptions import PermissionDenied

from calibration.data_sheets import services as calibrations
from calibration.data_sheets.assembly import assemble
from calibration.data_sheets.standard_choices import standard_choices
from standards import services
from standards.checks import services as checks
from standards.fitness import fitness_on
from tests.support.sheets import codes, example, refused


@pytest.fixture
def plan(lab):
    return checks.plan_check(
        lab.manager, lab.gauge, name="At 20 bar", unit="bar", expected="20", limit="0,003"
    )


def statuses(lab, *days):
    lab.gauge.refresh_from_db()
    return [fitness_on(lab.gauge, lab.days(day)).code for day in days]


def problems_on(lab, day):
    return codes(
        assemble(
            calibrations.patch_draft(lab.technician, lab.opened(), {"date": lab.days(day)})
        ).problems
    )


def test_what_counts_is_the_day_of_the_calibration(lab):
    services.take_out_of_service(lab.technician, lab.gauge, lab.days(-10), "Dropped")
    services.return_to_service(lab.manager, lab.gauge, lab.days(-5), "Found in order")
    assert [problems_on(lab, day) for day in (-11, -10, -6, -5)] == [
        [],
        ["out_of_service"],
        ["out_of_service"],
        [],
    ]


def test_a_repair_needs_a_new_certificate_and_breaks_the_trend(lab):
    services.take_out_of_service(lab.technician, lab.gauge, lab.days(-10))
    services.return_to_service(lab.manager, lab.gauge, lab.days(-5), repaired=True)
    assert statuses(lab, 0) == ["repaired"]
    lab.certificate(lab.gauge, lab.gauge.certificates.get().results, -2, 300)
    assert statuses(lab, -3, 0) == ["repaired", "valid"]
    history = lab.api(lab.technician).get(f"/api/v1/standards/{lab.gauge.pk}/history/").json()
    assert {(len(point["observations"]), point["trend"]) for point in history["points"]} == {
        (2, None)
    }


def test_a_failed_check_bars_a_standard_until_it_passes(lab, plan):
    for day, value in ((-9, "20.003"), (-6, "20,0031"), (-3, "19.999 bar")):
        checks.record_check(lab.technician, plan, value, lab.days(day))
    assert statuses(lab, -7, -6, -4, -3) == ["valid", "failed_check", "failed_check", "valid"]
    assert problems_on(lab, -5) == ["failed_check"]


def test_neither_a_wider_limit_nor_a_technician_clears_a_failed_check(lab, plan):
    api = lab.api(lab.technician)
    assert api.post("/api/v1/checks/", {"plan": plan.pk, "value": "21"}).json()["alarms"] == [
        "action"
    ]
    checks.change_plan(lab.manager, plan, limit="2", in_use=False)
    with pytest.raises(PermissionDenied):
        checks.void_check(lab.technician, plan.checks.get(), "Why not")
    (reason,) = api.get(f"/api/v1/standards/{lab.gauge.pk}/fitness/").json()["reasons"]
    assert "failed its check “At 20 bar”" in reason["message"]
    checks.void_check(lab.manager, plan.checks.get(), "Mistyped")
    assert statuses(lab, 0) == ["valid"]


@pytest.mark.parametrize(
    ("value", "day", "path"), [("x", 0, "value"), ("20 V", 0, "value"), ("20", 1, "day")]
)
def test_a_bad_check_is_refused_at_its_field(lab, plan, value, day, path):
    assert refused(checks.record_check, lab.technician, plan, value, lab.days(day)).path == path


def test_what_comes_to_light_after_submission_stops_the_approval(lab, plan):
    calibration = lab.submitted()
    checks.record_check(lab.technician, plan, "21", lab.days(-1))
    assert "failed its check" in lab.browser(lab.reviewer).get(calibration.get_absolute_url()).text
    assert refused(lab.approve, calibration).code == "failed_check"


def test_the_sheet_offers_the_fit_ones_first(lab):
    data = example()["standards"]["pressure"][0]
    lab.standard(data | {"code": "A-expired"}, until=-1)
    data["certificate"]["points"] = data["certificate"]["points"][:3]
    lab.standard(data | {"code": "B-short"})
    options = standard_choices(lab.instrument.method, {}, lab.today, lab.instrument.specification)[
        0
    ].options
    assert [each.fitness.standard.code for each in options] == ["Patrón-01", "B-short", "A-expired"]
    assert str(options[1].shortfall) == "Certified only from 0 bar to 20 bar"


def test_the_home_page_shows_what_falls_due(lab, plan):
    checks.record_check(lab.technician, plan, "20", lab.days(-31))
    services.set_interval(lab.manager, lab.multimeter, 4, "It drifts", applies_now=True)
    page = lab.browser(lab.technician).get("/").text
    assert all(words in page for words in ("At 20 bar", "Overdue", "Patrón-02", "Due soon"))
