"""What a certificate's file says about a number is used or asked about. Figures are the files'."""

import io
from decimal import Decimal

import openpyxl
import pytest

from formats.dcc.units import symbol_of
from formats.reading.received import read_certificate
from formats.reading.received.summary import points_of
from tests.formats.reading.test_received import points
from tests.support.files import content
from tests.support.shared import dcc_sample
from tests.support.sheets import codes, refused
from tests.support.workbooks import WRITERS, xlsx

HEADER = "Reference (bar),Indication (bar),U (bar),k\n"
FOUND, LEFT = "10.000,10.031,0.003,2\n", "10.000,10.002,0.003,2\n"


def column(source, name, *roles):
    return [Decimal(point[name]) for point in points(content(source), *roles)[0]]


def numbers(text):
    return [*map(Decimal, text.split())]


@pytest.mark.parametrize(
    "source",
    [
        *("humidity-percent.csv", "humidity-rh.csv"),
        *("humidity-hybrid.xml", "humidity-error-in-one.xml"),
        *(
            content("humidity-percent.csv").replace(b"%rh", unit)
            for unit in (b"%RH", b"% HR", b"% r.F.", b"% h.r.")
        ),
    ],
    ids=range(8),
)
def test_a_humidity_s_u_and_error_are_only_converted(source):
    assert column(source, "expanded_uncertainty") == numbers("1.0 1.2 1.5")
    assert column(source, "correction") == numbers("-0.6 -0.9 -1.1")


def test_a_u_that_says_that_it_is_of_the_reading_stays_relative():
    table = "Reference (%rh),Indication (%rh),U (% of reading),k\n50.0,50.9,2,2\n"
    assert column(table, "expanded_uncertainty") == [1]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("plus-minus.csv", "0.03 0.04"),
        *((name, "0.015 0.025") for name in ("two-brackets.csv", "celsius-sign.csv")),
        ("unit-column.csv", "0.000008 0.000045"),
        ("unit-row.csv", "0.015 0.025"),
        (content("unit-row.csv").replace(b"in mK", "± mK".encode()), "0.015 0.025"),
        ("unit-row-rh.csv", "1.0 1.5"),
        *(
            (f"Reference (°C);Indication (°C);{heading};k\n0,000;0,012;15;2\n", "0.015")
            for heading in (
                *("U in mK", "U en mK", "U mK", "U_mK", "U, mK", "U / mK", "U (k=2) [mK]"),
                *("U (mK, k = 2)", "U (+/- mK)", "U ±mK", "U (10⁻³ °C)", "U / 10^-3 K"),
                *("Incertidumbre (95 %) (mK)", '"U\n(mK)"'),
            )
        ),
        ("Patrón;Unidad;Lectura;Unidad;U;Unidad;k\n1;V;1000,1;mV;8;uV;2\n", "0.008"),
        ("Reference (V),Indication (V),U,,k\n1,1,8,µV,2\n", "0.000008"),
        ("Reference (V),Indication (V),Unit of U,U,k\n1,1,µV,8,2\n", "0.000008"),
        ("Reference (V),Indication (V),U µV/V,k\n10,10,8,2\n", "0.00008"),
        ("Reference (V),Indication (V),U %,k\n10,10,2,2\n", "0.2"),
    ],
)
def test_u_has_its_own_unit_wherever_that_is_stated(source, expected):
    assert column(source, "expanded_uncertainty") == numbers(expected)
    assert "no_unit" not in codes(points(content(source))[1])


def test_a_heading_keeps_its_unit_and_its_k_when_its_role_is_given_by_hand():
    roles = "reference,indication,expanded_uncertainty"
    for source in ("two-brackets.csv", "Bath °C,Shown °C,Exp. unc. in mK (k=2)\n0,0.012,15\n"):
        (first, *_rest), warnings = points(content(source), roles)
        assert (first["expanded_uncertainty"], first["unit"], warnings) == ("0.015", "°C", [])


def test_a_unit_that_only_a_cell_s_format_shows_is_used():
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in (HEADER.replace("U (bar)", "U").strip().split(","), [10, 10.002, 3, 2]):
        book.active.append(row)
    book.active["C2"].number_format = '0.0" mbar"'
    book.save(output)
    assert column(output.getvalue(), "expanded_uncertainty") == numbers("0.003")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (HEADER.replace("U (bar)", "U ×10³ (bar)") + LEFT, "bar ×10³ cannot be converted"),
        (HEADER.replace("U (bar)", "U (bar) (x1000)") + LEFT, "bar x1000 cannot be converted"),
        (HEADER + LEFT + "Uncertainties are in mbar\n", "line 3: The note “Uncertainties"),
        ("Incertidumbres en %\n" + HEADER + LEFT, "was not applied"),
        (HEADER.strip() + ",Unit\n" + LEFT.strip() + ",psi\n", "in bar, not psi"),
    ],
)
def test_a_scale_or_a_unit_that_is_not_applied_is_named(table, words):
    assert any(words in warning.message for warning in points(table)[1])


def test_a_row_of_units_must_agree_with_the_headings():
    assert "in bar, not mbar" in refused(points, HEADER + ",,mbar\n" + LEFT).message


def test_a_coverage_factor_in_a_footnote_is_used():
    table = "Reference (bar),Indication (bar),U (bar)\n1,1,0.1\nU is given for k = 3.\n"
    assert column(table, "coverage_factor") == [3]


@pytest.mark.parametrize("name", ["caption-then-note.csv", "caption-centred.csv"])
def test_the_caption_as_found_is_kept(name):
    assert column(name, "correction") == numbers("-0.001 -0.002")
    assert column(name, "as_found_correction") == numbers("-0.012 -0.031")


@pytest.mark.parametrize(
    "table",
    [
        f"As found,2026-03-04\n{HEADER}{FOUND}As left,2026-03-05\n{HEADER}{LEFT}",
        f"As found\nTemperature,21\n{HEADER}{FOUND}As left\nTemperature,22\n{HEADER}{LEFT}",
        f"{HEADER},,Antes del ajuste\n{FOUND},,Después del ajuste\n{LEFT}",
        f"Results after adjustment\n{HEADER}{LEFT}Results as received\n{HEADER}{FOUND}",
        f"State,{HEADER}As found,{FOUND}As left,{LEFT}",
        f"As found,{HEADER},{FOUND}As left,{HEADER},{LEFT}",
        f"{HEADER.strip()},State\n{FOUND.strip()},as-found\n{LEFT.strip()},as-left\n",
        f"As found\nRange 1\n{HEADER}{FOUND}As left\nRange 1\n{HEADER}{LEFT}",
        f"As found\n{HEADER}{FOUND}Results\n{HEADER}{LEFT}",
    ],
    ids=range(9),
)
def test_as_found_may_be_said_in_many_places(table):
    ((point,), warnings) = points(table)
    assert (point["correction"], point["as_found_correction"], warnings) == ("-0.002", "-0.031", [])


def test_results_that_are_only_as_found_are_taken_with_a_warning():
    for data in (f"As found\n{HEADER}{FOUND}", xlsx(**{"As found": [HEADER.split(","), [1] * 4]})):
        found, warnings = points(data)
        assert (len(found), codes(warnings)) == (1, ["only_as_found"])


@pytest.mark.parametrize("word", ["Average", "Media", "Std. dev.", "Max", "Valor medio"])
def test_a_row_of_means_is_no_point(word):
    found, warnings = points(content("mean-certificate.csv").replace(b"Average", word.encode()))
    assert len(found) == 3 and warnings[0].message.startswith(f"line 5: The row “{word}”")


@pytest.mark.parametrize("word", ["Mittel", ""])
def test_a_last_row_that_is_unlike_the_others_is_warned_of(word):
    warning = points(content("mean-certificate.csv").replace(b"Average", word.encode()))[1][0]
    assert (warning.code, warning.message[:7]) == ("odd_row", "line 5:")


def test_points_that_are_named_low_mid_and_max_all_stay():
    assert len(points(f"Point,{HEADER}Low,{LEFT}Mid,{LEFT}Max,{LEFT}")[0]) == 3


def test_a_thousand_is_asked_about_and_read_once_the_mark_is_given():
    data = content("thousands-certificate.csv")
    assert refused(points, data).code == "ambiguous_number"
    found, warnings = points_of(read_certificate(data, decimal_mark=","))
    assert ([point["reference"] for point in found], warnings) == (["500", "1000", "2000"], [])
    assert codes(points(data.partition(b"\n")[2])[1]) == ["ambiguous_number"]
    assert points(data.replace(b"500;501", b"0.500;0.501"))[1] == []


@pytest.mark.parametrize("write", WRITERS)
def test_a_message_names_the_sheet(write):
    book = write(Cover=[["Certificate"]], Bench=[HEADER.split(","), ["1", "l.1", "0.1", "2"]])
    assert refused(points, book).message.startswith("sheet “Bench”, line 2, column Indication")


def test_a_row_of_formulas_without_values_does_not_vanish():
    book = xlsx(Run=[HEADER.split(","), [1, 1, 1, 2], ["=A2", "=B2"]])
    assert "line 3, column Reference (bar): “=A2”" in refused(points, book).message


def test_the_room_s_conditions_before_adjustment_show_no_adjustment():
    found = read_certificate(dcc_sample("10"))
    units = {unit for table in found.tables for each in table.columns for unit in each.units}
    assert (found.results["adjusted"], [u for u in units if "\\" in u]) == (False, [])


def test_a_unit_over_itself_is_one():
    assert symbol_of(r"\kilogram\tothe{1}\metre\tothe{-3}\kilogram\tothe{-1}\metre\tothe{3}") == "1"
    assert symbol_of(r"\micro\volt\per\volt") == "µV/V"


@pytest.mark.parametrize(
    ("table", "expected", "warned"),
    [
        (",Results (µm),\nReference (mm),Correction,U (k=2)\n10,0.1,0.05\n", "0.00005", []),
        ("Reference,Correction,U (k=2)\nmm,µm\n10,0.1,0.05\n", "0.00005", ["no_unit"]),
        (HEADER.replace("U (bar)", "U") + LEFT + "# U: mbar\n", "0.003", ["note_not_applied"]),
        ("Error = reference - indication\n" + HEADER + LEFT, "0.003", ["other_sign"]),
        ("Error = indication - reference\n" + HEADER + LEFT, "0.003", []),
        (HEADER + LEFT + "Nota: resultados antes del ajuste\n", "0.003", ["caption_without_table"]),
    ],
)
def test_what_stands_around_the_headings_is_used_or_warned_of(table, expected, warned):
    assert (column(table, "expanded_uncertainty"), codes(points(table)[1])) == (
        numbers(expected),
        warned,
    )


def test_a_bare_figure_among_figures_with_units_is_refused():
    table = "Reference (bar),Correction (bar),U (k=2)\n10,0.01,5 mbar\n20,0.02,6\n"
    assert refused(points, table).message.startswith("line 3, column U (k=2): This figure has no")


def test_results_as_found_may_stand_beside_those_as_left():
    table = ",As found,As left\nReference (bar),Error,Error,U,k\n10,0.031,0.002,0.1,2\n"
    ((point,), warnings) = points(table)
    assert (point["correction"], point["as_found_correction"], warnings) == ("-0.002", "-0.031", [])


@pytest.mark.parametrize(
    "note",
    ["factor de cobertura k=2,13", "Coverage factor (k): 2.13", "The coverage factor is 2.13"],
)
def test_k_may_be_given_in_words(note):
    table = f"{note}\nReference (bar),Indication (bar),U (bar)\n1,1,0.1\n"
    assert column(table, "coverage_factor") == numbers("2.13")
    assert codes(points(table + "Above 5 bar, k = 3\n")[1])[0] == "several_factors"


def test_a_relative_or_a_standard_uncertainty_stays_so_when_its_role_is_given_by_hand():
    roles, table = "reference,correction,expanded_uncertainty", "P (bar),C (bar),{}\n10,0,5e-4\n"
    relative, standard = map(table.format, ("Relative uncertainty", "Standard uncertainty (bar)"))
    assert column(relative, "expanded_uncertainty", roles) == numbers("0.005")
    assert column(standard, "coverage_factor", roles) == [1]
