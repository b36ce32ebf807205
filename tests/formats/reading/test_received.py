"""Figures of the DCC samples are those that their files print."""

from decimal import Decimal

import pytest

from formats.dcc.units import dsi, symbol_of
from formats.reading.received import read_certificate
from formats.reading.received.summary import points_of
from metrology.physics.units import units_of
from metrology.standards.kinds import KINDS
from metrology.standards.received.tables import with_roles
from metrology.standards.received.transcription import transcribe
from tests.support.shared import dcc_sample
from tests.support.sheets import codes, example, refused
from tests.support.workbooks import WRITERS

CLEAN = (
    "Reference (bar),Indication (bar),Correction (bar),U (bar),k\n9.9990,10.0024,-0.0034,0.0014,2\n"
)
POINT = {
    **{"reference": "9.9990", "indication": "10.0024", "correction": "-0.0034", "unit": "bar"},
    **{"expanded_uncertainty": "0.0014", "coverage_factor": "2"},
}


def points(data, *roles):
    found = read_certificate(data.encode() if isinstance(data, str) else data)
    if roles:
        found.tables = with_roles(found.tables, [each.split(",") for each in roles])
    return points_of(found)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        "Certificado nº 7\n\nPatrón;Lectura;Corrección;Incertidumbre (k=2)\n"
        "bar;bar;bar;bar\n9,9990;10,0024;−0,0034;± 0,0014\nFin\n".replace("−", "-").encode(
            "cp1252"
        ),
        "U / bar\tk\terror / bar\tREFERENCE / bar\n0.0014\t2\t0.0034\t9.9990\n",
        "reference;indication;U;k\n9,9990 bar;10,0024 bar;1,4 mbar;2\n",
        "unit,reference,indication,expanded_uncertainty,coverage_factor\nbar,9.9990,10.0024,0.0014,2\n",
        *(
            write(
                Cover=[["Certificate"]],
                Results=[
                    CLEAN.splitlines()[0].split(","),
                    [*map(Decimal, CLEAN.splitlines()[1].split(","))],
                ],
            )
            for write in WRITERS
        ),
    ],
    ids=range(9),
)
def test_a_table_as_people_save_it_gives_the_same_point(data):
    assert points(data) == ([POINT], [])


def test_a_relative_uncertainty_is_of_the_reference():
    (point,), _warnings = points("reference (Pa),indication (Pa),U (%),k\n200,201,0.5,2\n")
    assert Decimal(point["expanded_uncertainty"]) == 1


def test_what_is_assumed_is_said():
    assert codes(points("reference,indication,U\n1.0,1.1,0.1\n")[1]) == [
        "no_unit",
        "no_coverage_factor",
    ]


@pytest.mark.parametrize("header", ["Nominal,Deviation,U\n", "reference,indication,u\n", ""])
def test_columns_that_could_mean_two_things_are_not_guessed(header):
    found, warnings = points(header + "1.0,1.1,0.1\n")
    assert (found, codes(warnings)) == ([], ["unmapped"])


@pytest.mark.parametrize(
    "row", ["9.9990,1.0024,-0.0034,0.0014,2", "-20.0000,-19.998,0.0000,0.0010,2"]
)
def test_the_misprints_of_me_017_s_annex_are_named(row):
    (warning,) = points(CLEAN + row)[1]
    assert (warning.code, warning.message[:7]) == ("row_disagrees", "line 3:")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            CLEAN.replace("10.0024", "1O.0024"),
            "line 2, column Indication (bar): “1O.0024” is not a number",
        ),
        (
            CLEAN.replace("0.0014", "-0.0014"),
            "line 2, column expanded_uncertainty: Must be 0 or more",
        ),
        (CLEAN.replace(".", ","), "separate the columns with “;”"),
        ("Dear customer,\nhere it is.", "No table"),
        ("<a><b></a>", "broken at line 1"),
        ("<a/>", "not a digital calibration certificate"),
        ("%PDF-1.7 a scan", "carries no results"),
        pytest.param("<" + " " * 5_000_000, "the limit is 5 MB", id="large"),
        pytest.param("<a>" * 5000, "broken", id="deep"),
    ],
)
def test_what_is_broken_is_refused_with_its_place(data, words):
    assert words in refused(points, data).message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_resolved(tmp_path, encoding):
    (secret := tmp_path / "secret").write_text("hidden")
    xml = f'<!DOCTYPE a [<!ENTITY x SYSTEM "{secret.as_uri()}">]><a>&x;</a>'
    assert refused(points, xml.encode(encoding)).code == "entities"


@pytest.mark.parametrize("number", ["01", "02", "06"])
def test_a_dcc_s_error_becomes_a_correction(number):
    found, warnings = points(dcc_sample(number))
    as_found = {"as_found_correction": "-0.105"} if number == "02" else {}
    assert (len(found), warnings) == (5, [])
    assert found[0] == {
        **{"reference": "306.248", "indication": "306.32", "correction": "-0.072", "unit": "K"},
        **{"expanded_uncertainty": "0.061", "coverage_factor": "2", **as_found},
    }


def test_a_resistance_is_no_indication_in_kelvin_until_someone_says_what_it_is():
    assert codes(points(dcc_sample("04"))[1])[-1] == "units_do_not_fit"
    first = points(dcc_sample("04"), "reference,platinum,expanded_uncertainty,coverage_factor", "")[
        0
    ][0]
    # IEC 60751: 0.39083 Ω/K at 0 °C.
    assert float(first["indication"]) == pytest.approx(0.0220 / 0.39083, abs=1e-5)
    assert float(first["expanded_uncertainty"]) == pytest.approx(0.0039 / 0.39083, rel=1e-3)


@pytest.mark.parametrize("number", ["08", "10", "15"])
def test_without_ref_types_nothing_is_guessed(number):
    assert points(dcc_sample(number))[0] == []


def test_lists_of_single_values_are_columns():
    roles = "reference,,,indication,,,,expanded_uncertainty,coverage_factor"
    found = points(dcc_sample("08"), roles, roles)[0]
    assert (len(found), found[0]["correction"], found[0]["unit"]) == (14, "-0.250", "Pa")
    assert float(found[0]["expanded_uncertainty"]) == pytest.approx(0.0060 * 26.65)


def test_columns_of_unequal_length_are_refused():
    assert refused(points, dcc_sample("01").replace(b"0.072 0.089", b"0.072")).code == "uneven"


@pytest.mark.parametrize(
    "unit",
    units_of("pressure", "voltage", "current", "resistance", "mass", "length", "temperature"),
)
def test_every_unit_comes_back_from_d_si(unit):
    assert symbol_of(dsi(unit)) == unit


def test_a_second_table_has_its_own_units_and_one_as_found_is_kept_apart():
    second = "Reference (mbar),Indication (mbar),U (mbar),k\n20,21,1,2\n"
    assert [p["unit"] for p in points(CLEAN + second)[0]] == ["bar", "mbar"]
    assert [
        p["unit"]
        for p in points(
            "reference,indication,U,k\nmbar,mbar,mbar\n1,1,1,2\nbar,bar,bar\n6,6,1,2\n"
        )[0]
    ] == ["mbar", "bar"]
    (point,), _warnings = points(
        "As found\n" + CLEAN.replace("10.0024,-0.0034", "10.0490,-0.0500") + "As left\n" + CLEAN
    )
    assert point == POINT | {"as_found_correction": "-0.0500"}


def test_the_unit_of_u_is_not_that_of_the_readings():
    table = b"Reference,Indication,U (mbar),k\n10.000,10.001,2,2\n"
    gauge = KINDS["pressure_gauge"](**example()["standards"]["pressure"][0]["specification"])
    found = transcribe(read_certificate(table, gauge).tables, gauge)
    assert list(found.results["points"][0].values()) == ["10.000", "10.001", "0.002", "2"]
    assert (codes(found.warnings), refused(points, table).code) == (["no_unit"], "no_unit")


def test_a_row_s_unit_column_goes_before_the_unit_of_its_range():
    (point,), _warnings = points(
        "Range,Frequency,Reference,Indication,Unit,U (95%),k\n1 V,1 kHz,100.000,100.003,mV,20 "
        "µV/V,2\n"
    )
    assert [point[name] for name in ("unit", "frequency", "expanded_uncertainty")] == [
        "mV",
        "1000",
        "0.002",
    ]


def test_an_error_and_a_correction_must_be_opposites():
    assert (
        refused(points, "reference,error,correction,U\n1,0.05,0.05,0.01\n").code == "row_disagrees"
    )
