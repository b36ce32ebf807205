"""Lists of instruments as labs keep them. The right outcomes are plain from the files."""

from datetime import date

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from instruments.models import Customer, Instrument
from instruments.services import register_customer
from laboratory.imports import services as importing
from standards.models import Standard
from tests.instruments.test_imports import imported, outcomes
from tests.support.files import content
from tests.support.workbooks import xlsx

HEADER = "Customer,Description,Serial number"


@pytest.fixture
def bring(lab, monkeypatch):
    """Imports a list, with each row in a transaction of its own, and checks its dry run."""
    monkeypatch.setattr(importing, "_TURN_SECONDS", 0)
    monkeypatch.setattr(importing, "_PAUSE_SECONDS", 0)
    owner = register_customer(lab.technician, name="Example Works")

    def run(source, **options):
        tried, done = (
            imported(lab, "instruments", content(source), variant="me-017", dry_run=dry, **options)
            for dry in (True, False)
        )
        assert tried["rows"] == done["rows"]
        return done

    run.saved = lambda *names: list(owner.instruments.order_by("pk").values_list(*names))
    return run


def problems(reply):
    return [problem["message"] for row in reply["rows"] for problem in row["problems"]]


@pytest.mark.parametrize(
    ("source", "due"),
    [
        ("interval-days.csv", date(2026, 6, 2)),
        ("interval-years.csv", date(2027, 3, 4)),
        *(
            (f"{HEADER},Last calibration,{heading}\nExample Works,C,1,2026-03-04,{cell}\n", due)
            for heading, cell, due in (
                ("Intervalo en días", "90", date(2026, 6, 2)),
                ("interval_years", "1.5", date(2027, 9, 4)),
                ("Interval", "2 weeks", date(2026, 3, 18)),
                ("Interval", "Semestral", date(2026, 9, 4)),
                ("Interval\n,,,,(years)", "2", date(2028, 3, 4)),
                ("Interval (months)", "1 año", date(2027, 3, 4)),
                ("Interval,Counted in", "2,years", date(2028, 3, 4)),
            )
        ),
    ],
)
def test_an_interval_is_in_the_unit_that_the_file_states(bring, source, due):
    assert (bring(source)["warnings"], bring.saved("due_on")[0]) == ([], (due,))


def test_an_interval_in_an_unknown_unit_is_refused_and_one_in_none_is_warned_of(bring):
    days = content("interval-days.csv")
    assert "not in “cycles”" in problems(bring(days.replace(b"days", b"cycles")))[0]
    assert bring(days.replace(b" (days)", b""))["warnings"][0]["code"] == "no_interval_unit"


def test_a_standard_s_interval_and_serial_number_are_read_likewise(lab):
    table = "Code,Description,S/N,Interval (years),function,range,unit,resolution\n"
    table = table.replace(
        "function,range,unit,resolution",
        ",".join(f"ranges.*.{n}" for n in ("function", "range", "unit", "resolution")),
    )
    table += "M,Meter,n/a,2,dc_voltage,10,V,0.001\n"
    imported(lab, "standards", table, variant="multimeter")
    assert Standard.objects.values_list("interval_months", "serial_number").get(code="M") == (
        24,
        "",
    )
    assert (
        "whole months"
        in problems(
            imported(lab, "standards", table.replace("years", "days"), variant="multimeter")
        )[0]
    )


def test_no_serial_number_is_not_a_serial_number(bring):
    for name in ("no-serial.csv", "no-serial-first.csv", "no-serial-second.csv"):
        assert set(outcomes(bring(name))) == {"new"}
    assert bring.saved("serial_number", "asset_tag") == [("", f"T-0{n}") for n in range(1, 9)]
    assert outcomes(bring("no-serial-second.csv")) == ["same"]
    assert ["asset tag" in text for text in problems(bring("no-serial-alike.csv"))] == [True] * 3


def test_a_far_row_does_not_overwrite_an_earlier_one(bring):
    assert problems(bring("far-repeat.csv")) == ["Line 2 has the same record, with other values."]
    assert bring.saved("pk") == []


ROW = st.tuples(
    *(st.sampled_from(each) for each in ("CD", ("1", "2", ""), ("", "M", "N"), ("", "T", "U")))
)


@pytest.mark.slow
@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(ROW, min_size=1, max_size=2), st.lists(ROW, min_size=2, max_size=5))
def test_a_dry_run_gives_the_outcome_of_the_import_whatever_the_rows_share(bring, before, rows):
    with transaction.atomic():
        for table in (before, rows):
            lines = "".join(f"Example Works,{','.join(row)}\n" for row in table)
            reply = bring(f"{HEADER},Manufacturer,Asset tag\n{lines}")
            assert reply["saved"] == (not problems(reply))
        transaction.set_rollback(True)


def test_what_a_spreadsheet_changed_is_quoted(bring):
    first, second = problems(bring("mangled-serials.csv"))
    assert (
        "“1.2E+11” looks like a text that a spreadsheet has changed" in first and "#N/A" in second
    )
    cells = (date(2026, 3, 4), 1234567890123456789, "=C2", 120000000000)
    book = xlsx(List=[HEADER.split(","), *(["Example Works", "C", cell] for cell in cells)])
    assert outcomes(bring(book)) == ["problem"] * 3 + ["new"]


def test_the_year_may_come_first(bring):
    assert "ambiguous" in problems(bring("year-first.csv"))[0]
    bring("year-first.csv", date_order="ymd")
    assert bring.saved("calibrated_on")[:2] == [(date(2026, 3, 4),), (date(2025, 11, 20),)]


def test_a_heading_or_another_column_settles_the_order_of_dates(bring):
    bring(f"{HEADER},Last calibration (mm/dd/yyyy)\nExample Works,C,1,03/04/2026\n")
    bring(f"{HEADER},Last calibration,Next\nExample Works,C,2,03/04/2026,25/04/2027\n")
    assert bring.saved("calibrated_on") == [(date(2026, 3, 4),), (date(2026, 4, 3),)]


def test_a_bare_interval_does_not_become_days(bring):
    bring("interval-days.csv")
    reply = bring(f"{HEADER},Interval\nExample Works,Caliper,D-001,12\n")
    assert "recorded in days" in problems(reply)[0]


def test_a_degree_sign_in_a_heading(bring):
    bring("serial-heading.csv")
    assert bring.saved("serial_number", "asset_tag") == [("H-001", "C-01")]


def test_columns_that_are_left_out_are_named_and_a_mapping_is_remembered(bring):
    said = " ".join(each["message"] for each in bring("own-headings-instruments.csv")["warnings"])
    assert all(f"“{name}”" in said for name in ("Made by", "Cal. every (months)", "Last cal."))
    columns = ["manufacturer=Made by", "interval=Cal. every (months)", "calibrated_on=Last cal."]
    bring("own-headings-instruments.csv", columns=columns)
    reply = bring(content("own-headings-instruments.csv").replace(b"O-001", b"O-002"))
    assert [each["code"] for each in reply["warnings"]] == ["remembered_columns"]
    assert bring.saved("manufacturer", "due_on") == [("Maker A", date(2027, 3, 4))] * 2


def test_a_total_under_a_list_is_no_record(lab):
    reply = imported(lab, "customers", "Name,Instruments\nAlpha,2\nBeta,3\nTotal,5\nPage 1\n")
    assert (len(reply["rows"]), reply["warnings"][-1]["code"]) == (2, "summary_left_out")


def test_a_row_whose_record_changes_after_the_dry_run_is_reported(bring, lab, monkeypatch):
    try_out = importing._tried

    def then_a_namesake_is_added(*arguments):
        rows = try_out(*arguments)
        register_customer(lab.technician, name="Example Works", address="Elsewhere")
        register_customer(lab.technician, name="Example Works", address="A third place")
        Customer.objects.filter(name="Example Works", address="").update(address="Here")
        return rows

    monkeypatch.setattr(importing, "_tried", then_a_namesake_is_added)
    table = f"{HEADER}\nExample Works,C,1\nOwner Ltd,C,2\n"
    reply = imported(lab, "instruments", table, variant="me-017")
    assert (reply["saved"], outcomes(reply)) == (True, ["problem", "new"])
    assert Instrument.objects.filter(description="C").count() == 1
