import pytest
from playwright.sync_api import expect

from tests.browser.actions import field, fill, paste, press, saved
from tests.support.sheets import example
from tests.support.workbooks import xlsx


@pytest.fixture
def page(demo, as_role):
    """A new data sheet, filled in with the annex's readings."""
    token = demo.logins["technician"]["token"]
    draft = demo.api("calibrations/1/", token)["draft"]
    opened = demo.api("calibrations/", token, {"instrument": 1, "draft": draft})
    page = as_role("technician")
    page.goto(f"/calibrations/{opened['id']}/")
    return page


def test_bad_cells_are_marked_and_kept_through_a_refused_submission(page):
    typed = {
        "readings.cycles.1.up_1": "4.8o1",
        "readings.cycles.2.up_2": "",
        "readings.cycles.5.reference": "80",
    }
    fill(page, typed)
    page.get_by_label("Patrón-01").focus()
    messages = field(page, "readings.cycles-messages")
    expect(messages).to_contain_text("Row 2, Up 1: “4.8o1” is not a number.")
    expect(messages).to_contain_text(
        "Row 6, Reference: Patrón-01: 80 bar is beyond its certificate"
    )
    expect(page.locator("[aria-invalid]")).to_have_count(2)
    press(page, "Submit for review")
    expect(page.locator("#refusal")).to_be_visible()
    expect(messages).to_contain_text("Row 3, Up 2: This reading is missing.")
    expect(field(page, "readings.cycles.1.up_1")).to_be_focused()
    for path, text in typed.items():
        expect(field(page, path)).to_have_value(text)


def test_an_expired_standard_is_named_at_its_field(page):
    page.get_by_label("Patrón-03").check()
    expect(field(page, "standards.pressure-messages")).to_contain_text("Patrón-03 had expired")
    expect(page.get_by_role("columnheader", name="Standard used")).to_be_visible()


def test_fields_come_and_go_with_the_choices_made(page):
    expect(field(page, "conditions.density")).to_be_hidden()
    fill(page, {"conditions.fluid": "oil", "conditions.density": "860"})
    fill(page, {"conditions.fluid": "air"})
    saved(page)
    expect(page.locator("tr.point")).to_have_count(6)


def test_rows_are_pasted_and_deleted(page):
    paste(page, "readings.cycles.6.reference", [["5", *["6,000"] * 6], ["15", *["10,000"] * 6]])
    expect(page.locator("tr.point")).to_have_count(8)
    page.on("dialog", lambda dialog: dialog.accept())
    page.locator("#readings [data-delete-row]").nth(6).click()
    expect(page.locator("tr.point")).to_have_count(7)
    expect(field(page, "readings.cycles.6.reference")).to_have_value("15")
    paste(page, "readings.cycles.6.up_3", [["", ""]])
    expect(field(page, "readings.cycles.6.down_3")).to_have_value("")
    paste(page, "readings.cycles.0.down_3", [["1", "2"]])
    expect(field(page, "readings.cycles-messages")).to_contain_text("Nothing was pasted")


def test_an_override_shows_in_the_budget_with_its_reason(page):
    page.get_by_text("Added and overridden contributions").click()
    entry = {
        "overrides": "hysteresis",
        "size": "0,005",
        "stated_as": "rectangular",
        "reason": "As before",
    }
    fill(page, entry, "contributions.0.")
    expect(page.locator("#warnings")).to_contain_text("“Hysteresis” was overridden")
    press(page, "Budget at 0.000")
    expect(page.locator("tr.budget .flagged")).to_contain_text("As before")


def test_an_adjustment_opens_a_second_run(page):
    press(page, "Record an adjustment")
    fill(page, {"consent": "By email", "description": "Zero trimmed"})
    press(page, "Record the adjustment")
    expect(field(page, "readings.cycles.0.up_1")).to_have_value("")
    paste(
        page,
        "readings.cycles.0.reference",
        [row.values() for row in example()["readings"]["cycles"]],
    )
    expect(page.locator("tr.point")).to_have_count(12)
    press(page, "Submit for review")
    expect(page.locator("img.chart")).to_have_count(2)


def test_what_is_typed_offline_is_saved_when_the_server_is_back(page):
    page.context.set_offline(True)
    fill(page, {"remarks": "Typed offline"})
    expect(page.locator("#saved")).to_contain_text("Not saved")
    page.context.set_offline(False)
    saved(page)
    page.reload()
    expect(field(page, "remarks")).to_have_value("Typed offline")


def test_a_second_editor_sees_a_conflict_and_decides(page, as_role):
    other = as_role("manager")
    other.goto(page.url)
    fill(other, {"remarks": "Theirs"})
    saved(other)
    fill(page, {"remarks": "Mine"})
    expect(page.locator("#conflict")).to_be_visible()
    expect(page.locator("#differences")).to_contain_text("Remarks Mine Theirs", use_inner_text=True)
    page.reload()
    press(page, "Replace it with mine")
    saved(page)
    other.reload()
    expect(field(other, "remarks")).to_have_value("Mine")


def test_the_back_button_shows_what_was_saved(page):
    fill(page, {"readings.cycles.1.up_1": "4.803"})
    saved(page)
    press(page, "Standards")
    page.go_back()
    expect(field(page, "readings.cycles.1.up_1")).to_have_value("4.803")


def test_the_grid_works_by_keyboard_alone(page):
    field(page, "readings.cycles.4.up_1").focus()
    for text in ("16,000", "2,000 1 × 10¹", "1.9997E1"):
        page.keyboard.press("Control+A")
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    expect(field(page, "readings.cycles.4.down_1")).to_be_focused()
    page.keyboard.press("Shift+Enter")
    expect(field(page, "readings.cycles.5.down_1")).to_have_value("1.9997E1")
    page.keyboard.press("ArrowLeft")
    expect(field(page, "readings.cycles.5.up_1")).to_be_focused()
    for keys, value in (
        ("Control+Z", "2,000 1 × 10¹"),
        ("Control+Z", "19.998"),
        ("Control+Y", "2,000 1 × 10¹"),
    ):
        page.keyboard.press(keys)
        expect(field(page, "readings.cycles.5.up_1")).to_have_value(value)
    page.keyboard.press("Alt+Delete")
    expect(page.locator("tr.point")).to_have_count(5)
    page.keyboard.press("Control+Z")
    expect(page.locator("tr.point")).to_have_count(6)
    saved(page)
    page.reload()
    expect(field(page, "readings.cycles.4.up_1")).to_have_value("16,000")
    expect(page.locator("[aria-invalid]")).to_have_count(0)


def test_a_paste_is_undone_in_one_step(page):
    paste(page, "readings.cycles.0.up_1", [["1", "2"], ["3", "4"]])
    page.keyboard.press("Control+Z")
    expect(field(page, "readings.cycles.0.up_1")).to_have_value("3.994")
    expect(field(page, "readings.cycles.1.down_1")).to_have_value("4.800")


def test_a_slip_is_flagged_at_its_cell(page):
    fill(page, {"readings.cycles.1.up_2": "0,4802"})
    page.keyboard.press("Enter")
    expect(field(page, "readings.cycles.1.up_2")).to_have_attribute("data-warned", "true")
    expect(field(page, "readings.cycles-messages")).to_contain_text("decimal mark misplaced")


def test_a_closed_tab_loses_nothing(page, demo):
    context, url = page.context, page.url
    context.set_offline(True)
    fill(page, {"readings.cycles.1.up_1": "4.803"})
    page.close()
    context.set_offline(False)
    other = context.new_page()
    with other.expect_response("**/live/"):
        other.goto("/")
    draft = demo.api(url.split("/", 3)[3], demo.logins["technician"]["token"])["draft"]
    assert draft["readings"]["cycles"][1]["up_1"] == "4.803"


def test_an_expired_login_loses_nothing(page, demo):
    page.context.clear_cookies()
    fill(page, {"readings.cycles.1.up_1": "4.804"})
    expect(page.locator("#saved")).to_contain_text("log in again")
    press(page, "Log in")
    fill(page, {"username": "technician", "password": demo.logins["technician"]["password"]})
    page.keyboard.press("Enter")
    expect(page.get_by_text("this browser had kept are now saved")).to_be_visible()
    expect(field(page, "readings.cycles.1.up_1")).to_have_value("4.804")
    assert page.evaluate("localStorage.length") == 0


def test_readings_come_from_a_workbook(page):
    press(page, "Read from a file")
    book = xlsx(Run=[["Reference", "Up 1", "Down 1"], [0, 3.994, 3.995], [40, 19.998, 19.996]])
    page.set_input_files("[name=file]", {"name": "run.xlsx", "mimeType": "x/x", "buffer": book})
    press(page, "Read it")
    press(page, "Use these readings")
    expect(page.locator("tr.point")).to_have_count(2)
