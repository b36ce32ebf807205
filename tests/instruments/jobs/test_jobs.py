import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.data_sheets import services as calibrations
from calibration.review import services as reviewing
from certificates.issuing.services import amend
from instruments.jobs import services
from instruments.jobs.models import Job
from instruments.jobs.turnaround import turnaround
from instruments.models import Instrument
from laboratory.profile.services import update_laboratory
from tests.support.certificates import picture
from tests.support.processes import pdf_text
from tests.support.sheets import example, refused


def grid(*rows):
    return {
        f"list.items.{n}.{name}": text for n, row in enumerate(rows) for name, text in row.items()
    }


def progress(job):
    job = Job.objects.get(pk=job.pk)
    return job.state, *(item.stage for item in job.items.all())


def test_known_and_new_instruments_are_received_at_once(lab):
    known = {
        "identifier": "11111111",
        "condition": "Dented <case>",
        "percent_of_span": "0,25",
        "rule": "simple",
    }
    new = {
        "identifier": "S-2",
        "description": "Balance",
        "procedure": "cg-18",
        "consent": "refused",
    }
    form = {
        "customer": lab.customer.pk,
        "promised_on": lab.days(7),
        "technician": lab.colleague.pk,
        "notes": "Pays late",
    }
    browser = lab.browser(lab.technician)
    browser.post("/jobs/new/", form | grid(known, {"identifier": ""}, new))
    first, second = (job := Job.objects.get()).items.all()
    assert (first.instrument, first.tolerance["percent_of_span"], first.technician) == (
        lab.instrument,
        "0.25",
        lab.colleague,
    )
    assert (second.instrument.serial_number, second.consent, job.received_on) == (
        "S-2",
        "refused",
        lab.today,
    )

    receipt = pdf_text(browser.get(f"/jobs/{job.pk}/receipt.pdf").content)
    assert all(
        text in receipt
        for text in (job.number, "Dented <case>", "±0.25 % of span", "Do not adjust")
    )
    assert "Pays late" not in receipt
    assert f"{job.number}/2" in pdf_text(browser.get(f"/jobs/{job.pk}/labels.pdf").content)
    assert first.number in lab.browser(lab.colleague).get("/").text
    assert first.number not in browser.get("/").text


def test_one_bad_row_saves_nothing_and_is_marked_at_its_cell(lab):
    rows = (
        {"identifier": "New", "description": "D", "procedure": "me-017"},
        {"identifier": "Unknown"},
        {"identifier": "11111111", "absolute": "x"},
    )
    page = lab.browser(lab.technician).post(
        "/jobs/new/", {"customer": lab.customer.pk} | grid(*rows)
    )
    cells = page.context["controls"][0].children[0].cell_errors
    assert [(row, cell.spec.name) for row, cell in cells] == [(2, "identifier"), (3, "absolute")]
    assert (Job.objects.count(), Instrument.objects.count()) == (0, 1)


def test_an_instrument_is_on_one_job_at_a_time_and_on_its_owner_s(lab):
    items = [{"instrument": lab.instrument}]
    assert (
        refused(services.receive_job, lab.technician, lab.other_customer, items).path
        == "items.0.instrument"
    )
    assert lab.job().number in str(refused(lab.job))


def test_an_item_is_followed_to_its_return(lab):
    job = lab.job()
    reviewing.cancel(lab.technician, lab.opened(), "Wrong range")
    assert progress(job) == ("open", "received")
    calibration = lab.opened()
    assert progress(job) == ("open", "at_the_bench")
    assert refused(services.return_items, lab.technician, job, [1], note="Urgent").code == "in_use"
    calibration = lab.submitted(calibration)
    assert refused(services.return_items, lab.technician, job, [1]).path == "note"
    assert progress(job) == ("open", "in_review")
    with lab.tasks():
        lab.approve(calibration)
    assert progress(job) == ("ready", "calibrated")
    services.return_items(lab.technician, job, [1])
    amend(lab.technician, calibration.certificates.get(), "A mistake")
    assert progress(job) == ("closed", "calibrated")


def test_what_was_asked_for_reaches_the_sheet_and_the_certificate(lab):
    lab.job(
        points="0; 12,5; 40",
        condition="Dusty",
        tolerance={"absolute": "0.001"},
        decision={"rule": "simple"},
    )
    opened = calibrations.open_calibration(lab.technician, lab.instrument)
    assert [row["reference"] for row in opened.draft["readings"]["cycles"]] == ["0", "12.5", "40"]
    readings = {name: part for name, part in lab.draft().items() if name != "decision"}
    certificate = lab.issued(calibrations.patch_draft(lab.technician, opened, readings))
    sheet = certificate.submission.sheet
    assert (sheet["instrument"]["tolerance"]["absolute"], sheet["decision"]["rule"]) == (
        "0.001",
        "simple",
    )
    assert certificate.submission.conformity == "fail"  # the annex has corrections of several mbar
    assert (certificate.content["item_condition"], certificate.content["rule_agreed"]) == (
        "Dusty",
        True,
    )
    assert Instrument.objects.get().specification["tolerance"]["percent_of_span"] == "0.1"


@pytest.mark.parametrize(
    ("name", "points", "table", "column", "wanted"),
    [
        ("pt100-status", "0; 50", "comparison", "nominal", ["0"] * 5 + ["50"] * 5 + ["0"]),
        ("me-001", "1e-4; 0,001", "series", "nominal", ["1e-4", "1e-3"] * 3),
        ("cg-18-h1", "0; 50; 200", "errors", "load", ["0", "50", "200"]),
        (
            "me-017",
            "10,20",
            "cycles",
            "reference",
            ["0", "8", "16", "24", "32", "40"],
        ),  # one point, or two?
    ],
)
def test_requested_points_take_each_method_s_layout(lab, name, points, table, column, wanted):
    item = lab.item(example(name), "2")
    services.receive_job(lab.technician, lab.customer, [{"instrument": item, "points": points}])
    rows = calibrations.open_calibration(lab.technician, item).draft["readings"][table]
    assert [row[column] for row in rows] == wanted


def test_whoever_moves_a_job_s_tolerance_cannot_approve_the_result(lab):
    item, opened = lab.job().items.get(), lab.opened()
    services.update_item(lab.reviewer, item, tolerance={"percent_of_span": "5"})
    assert (
        "changed the instrument" in lab.browser(lab.technician).get(opened.get_absolute_url()).text
    )
    assert lab.submitted(opened).is_own_work(lab.reviewer)


def test_late_jobs_and_turnaround(lab):
    for serial, (received, promised) in enumerate(((-10, -2), (-4, 0), (-3, 5), (-9, -1))):
        items = [{"instrument": lab.item(lab.sheet, str(serial))}]
        job = services.receive_job(
            lab.technician,
            lab.customer,
            items,
            received_on=lab.days(received),
            promised_on=lab.days(promised),
        )
        if serial < 3:
            services.return_items(lab.technician, job, [1], note="Beyond repair")
    assert vars(turnaround(lab.today)) == {
        "jobs": 3,
        "median_days": 4,
        "longest_days": 10,
        "percent_on_time": 67,
    }
    assert list(lab.browser(lab.manager).get("/").context["late"]) == [job]


def test_a_scanned_label_leads_to_its_record(lab):
    job, browser = lab.job(), lab.browser(lab.colleague)
    certificate = lab.issued()
    for scanned in (f"{job.number}/1", f"J'{job.pk:05d}-1"):  # the second, on a Spanish keyboard
        assert browser.get("/search/", {"q": scanned}).url == f"/jobs/{job.pk}/#item-1"
    assert (
        browser.get("/search/", {"q": certificate.content["address"]}).url
        == certificate.get_absolute_url()
    )
    assert browser.get("/search/", {"q": "11111111"}).context["jobs"] == [job]
    assert not lab.browser(lab.outsider).get("/search/", {"q": job.number}).context["any"]


def test_an_attachment_is_never_active_and_is_the_lab_s_unless_shared(lab):
    job, staff, owner = lab.job(), lab.browser(lab.technician), lab.browser(lab.owner)
    for name, content, more in (
        ("a.svg", b"<svg><script/></svg>", {}),
        ("b.jpg", picture(kind="JPEG"), {"for_customer": "on", "item": 1}),
    ):
        staff.post(
            f"/jobs/{job.pk}/files/new/", {"file": SimpleUploadedFile(name, content), **more}
        )
    private, shared = (
        f"/jobs/{job.pk}/files/{each.pk}/?small" for each in job.attachments.order_by("pk")
    )
    assert (staff.get(private)["Content-Type"], staff.get(private)["Content-Disposition"][:10]) == (
        "application/octet-stream",
        "attachment",
    )
    assert (owner.get(private).status_code, owner.get(shared)["Content-Type"]) == (404, "image/png")
    assert [
        each["name"]
        for each in lab.api(lab.owner).get(f"/api/v1/jobs/{job.pk}/").json()["attachments"]
    ] == ["b.jpg"]
    assert "20 MB" in str(refused(services.attach, lab.technician, job, "big", bytes(21 * 2**20)))


def test_the_label_of_a_removed_item_is_not_used_again(lab):
    job, other = lab.job(), [{"instrument": lab.item(lab.sheet, "2")}]
    services.remove_item(lab.technician, *services.add_items(lab.technician, job, other))
    assert [item.position for item in services.add_items(lab.technician, job, other)] == [3]


def test_the_reviewer_is_told_of_a_missing_point_and_of_an_unlikely_pass(lab):
    update_laboratory(lab.manager, least_tur=None, least_probability=None)
    lab.job(points="0; 15; 40", tolerance={"percent_of_span": "0.05"}, decision={"rule": "simple"})
    calibration = lab.submitted(lab.opened(decision={"rule": "simple"}))
    page = lab.browser(lab.reviewer).get(calibration.get_absolute_url()).text
    assert page.count("asked for a point") == 1 and "a point at 15," in page
    assert "probability of conformity is under 50 %" in page  # 0.016 + 0.005 bar, against 0.020


def test_a_serial_number_is_found_in_any_case(lab):
    item = lab.item(lab.sheet, "PT/1 ñ")
    job = services.receive_job(lab.technician, lab.customer, [{"identifier": "pt/1 Ñ"}])
    assert job.items.get().instrument == item


def test_a_job_s_history_is_in_the_reader_s_words(lab):
    job = lab.job(condition="Good")
    history = (
        lab.browser(lab.technician)
        .get(job.get_absolute_url(), headers={"Accept-Language": "es"})
        .text
    )
    assert (
        "</span> Consultar antes" in history
        and " valores <" in history
        and " values <" not in history
    )
