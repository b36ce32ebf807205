"""Holds the readings of tables 3 to 8 of E. E. Gulden Crisóstomo's monograph (UNMSM, Lima, 2015).

The mistyped reading 199.87 is kept. The monograph gives no immersion depth for the sensors, so that
of its standard is used.
"""

from metrology.procedures.procedure import Document
from metrology.procedures.shared.example_sheets import example_certificate, rows_of

_STATUS = """
         0    0.20   3.811    0.20
         0    0.10   3.810    0.10
         0    0.20   3.811    0.20
         0    0.10   3.810    0.20
         0    0.10   3.811    0.10
       125  125.00  11.631  125.00
       125  125.00  11.631  125.00
       125  125.00  11.632  125.00
       125  125.00  11.632  125.00
       125  125.00  11.632  125.00
       200  198.86  16.312  198.88
       200  198.88  16.311  198.87
       200  198.87  16.311  198.90
       200  199.87  16.311  198.91
       200  198.89  16.312  198.89
"""
_DIGIMEC = """
        15   15.00   5.758   15.00
        15   15.00   5.759   15.00
        15   15.00   5.759   15.00
        15   15.00   5.760   15.00
        15   15.00   5.758   15.00
        20   20.00   6.415   20.00
        20   20.00   6.416   20.00
        20   20.00   6.415   20.00
        20   20.00   6.417   20.00
        20   20.00   6.415   20.00
        25   25.00   7.053   25.00
        25   25.00   7.052   25.00
        25   25.00   7.053   25.00
        25   25.00   7.054   25.00
        25   25.00   7.054   25.00
"""


def _sheet(range_high: str, bath: str, stability: str, readings: str) -> Document:
    thermometer = {
        "code": "TH-01",
        "description": "Digital reference thermometer",
        "kind": "thermometer",
        "specification": {"range_low": "-10", "range_high": "250", "resolution": "0.01"},
        "certificate": example_certificate(
            2015, "23", ranges=[{"low": "-10", "high": "250", "uncertainty_absolute": "0.02"}]
        ),
        "drift": [{"absolute": "0.005", "source": "history"}],
    }
    its_range = {"function": "dc_current", "range": "25", "unit": "mA", "resolution": "0.001"}
    multimeter = {
        "code": "DMM-03",
        "description": "Handheld multimeter",
        "kind": "multimeter",
        "specification": {"ranges": [its_range]},
        "certificate": example_certificate(
            2015, "23", ranges=[{"low": "0", "high": "25", "uncertainty_absolute": "0.0004"}]
        ),
        "drift": [{"percent": "0.2", "absolute": "0.002"}],
    }
    zone = {"low": "-10", "high": "250", "stability": stability, "uniformity": "0.01"}
    medium = {
        "code": bath,
        "description": "Stirred bath",
        "kind": "bath",
        "specification": {"medium": "liquid"},
        "certificate": example_certificate(2015, "23", zones=[zone]),
    }
    columns = "nominal standard_before indication standard_after"
    return {
        "procedure": "pt100",
        "date": "2015-06-01",
        "instrument": {
            "output_unit": "mA",
            "range_low": "0",
            "range_high": range_high,
            "output_low": "4",
            "output_high": "20",
            "wires": "3",
            "tolerance": {"absolute": "1", "percent_of_reading": "0.5"},
        },
        "standards": {"thermometer": [thermometer], "multimeter": [multimeter], "bath": [medium]},
        "conditions": {
            "temperature_min": "21",
            "temperature_max": "25",
            "humidity_max": "70",
            "immersion": "110",
        },
        "checks": dict.fromkeys(("identified", "warmed_up", "immersed", "placed"), True),
        "readings": {"comparison": rows_of(columns, readings)},
    }


def status() -> Document:
    return _sheet("250", "BATH-01", "0.05", _STATUS)


def digimec() -> Document:
    return _sheet("120", "BATH-02", "0.02", _DIGIMEC)
