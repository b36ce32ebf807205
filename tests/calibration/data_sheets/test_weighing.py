"""cg-18 through the API, to its certificate."""

import pytest

from certificates.issuing.services import read_pdf
from tests.support.processes import pdf_text
from tests.support.sheets import example


def test_a_lims_has_the_weights_proposed_and_gets_a_certificate_with_its_annex(lab):
    sheet, api = example("cg-18-h1"), lab.api(lab.technician)
    draft = lab.draft(sheet, lab.standards_of(sheet))
    for row in draft["readings"]["errors"]:
        row.pop("weights", None)
    item = lab.item(sheet, "B-1")
    opened = api.post("/api/v1/calibrations/", {"instrument": item.pk, "draft": draft}).json()

    proposed = api.post(f"/api/v1/calibrations/{opened['id']}/propose/").json()
    assert proposed["draft"]["readings"] == example("cg-18-h1")["readings"]

    certificate = lab.issued(item.calibrations.get())
    issued = lab.api(lab.owner).get(f"/api/v1/certificates/{certificate.pk}/").json()
    assert issued["evaluation"]["results"]["minimum_weight"] == pytest.approx(0.0729, abs=5e-5)
    results, _title, annex = pdf_text(read_pdf(certificate)).partition("Annex")
    stated = ["Repeatability", "Eccentricity", "1.30 0.98 2.00"]
    estimated = ["Error function", "1.5 ppm/K, over 3 K", "minimum weight is 0.0729", "Load / g"]
    assert [words for words in stated if words not in results] == []
    assert [words for words in estimated if words not in annex or words in results] == []


def test_a_method_with_nothing_to_propose_says_so(lab):
    reply = lab.api(lab.technician).post(f"/api/v1/calibrations/{lab.opened().pk}/propose/")
    assert (reply.status_code, "no_proposal" in reply.text) == (400, True)
