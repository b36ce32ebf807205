import pytest

from formats.reading.tables.readings import read_readings
from metrology.procedures import PROCEDURES
from tests.support.sheets import refused

CLEAN = "reference,up_1,down_1\n0.000,3.994,3.995\n10.000,8.003,8.000\n"
ROWS = [
    {"reference": "0.000", "up_1": "3.994", "down_1": "3.995"},
    {"reference": "10.000", "up_1": "8.003", "down_1": "8.000"},
]
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")


def read(data):
    data = data.encode() if isinstance(data, str) else data
    units = {"reference": "bar"}
    return read_readings(data, PROCEDURES["me-017"].tables[0], lambda c: units.get(c.name, "mA"))


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        ("Calibración nº 7\n\n" + CONTINENTAL).encode("cp1252"),
        "sep=;\r\n" + CONTINENTAL.replace("\n", ";;\r\n") + ";;;;\r\n",
        CLEAN.replace(",", "\t").replace("\n", "\r"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("reference,up_1,down_1", "Reference (bar),UP 1 [mA],Down-1 / mA"),
        CLEAN.replace("down_1\n", "down_1\nbar,mA,mA\n# first cycle\n"),
        "down_1,reference,up_1\n3.995,0.000,3.994\n8.000,10.000,8.003",
        ",reference,up_1,down_1\n0,0.000,3.994,3.995\n1,10.000,8.003,8.000\n",
        'reference,up_1,down_1\n"0,000","3,994","3,995"\n"10,000","8,003","8,000"\n',
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(data):
    assert read(data).rows == ROWS


def test_a_column_of_notes_is_left_out_with_a_warning():
    table = read(CLEAN.replace("down_1", "down_1,notes").replace("3.995", "3.995,steady"))
    assert (table.rows, [w.code for w in table.warnings]) == (ROWS, ["column_ignored"])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            "Title\n" + CLEAN.replace("8.003", "8.oo3"),
            "line 4, column up_1: “8.oo3” is not a number",
        ),
        (CLEAN.replace("10.000", '"1,000"'), "line 3, column reference: “1,000” is ambiguous"),
        (CONTINENTAL.replace("10,000", "1.000"), "“1.000” is ambiguous"),
        (CLEAN.replace(".", ","), "separate the columns with “;”"),
        (CLEAN.replace("up_1", "up_1 (V)"), "this is in mA, not V"),
        (CLEAN.replace("down_1", "dwon_1"), "no column “down_1”"),
        (CLEAN.replace("down_1", "up_1"), "appears twice"),
        (CLEAN.replace("down_1", "down_1,upp_2").replace("3.995", "3.995,3.994"), "column upp_2"),
        ("reference,up_1,down_1\n", "no readings"),
        ("", "No header"),
        (b"PK\x03\x04", "workbook cannot be read"),
        (b"\x00\x01\x00\x00\xff\x00", "not a text file"),
        pytest.param(CLEAN + "1,2,3\n" * 1000, "the limit is 1000", id="rows"),
        pytest.param(b"1" * 5_000_001, "the limit is 5 MB", id="bytes"),
        pytest.param(CLEAN + '"' + "1" * 200_000, "line 4: Too long", id="cell"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(data, words):
    assert words in refused(read, data).message


def test_units_in_the_headings_go_into_a_table_s_own_unit_columns():
    data = b"applied (mA),frequency,reading_1 (mV),reading_12 (mV)\n100,50,10.01,10.02"
    (row,) = read_readings(data, PROCEDURES["el-024"].tables[0], lambda column: "").rows
    assert (row["unit"], row["reading_unit"], row["reading_12"]) == ("mA", "mV", "10.02")


def test_a_choice_may_be_written_as_the_page_shows_it():
    data = b"Position,Load,Indication\nCentre,1,1\n2 \xb7 Front left,1,1\nBACK LEFT,1,1\n4,1,1\n"
    found = read_readings(data, PROCEDURES["cg-18"].tables[1], lambda _column: "g")
    assert [row["position"] for row in found.rows] == ["1", "2", "3", "4"]
