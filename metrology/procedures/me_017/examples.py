"""Holds the worked example in the annex of CEM ME-017, with its two misprinted rows corrected.

The annex gives no certificate numbers or dates for its standards; those here are placeholders.
"""

from metrology.procedures.procedure import Document
from metrology.procedures.shared.example_sheets import example_certificate, rows_of

_READINGS = """
     0.000   3.994   3.994   3.993   3.992   3.994   3.995
     2.000   4.801   4.800   4.802   4.800   4.801   4.800
    10.000   8.003   8.001   8.004   8.002   8.004   8.001
    20.000  12.005  12.003  12.004  12.003  12.003  12.001
    30.000  15.999  15.997  15.998  15.997  15.999  15.996
    40.000  19.998  19.996  19.999  19.997  20.000  19.998
"""
_CERTIFICATE_COLUMNS = "reference indication correction expanded_uncertainty"
_GAUGE = """
     0.0000   0.0000   0.0000  0.0014
     9.9990  10.0024  -0.0034  0.0014
    19.9914  19.9966  -0.0052  0.0018
    29.9838  29.9907  -0.0069  0.0023
    39.9762  39.9820  -0.0058  0.0076
    49.9685  49.9767  -0.0082  0.0056
    59.9609  59.9716  -0.0107  0.0034
    69.9533  69.9642  -0.0109  0.0038
"""
_MULTIMETER = """
    -20.0000  -19.998  -0.0020  0.0010
      0.0000    0.000   0.0000  0.0010
      2.0000    1.999   0.0010  0.0010
      5.0000    5.000   0.0000  0.0010
     10.0000    9.999   0.0010  0.0010
     20.0000   19.998   0.0020  0.0010
"""


def as_written() -> Document:
    """Gives the annex's data, to be evaluated by the procedure's equations as they are written."""
    gauge = {
        "code": "Patrón-01",
        "description": "Digital pressure gauge",
        "kind": "pressure_gauge",
        "specification": {
            "unit": "bar",
            "range_low": "0",
            "range_high": "70",
            "resolution": "0.0001",
            "temperature_coefficient": "0.004",
            "coefficient_of": "reading",
        },
        "certificate": example_certificate(
            2001, "20", points=rows_of(_CERTIFICATE_COLUMNS, _GAUGE)
        ),
        "drift": [{"absolute": "0.0035", "source": "history"}],
    }
    multimeter = {
        "code": "Patrón-02",
        "description": "Multimeter, 4½ digits",
        "kind": "multimeter",
        "specification": {
            "ranges": [
                {"function": "dc_current", "range": "20", "unit": "mA", "resolution": "0.001"}
            ]
        },
        "certificate": example_certificate(
            2001, "20", points=rows_of(_CERTIFICATE_COLUMNS, _MULTIMETER)
        ),
        "drift": [{"absolute": "0.001", "source": "history"}],
    }
    return {
        "procedure": "me-017",
        "date": "2001-06-26",
        "instrument": {
            "unit": "bar",
            "range_low": "0",
            "range_high": "40",
            "output_unit": "mA",
            "output_low": "4",
            "output_high": "20",
            "wires": "4",
            "temperature_coefficient": "0.004",
            "coefficient_of": "reading",
            "tolerance": {"percent_of_span": "0.1"},
        },
        "standards": {"pressure": [gauge], "multimeter": [multimeter]},
        "conditions": {
            "temperature_min": "18",
            "temperature_max": "22",
            "humidity_max": "60",
            "fluid": "nitrogen",
            "height": "0",
            "height_limit": "5",
        },
        "settings": {"multimeter": {"correction": "not_applied"}},
        "checks": {"identified": True, "positioned": True, "stabilised": True, "leak_tight": True},
        "readings": {"cycles": rows_of("reference up_1 down_1 up_2 down_2 up_3 down_3", _READINGS)},
    }


def as_printed() -> Document:
    """Gives the annex's data with the settings that reproduce the U which it prints."""
    sheet = as_written()
    sheet["conditions"] |= {"temperature_min": "18.5", "temperature_max": "21.5"}
    sheet["instrument"]["coefficient_of"] = "full_scale"
    # The annex takes the gauge's coefficient of 40 bar too, as if that were its full scale.
    sheet["standards"]["pressure"][0]["specification"] |= {
        "coefficient_of": "full_scale",
        "range_high": "40",
    }
    sheet["settings"]["pressure"] = {"uncertainty": "largest_relative"}
    sheet["contributions"] = [
        {
            "overrides": "hysteresis",
            "size": "0.005",  # The annex's 0.00289 bar is this over √3.
            "stated_as": "rectangular",
            "reason": "The value that the annex uses at every point.",
        }
    ]
    return sheet
