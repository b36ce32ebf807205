"""Adds the vacuum gauge of ME-001's annex."""

from metrology.procedures import EXAMPLES
from nonio.demo.lab import DemoLab


def add_to(lab: DemoLab) -> None:
    sheet = EXAMPLES["me-001"]()
    gauge = lab.instrument(
        lab.other_customer, sheet, description="Vacuum gauge", serial_number="VG-30417"
    )
    lab.issue(lab.open(gauge, sheet, 8, lab.standards_of(sheet)))
