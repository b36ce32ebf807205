import pytest

from calibration.data_sheets import services as data_sheets
from calibration.data_sheets.assembly import assemble
from calibration.review import services as reviewing
from formats.documents import flattened
from standards.services import update_standard
from tests.support.sheets import assert_matches, refused


def form(calibration, **changes):
    """What the page would post."""
    draft = dict(calibration.draft)
    fields = {f"standards.{role}": ids for role, ids in draft.pop("standards").items()}
    fields |= {k: str(v).lower() if isinstance(v, bool) else v for k, v in flattened(draft).items()}
    fields |= {name.replace("__", "."): value for name, value in changes.items()}
    return {"revision": calibration.revision, **fields}


def live(lab, calibration, user=None, **changes):
    url = f"/calibrations/{calibration.pk}/live/"
    return lab.browser(user or lab.technician).post(url, form(calibration, **changes))


def test_a_new_sheet_has_suggested_points_and_says_what_is_missing(lab):
    calibration = data_sheets.open_calibration(lab.technician, lab.instrument)
    rows = calibration.draft["readings"]["cycles"]
    assert [row["reference"] for row in rows] == ["0", "8", "16", "24", "32", "40"]
    found = assemble(calibration).problems
    assert {problem.code for problem in found} == {"missing"}
    assert {"standards.pressure", "conditions.fluid", "readings.cycles.0.up_1"} <= {
        p.path for p in found
    }


def test_a_preview_saves_nothing(lab):
    calibration = lab.opened()
    reply = live(lab, calibration, readings__cycles__0__up_1="4,094", budget="readings-0").json()
    calibration.refresh_from_db()
    assert ("Fail" in reply["results"], "Hysteresis" in reply["results"]) == (True, True)
    assert calibration.draft["readings"] == lab.sheet["readings"]


def test_readings_are_stored_as_typed_and_frozen_as_decimals(lab):
    calibration = lab.opened()
    live(lab, calibration, readings__cycles__1__down_1="4,800", save="true")
    calibration.refresh_from_db()
    assert calibration.draft["readings"]["cycles"][1]["down_1"] == "4,800"
    submission = lab.submitted(calibration).submission
    assert submission.sheet["readings"]["cycles"][1]["down_1"] == "4.800"
    assert_matches(submission.results.points, "me-017")


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        ("readings.cycles.2.up_2", "8.oo4", "is not a number"),
        ("readings.cycles.2.up_2", "", "missing"),
        ("readings.cycles.2.up_2", "8.004 V", "units do not fit"),
        ("readings.cycles.5.reference", "80", "beyond its certificate"),
        ("conditions.temperature_max", "warm", "is not a number"),
        ("settings.site.gravity", "98", "9.9 or less"),
        ("received_on", "yesterday", "not a date"),
        ("received_on", "2999-01-01", "after the date of calibration"),
    ],
)
def test_bad_input_is_named_at_its_field_and_kept(lab, field, text, words):
    calibration = lab.opened()
    posted = form(calibration, then="submit", **{field: text})
    response = lab.browser(lab.technician).post(calibration.get_absolute_url(), posted)
    (notice,) = [n for n in response.context["notices"] if n["kind"] != "warning"]
    assert (response.status_code, notice["path"]) == (400, field)
    assert words in notice["message"]
    calibration.refresh_from_db()
    assert (calibration.state, flattened(calibration.draft).get(field, "")) == ("draft", text)


def test_a_row_with_an_unreadable_cell_shows_no_result(lab):
    unreadable = lab.opened(readings__cycles__2__up_3="?", readings__cycles__2__down_3="?")
    assert "10.000" not in [point.nominal for point in assemble(unreadable).evaluation.points]


def test_an_unreadable_setting_shows_no_results(lab):
    assert assemble(lab.opened(settings__output_resolution="coarse")).evaluation is None


def test_blank_rows_are_skipped_and_do_not_move_messages(lab):
    rows = lab.sheet["readings"]["cycles"]
    calibration = lab.opened(readings__cycles=[{}, rows[0], {}, rows[1] | {"reference": "99"}])
    assert [p.path for p in assemble(calibration).problems] == ["readings.cycles.3.reference"]


def test_an_expired_standard_is_refused_at_its_field(lab):
    expired = lab.standard(lab.sheet["standards"]["pressure"][0], -400, -35, code="Old")
    calibration = data_sheets.patch_draft(
        lab.technician, lab.opened(), {"standards": {"pressure": [expired.pk]}}
    )
    problem = refused(reviewing.submit, lab.technician, calibration)
    assert (problem.path, problem.code) == ("standards.pressure", "standard_expired")
    data_sheets.patch_draft(lab.technician, calibration, {"date": lab.days(-35).isoformat()})
    assert reviewing.submit(lab.technician, calibration).state == "submitted"


def test_a_standard_out_of_service_or_of_another_kind_is_refused(lab):
    swapped = {"standards": {"pressure": [lab.multimeter.pk], "multimeter": [lab.gauge.pk]}}
    calibration = data_sheets.patch_draft(lab.technician, lab.opened(), swapped)
    assert [p.code for p in assemble(calibration).problems] == ["units_do_not_fit"] * 2
    update_standard(lab.manager, lab.gauge, in_service=False)
    assert refused(reviewing.submit, lab.technician, lab.opened()).code == "out_of_service"


def test_a_calibration_cannot_be_dated_in_the_future(lab):
    calibration = data_sheets.patch_draft(
        lab.technician, lab.opened(), {"date": lab.days(1).isoformat()}
    )
    assert refused(reviewing.submit, lab.technician, calibration).code == "in_the_future"


def test_two_people_never_overwrite_each_other_unawares(lab):
    calibration = lab.opened()
    assert live(lab, calibration, lab.colleague, remarks="First", save="true").status_code == 200
    second = live(lab, calibration, remarks="Second", save="true")
    assert (second.status_code, second.json()["code"]) == (409, "stale_revision")
    calibration.refresh_from_db()
    assert calibration.draft["remarks"] == "First"


def test_a_form_that_comes_too_late_is_shown_again_with_what_was_typed(lab):
    calibration = lab.opened()
    posted = form(calibration, remarks="Typed meanwhile", then="submit")
    lab.submitted(calibration, by=lab.colleague)
    response = lab.browser(lab.technician).post(calibration.get_absolute_url(), posted)
    assert (response.status_code, "Typed meanwhile" in response.text) == (409, True)
