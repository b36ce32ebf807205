from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from certificates.issuing.services import read_dcc, read_pdf
from formats.documents import flattened
from laboratory.files import uploads
from laboratory.models import Upload
from standards import received_certificates, services
from tests.support.shared import dcc_sample
from tests.support.sheets import codes, example, refused

TABLE = (
    "Reference;Indication;Correction;U\n0,0000;0,0000;0,0000;0,0014\n9,9990;1,0024;-0,0034;0,0014\n"
)


def registered(lab, kind, **specification):
    return services.register_standard(
        lab.manager, code="S", kind=kind, description="S", specification=specification
    )


def by_api(lab, standard, content, *roles):
    url = f"/api/v1/standards/{standard.pk}/"
    data = {"file": SimpleUploadedFile("c.xml", content), "roles": roles}
    return url, lab.api(lab.manager).post(
        f"{url}read-certificate/", data, format="multipart"
    ).json()


def test_a_paste_is_previewed_with_its_misprint_marked_and_a_scan_is_kept(lab):
    browser, scan = lab.browser(lab.manager), SimpleUploadedFile("<b>.pdf", b"%PDF a scan")
    page = browser.post(
        f"{lab.gauge.get_absolute_url()}certificates/read/",
        {"text": TABLE, "file": scan},
        follow=True,
    )
    assert "Row 2, Correction</a>: Reference − indication is 8.9966" in page.text
    assert lab.gauge.certificates.count() == 1

    rows = example()["standards"]["pressure"][0]["certificate"]["points"]
    form = {"number": "N", "laboratory": "L", "calibrated_on": lab.today}
    browser.post(
        page.redirect_chain[-1][0],
        form | flattened({"results": {"temperature": "20", "points": rows}}),
    )
    saved = lab.gauge.certificates.last()
    assert saved.valid_until.year == lab.today.year + 1
    reply = lab.browser(lab.technician).get(
        f"{lab.gauge.get_absolute_url()}certificates/{saved.pk}/original/"
    )
    assert (reply.content, reply["Content-Type"]) == (b"%PDF a scan", "application/octet-stream")

    Upload.objects.filter(kept=False).update(uploaded_at=timezone.now() - timedelta(3))
    uploads.discard_abandoned()
    assert list(Upload.objects.all()) == [saved.original]


@pytest.mark.parametrize("content", [b"<a>", b"x" * 5_000_001, b"PK\x03\x04"], ids=range(3))
def test_a_broken_file_stores_nothing(lab, content, tmp_path):
    url = f"{lab.gauge.get_absolute_url()}certificates/read/"
    assert (
        lab.browser(lab.manager).post(url, {"file": SimpleUploadedFile("c", content)}).status_code
        == 400
    )
    assert by_api(lab, lab.gauge, content)[1]["errors"][0]["field"] == "file"
    assert (Upload.objects.count(), list(tmp_path.glob("uploads/*/*"))) == (0, [])


def test_a_dcc_comes_in_whole_in_the_standard_s_unit(lab):
    standard = registered(lab, "thermometer", range_low="0", range_high="350", resolution="0.01")
    url, read = by_api(lab, standard, dcc_sample("02"))
    saved = lab.api(lab.manager).post(f"{url}certificates/", read["certificate"]).json()
    assert (saved["calibrated_on"], saved["valid_until"]) == ("1957-08-13", "1959-10-22")
    assert [saved["results"][name] for name in ("unit", "temperature", "adjusted")] == [
        "°C",
        "22.85",
        True,
    ]
    assert list(saved["results"]["points"][0].values()) == [
        "33.098",
        "33.17",
        "-0.072",
        "0.061",
        "2",
        "-0.105",
    ]
    assert lab.api(lab.manager).get(
        f"{url}certificates/{saved['id']}/original/"
    ).content == dcc_sample("02")


def test_a_weight_is_read_once_its_columns_are_named(lab):
    standard = registered(lab, "weight_set", nominals="10 g, 100 g", nominals_class="E1")
    assert by_api(lab, standard, dcc_sample("10"))[1]["certificate"] is None
    roles = ("piece,,conventional_mass,expanded_uncertainty,coverage_factor",)
    (row,) = by_api(lab, standard, dcc_sample("10"), *roles)[1]["certificate"]["results"]["weights"]
    assert (row["conventional_mass"], row["unit"], row["expanded_uncertainty"]) == (
        "10.000006",
        "g",
        "0.004",
    )


def test_a_multimeter_s_rows_find_their_functions(lab):
    ranges = [
        {"function": "dc_voltage", "range": "10", "unit": "V", "resolution": "1e-5"},
        {"function": "resistance", "range": "10", "unit": "kΩ", "resolution": "1e-5"},
    ]
    standard = registered(lab, "multimeter", ranges=ranges)
    roles = ["reference,indication,expanded_uncertainty,coverage_factor,,"] * 2
    results = by_api(lab, standard, dcc_sample("15"), *roles)[1]["certificate"]["results"]
    rows = services.read_results(standard, results | {"temperature": "23"})["points"]
    assert [(row["function"], row["indication"]) for row in rows] == [
        ("dc_voltage", "10.00004"),
        ("resistance", "10000.2000"),
    ]


def test_nonio_s_own_pdf_and_dcc_are_read_and_an_altered_pdf_is_not(lab):
    certificate = lab.issued()
    for content in (read_pdf(certificate), read_dcc(certificate)):
        preview = received_certificates.preview(
            lab.gauge, received_certificates.received(lab.gauge, content)
        )
        last = preview.results["points"][-1]
        assert (preview.heading["number"], preview.results["unit"]) == (certificate.number, "bar")
        assert (last["correction"], Decimal(last["expanded_uncertainty"])) == (
            "-0.001",
            Decimal("0.02"),
        )
    lab.gauge.serial_number = "another"
    assert (
        codes(
            received_certificates.preview(
                lab.gauge, received_certificates.received(lab.gauge, content)
            ).warnings
        )[0]
        == "other_item"
    )
    assert (
        refused(received_certificates.received, lab.gauge, read_pdf(certificate) + b" ").code
        == "altered"
    )
