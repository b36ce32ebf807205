import io
import re
import zipfile

import pytest
from django.db import DatabaseError

from calibration.consents import services as consents
from calibration.data_sheets import services as calibrations
from calibration.models import Consent
from certificates.issuing.services import read_pdf
from instruments.jobs.models import Job
from laboratory.models import Mail
from tests.support.sheets import refused


def link_in_the_last_mail():
    return re.search(r"/password/\S+", Mail.objects.latest("pk").body)[0]


def test_an_invitation_and_a_reset_each_work_once(lab):
    person = {
        "customer": lab.customer.pk,
        "full_name": "Ana",
        "email": "Ana@example.org",
        "language": "es",
    }
    lab.browser(lab.manager).post("/customers/logins/new/", person)
    assert Mail.objects.get().subject == "Su acceso a Test Lab"
    for password in ("a first long phrase", "a second long phrase"):
        link, browser = link_in_the_last_mail(), lab.browser()
        chosen = {"new_password1": password, "new_password2": password}
        assert "Owner Ltd" in browser.post(link, chosen, follow=True).text
        assert lab.browser().post(link, chosen).url == "/password/"
        lab.browser().post("/password/", {"name": "ana@example.org"})


def test_a_reset_tells_nobody_who_has_a_login_and_is_not_for_staff(lab):
    replies = [
        lab.browser().post("/password/", {"name": name}).url
        for name in ("owner", "nobody", "reviewer")
    ]
    assert (replies, [mail.to for mail in Mail.objects.all()]) == (
        ["/login/"] * 3,
        ["owner@example.org"],
    )


def test_a_customer_requests_a_calibration_and_the_lab_receives_it(lab):
    form = {"instruments": [lab.instrument.pk], "consent": "given", "reference": "PO-1"}
    assert lab.browser(lab.outsider).post("/portal/jobs/new/", form).status_code == 400
    assert "Expected" in lab.browser(lab.owner).post("/portal/jobs/new/", form, follow=True).text
    job, staff = Job.objects.get(), lab.browser(lab.technician)
    assert list(staff.get("/").context["requested"]) == [job]
    staff.post(f"/jobs/{job.pk}/edit/?receive", {"reference": "PO-1", "received_on": lab.today})
    assert lab.opened().job_item.job.state == "open"


def test_a_customer_s_token_cannot_fill_in_the_lab_s_part(lab):
    reply = lab.api(lab.owner).post(
        "/api/v1/jobs/", {"customer": lab.customer.pk, "promised_on": str(lab.today)}
    )
    assert reply.json()["errors"][0]["field"] == "promised_on"


def test_the_customer_sees_the_result_as_found_and_decides(lab):
    job, calibration, owner = lab.job(), lab.opened(), lab.browser(lab.owner)
    url = consents.ask(lab.technician, calibration, "We would trim the span.").get_absolute_url()
    assert url in Mail.objects.get().body and url in owner.get("/portal/").text
    assert job.items.get().stage == "awaiting_consent"
    page = owner.get(url).text
    assert "0.020" in page and "Drift" not in page  # the annex's U at 40 bar, without its budget

    def adjust():
        return calibrations.record_adjustment(lab.technician, calibration, description="Span")

    assert refused(adjust).code == "consent_awaited"
    owner.post(url, {"answer": "no"})
    assert refused(adjust).code == "consent_refused"
    by_hand = {"as_found": calibration.draft["readings"]}
    assert (
        refused(calibrations.patch_draft, lab.technician, calibration, by_hand).code
        == "consent_refused"
    )
    assert owner.post(url, {"answer": "yes"}).status_code == 400

    again = consents.ask(lab.technician, calibration, "Are you sure?")
    assert (
        lab.api(lab.owner)
        .post(f"/api/v1/consents/{again.pk}/answer/", {"given": True})
        .json()["given"]
    )
    assert adjust().draft["adjustment"]["consent"] == f"The Owner, {lab.today}"
    with pytest.raises(DatabaseError):
        Consent.objects.update(given=True)


def test_a_refusal_on_receipt_stops_an_adjustment(lab):
    lab.job(consent="refused")
    assert (
        refused(
            calibrations.record_adjustment,
            lab.technician,
            lab.opened(),
            consent="Me",
            description="Span",
        ).code
        == "consent_refused"
    )


def test_a_zip_holds_the_customer_s_own_certificates(lab):
    first, second = lab.issued(), lab.issued()

    def zipped(client, url):
        with zipfile.ZipFile(io.BytesIO(b"".join(client.get(url)))) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    assert zipped(lab.browser(lab.owner), f"/certificates/zip/?id={first.pk}") == {
        f"{first.number}.pdf": read_pdf(first)
    }
    assert len(zipped(lab.api(lab.owner), "/api/v1/certificates/zip/?status=valid")) == 2
    assert lab.browser(lab.outsider).get(f"/certificates/zip/?id={second.pk}").status_code == 302
