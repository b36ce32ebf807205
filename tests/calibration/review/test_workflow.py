import pytest
from django.core.exceptions import PermissionDenied

from calibration.data_sheets import services as data_sheets
from calibration.review import services as reviewing
from calibration.review.stale_records import changed_since
from formats.documents import digest
from instruments.services import update_instrument
from standards.services import correct_certificate
from tests.support.lab import PASSWORD
from tests.support.processes import program
from tests.support.sheets import assert_matches, evaluated, problems, refused

ADJUSTMENT = {"consent": "By email", "description": "Zero trimmed"}


def test_the_evaluation_of_record_is_that_of_the_frozen_sheet(lab):
    submission = lab.submitted().submission
    assert_matches(submission.results.points, "me-017")
    assert evaluated(submission.sheet) == submission.results
    parts = {name: getattr(submission, name) for name in ("sheet", "particulars", "evaluation")}
    assert digest(parts) == submission.digest


def test_later_changes_do_not_reach_a_frozen_sheet_but_the_reviewer_hears_of_them(lab):
    calibration = lab.submitted()
    assert changed_since(calibration.submission) == []
    certificate = lab.gauge.certificates.get()
    results = certificate.results | {"coverage_factor": "1"}
    correct_certificate(lab.manager, certificate, results=results, reason="Misread")
    update_instrument(
        lab.technician, lab.instrument, specification=lab.sheet["instrument"] | {"wires": "2"}
    )
    page = lab.browser(lab.reviewer).get(calibration.get_absolute_url())
    assert "since it was submitted: Transmitter 11111111, Patrón-01." in page.text
    assert_matches(page.context["results"].evaluation.points, "me-017")


def test_a_submitted_sheet_cannot_be_edited_or_submitted_again(lab):
    calibration = lab.submitted()
    assert refused(data_sheets.save_draft, lab.technician, calibration, {}).code == "wrong_state"
    assert refused(reviewing.submit, lab.technician, calibration).code == "wrong_state"


@pytest.mark.parametrize("part", ["opened", "edited", "submitted"])
def test_nobody_approves_their_own_work(lab, part):
    calibration = lab.opened(by=lab.reviewer if part == "opened" else None)
    if part == "edited":
        data_sheets.patch_draft(lab.reviewer, calibration, {"remarks": "Mine"})
    calibration = lab.submitted(calibration, by=lab.reviewer if part == "submitted" else None)
    with pytest.raises(PermissionDenied, match="own work"):
        lab.approve(calibration)
    assert (
        b'value="approve"'
        not in lab.browser(lab.reviewer).get(calibration.get_absolute_url()).content
    )
    assert (
        reviewing.approve(lab.manager, calibration, calibration.submission.digest, PASSWORD).state
        == "approved"
    )


def test_a_technician_neither_approves_nor_returns_a_colleague_s_work(lab):
    calibration = lab.submitted()
    with pytest.raises(PermissionDenied):
        reviewing.approve(lab.colleague, calibration, calibration.submission.digest, PASSWORD)
    with pytest.raises(PermissionDenied):
        reviewing.return_to_bench(lab.colleague, calibration, "No")
    assert reviewing.return_to_bench(lab.technician, calibration, "My mistake").state == "returned"


def test_an_approval_names_what_the_reviewer_saw(lab):
    calibration = lab.submitted()
    seen = calibration.submission.digest
    reviewing.return_to_bench(lab.manager, calibration, "Say who brought it")
    data_sheets.patch_draft(lab.technician, calibration, {"remarks": "Brought by courier"})
    calibration = lab.submitted(calibration)
    assert (
        refused(reviewing.approve, lab.reviewer, calibration, seen, PASSWORD).code
        == "digest_differs"
    )
    assert lab.approve(calibration).submission.review.digest != seen
    assert calibration.submissions.count() == 2


def test_nothing_is_approved_before_it_is_evaluated(lab):
    calibration = reviewing.submit(lab.technician, lab.opened())
    assert (
        refused(reviewing.approve, lab.reviewer, calibration, "", PASSWORD).code == "not_evaluated"
    )


def test_returning_and_cancelling_need_words(lab):
    calibration = lab.submitted()
    assert refused(reviewing.return_to_bench, lab.reviewer, calibration, " ").path == "comment"
    assert refused(reviewing.cancel, lab.technician, calibration, "").path == "reason"


def test_an_approved_calibration_cannot_be_cancelled(lab):
    assert (
        refused(reviewing.cancel, lab.manager, lab.approve(lab.submitted()), "Why").code
        == "wrong_state"
    )


def test_a_cancelled_calibration_keeps_its_readings(lab):
    calibration = reviewing.cancel(
        lab.technician, lab.opened(readings__cycles__0__up_1="oops"), "It leaks"
    )
    page = lab.browser(lab.colleague).get(calibration.get_absolute_url()).text
    assert all(words in page for words in ("It leaks", "oops", "19.998"))


def test_an_adjustment_sets_the_readings_aside_and_keeps_the_points(lab):
    calibration = data_sheets.record_adjustment(lab.technician, lab.opened(), **ADJUSTMENT)
    assert calibration.draft["as_found"] == lab.sheet["readings"]
    assert calibration.draft["readings"]["cycles"][1] == {"reference": "2.000"}
    undone = data_sheets.undo_adjustment(lab.technician, calibration)
    assert (undone.draft["readings"], "as_found" in undone.draft) == (lab.sheet["readings"], False)


def test_an_adjustment_is_not_taken_back_over_new_readings(lab):
    calibration = data_sheets.record_adjustment(lab.technician, lab.opened(), **ADJUSTMENT)
    data_sheets.patch_draft(lab.technician, calibration, {"readings": lab.sheet["readings"]})
    assert refused(data_sheets.undo_adjustment, lab.technician, calibration).code == "has_readings"


def test_an_adjustment_needs_consent_and_a_whole_run_as_found(lab):
    incomplete = lab.opened(readings__cycles__0__up_1=None)
    assert (
        refused(data_sheets.record_adjustment, lab.technician, incomplete, **ADJUSTMENT).code
        == "incomplete"
    )
    without = data_sheets.patch_draft(
        lab.technician, lab.opened(), {"as_found": lab.sheet["readings"]}
    )
    assert problems(reviewing.submit, lab.technician, without)[0].path == "adjustment.consent"


def test_a_corrected_serial_number_is_noticed_and_a_new_owner_stops_the_approval(lab):
    calibration = lab.submitted()
    update_instrument(lab.technician, lab.instrument, serial_number="Fixed")
    page = lab.browser(lab.reviewer).get(calibration.get_absolute_url())
    assert "since it was submitted: Transmitter Fixed." in page.text
    assert "Transmitter 11111111</a>" in page.text
    update_instrument(lab.technician, lab.instrument, customer=lab.other_customer)
    assert refused(lab.approve, calibration).code == "owner_changed"


def test_moving_the_tolerance_under_an_open_sheet_is_shown_and_counts_as_work(lab):
    calibration = lab.opened()
    wider = lab.sheet["instrument"] | {"tolerance": {"percent_of_span": "0.5"}}
    update_instrument(lab.reviewer, lab.instrument, specification=wider)
    for _state in ("draft", "submitted"):
        page = lab.browser(lab.manager).get(calibration.get_absolute_url())
        assert "Tolerance, Of span: 0.1 → 0.5" in page.text
        calibration = lab.submitted(calibration) if calibration.is_editable else calibration
    with pytest.raises(PermissionDenied, match="own work"):
        lab.approve(calibration)


def test_only_those_who_typed_or_submitted_are_named_as_having_calibrated(lab):
    calibration = data_sheets.open_calibration(lab.manager, lab.instrument)
    data_sheets.patch_draft(lab.colleague, calibration, lab.draft())
    names = lab.submitted(calibration).submission.particulars["technicians"]
    assert names == ["The Colleague", "The Technician"]


def test_the_reviewer_hears_of_text_that_no_font_can_print(lab):
    program("fc-list")
    calibration = data_sheets.patch_draft(
        lab.technician, lab.opened(), {"remarks": "Ω ≤ \U00018b00"}
    )
    page = lab.browser(lab.reviewer).get(lab.submitted(calibration).get_absolute_url())
    assert page.context["unprintable"] == "\U00018b00"
