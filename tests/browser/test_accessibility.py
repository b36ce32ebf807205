"""The main pages on a tablet: axe finds nothing serious, and nothing is wider than the screen."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PAGES = {
    "manager": (
        *(
            "/",
            "/jobs/",
            "/jobs/new/",
            "/jobs/2/",
            "/calibrations/",
            "/review/",
            "/certificates/",
            "/certificates/1/",
        ),
        *(
            "/instruments/",
            "/instruments/1/",
            "/instruments/1/history/",
            "/instruments/import/",
            "/customers/1/",
        ),
        *(
            "/standards/",
            "/standards/1/",
            "/standards/impact/1/",
            "/methods/",
            "/methods/calculator/",
            "/people/",
            "/laboratory/",
            "/account/",
            "/manual/first-certificate",
        ),
    ),
    "reviewer": ("/calibrations/4/", "/calibrations/7/"),  # one in review, and a data sheet
    "customer": (
        "/portal/",
        "/portal/instruments/",
        "/portal/jobs/2/",
        "/portal/jobs/new/",
        "/portal/certificates/",
        "/portal/consents/1/",
    ),
}


@pytest.mark.parametrize("role", PAGES)
def test_the_main_pages(as_role, role):
    page, axe, faults = as_role(role), Axe(), []
    page.set_viewport_size({"width": 768, "height": 1024})
    for url in PAGES[role]:
        assert page.goto(url).status == 200
        found = axe.run(page).response["violations"]
        faults += [
            (url, each["id"], each["nodes"][0]["html"])
            for each in found
            if each["impact"] in ("serious", "critical")
        ]
        faults += [(url, "too wide")] * page.evaluate(
            "document.documentElement.scrollWidth > innerWidth"
        )
    assert faults == []


def test_the_language_is_each_person_s_own(as_role):
    page = as_role("other_customer")
    page.get_by_role("button", name="Español").click()
    expect(page.get_by_role("link", name="Solicitar una calibración")).to_be_visible()
    expect(page.locator("td.nowrap").nth(1)).to_contain_text("/")  # day/month/year
    expect(as_role("customer").get_by_role("link", name="Request a calibration")).to_be_visible()
    page.get_by_role("button", name="English").click()
    expect(page.get_by_role("button", name="Log out")).to_be_visible()


def test_the_api_s_documentation_loads_from_the_lab_alone(as_role):
    page = as_role("technician")
    page.goto("/api/v1/docs/")
    page.get_by_role("link", name="jobs", exact=True).click()
    expect(page.get_by_text("/api/v1/jobs/{id}/receipt/").first).to_be_visible()
