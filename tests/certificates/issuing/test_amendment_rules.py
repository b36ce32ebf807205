"""An amendment is about the same calibration: its customer, its day and its readings."""

import pytest

from calibration.data_sheets import services as calibrations
from calibration.data_sheets.services import patch_draft
from certificates.impact.services import follow_up
from certificates.issuing.services import amend
from certificates.models import Analysis
from instruments.services import update_instrument
from laboratory.profile.services import update_laboratory
from standards.services import take_out_of_service
from tests.support.sheets import codes, example, problems, refused


def issued(lab, days=0, **changes):
    return lab.issued(
        patch_draft(lab.technician, lab.opened(), {"date": lab.days(days), **changes})
    )


def amended(lab, old, corrects=(), **changes):
    opened = amend(lab.colleague, old, "A slip", corrects=corrects)
    return patch_draft(lab.colleague, opened, {"remarks": "New", **changes})


def is_marked(certificate):
    return bool(certificate.content["laboratory"]["accreditation"])


def test_it_stays_with_the_old_owner_and_tells_nothing_of_the_new(lab):
    old = issued(lab)
    theirs = lab.sheet["instrument"] | {"tolerance": {"absolute": "0.001"}}
    changes = {"asset_tag": "OUT-1", "specification": theirs, "tolerance_source": "Outsider's"}
    update_instrument(lab.technician, lab.instrument, customer=lab.other_customer, **changes)
    new = lab.issued(amended(lab, old))
    assert [each["what"]["message"] for each in new.content["changes"]] == ["Remarks"]
    statuses = [
        lab.api(x).get(f"/api/v1/certificates/{new.pk}/pdf/").status_code
        for x in (lab.owner, lab.outsider)
    ]
    assert statuses == [200, 404]


def test_it_neither_gains_nor_loses_the_mark_by_a_later_scope(lab):
    lab.accredit()
    without = issued(lab, -3)
    lab.accredit({})
    marked = issued(lab)
    assert not is_marked(lab.issued(amended(lab, without)))
    lab.accredit()
    assert (is_marked(without), is_marked(lab.issued(amended(lab, marked)))) == (False, True)


@pytest.mark.parametrize(("since", "gains"), [(-10, True), (-1, False)])
def test_a_scope_that_was_entered_wrongly_is_corrected_as_of_that_day(lab, since, gains):
    old = issued(lab, -3)
    lab.accredit({"since": lab.days(since)})
    assert is_marked(lab.issued(amended(lab, old, ["scope"]))) == gains


def test_it_does_not_gain_an_accreditation_that_the_lab_got_later(lab):
    lab.accredit({})
    update_laboratory(lab.manager, accreditation="")
    old = issued(lab)
    lab.accredit({})
    assert not is_marked(lab.issued(amended(lab, old)))


def test_it_keeps_the_rounding_and_the_limits_of_its_day(lab):
    update_laboratory(lab.manager, least_tur=None)
    old = issued(lab, decision={"rule": "simple"})
    update_laboratory(lab.manager, least_tur=10, rounding="up")
    assert lab.issued(amended(lab, old)).submission.evaluation == old.submission.evaluation


def test_it_cannot_be_a_new_calibration(lab):
    old = issued(lab, -3)
    take_out_of_service(lab.technician, lab.gauge, lab.days(-1))
    other = example(readings__cycles__5__up_1="20.001")["readings"]
    copy = amended(lab, old, date=lab.today)
    assert refused(lab.submitted, copy).code == "out_of_service"
    patch_draft(lab.colleague, copy, {"date": lab.days(-3), "readings": other})
    problem = refused(lab.submitted, copy)
    assert (problem.code, problem.path) == ("reading_changed", "readings.cycles.5.up_1")
    rows = lab.sheet["readings"]["cycles"]
    patch_draft(
        lab.colleague, copy, {"readings": {"cycles": [*rows, rows[-1] | {"reference": "39"}]}}
    )
    assert "cannot add readings" in problems(lab.submitted, copy)[0].message
    correction = {"action": "correct", "reason": "Measured again"}
    revisions = [
        correction | {"reading": f"readings.cycles.{i}.{n}", "original": x, "corrected": f"{x}1"}
        for i, row in enumerate(rows)
        for n, x in row.items()
        if n != "reference"
    ]
    patch_draft(lab.colleague, copy, {"readings": {"cycles": rows}, "revisions": revisions})
    assert codes(problems(lab.submitted, copy)) == ["new_calibration"]
    step = calibrations.record_adjustment
    assert (
        refused(step, lab.colleague, copy, consent="Yes", description="Zero").code
        == "new_calibration"
    )


def test_a_wrong_date_can_be_corrected_but_not_to_after_the_readings_existed(lab, time_passes):
    old = issued(lab, -3)
    time_passes(days=5)
    copy = amended(lab, old, date=lab.days(1))
    assert refused(lab.submitted, copy).code == "new_calibration"
    waiting = lab.submitted(patch_draft(lab.colleague, copy, {"date": lab.days(-2)}))
    shown = lab.api(lab.reviewer).get(f"/api/v1{waiting.get_absolute_url()}").json()
    assert "this amendment changes: Date of calibration." in str(shown["advice"])


def test_a_standard_that_was_unfit_that_day_must_go_through_its_analysis(lab):
    old = issued(lab, -3)
    take_out_of_service(lab.technician, lab.gauge, lab.days(-5))
    copy = amended(lab, old)
    assert "from that standard's impact analysis" in refused(lab.submitted, copy).message
    analysis = Analysis.objects.get()
    while follow_up.advance(analysis.pk):
        pass
    assert follow_up.amend(lab.manager, analysis, [old.pk], "full", "The gauge leaked.") == [copy]
    assert lab.issued(copy).replaces == old


def test_it_gives_the_analysis_s_results_when_the_standard_came_back_that_very_day(lab):
    old = issued(lab)
    points = [
        {"indication": p["indication"], "correction": "0.05", "expanded_uncertainty": "0.002"}
        for p in lab.gauge.certificates.get().results["points"]
    ]
    lab.certificate(lab.gauge, {"temperature": "20", "points": points}, 0, 365)
    analysis = Analysis.objects.get()
    while follow_up.advance(analysis.pk):
        pass
    shifts = analysis.effects.get(basis="full").shifts
    (copy,) = follow_up.amend(lab.manager, analysis, [old.pk], "full", "It had drifted.")
    points = lab.issued(copy).submission.results.points
    assert [(p.reported.value, p.reported.expanded_uncertainty) for p in points] == [
        (each["new_value"], each["new_expanded_uncertainty"]) for each in shifts
    ]
    assert min(each["shift"] for each in shifts) > 0.04


def test_undoing_a_correction_takes_a_reason_too(lab):
    slip = {"reading": "readings.cycles.1.reference", "original": "2.000", "action": "correct"}
    old = issued(lab, revisions=[slip | {"corrected": "2.001", "reason": "Miscopied"}])
    copy = amended(lab, old, revisions=None)
    assert "correct it to 2.000" in refused(lab.submitted, copy).message
    rows = lab.sheet["readings"]["cycles"]
    patch_draft(lab.colleague, copy, {"readings": {"cycles": rows[1:]}})
    assert refused(lab.submitted, copy).message.startswith("An amendment cannot remove a row.")
    restored = [slip | {"corrected": "2.000", "reason": "It was right"}]
    new = lab.issued(
        patch_draft(lab.colleague, copy, {"readings": {"cycles": rows}, "revisions": restored})
    )
    assert "2.000 (It was right)" in [each["after"]["message"] for each in new.content["changes"]]
