"""A lab's own method, from its first draft to its certificates."""

import json

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.data_sheets import services as calibrations
from calibration.methods import services
from calibration.methods.models import MethodVersion
from certificates.issuing.services import read_pdf
from formats.documents import flattened
from tests.support.processes import pdf_text
from tests.support.sheets import evaluated, example, problems, refused

SHEET = example("lab-caliper")


def opened(lab, item=None):
    draft = lab.draft(SHEET, {"block": lab.blocks})
    return calibrations.open_calibration(lab.technician, item or lab.item(SHEET, "C-1"), draft)


def next_version(lab, **changes):
    return services.import_method(lab.manager, example("lab-caliper", **changes)["method"])


def approved(lab, version):
    version = services.submit(lab.manager, version)
    return services.approve(lab.reviewer, version, version.digest)


def test_a_method_goes_through_the_api_to_a_certificate_that_anyone_can_recompute(lab):
    manager, reviewer, blocks = lab.api(lab.manager), lab.api(lab.reviewer), lab.standards_of(SHEET)
    made = manager.post("/api/v1/methods/import/", SHEET["method"]).json()
    url = f"/api/v1/methods/{made['id']}/"
    assert made["preview"]["problems"][0]["field"] == "trial.instrument.range_high"
    assert manager.post(f"{url}submit/").status_code == 400

    trial = {part: SHEET[part] for part in ("instrument", "conditions", "readings")}
    tried = manager.patch(url, {"trial": trial | {"standards": {"block": [blocks["block"].pk]}}})
    assert (
        tried.json()["preview"]["evaluation"]["points"][2]["reported"]["coverage_factor"] == "1.83"
    )
    digest = manager.post(f"{url}submit/").json()["digest"]
    assert refused(lab.item, SHEET, "C-1").path == "procedure"
    assert manager.post(f"{url}approve/", {"digest": digest}).status_code == 403
    assert reviewer.post(f"{url}approve/", {"digest": "other"}).status_code == 409
    assert reviewer.post(f"{url}approve/", {"digest": digest}).json()["state"] == "approved"
    assert reviewer.get("/api/v1/procedures/lab-caliper/").json()["publication"] == "LAB-L-01 v1"

    item = lab.item(SHEET, "C-1")
    certificate = lab.issued(
        calibrations.open_calibration(lab.technician, item, lab.draft(SHEET, blocks))
    )
    text = pdf_text(read_pdf(certificate))
    assert "LAB-L-01 v1: Calipers, against gauge blocks" in text
    assert "150.000 150.100 0.100 0.059 1.83" in text
    issued = lab.api(lab.owner).get(f"/api/v1/certificates/{certificate.pk}/").json()
    assert evaluated(issued["sheet"]).model_dump(mode="json") == issued["evaluation"]


def test_a_new_version_alters_no_earlier_calibration_not_even_an_open_one(lab):
    lab.own_method()
    earlier = opened(lab)
    extra = {"name": "jaws", "label": "Jaws", "of": "instrument", "default": "0.2"}
    parameters = [*SHEET["method"]["parameters"], extra]
    second = approved(
        lab,
        next_version(lab, method__parameters=parameters, method__inputs__4__size="instrument.jaws"),
    )
    item = earlier.instrument
    lab.api(lab.technician).patch(
        f"/api/v1/instruments/{item.pk}/", {"specification": item.specification}
    )
    item.refresh_from_db()
    assert item.specification["jaws"] == "0.2"

    old, new = (
        lab.submitted(each).submission.results.points[2] for each in (earlier, opened(lab, item))
    )
    assert [p.line("dl_M").standard_uncertainty * 3**0.5 for p in (old, new)] == pytest.approx(
        [0.05, 0.2]
    )
    page = lab.browser(lab.technician).get(second.get_absolute_url()).text
    assert "<del>instrument.mechanical</del> → instrument.jaws" in page
    assert (
        "have changed since" not in lab.browser(lab.reviewer).get(earlier.get_absolute_url()).text
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"method__parameters__0__unit": "µm", "method__inputs__4__unit": "µm"},
        {"method__units": "in"},
        {
            "method__parameters": [
                *SHEET["method"]["parameters"],
                {"name": "x", "label": "X", "of": "instrument"},
            ]
        },
    ],
)
def test_a_version_cannot_change_what_the_registered_instruments_mean(lab, changes):
    lab.own_method()
    lab.item(SHEET, "C-1")
    version = next_version(lab, **changes)
    trial = version.trial | {"instrument": dict(SHEET["instrument"])}
    trial["instrument"] |= {"x": "1"} if "method__parameters" in changes else {}
    if "method__units" in changes:
        trial["readings"] = {"points": [{"nominal": f"{150 / 25.4:.15f}", "reading": "5.9"}]}
        lab.blocks.specification["discrete"] = False
        lab.blocks.save()
    services.save_trial(lab.manager, version, trial)
    assert refused(services.submit, lab.manager, version).code == "instruments_do_not_fit"


def test_only_a_manager_writes_and_only_a_draft_changes(lab):
    version = lab.own_method()
    with pytest.raises(PermissionDenied):
        services.start_version(lab.reviewer, "caliper")
    assert refused(services.save_definition, lab.manager, version, {}).code == "wrong_state"
    services.start_version(lab.manager, "caliper")
    assert refused(services.start_version, lab.manager, "caliper").code == "version_open"
    assert lab.api(lab.owner).get(f"/api/v1/methods/{version.pk}/").status_code == 404
    assert lab.api(lab.owner).get("/api/v1/procedures/lab-caliper/").status_code == 404


def test_a_returned_method_shows_why_and_can_be_submitted_again(lab):
    lab.own_method()
    version = services.submit(lab.manager, next_version(lab))
    assert "Calipers" in lab.browser(lab.reviewer).get("/review/").text
    services.return_to_draft(lab.reviewer, version, "Add the <b>Abbe</b> error")
    page = lab.browser(lab.manager).get(version.get_absolute_url(), follow=True).text
    assert "Add the &lt;b&gt;Abbe" in page
    assert approved(lab, version).number == 2


def test_a_retired_method_takes_no_new_work_but_open_sheets_finish(lab):
    version = lab.own_method()
    calibration = opened(lab)
    services.set_in_use(lab.manager, version.method, False)
    assert refused(opened, lab, calibration.instrument).code == "method_retired"
    assert refused(lab.item, SHEET, "C-2").path == "procedure"
    assert lab.issued(calibration).number


def test_the_data_sheet_starts_with_the_method_s_coverage(lab):
    lab.own_method()
    calibration = opened(lab)
    assert (
        '<option value="trapezoid" selected>'
        in lab.browser(lab.technician).get(calibration.get_absolute_url()).text
    )
    calibrations.patch_draft(lab.technician, calibration, {"coverage": {"rule": "student"}})
    assert [w.code for w in lab.submitted(calibration).submission.results.warnings] == [
        "coverage_changed"
    ]


def test_a_method_can_report_the_monte_carlo_interval(lab):
    lab.own_method()
    approved(lab, next_version(lab, method__coverage__rule="monte_carlo"))
    certificate = lab.issued(opened(lab))
    text = pdf_text(read_pdf(certificate))
    # EA-4/02 S10 gives the interval of its trapezoid as 0.10 ± 0.06.
    assert "0.100 0.059 0.041 0.159" in text
    assert "Monte Carlo method" in text
    assert (
        "safe side"
        in lab.browser(lab.reviewer).get(certificate.calibration.get_absolute_url()).text
    )


def upload(lab, content, **fields):
    file = SimpleUploadedFile("method.json", content)
    return lab.browser(lab.manager).post("/methods/new/", {"file": file, **fields})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_exported_file_imports_as_the_same_method_in_draft(lab, encoding):
    browser = lab.browser(lab.manager)
    exported = browser.get(f"/methods/{lab.own_method().pk}/method.json")
    upload(lab, exported.text.encode(encoding), name="copy")
    copy = MethodVersion.objects.get(method__name="copy")
    assert copy.state == "draft"
    assert browser.get(f"/methods/{copy.pk}/method.json").json() == exported.json() | {
        "name": "copy"
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"{", "not valid JSON"),
        (json.dumps(SHEET).encode(), "a sheet, not a method"),
        (
            json.dumps(SHEET["method"] | {"reference": "l_S + oops"}).encode(),
            "Reference: The name “oops”",
        ),
        (b" " * 6_000_000, "5 MB"),
    ],
    ids=range(4),
)
def test_a_file_that_is_no_method_is_refused_and_nothing_is_stored(lab, content, words):
    reply = upload(lab, content)
    assert (
        reply.status_code in (400, 413),
        words in reply.text,
        MethodVersion.objects.exists(),
    ) == (True, True, False)


def test_the_editor_keeps_a_fault_and_marks_it_and_never_overwrites_unasked(lab):
    version, browser = services.start_version(lab.manager, "new"), lab.browser(lab.manager)
    typed = {k: v for k, v in SHEET["method"].items() if k != "name"} | {"reference": "l_S +* dl_D"}
    form = flattened({"definition": typed, "revision": "1", "then": "try"})
    page = browser.post(f"/methods/{version.pk}/edit/", form, follow=True).text
    assert "See character 6: “l_S +▸* dl_D”" in page

    stale = browser.post(f"/methods/{version.pk}/edit/", form | {"definition.title": "Mine"})
    assert (stale.status_code, 'value="Mine"' in stale.text) == (400, True)
    version.refresh_from_db()
    assert version.title == SHEET["method"]["title"]
    assert problems(services.submit, lab.manager, version)[0].path == "definition.reference"
