from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from formats.documents import flattened
from standards import services
from standards.fitness import fitness_on
from standards.sheet_data import for_sheet
from tests.support.sheets import refused


def results(correction):
    rows = [
        {"indication": x, "correction": correction, "expanded_uncertainty": "1"}
        for x in ("0", "70")
    ]
    return {"temperature": "20", "points": rows}


def test_a_sheet_gets_the_certificate_and_the_drift_of_its_day(lab):
    data = lab.sheet["standards"]["pressure"][0] | {"code": "G"}
    gauge = lab.standard(data | {"certificate": results("0.001")}, since=-800, until=-400)
    lab.certificate(gauge, results("0.003"), -420, -50)
    lab.certificate(gauge, results("0.010"), -60, 300)
    found = [for_sheet(fitness_on(gauge, lab.days(day))) for day in (-421, -420, -61, 0)]
    assert [(each.certificate.number, each.drift[0].absolute) for each in found] == [
        ("NMI-G-800", Decimal("0.0035")),  # the maker's
        ("NMI-G-420", Decimal("0.002")),
        ("NMI-G-420", Decimal("0.002")),
        ("NMI-G-60", Decimal("0.007")),
    ]
    assert refused(for_sheet, fitness_on(gauge, lab.days(-801))).code == "uncalibrated"


def test_status_by_day(lab):
    statuses = [fitness_on(lab.gauge, lab.days(day)).code for day in (-101, 0, 235, 265, 266)]
    assert statuses == ["uncalibrated", "valid", "due", "due", "expired"]


def test_only_a_manager_changes_standards(lab):
    with pytest.raises(PermissionDenied):
        services.update_standard(lab.reviewer, lab.gauge, in_service=False)


def test_the_annex_s_misprint_is_caught_at_its_cell_and_nothing_is_stored(lab):
    typed = {
        "temperature": "20",
        "points": lab.sheet["standards"]["pressure"][0]["certificate"]["points"],
    }
    typed["points"][1]["indication"] = "1,002 4"
    heading = {
        "number": "N",
        "laboratory": "L",
        "calibrated_on": lab.today,
        "valid_until": lab.days(9),
    }
    url = f"/standards/{lab.gauge.pk}/certificates/new/"
    response = lab.browser(lab.manager).post(url, heading | flattened({"results": typed}))
    assert "Row 2, Correction</a>: Reference − indication is 8.9966" in response.text
    assert 'value="1,002 4"' in response.text
    assert lab.gauge.certificates.count() == 1


@pytest.mark.parametrize(
    ("since", "until", "path"),
    [(1, 9, "calibrated_on"), (-5, -6, "valid_until"), (-100, 9, "number")],
)
def test_a_certificate_s_dates_must_make_sense(lab, since, until, path):
    assert refused(lab.certificate, lab.gauge, results("0"), since, until).path == path


def test_a_certificate_in_a_unit_that_does_not_fit_is_refused(lab):
    problem = refused(lab.certificate, lab.gauge, results("0") | {"unit": "V"}, -5, 5)
    assert (problem.code, problem.path) == ("units_do_not_fit", "results.unit")


def test_a_correction_needs_a_reason(lab):
    certificate = lab.gauge.certificates.get()
    assert (
        refused(services.correct_certificate, lab.manager, certificate, number="N").path == "reason"
    )


def test_changing_the_unit_of_a_standard_does_not_change_what_its_certificates_say(lab):
    in_kilopascals = {
        "unit": "kPa",
        "range_high": "7000",
        "resolution": "0.01",
        "drift_absolute": "0.35",
    }
    services.update_standard(
        lab.manager, lab.gauge, specification=lab.gauge.specification | in_kilopascals
    )
    assert lab.submitted().submission.results.points[5].reported.expanded_uncertainty == "0.020"


def test_a_range_that_has_certified_rows_cannot_be_removed(lab):
    other = {
        "ranges": [{"function": "dc_voltage", "range": "2", "unit": "V", "resolution": "1e-4"}]
    }
    problem = refused(services.update_standard, lab.manager, lab.multimeter, specification=other)
    assert "would no longer fit" in problem.message
