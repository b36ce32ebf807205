from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from calibration.data_sheets import new_sheet_defaults
from calibration.data_sheets import services as data_sheets
from calibration.data_sheets.assembly import assemble
from calibration.readings import files
from formats.documents import merged
from instruments.services import update_instrument
from laboratory.audit.trail import events_of
from metrology.procedures import EXAMPLES, PROCEDURES
from standards.services import take_out_of_service
from tests.support.sheets import example, refused

CSV = "Referencia;Subida 1;Bajada 1\n0,000;3,994;3,995\n40,000;19,998;19,990\n".encode("cp1252")


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("48.01", "decimal_mark"),
        ("4801", "wrong_unit"),
        ("0,004801", "wrong_unit"),
        ("-4.801", "wrong_sign"),
        ("4.901", "outlier"),
    ],
)
def test_a_slip_is_flagged_before_any_standard_is_chosen(lab, typed, code):
    calibration = lab.opened(readings__cycles__1__up_1=typed)
    slips = assemble(calibration, calibration.draft | {"standards": {}}).slips
    assert [(slip.code, slip.path) for slip in slips] == [(code, "readings.cycles.1.up_1")]


def test_a_first_reading_is_held_against_its_setpoint(lab):
    calibration = lab.opened(readings={"cycles": [{"reference": "10", "up_1": "80.03"}]})
    assert "about 8.00 mA is expected" in assemble(calibration).slips[0].message


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "me-017-annex"])
def test_no_published_reading_is_taken_for_a_slip(lab, name):
    assert assemble(lab.calibrated(name)).slips == []


def test_a_file_is_previewed_and_kept_and_the_old_readings_stay_on_record(lab):
    calibration, browser = lab.opened(), lab.browser(lab.colleague)
    form = {"file": SimpleUploadedFile("run.csv", CSV), "table": "cycles"}
    page = browser.post(f"{calibration.get_absolute_url()}files/new/", form, follow=True)
    assert "19.990" in page.text and "replaced (36) stay in the history" in page.text
    assert not calibration.source_files.exists()
    browser.post(page.redirect_chain[-1][0])
    calibration.refresh_from_db()
    assert calibration.draft["readings"]["cycles"][1] == {
        "reference": "40.000",
        "up_1": "19.998",
        "down_1": "19.990",
    }
    event = events_of(calibration).first()
    assert (event.actor, event.before["readings.cycles.1.up_1"]) == (lab.colleague, "4.801")
    url = f"{calibration.get_absolute_url()}files/{calibration.source_files.get().pk}/"
    assert browser.get(url).content == lab.api(lab.reviewer).get(f"/api/v1{url}").content == CSV


def test_a_bad_file_by_api_names_its_cell_and_changes_nothing(lab):
    calibration = lab.opened()
    form = {"file": SimpleUploadedFile("run.csv", CSV.replace(b"19,998", b"l9,998"))}
    reply = lab.api(lab.technician).post(
        f"/api/v1{calibration.get_absolute_url()}readings/", form, format="multipart"
    )
    assert reply.json()["errors"][0]["message"] == "line 3, column up_1: “l9,998” is not a number."
    assert not calibration.source_files.exists()


@pytest.mark.parametrize("procedure", PROCEDURES.values(), ids=PROCEDURES)
def test_every_template_reads_back_in_either_language(lab, procedure):
    calibration = lab.calibrated(next(iter(procedure.examples)))
    api = lab.api(lab.technician)
    for name, target in files.targets(calibration).items():
        planned = {column.name for column in target.table.fields if column.setpoint}
        wanted = [
            kept for row in target.rows if (kept := {n: x for n, x in row.items() if n in planned})
        ]
        for kind, language in (("csv", "es"), ("xlsx", "en")) if wanted else ():
            reply = api.get(
                f"/api/v1/calibrations/{calibration.pk}/template/",
                {"table": name, "kind": kind},
                HTTP_ACCEPT_LANGUAGE=language,
            )
            found = target.read(b"".join(reply.streaming_content)).rows
            for row, own in zip(found, wanted, strict=True):
                assert all(row[n] == x or Decimal(row[n]) == Decimal(x) for n, x in own.items())
    assert translation.get_language() == "en"


def test_a_new_sheet_takes_the_set_up_of_the_last_and_nothing_that_was_measured(lab):
    last = lab.issued().calibration
    take_out_of_service(lab.technician, lab.multimeter)
    draft = (
        lab.api(lab.technician)
        .post("/api/v1/calibrations/", {"instrument": lab.instrument.pk})
        .json()["draft"]
    )
    assert draft["readings"]["cycles"][1] == {"reference": "2.000"}
    assert (draft["standards"], draft["conditions"]) == (
        {"pressure": [lab.gauge.pk]},
        {"fluid": "nitrogen"},
    )
    assert draft["settings"] == last.draft["settings"] and "checks" not in draft


def test_or_that_of_the_same_model_with_the_same_range(lab):
    last = lab.issued().calibration
    twin, other = lab.item(lab.sheet, "2"), lab.item(example(instrument__range_high="60"), "3")
    assert new_sheet_defaults.precedent(twin) is None
    _first, twin, other = (
        update_instrument(lab.technician, each, model="PT-40")
        for each in (lab.instrument, twin, other)
    )
    assert (new_sheet_defaults.precedent(twin), new_sheet_defaults.precedent(other)) == (last, None)


def test_a_lost_reply_is_no_conflict_and_a_late_save_undoes_nothing(lab):
    calibration = lab.opened()

    def save(remarks, editor):
        draft = merged(calibration.draft, {"remarks": remarks})
        return data_sheets.save_draft(
            lab.technician, calibration, draft, calibration.revision, editor
        ).draft["remarks"]

    assert [save("one", "mine:1"), save("three", "mine:3"), save("two", "mine:2")] == [
        "one",
        "three",
        "three",
    ]
    assert refused(save, "other", "theirs:9").code == "stale_revision"
