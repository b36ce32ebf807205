"""Adds AC sources: EL-024's annex, a current through a shunt, and a draft for a calibrator.

The calibrator is invented.
"""

from calibration.data_sheets.services import open_calibration
from metrology.procedures import EXAMPLES
from nonio.demo.lab import DemoLab


def add_to(lab: DemoLab) -> None:
    voltage, current = EXAMPLES["el-024"](), EXAMPLES["el-024-shunt"]()
    source = lab.instrument(
        lab.customer, voltage, description="AC voltage source", serial_number="ACV-2041"
    )
    lab.issue(lab.open(source, voltage, 12, lab.standards_of(voltage)))
    source = lab.instrument(
        lab.other_customer, current, description="AC current source", serial_number="ACI-0877"
    )
    lab.issue(lab.open(source, current, 11, lab.standards_of(current)))

    band = {"frequency_low": "50", "frequency_high": "10000", "percent_of_range": "0.002"}
    ranges = [
        {"range": "200", "unit": "V", "percent_of_reading": "0.02", **band},
        {"range": "10", "unit": "A", "percent_of_reading": "0.1", **band, "frequency_high": "50"},
    ]
    calibrator = lab.instrument(
        lab.customer,
        voltage,
        description="Multifunction calibrator",
        serial_number="MFC-5510",
        specification={"ranges": ranges},
    )
    open_calibration(lab.technician, calibrator)
