"""Signing an approval, amending, withdrawing, and what the public page then says."""

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.data_sheets.services import patch_draft
from calibration.review import services as reviewing
from calibration.review.comparison import with_the_last
from certificates.issuing import services as issuing
from certificates.models import Certificate
from instruments.jobs.services import return_items, update_job
from instruments.services import update_customer, update_instrument
from laboratory.audit.trail import events_of
from laboratory.models import Mail
from laboratory.people.services import update_person
from standards.services import update_standard
from tests.support.certificates import missing_from, text_of
from tests.support.lab import PASSWORD
from tests.support.sheets import example, refused

# The standard's reading at the last point, 0.1 bar lower.
LOWER = example(readings__cycles__5__reference="39.900")["readings"]
SLIP = {"reading": "readings.cycles.5.reference", "original": "40.000", "action": "correct"}
SLIP |= {"corrected": "39.900", "reason": "Miscopied"}


def public(lab, certificate, copy=None):
    url = f"/verify/{certificate.token}/"
    reply = (
        lab.browser().post(url, {"copy": SimpleUploadedFile("c.pdf", copy)})
        if copy
        else lab.browser().get(url)
    )
    return reply.text


def test_an_approval_takes_the_password_and_a_wrong_one_stays_on_record(lab):
    calibration, browser = lab.submitted(), lab.browser(lab.reviewer)
    form = {"outcome": "approve", "digest": calibration.submission.digest, "comment": "Kept"}
    page = browser.post(
        f"{calibration.get_absolute_url()}review/", form | {"password": "wrong"}
    ).text
    assert not missing_from(page, "This is not your password", ">Kept</textarea>")
    calibration.refresh_from_db()
    assert (calibration.state, events_of(calibration).first().action) == (
        "submitted",
        "signature.refused",
    )
    url = f"/api/v1{calibration.get_absolute_url()}approve/"
    assert (
        lab.api(lab.reviewer).post(url, {"digest": form["digest"]}).json()["errors"][0]["field"]
        == "password"
    )


def test_a_reviewer_approves_only_the_methods_that_they_are_authorised_for(lab):
    calibration = lab.submitted()
    lab.reviewer = update_person(lab.manager, lab.reviewer, authorised_for=["pt100"])
    with pytest.raises(PermissionDenied):
        lab.approve(calibration)
    assert "not authorised" in lab.browser(lab.reviewer).get(calibration.get_absolute_url()).text
    lab.reviewer = update_person(lab.manager, lab.reviewer, authorised_for=["pt100", "me-017"])
    assert lab.approve(calibration).state == "approved"


def test_review_compares_with_the_last_calibration_that_stands(lab):
    first, withdrawn = lab.issued(), lab.issued()
    issuing.withdraw(lab.reviewer, withdrawn, "Wrong item", PASSWORD)
    calibration = lab.submitted(lab.opened(readings=LOWER))
    found = with_the_last(calibration.submission)
    assert (found.earlier, with_the_last(first.submission)) == (first.submission, None)
    assert [(each.change.split()[0], each.is_large) for each in found.changes[-2:]] == [
        ("0.000", False),
        ("−0.100", True),
    ]
    assert (
        "Larger than the two uncertainties explain"
        in lab.browser(lab.reviewer).get(calibration.get_absolute_url()).text
    )


def test_an_amendment_names_the_old_certificate_and_what_changed(lab):
    old, api = lab.issued(), lab.api(lab.colleague)
    original = issuing.read_pdf(old)
    update_customer(lab.technician, lab.customer, name="Owner plc")
    opened = api.post(f"/api/v1/certificates/{old.pk}/amend/", {"reason": "Two slips."}).json()
    api.patch(f"/api/v1/calibrations/{opened['id']}/", {"draft": {"revisions": [SLIP]}})
    assert "This certificate is valid." in public(lab, old)

    new = lab.issued(lab.instrument.calibrations.get(pk=opened["id"]))
    assert not missing_from(
        text_of(new),
        *(f"It replaces certificate {old.number}", "Two slips.", "Customer Owner Ltd Owner plc"),
        *(
            "−0.001 bar ± 0.020 bar; Pass",
            "−0.101 bar ± 0.020 bar; Fail",
            "Calibrated by The Technician",
            "Readings, row 6, Reference 40.000 39.900 (Miscopied)",
        ),
    )
    shown = lab.api(lab.owner).get(f"/api/v1/certificates/{old.pk}/").json()
    assert (shown["status"], shown["replaced_by"]) == ("superseded", new.pk)
    download = lab.browser(lab.owner).get(f"/certificates/{old.pk}/pdf/")
    assert (download.content, "-superseded.pdf" in download["Content-Disposition"]) == (
        original,
        True,
    )
    assert f"{new.number} replaced it" in public(lab, old)
    assert "Superseded" in lab.browser(lab.owner).get("/portal/").text
    assert f"<dcc:replacedUniqueIdentifier>{old.number}<".encode() in issuing.read_dcc(new)


def test_a_certificate_can_be_amended_after_its_standard_has_left_service(lab):
    old = lab.issued()
    update_standard(lab.manager, lab.gauge, in_service=False)
    assert refused(lab.submitted).code == "out_of_service"
    assert "No result or particular has changed" in text_of(
        lab.issued(issuing.amend(lab.technician, old, "Why"))
    )


def test_a_certificate_has_one_amendment_which_its_authors_cannot_approve(lab):
    old = lab.issued(lab.opened(lab.manager))
    assert refused(issuing.amend, lab.technician, old, " ").code == "missing"
    first = issuing.amend(lab.technician, old, "Why")
    assert refused(issuing.amend, lab.technician, old, "Again").code == "already_amended"
    reviewing.cancel(lab.technician, first, "No need")
    second = lab.submitted(issuing.amend(lab.technician, old, "After all"))
    with pytest.raises(PermissionDenied):
        reviewing.approve(lab.manager, second, second.submission.digest, PASSWORD)
    with pytest.raises(PermissionDenied):
        issuing.amend(lab.owner, old, "Mine")


def test_an_amendment_for_another_customer_tells_neither_of_the_other(lab):
    job = update_job(lab.technician, lab.job(), reference="PO-1")
    old = lab.issued(patch_draft(lab.technician, lab.opened(), {"remarks": "For Owner's pump"}))
    return_items(lab.technician, job, [1])
    update_instrument(lab.technician, lab.instrument, customer=lab.other_customer)
    url, reason = f"/api/v1/certificates/{old.pk}/amend/?corrects=", {"reason": "Wrong customer."}
    api = lab.api(lab.technician)
    assert api.post(f"{url}owner", reason).json()["errors"][0]["field"] == "corrects"
    copy = lab.instrument.calibrations.get(pk=api.post(f"{url}customer", reason).json()["id"])
    new = lab.issued(patch_draft(lab.technician, copy, {"remarks": None}))
    private = ("Owner", "PO-1")
    assert missing_from(text_of(new) + str(new.content), *private) == list(private)
    assert Mail.objects.filter(to="owner@example.org", subject__endswith="no longer stands")
    assert "Outsider" not in lab.browser(lab.owner).get(old.get_absolute_url()).text
    assert lab.browser(lab.owner).get(new.get_absolute_url()).status_code == 404


def test_a_withdrawal_is_signed_and_for_good(lab):
    certificate = lab.issued()
    url, body = (
        f"/api/v1/certificates/{certificate.pk}/withdraw/",
        {"reason": "Secret cause", "password": PASSWORD},
    )
    tries = [
        (lab.technician, {}),
        (lab.owner, {}),
        (lab.reviewer, {"password": "x"}),
        (lab.reviewer, {}),
        (lab.reviewer, {}),
    ]
    assert [lab.api(user).post(url, body | other).status_code for user, other in tries] == [
        403,
        403,
        400,
        200,
        409,
    ]
    assert Certificate.objects.get().status == "withdrawn"
    assert "Secret cause" in lab.browser(lab.owner).get(certificate.get_absolute_url()).text
    assert (
        "Do not rely on it" in public(lab, certificate),
        "Secret" in public(lab, certificate),
    ) == (True, False)


def test_the_public_page_checks_a_copy_and_reveals_nothing(lab):
    certificate = lab.issued()
    document = issuing.read_pdf(certificate)
    assert "byte for byte" in public(lab, certificate, document)
    assert "not the file that was issued" in public(lab, certificate, document + b" ")
    private = ("Owner", "11111111", "Transmitter", "0.020", "Pass", "The Reviewer")
    assert missing_from(public(lab, certificate), *private) == list(private)
    assert (
        len(certificate.token),
        lab.browser().get(f"/verify/{certificate.pk}/").status_code,
    ) == (22, 404)


def test_an_amendment_lists_a_new_deviation_and_says_that_the_old_one_was_withdrawn(lab):
    old = lab.issued()
    issuing.withdraw(lab.reviewer, old, "Too warm", PASSWORD)
    assert lab.browser(lab.technician).get(f"/certificates/{old.pk}/label/").status_code == 302
    changes = {"conditions": {"temperature_max": "31"}, "budgets": True, "language": "en+es"}
    copy = issuing.amend(lab.technician, old, "The room was warmer.")
    assert not missing_from(
        text_of(lab.issued(patch_draft(lab.technician, copy, changes))),
        *("That one was withdrawn.", "Deviations from the method — The room was at"),
        *("Language English English, then Spanish", "Annex: uncertainty budgets No Yes"),
        # ME-017's annex: 0.002 mA of 16 mA, on 40 bar.
        "not applied, of up to 0.0050 bar",
    )


def test_the_dcc_makes_the_statements_of_the_pages(lab):
    assert not missing_from(
        issuing.read_dcc(lab.issued()).decode(),
        *("traceable to the International System", "reproduced only in full", "/verify/"),
        *(f"Valid until: {lab.days(265)}", "A correction is the error with the opposite sign."),
    )
