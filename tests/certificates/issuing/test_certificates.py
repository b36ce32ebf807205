import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calibration.data_sheets import services as calibrations
from calibration.review import services as reviewing
from certificates.issuing import pdf
from certificates.issuing import services as issuing
from certificates.models import Certificate
from instruments.services import update_customer
from laboratory.files.stored import DamagedFileError
from laboratory.profile.services import update_laboratory
from standards.services import update_standard
from tests.support.certificates import picture
from tests.support.processes import pdf_text
from tests.support.sheets import refused


def text_of(certificate):
    return pdf_text(issuing.read_pdf(certificate))


def test_a_certificate_states_results_conditions_and_traceability(lab):
    certificate = lab.issued()
    text = text_of(certificate)
    for words in (
        f"CAL-{lab.today.year}-0001",
        "Owner Ltd",
        "39.994 19.9980 39.995 −0.001 0.020 2.00 ±0.040 2.0 >99.9 Pass",
        "P = 0 bar + 2.5 bar/mA × (I − 4 mA)",
        "Correction = reference − indication",
        "95.45 %",
        "18 °C to 22 °C",
        "NMI-Patrón-01-100",
        "National Institute",
        "The Reviewer",
        "Tolerance Correction ± U",  # the chart's legend
        "Page 2 of 2",
    ):
        assert words in text
    assert "Initial check" not in text


def test_after_an_adjustment_it_shows_both_runs(lab):
    rows = [
        row | {"up_1": "4.094"} if row["reference"] == "0.000" else row
        for row in lab.sheet["readings"]["cycles"]
    ]
    calibration = lab.opened(readings__cycles=rows)
    calibrations.record_adjustment(
        lab.technician, calibration, consent="Private", description="Zero trimmed"
    )
    calibrations.patch_draft(lab.technician, calibration, {"readings": lab.sheet["readings"]})
    text = text_of(lab.issued(calibration))
    order = ["Zero trimmed", "As found", "Fail", "5 of 6", "As left", "every point passes"]
    assert sorted(order, key=text[text.index("Zero trimmed") :].index) == order
    assert "Result as found Fail. Points that pass: 5 of 6. Result as left Pass." in text
    assert "Private" not in text


def test_users_text_stays_text(lab):
    markup = '<img src="x.png"><b>{{ 7 }}</b> & {0}'
    update_customer(lab.technician, lab.customer, name=markup)
    certificate = lab.issued(
        calibrations.patch_draft(lab.technician, lab.opened(), {"remarks": markup})
    )
    assert text_of(certificate).count(markup) == 2
    for url in ("/certificates/", certificate.calibration.get_absolute_url(), "/search/?q=img"):
        page = lab.browser(lab.reviewer).get(url).text
        assert ("&lt;img" in page, markup in page) == (True, False)


def test_later_changes_do_not_reach_it(lab):
    certificate = lab.issued()
    before = pdf.html(certificate)
    update_customer(lab.technician, lab.customer, name="Renamed")
    update_laboratory(lab.manager, name="Renamed", wording_en="New", pictures={"logo": picture()})
    update_standard(lab.manager, lab.gauge, description="Renamed")
    assert pdf.html(Certificate.objects.get()) == before


def test_a_failed_render_keeps_its_number_and_leaves_no_gap(lab, monkeypatch):
    first = lab.submitted()
    with monkeypatch.context() as patch, lab.tasks():
        patch.setattr(pdf, "render", lambda *_given: 1 / 0)
        lab.approve(first)
    assert not Certificate.objects.visible_to(lab.owner).exists()
    second = lab.issued()
    with lab.tasks():
        reviewing.retry(lab.technician, first)
    assert [c.number[-4:] for c in (first.certificates.get(), second)] == ["0001", "0002"]
    assert Certificate.objects.visible_to(lab.owner).count() == 2


def test_a_task_that_runs_twice_at_once_issues_one_certificate(lab, monkeypatch):
    submission, render = lab.approve(lab.submitted()).submission, pdf.render

    def overtaken(*_given):
        monkeypatch.setattr(pdf, "render", render)
        issuing.issue(submission.pk)
        return b"the slower worker's"

    monkeypatch.setattr(pdf, "render", overtaken)
    issuing.issue(submission.pk)
    assert issuing.read_pdf(Certificate.objects.get()).startswith(b"%PDF")
    assert len(default_storage.listdir(f"certificates/{lab.today.year}")[1]) == 1


def test_nothing_is_issued_without_an_approval(lab):
    assert refused(issuing.issue, lab.submitted().submission_id).code == "not_approved"


def test_an_altered_file_is_never_served(lab):
    certificate = lab.issued()
    with default_storage.open(certificate.pdf.name, "ab") as file:
        file.write(b" ")
    with pytest.raises(DamagedFileError):
        lab.browser(lab.owner).get(f"{certificate.get_absolute_url()}pdf/")


@pytest.mark.parametrize("size", [10_000_001, 11_000_000])
def test_the_public_page_refuses_a_copy_over_its_limit(lab, size):
    url = reverse("certificates:status", args=[lab.issued().token])
    reply = lab.browser().post(url, {"copy": SimpleUploadedFile("c.pdf", bytes(size))})
    assert (reply.status_code, "The file is too large" in reply.text) == (413, True)
