import pytest

from formats.reading.scpi import check_query, reading_of
from tests.support.sheets import refused


@pytest.mark.parametrize(
    ("reply", "source", "unit", "digits"),
    [
        ("+4.80100000E-03\r", "A", "mA", "4.80100000"),
        ("-1.2E+00VDC", "V", "V", "-1.2"),
        ("+1.00021E+02", "Ω", "Ω", "100.021"),
    ],
)
def test_a_reading_keeps_the_meter_s_digits(reply, source, unit, digits):
    assert str(reading_of(reply, "", source, unit, False)) == digits


@pytest.mark.parametrize(
    ("reply", "function", "code"),
    [
        *((reply, "", "overload") for reply in ("9.9E37", "-9.90000000E+37", "+9.91E37", "+1E+9")),
        *((reply, "", "not_a_number") for reply in ("ERROR", "1.0,2.0", "nan", "1,5")),
        *((reply, "", "overload") for reply in ("1E38", "9.99999E+9", "1.2E+10", "OVLD", "-OL")),
        *(
            ("1.0", function, "wrong_function")
            for function in ('"FREQ +2.0E+01"', '"DIOD"', "TEMP:FRES", '"VOLT:DC:RAT 1"', "ERROR")
        ),
        ("", "", "timeout"),
        ("1.0", '"CURR +1.0E+00"', "wrong_function"),
        ("1.0", "MEAS:VOLT:AC?", "wrong_function"),
        ("1.0 ADC", "", "wrong_function"),
    ],
)
def test_what_is_no_reading_of_a_dc_voltage(reply, function, code):
    assert refused(reading_of, reply, function, "V", "V", False).code == code


@pytest.mark.parametrize(
    "query",
    ["OUTP ON", "READ?;OUTP ON", "SOUR:VOLT 10;READ?", "READ?\n*RST", "*TST?", "MEAS:VOLT? 10"],
)
def test_nothing_but_a_reading_query_is_sent(query):
    assert refused(check_query, query).code == "not_a_query"


@pytest.mark.parametrize(
    ("function", "unit"),
    [
        *((name, "V") for name in ('"VOLT +1.0E+01,+3E-06"', '"VOLT:DC"', "VDC", "MEAS:VOLT?")),
        ('"FRES +1.0E+02"', "Ω"),
        ('"TEMP FRTD,85"', "°C"),
    ],
)
def test_a_meter_on_the_cell_s_own_function_is_read(function, unit):
    assert str(reading_of("1.0", function, unit, unit, False)) == "1.0"
