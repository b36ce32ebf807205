"""What ISO/IEC 17025 7.8 asks a certificate to say, in each language."""

import re
import subprocess
import sys

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.data_sheets import services as calibrations
from calibration.data_sheets.assembly import assemble
from certificates.issuing import pdf
from certificates.issuing.content import drawn_up
from certificates.issuing.services import read_pdf
from instruments.services import update_customer, update_instrument
from laboratory.profile import services as profile
from laboratory.profile.services import update_laboratory
from tests.support.certificates import missing_from, picture, text_of
from tests.support.processes import ROOT, pdf_text, program
from tests.support.sheets import codes, example, refused

ROW = {"procedure": "me-017", "quantity": "Pressure", "unit": "bar", "low": "0", "high": "30"}


def issued(lab, **draft):
    return lab.issued(lab.calibrated("me-017", **draft))


def pages_of(certificate, *options):
    command = [program("pdftotext"), *options, "-", "-"]
    text = subprocess.run(
        command, input=read_pdf(certificate), capture_output=True, check=True
    ).stdout.decode()
    return text if options else [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_the_particulars(lab):
    update_laboratory(
        lab.manager, wording_en="Our own words.", public_address="https://lab.example.org/"
    )
    notes = {"place": "customer", "place_address": "Hall 4", "received_on": lab.days(-2)}
    notes |= {"item_condition": "Scratched", "deviations": "No preload.", "budgets": True}
    conditions = example()["conditions"] | {"temperature_max": "31"}
    certificate = issued(lab, conditions=conditions, **notes)
    assert not missing_from(
        text_of(certificate),
        *("1 Test Street", "The customer's premises: Hall 4", str(lab.days(-2)), "Scratched"),
        *(
            "No preload.",
            "The room was at 18 °C to 31 °C",
            "Our own words.",
            "relate only to the item",
        ),
        *("Signed electronically", "I authorise this certificate", "Annex: uncertainty budgets"),
        *("Drift of the pressure standard", "End of certificate", "https://lab.example.org/"),
    )
    assert "Next calibration" not in text_of(certificate)


def test_every_page_of_a_long_table_has_the_number_and_the_header(lab):
    rows = [
        {"reference": f"{n / 2:.1f}", "up_1": f"{4 + n / 5:.3f}", "down_1": f"{4.001 + n / 5:.3f}"}
        for n in range(81)
    ]
    certificate = issued(lab, readings={"cycles": rows})
    pages = pages_of(certificate)
    for number, page in enumerate(pages, 1):
        assert not missing_from(page, certificate.number, f"Page {number} of {len(pages)}")
    with_rows = [page for page in pages if "±0.040" in page]
    assert (
        len(with_rows) > 1,
        all("TUR" in page and "Correction" in page for page in with_rows),
    ) == (True, True)


def test_in_both_languages_each_has_its_decimal_mark(lab):
    update_customer(lab.technician, lab.customer, agreement={"language": "es+en"})
    lab.customer.refresh_from_db()
    spanish, _title, english = text_of(issued(lab)).partition("Calibration certificate")
    assert not missing_from(
        spanish, "39,995 −0,001 0,020 2,00", "95,45 %", "2,5 bar/mA", "Página 1 de"
    )
    assert not missing_from(english, "39.995 −0.001 0.020 2.00", "End of certificate")


@pytest.mark.parametrize("name", ["me-017", "el-024-shunt", "me-001", "pt100-status", "cg-18-h3"])
def test_a_spanish_certificate_has_no_english_and_no_decimal_point(lab, name):
    submission = lab.submitted(lab.calibrated(name, language="es", budgets=True)).submission
    page = pdf.html(drawn_up(submission, "N", None))
    text = re.sub(r'(?s)<head>.*?</head>|<span class="quiet">.*?</span>|<[^>]+>', " ", page)
    for own in (
        *(s["description"] for s in submission.particulars["standards"]),
        "v4.0",
        "F.2.4.5",
    ):
        text = text.replace(own, "")
    assert re.findall(r"\b(?:the|of|and|with|is|to)\b.{0,30}|\d\.\d.{0,20}", text) == []


def test_the_catalogue_is_complete_and_compiled():
    done = subprocess.run(
        [sys.executable, ROOT / "scripts/translations", "--check"], capture_output=True, text=True
    )
    assert (done.stdout, done.stderr, done.returncode) == ("", "", 0)


def test_a_due_date_needs_the_customer_s_agreement(lab):
    calibration = lab.calibrated("me-017", due_on=lab.days(365))
    assert refused(lab.submitted, calibration).code == "not_agreed"
    certificate = lab.issued(
        calibrations.patch_draft(lab.technician, calibration, {"due_agreed": True})
    )
    browser = lab.browser(lab.technician)
    labels = [
        pdf_text(browser.get(f"/certificates/{each.pk}/label/").content)
        for each in (certificate, issued(lab))
    ]
    assert f"{lab.days(365)}, as agreed" in text_of(certificate)
    assert [f"Due {lab.days(365)}" in label for label in labels] == [True, False]
    assert certificate.number in labels[0]


def test_the_customer_s_decision_rule_is_taken_and_another_must_be_agreed(lab):
    lab.customer = update_customer(lab.technician, lab.customer, agreement={"rule": "simple"})
    assert not missing_from(
        text_of(issued(lab)), "simple acceptance", "rule was agreed with the customer"
    )
    other = lab.calibrated("me-017", decision={"rule": "guard_band"})
    assert codes(assemble(other).problems) == ["not_agreed"]
    assert (
        assemble(calibrations.patch_draft(lab.technician, other, {"rule_agreed": True})).problems
        == []
    )


def test_the_mark_appears_only_with_a_result_in_scope(lab):
    pictures = {"logo": picture(), "accreditation_mark": picture((40, 40), "JPEG")}
    update_laboratory(lab.manager, accreditation="ENAC 1", pictures=pictures)
    profile.set_scope(lab.manager, {"capabilities": [ROW | {"absolute": "0,012"}]})
    inside, outside = issued(lab), lab.issued(lab.calibrated("el-024"))
    assert [pdf.html(each).count("data:image/png") for each in (inside, outside)] == [2, 1]
    assert not missing_from(
        text_of(inside), "ENAC 1", "0.016 0.012 †", "0.020 *", "outside the laboratory's"
    )
    assert "ENAC 1" not in text_of(outside)


def test_a_scope_names_a_method_that_the_lab_has(lab):
    problem = refused(
        profile.set_scope,
        lab.manager,
        {"capabilities": [{}, ROW | {"procedure": "x", "absolute": "1"}]},
    )
    assert problem.path == "scope.capabilities.1.procedure"


@pytest.mark.parametrize(
    "content", [b"<svg/>", picture()[:40], picture((6000, 5000))], ids=range(3)
)
def test_a_file_that_is_no_usable_picture_is_refused(lab, content):
    form = {"number_pattern": "{number}", "language": "en", "rounding": "up"}
    reply = lab.browser(lab.manager).post(
        "/laboratory/certificates/", form | {"logo": SimpleUploadedFile("a.png", content)}
    )
    assert (reply.status_code, list(reply.context["form"].errors)) == (400, ["logo"])


def test_the_lab_sets_its_numbering_and_no_number_comes_twice(lab):
    numbers = []
    for pattern in ("P/{yy}/{number:3}", "A1{number}", "A{number:2}", "P/{yy}/{number:5}"):
        update_laboratory(lab.manager, number_pattern=pattern)
        numbers.append(issued(lab).number)
    assert numbers == [f"P/{lab.today:%y}/001", "A11", "A01", f"P/{lab.today:%y}/00002"]
    for wrong in ("CAL", "{number}{number}", "{number} <b>", "{day}{number}"):
        assert (
            refused(update_laboratory, lab.manager, number_pattern=wrong).path == "number_pattern"
        )


def test_long_and_foreign_text_stays_text_and_inside_the_margins(lab):
    long, foreign = "W" * 200, "Ωμέγα Прибор 测量仪器"
    update_laboratory(lab.manager, name=long, address="x" * 500, wording_en=f"<i>{'y' * 1900}")
    update_customer(lab.technician, lab.customer, name=long, address=foreign)
    calibration = lab.calibrated(
        "me-017", remarks="z" * 2000, deviations="d " * 900, item_condition="\x07<b>"
    )
    update_instrument(
        lab.technician, calibration.instrument, description=long, serial_number=long[:100]
    )
    certificate = lab.issued(calibration)
    assert not missing_from(text_of(certificate), foreign, "<i>yyy", "<b>", "39.995")
    right_ends = re.findall(r'xMax="([\d.]+)" yMax="[\d.]+">(.*?)<', pages_of(certificate, "-bbox"))
    assert [word for end, word in right_ends if float(end) > 540] == []


def test_the_reviewer_previews_the_real_pages_marked_as_a_draft(lab):
    calibration = lab.submitted()
    draft = lab.browser(lab.reviewer).get(f"{calibration.get_absolute_url()}preview.pdf").content
    assert not missing_from(
        pdf_text(draft), "Draft: not approved, not valid", "39.995 −0.001 0.020"
    )
    assert (b"ByteRange" in draft, "Signed electronically" in pdf_text(draft)) == (False, False)
    with lab.tasks():
        lab.approve(calibration)
    assert calibration.certificates.get().number.endswith("0001")
