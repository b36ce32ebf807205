"""Each method goes through the same API, pages and certificate."""

import pytest

from calibration.data_sheets import services as data_sheets
from certificates.issuing.services import read_pdf
from metrology.procedures import PROCEDURES
from metrology.standards.kinds import KINDS
from tests.support.processes import pdf_text
from tests.support.sheets import assert_matches, example

pytestmark = pytest.mark.slow

STATED = {
    "el-024": ["AC voltage, 200 V range", "0.0008 0.0028", "inside the tolerance"],
    "el-024-shunt": ["through a shunt", "µA", "SH-01"],
    "me-001": ["Gas Nitrogen", "Dynamic", "4.3 × 10⁻⁵ 1.5 2.43", "Error = indication − reference"],
    "pt100-status": ["Immersion depth 110 mm", "3.11 0.21 0.199", "0 of 3", "Fitted function"],
}


def opened(lab, name):
    sheet = example(name)
    draft = lab.draft(sheet, lab.standards_of(sheet))
    return data_sheets.open_calibration(lab.technician, lab.item(sheet, name), draft)


@pytest.mark.parametrize("name", STATED)
def test_from_readings_to_a_certificate_as_found_and_as_left(lab, name):
    calibration, api, browser = opened(lab, name), lab.api(lab.technician), lab.browser(lab.manager)
    url = f"/api/v1/calibrations/{calibration.pk}/"
    assert "Budget" in browser.get(calibration.get_absolute_url()).text
    api.post(f"{url}adjust/", {"consent": "By email", "description": "Trimmed"})
    api.patch(url, {"draft": {"readings": example(name)["readings"]}})
    certificate = lab.issued(calibration)

    evaluation = (
        lab.api(lab.owner).get(f"/api/v1/certificates/{certificate.pk}/").json()["evaluation"]
    )
    assert_matches(evaluation["points"], name)
    assert_matches(evaluation["as_found"]["points"], name)
    text = pdf_text(read_pdf(certificate))
    assert [words for words in [*STATED[name], "As found", "As left"] if words not in text] == []
    pages = [calibration.get_absolute_url(), calibration.instrument.get_absolute_url()]
    for used in certificate.submission.standard_certificates.all():
        pages += [page := used.standard.get_absolute_url(), f"{page}certificates/{used.pk}/"]
    assert {browser.get(page).status_code for page in pages} == {200}


def test_every_kind_of_instrument_and_standard_has_its_form(lab):
    urls = [f"/instruments/new/?procedure={name}" for name in PROCEDURES]
    urls += [f"/standards/new/?kind={kind}" for kind in KINDS]
    for url in urls:
        assert 'name="specification.' in lab.browser(lab.manager).get(url).text, url


def test_a_revision_follows_its_reading_into_the_run_as_found(lab):
    revision = {"reading": "readings.comparison.13.standard_before", "original": "199,87"}
    revision |= {"action": "correct", "corrected": "198,87", "reason": "Mistyped"}
    calibration = data_sheets.patch_draft(
        lab.technician, opened(lab, "pt100-status"), {"revisions": [revision]}
    )
    data_sheets.record_adjustment(lab.technician, calibration, consent="Yes", description="Span")
    data_sheets.patch_draft(
        lab.technician, calibration, {"readings": example("pt100-status")["readings"]}
    )
    calibration = lab.submitted(calibration)
    evaluation = calibration.submission.results
    assert (evaluation.as_found.points[2].reference, evaluation.points[2].reference) == (
        198.882,
        198.982,
    )
    page = lab.browser(lab.reviewer).get(calibration.get_absolute_url()).text
    assert "As found, row 14, Standard before: 199.87 was corrected to 198.87" in page
    assert "199.87</span></del> 198.87" in page
