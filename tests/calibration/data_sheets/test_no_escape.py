"""No rule is escaped by a partial update, a second sheet, an earlier date or a setting."""

import pytest

from calibration.consents import services as consents
from calibration.data_sheets.services import open_calibration, patch_draft, record_adjustment
from calibration.review import services as reviewing
from calibration.review.services import cancel
from certificates.issuing.content import drawn_up
from certificates.issuing.pdf import html
from instruments.jobs.services import cancel_job, return_items
from laboratory.profile.services import update_laboratory
from standards.services import correct_certificate
from tests.support.certificates import missing_from, text_of
from tests.support.sheets import codes, example, problems, refused

BAD = example(readings__cycles__0__up_1="4.094")["readings"]
WARM = {"conditions": {"temperature_min": "26", "temperature_max": "30"}}
WIDE = {"settings": {"room": {"temperature_min": "10", "temperature_max": "35"}}}


def opened(lab, **changes):
    return patch_draft(lab.technician, lab.opened(), changes)


def adjusted(lab):
    return record_adjustment(
        lab.technician, opened(lab, readings=BAD), consent="Yes", description="Zero set"
    )


def advice(lab, calibration):
    """It is the same on the page as in the API."""
    url = calibration.get_absolute_url()
    found = lab.api(lab.reviewer).get(f"/api/v1{url}").json()["advice"]
    found = [each | {"message": each["message"].replace("\xa0", " ")} for each in found]
    assert [each["message"] for each in found] == list(
        map(str, lab.browser(lab.reviewer).get(url).context["advice"])
    )
    return {each["code"]: each["message"] for each in found}


@pytest.mark.parametrize("as_left", [False, True])
@pytest.mark.parametrize(
    "patch",
    [
        {"as_found": None, "adjustment": None},
        {"as_found": {"cycles": None}},
        {"as_found": example()["readings"]},
        {"as_found": {"cycles": BAD["cycles"][1:]}},
        {"as_found": {"cycles": [*BAD["cycles"], {"reference": "5"}]}},
    ],
)
def test_the_run_as_found_cannot_be_dropped_or_overwritten(lab, patch, as_left):
    calibration, api = adjusted(lab), lab.api(lab.technician)
    url = f"/api/v1{calibration.get_absolute_url()}"
    if as_left:
        api.patch(url, {"draft": {"readings": lab.sheet["readings"]}})
    assert api.patch(url, {"draft": patch}).status_code == 409
    assert api.get(url).json()["draft"]["as_found"] == BAD


def test_a_reading_as_found_can_be_corrected_with_a_reason_that_is_printed(lab):
    slip = {"reading": "as_found.cycles.0.up_1", "original": "4.094", "action": "correct"}
    changes = {"revisions": [slip | {"corrected": "3.994", "reason": "Miscopied"}]}
    calibration = patch_draft(
        lab.technician, adjusted(lab), changes | {"readings": lab.sheet["readings"]}
    )
    assert "4.094 was corrected to 3.994. Reason: Miscopied" in text_of(lab.issued(calibration))


def test_an_adjustment_that_is_taken_back_is_mentioned(lab):
    calibration = adjusted(lab)
    url = f"/api/v1{calibration.get_absolute_url()}undo-adjustment/"
    assert lab.api(lab.technician).post(url).json()["draft"]["readings"] == BAD
    assert "adjustment_undone" in advice(lab, lab.submitted(calibration))


def test_a_second_sheet_does_not_hide_an_adjustment(lab):
    lab.job()
    cancel(lab.technician, adjusted(lab), "Start again")
    second = lab.opened()
    assert advice(lab, second)["other_sheet"].endswith("was cancelled: Start again")
    text = text_of(lab.issued(second))
    said = (
        "before these measurements",
        "Zero set",
        "Result as left",
        "was not adjusted",
        "as found and",
    )
    assert missing_from(text, *said) == list(said[3:])


@pytest.mark.parametrize("with_a_job", [True, False])
def test_a_refusal_to_adjust_outlives_its_sheet(lab, with_a_job):
    if with_a_job:
        lab.job()
    first = lab.opened()
    consents.answer(lab.owner, consents.ask(lab.technician, first, "May we?"), False)
    cancel(lab.technician, first, "Start again")
    second = lab.opened()
    given = {"consent": "By phone", "description": "Zero"}
    assert refused(record_adjustment, lab.technician, second, **given).code == "consent_refused"
    whole = lab.draft() | {"as_found": BAD, "adjustment": given}
    assert (
        refused(open_calibration, lab.technician, lab.instrument, whole).code == "consent_refused"
    )
    consents.answer(lab.owner, consents.ask(lab.technician, second, "And now?"), True)
    assert "as_found" in record_adjustment(lab.technician, second, description="Zero").draft


def test_a_sheet_cannot_widen_the_limits_of_the_room(lab):
    calibration = opened(lab, **WARM, **WIDE)
    assert "limit of 23 °C applies" in advice(lab, calibration)["limit_not_widened"]
    text = text_of(lab.issued(calibration))
    assert "The room was at 26 °C to 30 °C, outside its limits of 17 °C to 23 °C." in text
    assert "room" not in open_calibration(
        lab.technician, lab.instrument, like=calibration
    ).draft.get("settings", {})


def test_a_manager_sets_the_limits_and_a_sheet_can_narrow_them(lab):
    rows = [{"procedure": "me-017", "temperature_max": "31", "code": "P-07"}]
    for user, status in ((lab.technician, 403), (lab.manager, 200)):
        assert (
            lab.api(user).patch("/api/v1/laboratory/", {"method_settings": rows}).status_code
            == status
        )
    assert 'value="31"' in lab.browser(lab.manager).get("/laboratory/methods/").text
    assert not missing_from(
        text_of(lab.issued(opened(lab, **WARM))), "None recorded", "procedure P-07"
    )
    narrow = lab.submitted(opened(lab, **WARM, settings={"room": {"temperature_max": "23"}}))
    assert "room_temperature" in codes(narrow.submission.results.warnings)
    wrong = lab.api(lab.manager).patch(
        "/api/v1/laboratory/", {"method_settings": [rows[0] | {"temperature_max": "5"}]}
    )
    assert wrong.json()["errors"][0]["field"] == "method_settings.methods.0.temperature_max"


def test_an_unusual_setting_is_shown_on_its_sheet_in_review_and_on_the_next(lab):
    assert advice(lab, lab.opened()) == {}
    calibration = opened(lab, settings={"head": "not_applied"})
    expected = (
        "The head correction is: “Not applied, and added to U”, where the usual is “Applied”."
    )
    assert advice(lab, calibration)["unusual_setting"].endswith(expected)
    assert advice(lab, lab.submitted(calibration))["unusual_setting"].endswith(expected)
    following = open_calibration(lab.technician, lab.instrument, like=calibration)
    assert advice(lab, following)["unusual_setting"].endswith(expected)


def test_what_was_typed_for_one_customer_is_not_carried_to_another(lab):
    added = {"label": "Leak", "size": "0.001", "stated_as": "standard", "reason": "Owner's hose"}
    first = lab.issued(opened(lab, contributions=[added])).calibration
    theirs = lab.item(lab.sheet, "2")
    theirs.customer = lab.other_customer
    theirs.save()
    drafts = [
        open_calibration(lab.technician, x, like=first).draft for x in (lab.instrument, theirs)
    ]
    assert ["contributions" in draft for draft in drafts] == [True, False]


def test_back_dating_is_pointed_out_and_printed(lab):
    entry = lab.gauge.certificates.get()
    correct_certificate(lab.manager, entry, valid_until=lab.days(-5), reason="Slip")
    calibration = lab.opened()
    assert codes(problems(lab.submitted, calibration)) == ["standard_expired"]
    waiting = lab.submitted(patch_draft(lab.technician, calibration, {"date": lab.days(-6)}))
    said = advice(lab, waiting)
    assert "6 days later" in said["back_dated"] and "had expired" in said["standard_expired"]
    with lab.tasks():
        lab.approve(waiting)
    assert f"(readings entered on {lab.today})" in text_of(waiting.certificates.get())


def test_a_sheet_cannot_be_dated_before_its_item_arrived(lab):
    lab.job()
    early = opened(lab, date=lab.days(-2), received_on=None)
    assert refused(lab.submitted, early).code == "before_receipt"


ON_SITE = {"place": "customer", "place_address": "The plant"}


@pytest.mark.parametrize(
    ("line", "changes", "why"),
    [
        ({}, {}, None),
        ({}, {"coverage": {"factor": "2"}}, None),
        ({}, {"coverage": {"probability": "0.95"}}, None),
        ({}, {"coverage": {"factor": "1"}}, "not about 95 %"),
        ({}, {"coverage": {"probability": "0.5"}}, "not about 95 %"),
        ({}, {"coverage": {"probability": "0.9973"}}, "not about 95 %"),
        ({}, ON_SITE, "work on site"),
        ({"place": "both"}, ON_SITE, None),
        ({"place": "on_site"}, {}, "did not cover this"),
        ({}, {"date": -1}, "on its date"),
        ({"since": "2020-01-01"}, {"date": -1}, None),
    ],
)
def test_the_mark_needs_the_scope_of_that_day_and_place_and_about_95_percent(
    lab, line, changes, why
):
    lab.accredit(line)
    waiting = lab.submitted(opened(lab, **changes | {"date": lab.days(changes.get("date", 0))}))
    assert (why or "") in advice(lab, waiting).get("not_accredited", "")
    assert ("Body 17025" in html(drawn_up(waiting.submission, "1", None))) == (why is None)


def test_a_fixed_k_of_2_is_not_95_percent_with_few_degrees_of_freedom(lab):
    """A dominant term with 5 degrees of freedom, at which k = 2 covers 90 %."""
    lab.accredit({})
    term = {"label": "Leak", "size": "1", "stated_as": "standard", "reason": "Seen", "dof": "5"}
    waiting = lab.submitted(opened(lab, coverage={"factor": "2"}, contributions=[term]))
    assert {point.scope for point in waiting.submission.results.points} == {"outside"}


def test_a_line_keeps_its_date_when_the_scope_is_sent_again_without_it(lab):
    lab.accredit({"since": "2020-01-01"})
    lab.accredit({"absolute": "0.002", "high": "50.0"}, {"low": "50", "high": "90"})
    lines = lab.api(lab.manager).get("/api/v1/laboratory/").json()["scope"]
    assert [line["since"] for line in lines[1:]] == ["2020-01-01", str(lab.today)]


def test_the_api_gives_the_approver_all_that_the_page_does(lab):
    first = lab.issued()
    lab.job(points="0; 10; 25; 40")
    waiting = lab.submitted()
    reviewing.return_to_bench(lab.reviewer, waiting, "Look again")
    waiting = lab.submitted(patch_draft(lab.technician, waiting, {"readings": BAD}))
    said = advice(lab, waiting)
    assert "a point at 25," in said["requested_points"] and said["readings_overtyped"].endswith(
        " 1."
    )
    compared = (
        lab.api(lab.reviewer).get(f"/api/v1{waiting.get_absolute_url()}").json()["comparison"]
    )
    assert (compared["calibration"], len(compared["changes"])) == (first.calibration_id, 6)


@pytest.mark.parametrize(
    "decision", [{"rule": "simple"}, {"rule": "guard_band_ratio", "ratio": "0"}]
)
def test_a_pass_below_the_lab_s_least_tur_is_only_conditional(lab, decision):
    """Against 0.04 bar, ME-017's U gives a TUR of 3.5, 3.4, 3.1, 2.9, 2.5 and 2.0."""
    certificate = lab.issued(opened(lab, decision=decision))
    verdicts = [point.conformity for point in certificate.submission.results.points]
    assert verdicts == ["pass"] * 3 + ["conditional_pass"] * 3
    assert not missing_from(
        text_of(certificate),
        "Conditional pass. Points that pass: 3 of 6.",
        "requires a TUR of at least 3 and a probability of conformity of at least 50 %",
    )


def test_a_least_probability_alone_and_a_full_guard_band(lab):
    assert lab.submitted().submission.conformity == "pass"
    update_laboratory(lab.manager, least_tur=None)
    lab.job(tolerance={"percent_of_span": "0.05"})
    points = lab.submitted(opened(lab, decision={"rule": "simple"})).submission.results.points
    # At zero, 0.016 bar and a bias of 0.005 bar lie beyond the limit of 0.020 bar.
    assert [point.conformity for point in points] == ["conditional_pass"] + ["pass"] * 5


@pytest.mark.parametrize("on_receipt", [False, True])
def test_a_refusal_to_adjust_outlives_a_cancelled_job(lab, on_receipt):
    job, first = lab.job(consent="refused" if on_receipt else "ask"), lab.opened()
    if not on_receipt:
        consents.answer(lab.owner, consents.ask(lab.technician, first, "May we?"), False)
    cancel(lab.technician, first, "No")
    cancel_job(lab.technician, job, "No")
    assert refused(adjusted, lab).code == "consent_refused"


def test_a_refusal_ends_when_the_item_has_gone_back(lab):
    job, first = lab.job(), lab.opened()
    consents.answer(lab.owner, consents.ask(lab.technician, first, "May we?"), False)
    lab.issued(first)
    return_items(lab.technician, job, [1])
    lab.job()
    assert "as_found" in adjusted(lab).draft


def test_a_sheet_that_was_opened_before_its_job_joins_it_or_says_that_it_does_not(lab):
    today, earlier = lab.opened(), opened(lab, date=lab.days(-1))
    job = lab.job(tolerance={"absolute": "0.004"}, condition="Cracked")
    joined = lab.submitted(today)
    assert (joined.job_item.job, joined.submission.conformity) == (job, "fail")
    assert "the job has “Cracked”" in advice(lab, joined)["differs_from_the_job"]
    assert job.number in advice(lab, lab.submitted(earlier))["not_on_the_job"]
