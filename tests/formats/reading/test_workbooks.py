import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.layout.spreadsheets import csv_lines, write_xlsx
from formats.reading.dates import order_of, parse_date
from formats.reading.tables.grid import find_grid
from formats.reading.workbooks.cells import formatted
from formats.reading.workbooks.sheets import sheets_of
from metrology.messages import InputError
from tests.formats.reading.test_tables import CLEAN, ROWS, read
from tests.support.sheets import refused
from tests.support.workbooks import WRITERS, xlsx

HEADER, *LINES = (line.split(",") for line in CLEAN.splitlines())
TABLE = [HEADER, *([*map(Decimal, line)] for line in LINES)]


@pytest.mark.parametrize("write", WRITERS)
def test_a_workbook_reads_like_a_clean_file_with_the_zeros_that_it_shows(write):
    spanish = [["Calibración"], [], ["Referencia (bar)", "SUBIDA 1", "bajada 1"], *TABLE[1:]]
    assert read(write(Notes=[["Nothing"]], Run=spanish)).rows == ROWS


@pytest.mark.parametrize("write", WRITERS)
def test_two_sheets_that_fit_are_ambiguous_unless_one_has_the_table_s_name(write):
    assert "First, Second" in refused(read, write(First=TABLE, Second=TABLE)).message
    assert read(write(Old=TABLE[:2], Readings=TABLE)).rows == ROWS


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("=A2+1", "“=A2+1” is not a number"),
        ("#DIV/0!", "“#DIV/0!”"),
        (date(2026, 4, 8), "“2026-04-08”"),
        ("1,234", "ambiguous"),
    ],
)
def test_a_cell_that_is_no_number_is_named(cell, words):
    message = refused(read, xlsx(Run=[*TABLE, [1, cell, 2]])).message
    assert message.startswith("line 4, column up_1") and words in message


def test_a_format_never_rounds_a_value():
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append([4.8016, 0.1 + 0.2])
    book.active["A1"].number_format = "0.00"
    book.save(output)
    assert sheets_of(output.getvalue())["Sheet"] == [(1, ["4.8016", "0.3"])]


def test_a_workbook_that_unpacks_too_far_is_refused():
    output = io.BytesIO(xlsx(Run=TABLE))
    with zipfile.ZipFile(output, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", b" " * 20_000_000)
    assert refused(read, output.getvalue()).code == "too_large"


@settings(max_examples=40)
@given(
    st.sampled_from([write(Run=TABLE) for write in WRITERS]),
    st.floats(0, 0.999),
    st.binary(min_size=1, max_size=4),
)
def test_a_damaged_workbook_is_read_or_refused(data, place, junk):
    at = int(place * len(data))
    try:
        assert isinstance(read(data[:at] + junk + data[at + len(junk) :]).rows, list)
    except InputError as error:
        assert error.problems[0].message  # noqa: PT017


@pytest.mark.parametrize("text", ["=1+1", "+cmd", "-2", "@SUM(A1)", "'quoted", 'a "b"; c', "#N/A"])
def test_exported_text_is_no_formula_and_comes_back_as_it_was(text):
    rows, output = [["a", "b"], [text, "x"]], io.BytesIO()
    write_xlsx(rows, output)
    assert openpyxl.load_workbook(output).active["A2"].data_type == "s"
    written = b"".join(csv_lines(rows))
    assert written.splitlines()[1][1:2] not in b"=+-@"
    for data in (written, output.getvalue()):
        assert find_grid(data, lambda cells: cells == ["a", "b"]).body == [(2, rows[1])]


def test_dates_are_read_only_where_their_order_is_certain():
    assert parse_date("03/04/2026", order_of(["03/04/2026", "31.1.26"])) == date(2026, 4, 3)
    assert parse_date("03/04/2026", order_of(["1/31/2026"])) == date(2026, 3, 4)
    assert refused(parse_date, "03/04/2026", order_of(["03/04/2026"])).code == "ambiguous_date"
    assert refused(parse_date, "46000").code == "invalid"


@pytest.mark.parametrize(
    ("texts", "day"),
    [
        (["26-03-04", "25-11-20", "2026/03/04"], None),
        (["04/03/26", "31/01/26"], date(2026, 3, 4)),  # 2031 is still to come
        (["4-Mar-26"], date(2026, 3, 4)),
        (["4 de marzo de 2026"], date(2026, 3, 4)),
        (["March 4, 2026"], date(2026, 3, 4)),
    ],
)
def test_a_year_of_two_figures_may_come_first(texts, day):
    order = order_of(texts, date(2026, 12, 1))
    if day:
        assert parse_date(texts[0], order) == day
    else:
        assert refused(parse_date, texts[0], order).code == "ambiguous_date"
        assert {parse_date(text, "ymd") for text in texts[::2]} == {date(2026, 3, 4)}


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (12, '"CAL-"000', "CAL-012"),
        (12345678, r"0000\-0000", "1234-5678"),
        (34911234567, r"\+0", "+34911234567"),
        (7, "0000", "0007"),
        (2, '0" years"', "2 years"),
        (6, r"0.000\"", '6.000 "'),
        (5, '0.0"×10⁻³"', "5.0 ×10⁻³"),
        (1234.5, '#,##0.00 "€"', "1234.50"),
        (1234, "#,##0", "1234"),
    ],
)
def test_what_a_cell_s_format_adds_is_kept(value, code, text):
    assert formatted(value, code) == text
