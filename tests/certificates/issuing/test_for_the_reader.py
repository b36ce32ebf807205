"""What a certificate tells its reader, and how its pages are filled."""

import math
import subprocess
from decimal import Decimal

import pytest

from calibration.data_sheets import services as calibrations
from calibration.methods import services as methods
from certificates.issuing.services import read_pdf
from formats.pdf.signing.keys import SigningKey, read_certificate
from formats.pdf.verification import verify
from instruments.jobs.services import update_job
from instruments.services import update_instrument
from laboratory.models import Laboratory, Mail
from laboratory.people.services import update_person
from laboratory.profile import services as profile
from laboratory.profile import signing_keys
from portal.services import write_digests
from tests.support.certificates import certified, missing_from, text_of
from tests.support.processes import program
from tests.support.sheets import evaluated, example


def pages_of(certificate):
    command = [program("pdftotext"), "-layout", "-", "-"]
    said = subprocess.run(command, input=read_pdf(certificate), capture_output=True, check=True)
    return said.stdout.decode().split("\f")[:-1]


def test_the_first_page_has_the_result_the_order_and_the_signatory_s_function(lab):
    job = update_job(lab.technician, lab.job(), reference="PO-77")
    update_instrument(lab.technician, lab.instrument, tolerance_source="Data sheet 3")
    lab.reviewer = update_person(lab.manager, lab.reviewer, job_title="Head of pressure")
    left_out = {
        "reading": "readings.cycles.1.up_3",
        "action": "exclude",
        "reason": "A door slammed",
    }
    left_out["original"] = lab.sheet["readings"]["cycles"][1]["up_3"]
    changes = {"checks": {"leak_tight": False}, "revisions": [left_out]}
    certificate = lab.issued(calibrations.patch_draft(lab.technician, lab.opened(), changes))
    first, second = (" ".join(page.split()) for page in pages_of(certificate)[:2])
    assert not missing_from(
        first,
        *(f"Job {job.number}", "Customer's order PO-77", "Tolerance from Data sheet 3"),
        *(
            "Result, as found and as left Pass. Points that pass: 6 of 6.",
            "Edition Digital edition",
        ),
        *("The Reviewer, Head of pressure", "Not confirmed:"),
    )
    assert not missing_from(second, "Expanded", "uncertainty")
    assert "was excluded, with its cycle. Reason: A door slammed" in text_of(certificate)


def test_a_tolerance_of_the_job_or_of_a_class_says_so(lab):
    lab.job(tolerance={"absolute": "0.05"})
    assert "Tolerance from The customer's request for this job" in text_of(lab.issued())
    sheet = example("pt100-status", instrument__tolerance=None, instrument__tolerance_class="B")
    draft = lab.draft(sheet, lab.standards_of(sheet))
    text = text_of(
        lab.issued(calibrations.open_calibration(lab.technician, lab.item(sheet, "P"), draft))
    )
    assert missing_from(text, "Class B of IEC 60751", "UNMSM Pt100, 2015", "PC-017") == ["PC-017"]


def test_no_page_is_nearly_empty_however_long_the_remarks(lab):
    for lines in (4, 10, 16):
        remarks = {"remarks": "A line of remarks.\n" * lines}
        certificate = lab.issued(calibrations.patch_draft(lab.technician, lab.opened(), remarks))
        filled = [sum(map(bool, page.splitlines())) for page in pages_of(certificate)]
        assert min(filled) >= 14, (lines, filled)


def test_nor_is_the_last_page_of_a_longer_one(lab):
    pages = pages_of(lab.issued(lab.calibrated("pt100-digimec")))
    assert min(sum(map(bool, page.splitlines())) for page in pages) >= 18


def stated_coefficients(result):
    return next(s.quantities[0] for s in result.sections if s.ref_type == "gp_coefficients")


def test_a_coefficient_ends_at_the_second_digit_of_its_uncertainty():
    result = evaluated(example("pt100-digimec"))
    for each in stated_coefficients(result):
        u = result.results["function"]["standard_uncertainties"][each.label]
        assert Decimal(each.values[0]).as_tuple().exponent == math.floor(math.log10(u)) - 1


@pytest.mark.parametrize("function", ["proportional", "line", "quadratic", "cubic"])
def test_rounding_the_coefficients_moves_a_function_by_under_a_tenth_of_u(function):
    result = evaluated(example("cg-18-h1", settings__error_function=function))
    exact = result.results["ranges"][0]["error_function"]["coefficients"]
    for point in result.points:
        moved = sum(
            (float(each.values[0]) - exact[each.label]) * point.indication ** int(each.label[1])
            for each in stated_coefficients(result)
        )
        assert abs(moved) < point.expanded_uncertainty / 10


def test_a_table_of_twenty_columns_fits_the_page(lab):
    sheet, version = example("lab-caliper"), lab.own_method()
    names = [f"set_{letter}" for letter in "abcdefghijklmnopqr"]
    extra = [{"name": n, "label": "Temperature of the part", "entry": "set"} for n in names]
    rows = [row | dict.fromkeys(names, "20.15") for row in sheet["readings"]["points"]]
    version = methods.start_version(
        lab.manager, "caliper", version.draft | {"columns": version.draft["columns"] + extra}
    )
    methods.save_trial(lab.manager, version, version.trial | {"readings": {"points": rows}})
    version = methods.submit(lab.manager, version)
    methods.approve(lab.reviewer, version, version.digest)
    draft = lab.draft(sheet, {"block": lab.blocks}) | {
        "readings": {"points": rows},
        "language": "es",
    }
    certificate = lab.issued(
        calibrations.open_calibration(lab.technician, lab.item(sheet, "C"), draft)
    )
    assert "0,100 0,059 1,83" in text_of(certificate) and text_of(certificate).count("Cumple") > 3
    assert verify(read_pdf(certificate)).status == "intact"


def test_the_public_page_offers_every_key_that_has_signed(lab):
    old = lab.issued()
    profile.replace_signing_key(lab.manager)
    new, browser = lab.issued(), lab.browser()
    page = browser.get(f"/verify/{new.token}/").text
    for certificate in (old, new):
        url = f"/verify/keys/{certificate.signer.replace(':', '').lower()}.pem"
        assert url in page
        assert verify(
            read_pdf(certificate), read_certificate(browser.get(url).content), False
        ).signed.trusted
    assert (old.signer != new.signer, browser.get("/verify/keys/00.pem").status_code) == (True, 404)


@pytest.mark.parametrize(("days", "words"), [(100, None), (80, "expires on"), (-1, "expired on")])
def test_managers_are_warned_before_the_key_expires(lab, days, words):
    key, certificate = certified("Lab", days=days)
    signing_keys.install(SigningKey(key, (certificate,)), Laboratory.current().signing_key)
    update_person(lab.manager, lab.manager, email="manager@example.org")
    for _again in range(2):
        write_digests()
    mails = Mail.objects.filter(subject__contains="signing key")
    home = lab.browser(lab.manager).get("/").text
    assert (mails.count(), "The signing key" in home) == ((1, True) if words else (0, False))
    assert not words or words in mails.get().body
