"""What a file of readings says about a number is used or asked about. Figures are the files'."""

import io
import json
import zipfile

import pytest
import xlwt

from formats.reading.tables.readings import find_readings, readings_in
from metrology import engine
from nonio.cli import main
from tests.support.files import FILES, content
from tests.support.sheets import codes, example, refused
from tests.support.workbooks import xlsx

CALIPER = engine.procedure_of(engine.load_calibration_sheet(example("lab-caliper"))).tables[0]
ROWS = [{"nominal": "30", "reading": "30.00"}, {"nominal": "90", "reading": "90.05"}]
BODY = "30,30.00\n90,90.05\n"


def read(source, *choices, **more):
    grid = find_readings(content(source), CALIPER)
    return readings_in(grid, CALIPER, lambda _column: "mm", *choices, **more)


def test_a_row_of_means_is_left_out_by_name():
    found = read("mean-readings.csv")
    assert (len(found.rows), found.warnings[0].message[:22]) == (3, "line 5: The row “Mean”")
    assert read(f"Nominal,Reading\n{BODY}Promedio,60.02\n").rows == ROWS


@pytest.mark.parametrize(
    "table",
    [
        f"Nominal (in),Reading (in)\n{BODY}",
        f"Nominal,Reading in inches\n{BODY}",
        f"Nominal,Reading (mm) (x1000)\n{BODY}",
        f"Nominal,Reading\n,in µm\n{BODY}",
        f",Output (V)\nNominal,Reading\n{BODY}",
        f",Caliper (in)\nNominal,Reading\n{BODY}",
        "Nominal,Reading,Unit\n30,30.00,mm\n2,2.001,in\n",
    ],
)
def test_another_unit_is_refused_wherever_it_is_stated(table):
    assert refused(read, table).code == "units_do_not_fit"


@pytest.mark.parametrize(
    "table",
    [
        f"Nominal mm,Reading [mm]\n{BODY}",
        f"All readings in mm\nNominal,Reading\nin mm,± mm\n{BODY}",
        "Nominal,Reading,Unit\n30,30.00,mm\n90,90.05,mm\n",
    ],
)
def test_the_table_s_own_unit_is_passed_over(table):
    assert (read(table).rows, read(table).warnings) == (ROWS, [])


def test_a_signature_under_the_readings_is_left_out_by_name():
    found = read(f"Nominal,Reading\n{BODY}Checked by,JP\n")
    assert (found.rows, codes(found.warnings)) == (ROWS, ["line_left_out"])


def test_one_of_two_runs_side_by_side_can_be_chosen():
    table = "Nominal,Reading (as found),Reading (as left)\n30,31,30.00\n90,91,90.05\n"
    assert read(table, ["nominal", "", "reading"]).rows == ROWS


def test_a_note_with_another_unit_is_warned_of():
    assert codes(read(f"Readings in inches\nNominal,Reading\n{BODY}").warnings) == [
        "note_not_applied"
    ]


def test_each_run_takes_its_own_rows_from_a_file_that_has_both():
    table = f"As found\nNominal,Reading\n30,30.15\nAs left\nNominal,Reading\n{BODY}"
    assert (read(table).rows, codes(read(table).warnings)) == (ROWS, ["other_run"])
    assert read(table, as_found=True).rows == [{"nominal": "30", "reading": "30.15"}]


def test_a_lab_s_own_headings_are_shown_and_can_be_matched():
    assert "“Block length”, “Caliper shows”" in refused(read, "own-headings-readings.csv").message
    assert read("own-headings-readings.csv", ["nominal", "reading"]).rows == ROWS
    assert read(BODY, ["nominal", "reading"]).rows == ROWS
    titled = "Job;12\nBlock;Room (°C);Shown\n30;20;30,00\n90;21;90,05\n"
    assert read(titled, ["nominal", "", "reading"]).rows == ROWS
    assert (
        refused(read, f"Block,Shown µm\n{BODY}", ["nominal", "reading"]).code == "units_do_not_fit"
    )


def test_a_thousand_is_warned_of_on_the_command_line_and_read_once_the_mark_is_given(
    tmp_path, capsys
):
    (sheet := tmp_path / "sheet.json").write_text(json.dumps(example("cg-18-h3")))
    command = ["evaluate", str(sheet), "--json", "--readings"]
    command.append(f"eccentricity={FILES / 'thousands-readings.csv'}")

    def evaluated(*more):
        assert main([*command, *more]) == 0
        return json.loads(capsys.readouterr().out)

    assert "ambiguous_number" in [warning["code"] for warning in evaluated()["warnings"]]
    settled = evaluated("--decimal-mark", ",")
    del command[3:]
    assert settled == evaluated()  # the file has the example's own figures


def test_columns_are_matched_on_the_command_line(tmp_path, capsys):
    (sheet := tmp_path / "sheet.json").write_text(json.dumps(example("lab-caliper")))
    command = ["evaluate", str(sheet), "--readings", str(FILES / "own-headings-readings.csv")]
    assert (main(command), "Block length" in capsys.readouterr().err) == (2, True)
    assert main([*command, "--roles", "nominal,reading", "--json"]) == 0
    assert [point["value"] for point in json.loads(capsys.readouterr().out)["points"]] == (
        pytest.approx([0, 0.05], abs=0.001)
    )


def test_a_message_names_the_sheet():
    assert refused(read, "several-sheets.xlsx").message.startswith("sheet “Bench”, line 3, column")


def with_zeros_for_formulas():
    """As XlsxWriter saves a formula."""
    source, output = (
        zipfile.ZipFile(io.BytesIO(xlsx(R=[[*ROWS[0]], *[[1, 1]] * 2, [2, "=A4"]]))),
        io.BytesIO(),
    )
    with zipfile.ZipFile(output, "w") as archive:
        for name in source.namelist():
            text = source.read(name).replace(b"<v/>", b"<v></v>").replace(b"<v />", b"<v></v>")
            archive.writestr(name, text.replace(b"<v></v>", b"<v>0</v>"))
    return output.getvalue()


@pytest.mark.parametrize(
    "source",
    ["formulas.xls", "formulas.ods", "formula-zero.ods", with_zeros_for_formulas()],
    ids=range(4),
)
def test_a_formula_that_was_never_computed_is_named(source):
    message = refused(read, source).message
    assert message.startswith("line 4, column") and "“=A" in message


def test_a_formula_that_leaves_its_cell_empty_is_passed_over():
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Run")
    for r, row in enumerate([[*ROWS[0]], [30, 31], ["", xlwt.Formula('IF(A3="";"";A3)')]]):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    book.save(output)
    assert read(output.getvalue()).rows == [{"nominal": "30", "reading": "31"}]
