"""ME-017's annex passes at 0.040 bar less U, with corrections from +0.016 bar to −0.009 bar."""

from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from calibration.data_sheets import services as calibrations
from calibration.data_sheets.assembly import assemble
from calibration.models import Calibration
from certificates.impact.services import follow_up
from certificates.issuing import services as certificates
from certificates.models import Analysis
from certificates.verification import integrity
from formats.pdf.verification import verify
from instruments.services import update_customer
from laboratory.models import Mail
from standards import services as standards
from standards.checks import services as checks
from tests.support.certificates import missing_from, text_of
from tests.support.lab import PASSWORD
from tests.support.processes import pdf_text
from tests.support.sheets import codes, example, refused


def moved(lab, size):
    """The gauge's results, with every correction larger by that much."""
    rows = [
        {n: row[n] for n in ("indication", "expanded_uncertainty")}
        | {"correction": str(Decimal(row["correction"]) + Decimal(size))}
        for row in lab.gauge.certificates.first().results["points"]
    ]
    return {"temperature": "20", "points": rows}


def on_day(lab, day, calibration=None):
    return lab.issued(
        calibrations.patch_draft(
            lab.technician, calibration or lab.opened(), {"date": lab.days(day)}
        )
    )


def finished():
    analysis = Analysis.objects.latest("pk")
    while follow_up.advance(analysis.pk):
        pass
    return Analysis.objects.get(pk=analysis.pk)


def came_back(lab, size):
    lab.certificate(lab.gauge, moved(lab, size), 0, 365)
    return finished()


def working_standard(lab):
    specification = example()["standards"]["pressure"][0]["specification"] | {
        "drift_absolute": "0.001"
    }
    working = standards.register_standard(
        lab.manager,
        code="W",
        kind="pressure_gauge",
        description="Working",
        specification=specification,
    )
    working = standards.calibrate_here(lab.manager, working, "me-017", lab.sheet["instrument"])
    return working, calibrations.open_calibration(lab.technician, working.instrument, lab.draft())


def with_standard(lab, standard, calibration=None):
    changes = {"standards": {"pressure": [standard.pk]}}
    changes["readings"] = {"cycles": lab.sheet["readings"]["cycles"][1:-1]}
    return calibrations.patch_draft(lab.technician, calibration or lab.opened(), changes)


def test_a_change_within_the_drift_limit_opens_nothing_unless_asked(lab):
    on_day(lab, -50)
    entry = lab.certificate(lab.gauge, moved(lab, "0.0035"), 0, 365)
    assert not Analysis.objects.exists()
    assert (
        lab.api(lab.manager)
        .post("/api/v1/impact-analyses/", {"standard_certificate": entry.pk})
        .json()["total"]
        == 1
    )
    assert follow_up.outcomes(finished(), "full")["stands"] == 1


def test_each_certificate_is_recomputed_in_full_and_in_time(lab):
    early, late, withdrawn = on_day(lab, -90), on_day(lab, -10), on_day(lab, -5)
    certificates.withdraw(lab.reviewer, withdrawn, "Wrong item", PASSWORD)
    analysis = came_back(lab, "0.02")
    found = {
        (e.certificate, e.basis): (e.shifts[0]["shift"], e.outcome) for e in analysis.effects.all()
    }
    assert found == {
        (early, "full"): (0.02, "flipped"),
        (late, "full"): (0.02, "flipped"),
        (early, "interpolated"): (0.002, "stands"),
        (late, "interpolated"): (0.018, "flipped"),
    }
    browser = lab.browser(lab.technician)
    assert "than the uncertainty budgets allowed" in browser.get(lab.gauge.get_absolute_url()).text
    assert str(analysis) in browser.get("/").text
    report = pdf_text(browser.get(f"{analysis.get_absolute_url()}report.pdf").content)
    assert not missing_from(
        report, f"{early}: A statement flips", "0.016 ±", "0.036 ±", "Pass → Fail"
    )


def test_the_manager_amends_notifies_and_decides_and_the_old_certificate_stays(lab):
    update_customer(lab.technician, lab.customer, email="owner@example.org")
    old = on_day(lab, -10)
    document, analysis, api = (
        certificates.read_pdf(old),
        came_back(lab, "0.02"),
        lab.api(lab.manager),
    )
    url, chosen = (
        f"/api/v1/impact-analyses/{analysis.pk}/",
        {"certificates": [old.pk], "text": "Our gauge <drifted>."},
    )
    with pytest.raises(PermissionDenied):
        follow_up.notify(lab.reviewer, analysis, [old.pk], "Text")

    assert api.post(f"{url}notify/", chosen).json() == {"without_address": []}
    assert not missing_from(
        Mail.objects.get(subject__contains="notice").body, "Our gauge <drifted>.", old.number
    )
    assert "Our gauge &lt;drifted&gt;." in lab.browser(lab.owner).get(old.get_absolute_url()).text

    (opened,) = api.post(f"{url}amend/", chosen | {"basis": "interpolated"}).json()["calibrations"]
    new = lab.issued(Calibration.objects.get(pk=opened))
    assert not missing_from(text_of(new), "Revised by 90 % of the change", "0.034 bar ±", "; Fail")
    assert verify(certificates.read_pdf(new)).differences == []

    decision = {"basis": "interpolated", "decision": "Amended."}
    assert api.post(f"{url}decide/", decision).json()["decided_by"] == "The Manager"
    assert api.post(f"{url}decide/", decision).status_code == 409
    assert (certificates.read_pdf(old), list(integrity.breaks())) == (document, [])


def test_a_certificate_that_is_issued_meanwhile_is_not_missed(lab):
    on_day(lab, -10)
    waiting = lab.submitted(
        calibrations.patch_draft(lab.technician, lab.opened(), {"date": lab.days(-9)})
    )
    analysis = came_back(lab, "0.02")
    assert "budgets allowed for" in lab.browser(lab.reviewer).get(waiting.get_absolute_url()).text
    with lab.tasks():
        lab.approve(waiting)
    assert refused(follow_up.decide, lab.manager, analysis, "full", "Fine").code == "not_finished"
    assert finished().total == 2


def test_a_certificate_that_was_entered_wrongly(lab):
    on_day(lab, -10)
    entry = lab.gauge.certificates.get()
    standards.correct_certificate(
        lab.manager, entry, reason="Longer interval", valid_until=lab.days(400)
    )
    assert not Analysis.objects.exists()
    standards.correct_certificate(
        lab.manager, entry, reason="Mistyped", results=moved(lab, "-0.001")
    )
    (effect,) = finished().effects.all()
    assert ({each["shift"] for each in effect.shifts}, effect.outcome) == ({-0.001}, "stands")


def test_a_certificate_that_was_entered_late(lab):
    on_day(lab, -10)
    lab.certificate(lab.gauge, moved(lab, "0.001"), -20, 365)
    assert finished().effects.get().shifts[0]["shift"] == 0.001


def test_an_adjustment_without_results_as_found_cannot_be_recomputed(lab):
    on_day(lab, -10)
    lab.certificate(lab.gauge, moved(lab, "0") | {"adjusted": True}, 0, 365)
    assert {(e.outcome, e.problem["code"]) for e in finished().effects.all()} == {
        ("unknown", "not_as_found")
    }


def test_a_working_standard_takes_its_certificate_and_passes_a_change_on(lab):
    working, calibration = working_standard(lab)
    own = on_day(lab, -60, calibration)
    entry = working.certificates.get()
    assert (entry.number, entry.results["points"][-1]["correction"]) == (own.number, "-0.001")

    theirs = on_day(lab, -30, with_standard(lab, working))
    first, _meter = (
        lab.api(lab.owner)
        .get(f"/api/v1/certificates/{theirs.pk}/traceability/")
        .json()["standards"]
    )
    assert (first["certificate"], first["is_outside"]) == (own.number, False)
    assert [(each["laboratory"], each["is_outside"]) for each in first["standards"]] == [
        ("National Institute", True)
    ] * 2

    effects = came_back(lab, "0.02").effects.filter(certificate=theirs)
    assert {e.basis: (e.through, e.shifts[1]["shift"]) for e in effects} == {
        "full": (["W"], pytest.approx(0.02, abs=1e-4)),
        "interpolated": (
            ["W"],
            pytest.approx(0.4 * 0.02, abs=1e-4),
        ),  # on the working standard's day
    }


def test_withdrawing_a_working_standard_s_certificate_reaches_those_below(lab):
    working, calibration = working_standard(lab)
    own = on_day(lab, -60, calibration)
    on_day(lab, -30, with_standard(lab, working))
    certificates.withdraw(lab.reviewer, own, "It leaked", PASSWORD)
    assert codes(assemble(with_standard(lab, working)).problems) == ["uncalibrated"]
    assert (finished().cause, finished().effects.get().outcome) == ("withdrawn", "unknown")


def test_amending_a_working_standard_s_certificate_corrects_its_entry(lab):
    working, calibration = working_standard(lab)
    new = lab.issued(certificates.amend(lab.technician, on_day(lab, -60, calibration), "A slip"))
    assert working.certificates.get().number == new.number


def test_a_standard_is_not_calibrated_against_itself(lab):
    working, calibration = working_standard(lab)
    on_day(lab, -60, calibration)
    again = calibrations.open_calibration(lab.technician, working.instrument, lab.draft())
    assert codes(assemble(with_standard(lab, working, again)).problems) == ["circular"]


def test_an_instrument_s_history_and_due_date(lab):
    api, url = lab.api(lab.technician), f"/api/v1/instruments/{lab.instrument.pk}/"
    api.patch(url, {"interval": 30, "interval_unit": "days"})
    on_day(lab, -92)
    last = on_day(lab, 0, lab.opened(readings__cycles__3__reference="19.998"))
    assert api.get(url).json()["due_on"] == lab.days(30).isoformat()
    history = api.get(f"{url}history/").json()
    assert history["points"][3]["trend"]["per_year"] == pytest.approx(0.002 * 365.25 / 92, rel=1e-2)
    assert history["suggested_interval"]["staircase"] == 3
    certificates.withdraw(lab.reviewer, last, "Wrong item", PASSWORD)
    assert api.get(url).json()["due_on"] == lab.days(-62).isoformat()
    assert lab.api(lab.outsider).get(f"{url}history/").status_code == 404


def amended_by(lab, analysis, certificate):
    return follow_up.amend(lab.manager, analysis, [certificate.pk], "full", "It had drifted.")[0]


@pytest.mark.parametrize("withdrawn", [True, False])
def test_an_amendment_relies_on_the_certificate_that_revised_it(lab, withdrawn):
    old = on_day(lab, -10)
    analysis = came_back(lab, "0.02")
    new = lab.issued(amended_by(lab, analysis, old))
    change = {"withdrawn": True} if withdrawn else {"results": moved(lab, "0")}
    standards.correct_certificate(lab.manager, analysis.entry, reason="Mistyped", **change)
    assert refused(amended_by, lab, analysis, old).code == "obsolete"
    second = finished()
    assert (second.effects.get().certificate, second.effects.get().shifts[0]["shift"]) == (
        new,
        -0.02,
    )
    assert assemble(amended_by(lab, second, new)).evaluation.points[0].reported.value == "0.016"


@pytest.mark.parametrize("issued_between", [True, False])
def test_the_changes_of_two_standards_both_reach_the_amendment(lab, issued_between):
    certificate = on_day(lab, -10)
    of_gauge = came_back(lab, "0.02")
    results = lab.multimeter.certificates.get().results
    rows = [
        row | {"reference": None, "correction": str(Decimal(row["correction"]) + Decimal("0.004"))}
        for row in results["points"]
    ]
    lab.certificate(lab.multimeter, results | {"points": rows}, 0, 365)
    finished()
    first = amended_by(lab, of_gauge, certificate)
    certificate = lab.issued(first) if issued_between else certificate
    both = amended_by(lab, finished(), certificate)
    assert assemble(both).evaluation.points[0].reported.value == "0.026"  # 0.004 mA are 0.010 bar


def test_a_failed_check_puts_the_time_since_the_last_good_one_in_doubt(lab):
    plan = checks.plan_check(
        lab.manager, lab.gauge, name="Zero", unit="bar", expected="0", limit="0.001"
    )
    _before, after = on_day(lab, -30), on_day(lab, -10)
    checks.record_check(lab.technician, plan, "0", lab.days(-20))
    checks.record_check(lab.technician, plan, "1", lab.days(-1))
    assert [(e.certificate, e.outcome) for e in finished().effects.all()] == [(after, "unknown")]
