import io
from datetime import date

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.data_sheets.services import open_calibration
from instruments.models import Customer, Instrument
from instruments.services import register_customer
from standards.models import Standard
from tests.support.sheets import refused
from tests.support.workbooks import xlsx

CUSTOMERS = (
    "Clientes 2026\n\nRazón social;Domicilio;Correo\nÁlvarez S.A.;Calle 1;a@example.org\nBeta;;\n"
)
INSTRUMENTS = (
    "Customer,Instrument,S/N,Top,Last calibration,Interval\n"
    "Owner Ltd,Transmitter,007,40,31/01/2026,1\n"
)


def imported(lab, what, content, **options):
    file = SimpleUploadedFile(
        "list", content.encode("cp1252") if isinstance(content, str) else content
    )
    reply = lab.api(lab.manager).post(
        f"/api/v1/{what}/import/", {"file": file, **options}, format="multipart"
    )
    assert reply.status_code == 200, reply.json()
    return reply.json()


def outcomes(reply):
    return [row["outcome"] for row in reply["rows"]]


def test_a_dry_run_saves_nothing_and_importing_twice_makes_no_duplicates(lab):
    assert outcomes(imported(lab, "customers", CUSTOMERS, dry_run=True)) == ["new", "new"]
    assert Customer.objects.count() == 2
    assert imported(lab, "customers", CUSTOMERS)["saved"]
    assert outcomes(imported(lab, "customers", CUSTOMERS)) == ["same", "same"]
    assert outcomes(imported(lab, "customers", CUSTOMERS.replace("Álvarez", "áLVAREZ "))) == [
        "changed",
        "same",
    ]
    assert Customer.objects.count() == 4


def test_each_problem_is_listed_and_nothing_is_saved(lab):
    reply = imported(
        lab, "customers", CUSTOMERS + "Gamma;;not mail\n;Calle 2;\nÁlvarez S.A.;Calle 9;\n"
    )
    found = {row["line"]: row["problems"][0]["message"] for row in reply["rows"] if row["problems"]}
    assert found == {
        6: "“Correo”: Enter a valid email address.",
        7: "“Razón social”: This is required.",
        8: "Line 4 has the same record, with other values.",
    }
    assert (reply["saved"], Customer.objects.count()) == (False, 2)


def test_an_instrument_takes_its_specification_from_columns_and_fixed_values(lab):
    fixed = [
        f"specification.{n}={x}"
        for n, x in lab.sheet["instrument"].items()
        if n not in ("range_high", "tolerance")
    ]
    options = {"variant": "me-017", "columns": ["specification.range_high=Top"], "fixed": fixed}
    assert [outcomes(imported(lab, "instruments", INSTRUMENTS, **options)) for _twice in "12"] == [
        ["new"],
        ["same"],
    ]
    item = Instrument.objects.get(serial_number="007")
    assert (item.specification["range_high"], item.due_on) == ("40", date(2026, 2, 28))
    options["columns"] = ["specification.range_high=Top (kPa)"]
    (row,) = imported(lab, "instruments", INSTRUMENTS.replace("Top", "Top (kPa)"), **options)[
        "rows"
    ]
    assert row["problems"][0]["code"] == "units_do_not_fit"


def test_one_without_a_specification_gets_it_before_its_first_calibration(lab):
    imported(lab, "instruments", INSTRUMENTS, variant="me-017")
    item = Instrument.objects.get(serial_number="007")
    assert refused(open_calibration, lab.technician, item).code == "no_specification"
    assert "complete it" in lab.browser(lab.technician).get(item.get_absolute_url()).text


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("31/01", "03/01", "ambiguous_date"),
        ("Owner Ltd", "Nobody", "unknown_customer"),
        ("007", "", "missing"),
    ],
)
def test_a_row_that_cannot_be_taken(lab, old, new, code):
    (row,) = imported(lab, "instruments", INSTRUMENTS.replace(old, new), variant="me-017")["rows"]
    assert row["problems"][0]["code"] == code


def test_a_multimeter_has_a_line_for_each_range(lab):
    header = [
        "Code",
        "Description",
        *(f"ranges.*.{name}" for name in ("function", "range", "unit", "resolution")),
    ]
    book = xlsx(
        List=[
            header,
            ["M", "Meter", "DC voltage", 10, "V", 1e-5],
            ["M", "Meter", "Resistencia", 1, "kohm", 1e-6],
        ]
    )
    assert [
        outcomes(imported(lab, "standards", book, variant="multimeter")) for _twice in "12"
    ] == [["new"], ["same"]]
    assert [
        (row["function"], row["unit"])
        for row in Standard.objects.get(code="M").specification["ranges"]
    ] == [("dc_voltage", "V"), ("resistance", "kΩ")]


def test_an_export_keeps_its_filter_and_its_text(lab):
    register_customer(lab.technician, name="=HYPERLINK(1)")
    reply = lab.browser(lab.technician).get("/customers/", {"q": "hyper", "export": "xlsx"})
    content = b"".join(reply.streaming_content)
    (cell,) = openpyxl.load_workbook(io.BytesIO(content)).active["A"][1:]
    assert (cell.value, cell.data_type) == ("=HYPERLINK(1)", "s")
    assert outcomes(imported(lab, "customers", content)) == ["same"]
