"""Holds the example in annex 2 of CEM EL-024, and a constructed one with a shunt.

The publication has no example with a shunt. Its annex names neither the frequencies that the
multimeter is certified for, nor those of the source.
"""

from metrology.procedures.procedure import Document
from metrology.procedures.shared.example_sheets import example_certificate, rows_of

_COLUMNS = "applied frequency " + " ".join(f"reading_{number}" for number in range(1, 11))
_VOLTAGE = (
    "100.000 10000 100.00083 100.00077 100.00079 100.00082 100.00080"
    " 100.00080 100.00079 100.00078 100.00082 100.00084"
)
_CURRENT = (
    "1.0000 50 0.1000121 0.1000134 0.1000118 0.1000127 0.1000140"
    " 0.1000115 0.1000129 0.1000123 0.1000136 0.1000120\n"
    "10.000 50 1.0002310 1.0002620 1.0002150 1.0002840 1.0002470"
    " 1.0002030 1.0002710 1.0002380 1.0002560 1.0002290"
)
_BAND = {"frequency_low": "10", "frequency_high": "100000"}
_CHECKS = ("identified", "warmed_up", "no_self_calibration", "guarded", "zeroed")


def _multimeter(code: str, resolution: str, drift: str, **certified: str) -> Document:
    its_range = {"function": "ac_voltage", "range": certified["high"], "unit": "V"}
    return {
        "code": code,
        "description": "Multimeter, 7½ digits",
        "kind": "multimeter",
        "specification": {
            "temperature_band": "5",
            "input_impedance": "10",
            "ranges": [its_range | {"resolution": resolution}],
        },
        "certificate": example_certificate(2014, "23", ranges=[its_range | _BAND | certified]),
        "drift": [{"percent": drift, "source": "history"}],
    }


def _sheet(source: Document, standards: Document, readings: str) -> Document:
    return {
        "procedure": "el-024",
        "date": "2014-06-02",
        "instrument": {"ranges": [source | _BAND]},
        "standards": standards,
        "conditions": {"temperature_min": "21", "temperature_max": "25", "humidity_max": "61"},
        "checks": dict.fromkeys(_CHECKS, True),
        "readings": {"points": rows_of(_COLUMNS, readings)},
    }


def voltage() -> Document:
    multimeter = _multimeter(
        "DMM-01",
        resolution="0.00001",
        drift="0.0005",
        low="0",
        high="200",
        correction_percent="0.002",
        uncertainty_percent="0.0006",
        uncertainty_absolute="0.00001",
    )
    source = {"range": "200", "unit": "V", "absolute": "0.008"}
    sheet = _sheet(source, {"multimeter": [multimeter]}, _VOLTAGE)
    return sheet | {"settings": {"multimeter": {"correction": "not_applied"}}}


def shunt() -> Document:
    voltmeter = _multimeter(
        "DMM-02",
        resolution="0.0000001",
        drift="0.0025",
        low="0.05",
        high="2",
        correction_percent="0.0015",
        uncertainty_percent="0.004",
        uncertainty_absolute="0.000002",
    )
    value = {
        "current": "20",
        "frequency": "50",
        "value": "0.1000042",
        "uncertainty_percent": "0.005",
    }
    resistor = {
        "code": "SH-01",
        "description": "Shunt, 0.1 Ω",
        "kind": "shunt",
        "specification": {"nominal": "0.1", "temperature_coefficient": "0.0005"},
        "certificate": example_certificate(2014, "23", values=[value]),
        "drift": [{"percent": "0.002", "source": "history"}],
    }
    standards = {"multimeter": [voltmeter], "shunt": [resistor]}
    return _sheet({"range": "20", "unit": "A"}, standards, _CURRENT)
