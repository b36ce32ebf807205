"""Holds the example in annex II of CEM ME-001.

The annex does not say what kind of sensor its gauge has, so an ionisation gauge is assumed.
"""

from metrology.procedures.procedure import Document
from metrology.procedures.shared.example_sheets import example_certificate, rows_of

_READINGS = """
    1    3e-4  3.001e-4  2.98e-4  19.8
    1    6e-4  6.000e-4  6.03e-4  19.9
    1    9e-4  9.006e-4  8.98e-4  19.9
    1    3e-3  3.000e-3  3.01e-3  19.9
    1    6e-3  6.000e-3  5.90e-3  20.0
    1    9e-3  9.000e-3  8.99e-3  20.0
    1  2.4e-2  2.400e-2  2.37e-2  20.0
    1    6e-2  6.000e-2  6.14e-2  20.0
    1    9e-2  9.000e-2  8.82e-2  20.0
    1    3e-1  3.000e-1  3.01e-1  20.1
    1    6e-1  6.000e-1  6.14e-1  20.2
    1    9e-1  9.000e-1  9.06e-1  20.3
    1     3e0   3.000e0   2.91e0  20.4
    2    3e-4  3.005e-4  3.05e-4  20.1
    2    6e-4  6.001e-4  6.01e-4  20.1
    2    9e-4  9.029e-4  8.94e-4  20.2
    2    3e-3  3.012e-3  2.98e-3  20.2
    2    6e-3  6.022e-3  6.13e-3  20.1
    2    9e-3  9.029e-3  8.89e-3  20.0
    2  2.4e-2  2.403e-2  2.39e-2  20.1
    2    6e-2  6.010e-2  6.02e-2  20.3
    2    9e-2  9.027e-2  9.21e-2  20.5
    2    3e-1  3.002e-1  2.91e-1  20.4
    2    6e-1  5.996e-1  6.08e-1  20.2
    2    9e-1  8.997e-1  8.86e-1  19.9
    2     3e0   2.998e0   2.97e0  19.8
    3    3e-4  3.006e-4  3.02e-4  20.1
    3    6e-4  6.001e-4  5.96e-4  20.2
    3    9e-4  9.020e-4  8.90e-4  20.2
    3    3e-3  3.009e-3  3.01e-3  20.3
    3    6e-3  6.016e-3  6.12e-3  20.3
    3    9e-3  9.023e-3  8.90e-3  20.3
    3  2.4e-2  2.406e-2  2.38e-2  20.3
    3    6e-2  6.008e-2  5.86e-2  20.4
    3    9e-2  9.018e-2  9.28e-2  20.4
    3    3e-1  3.002e-1  2.96e-1  20.3
    3    6e-1  5.998e-1  6.01e-1  20.2
    3    9e-1  9.001e-1  9.08e-1  20.1
    3     3e0   3.000e0   3.00e0  20.2
"""
_CERTIFIED = """
    1e-4  1e-2  0.7  3.3e-6
    1e-2  1e2   0.6  6.0e-5
"""


def annex() -> Document:
    ranges = rows_of("low high uncertainty_percent uncertainty_absolute", _CERTIFIED)
    standard = {
        "code": "SRG-01",
        "description": "Spinning rotor gauge",
        "kind": "vacuum_gauge",
        "specification": {
            "family": "spinning_rotor",
            "range_low": "1e-4",
            "range_high": "1e2",
            "resolution": "0.0001",
        },
        "certificate": example_certificate(2020, "20", ranges=ranges),
        "drift": [{"percent": "0.01"}],
    }
    chamber = {
        "code": "VC-01",
        "description": "Vacuum chamber",
        "kind": "vacuum_chamber",
        "specification": {},
        "certificate": example_certificate(
            2020, "20", gradient="0.01", temperature_uncertainty="0.25"
        ),
    }
    return {
        "procedure": "me-001",
        "date": "2020-07-01",
        "instrument": {
            "family": "ionisation",
            "range_low": "1e-4",
            "range_high": "5",
            "resolution": "0.01",
            "temperature_coefficient": "0.0005",
        },
        "standards": {"gauge": [standard], "chamber": [chamber]},
        "conditions": {
            "temperature_min": "19.8",
            "temperature_max": "20.5",
            "humidity_min": "51",
            "humidity_max": "56",
            "comparison": "dynamic",
            "gas": "nitrogen",
            "base_pressure": "1e-7",
            "residual_before": "3.986e-4",
            "residual_after": "3.996e-4",
        },
        "checks": dict.fromkeys(
            ("identified", "mounted", "leak_tight", "prepared", "responds"), True
        ),
        "readings": {
            "series": rows_of("series nominal reference indication temperature", _READINGS)
        },
    }
