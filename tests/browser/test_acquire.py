import re
import subprocess
import termios

import pytest
from playwright.sync_api import expect

from nonio.cli import main
from tests.browser.actions import field, fill, saved
from tests.support.meter import SimulatedMeter
from tests.support.processes import ROOT, environment, nonio


@pytest.fixture
def sheet(demo, tmp_path):
    """An AC source's sheet with one point, and a way to run the command on it."""
    token = demo.logins["technician"]["token"]
    (item,) = demo.api("instruments/?serial_number=ACV-2041", token)["results"]
    route = f"calibrations/{demo.api('calibrations/', token, {'instrument': item['id']})['id']}/"

    def acquire(address, *arguments, keys="\n"):
        meter = [
            "--resource",
            f"GPIB0::{address}::INSTR",
            "--visa-library",
            f"{ROOT}/tests/support/meters.yaml@sim",
        ]
        command = nonio(
            "acquire",
            route.split("/")[1],
            "--url",
            demo.url,
            "--timeout",
            "0.2",
            *meter,
            *arguments,
        )
        return subprocess.run(
            command,
            env=environment(tmp_path, NONIO_TOKEN=token),
            input=keys,
            capture_output=True,
            text=True,
            check=False,
        )

    return route, acquire, lambda more="": demo.api(route + more, token)


def test_readings_arrive_in_the_open_sheet_beside_what_is_being_typed(sheet, as_role):
    route, acquire, get = sheet
    page = as_role("technician")
    page.goto(f"/{route}")
    assert acquire(1, "--count", "3").returncode == 0
    expect(field(page, "readings.points.0.reading_3")).to_have_value("100.000830")

    page.context.set_offline(True)
    fill(page, {"remarks": "Typed meanwhile"})
    acquire(1, "--count", "4")
    page.context.set_offline(False)
    expect(field(page, "readings.points.0.reading_4")).to_have_value("100.000830")
    saved(page)
    draft = get()["draft"]
    assert (draft["remarks"], draft["readings"]["points"][0]["reading_4"]) == (
        "Typed meanwhile",
        "100.000830",
    )
    first = get("acquisitions/")["results"][0]
    assert (first["identity"], first["reply"]) == ("EXAMPLE,DMM-1,42,1.0", "+1.00000830E+02")


def test_an_overload_a_time_out_and_a_wrong_function_are_reported_and_not_stored(sheet):
    _route, acquire, get = sheet
    for arguments, words in (
        ((4,), "overloaded"),
        ((2, "--no-function-check"), "did not answer in time"),
        ((2,), "did not answer CONF?"),
        ((3,), "is set to"),
    ):
        done = acquire(*arguments, "--yes")
        assert (done.returncode, words in done.stdout) == (1, True), done.stderr
    assert "reading_1" not in get()["draft"]["readings"]["points"][0]
    assert [(each["reply"], each["value"]) for each in get("acquisitions/")["results"][:2]] == [
        ("+9.90000000E+37", ""),
        ("", ""),
    ]


@pytest.fixture
def read_from(sheet, demo, monkeypatch, capsys):
    """Runs the command on a meter, and gives its status, its output and what the sheet holds."""
    route, _acquire, get = sheet
    monkeypatch.setattr("builtins.input", lambda _prompt: "")  # someone who keeps pressing Enter

    def run(address, *arguments):
        status = main(
            [
                *("acquire", route.split("/")[1], "--url", demo.url, "--count", "4"),
                *("--token=" + demo.logins["technician"]["token"], "--timeout", "1"),
                *("--resource", address, "--visa-library", "@py", *arguments),
            ]
        )
        point = get()["draft"]["readings"]["points"][0]
        stored = [text for name, text in point.items() if re.fullmatch("reading_[0-9]", name)]
        return status, "".join(capsys.readouterr()), " ".join(sorted(stored))

    return run


@pytest.mark.parametrize("check", [(), ("--no-function-check",)])
def test_a_late_or_doubled_reply_is_never_taken_for_the_next_reading(read_from, check):
    with SimulatedMeter({2: "late", 3: "twice"}).on_socket() as address:
        status, _output, stored = read_from(address, *check)
    assert (status, stored) == (0, "100.001 100.003 100.004 100.005")


@pytest.mark.parametrize("query", ["FETC?", "MEAS:VOLT:AC?"])
def test_each_reading_is_new_and_no_setting_is_changed(read_from, query):
    with (meter := SimulatedMeter()).on_socket() as address:
        assert read_from(address, "--query", query)[2] == "100.001 100.002 100.003 100.004"
    assert set(meter.heard) == {"*IDN?", "CONF?", "READ?"}


def test_a_dropped_link_ends_the_command(read_from):
    with SimulatedMeter({2: "drop"}).on_socket() as address:
        status, output, stored = read_from(address)
    assert (status, "no longer answers" in output, stored) == (1, True, "100.001")


def test_a_function_that_is_changed_halfway_stores_no_more(read_from):
    with SimulatedMeter({2: "switch"}).on_socket() as address:
        status, output, stored = read_from(address, "--yes")
    assert (status, "“FREQ" in output, stored) == (1, True, "100.001 100.002")


def test_a_source_meter_is_never_asked_for_a_reading(read_from):
    meter = SimulatedMeter(identity="KEITHLEY INSTRUMENTS INC.,MODEL 2400,1,C30")
    with meter.on_socket() as address:
        assert (read_from(address)[0], meter.heard) == (2, ["*IDN?"])


def test_a_meter_on_a_serial_line(read_from):
    with (meter := SimulatedMeter({1: "late"}, end=b"\r")).on_serial_line() as address:
        line = ("--baud-rate", "19200", "--stop-bits", "2", "--termination", "cr", "--remote")
        assert read_from(address, *line)[2] == "100.002 100.003 100.004 100.005"
        _in, _out, flags, _local, speed, *_rest = termios.tcgetattr(meter.port)
    assert (speed, bool(flags & termios.CSTOPB), meter.heard[0]) == (
        termios.B19200,
        True,
        "SYST:REM",
    )
