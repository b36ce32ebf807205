"""A file whose headings Nonio does not know is matched on the preview, once."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.files import content
from tests.support.workbooks import xlsx

OWN = b"Set,Room,Rising,Falling\n0.000,20,3.994,3.995\n40.000,21,19.998,19.990\n"
ROLES = ["reference", "", "up_1", "down_1"]


def uploaded(browser, url, data, **form):
    page = browser.post(url, {"file": SimpleUploadedFile("run", data), **form}, follow=True)
    return page, page.redirect_chain[-1][0]


def test_readings_are_matched_on_the_page_and_the_next_file_needs_no_matching(lab):
    calibration, browser = lab.opened(), lab.browser(lab.technician)
    url = f"{calibration.get_absolute_url()}files/new/"
    page, preview = uploaded(browser, url, OWN, table="cycles")
    assert "Rising" in page.text and "Use these readings" not in page.text
    browser.post(preview + "".join(f"&table_0={role}" for role in ROLES))
    calibration.refresh_from_db()
    assert calibration.draft["readings"]["cycles"][1]["up_1"] == "19.998"

    page, _preview = uploaded(browser, url, OWN.replace(b"19.998", b"19.997"), table="cycles")
    assert "as The Technician matched the same headings" in page.text and "19.997" in page.text


def test_by_api_a_dry_run_remembers_nothing_and_an_import_does(lab):
    api, url = lab.api(lab.technician), f"/api/v1{lab.opened().get_absolute_url()}readings/"

    def status(**form):
        form["file"] = SimpleUploadedFile("run", OWN)
        return api.post(url, form, format="multipart").status_code

    roles = ",".join(ROLES)
    tries = [status(), status(roles=roles, dry_run=True), status(), status(roles=roles), status()]
    assert (tries, status(roles="reference,upp")) == ([400, 200, 400, 200, 200], 400)


def test_the_preview_asks_for_the_sheet_and_names_it(lab):
    table = [["reference", "up_1", "down_1"], [0, 4, 4]]
    browser, url = lab.browser(lab.technician), f"{lab.opened().get_absolute_url()}files/new/"
    page, preview = uploaded(browser, url, xlsx(Monday=table, Friday=table), table="cycles")
    assert "sheet=Friday" in page.text
    assert "The sheet “Friday” was read." in browser.get(f"{preview}&sheet=Friday").text


def test_a_supplier_s_columns_and_decimal_mark_are_asked_for_and_the_columns_remembered(lab):
    browser, url = lab.browser(lab.manager), f"{lab.gauge.get_absolute_url()}certificates/read/"
    page, preview = uploaded(browser, url, content("thousands-certificate.csv"))
    assert "is ambiguous" in page.text
    assert 'value="0.02000"' in browser.get(f"{preview}&decimal_mark=,").text  # 2000 Pa in bar

    own = content("own-headings-certificate.csv")
    form = {
        "file": SimpleUploadedFile("c", own),
        "roles": "reference,indication,expanded_uncertainty",
    }
    api = f"/api/v1/standards/{lab.gauge.pk}/read-certificate/"
    assert "Confirm and save" not in uploaded(browser, url, own)[0].text
    lab.api(lab.manager).post(api, form, format="multipart")
    assert "Confirm and save" in uploaded(browser, url, own)[0].text
