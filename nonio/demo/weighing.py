"""Adds the balance, the scale and the weighbridge of cg-18's examples."""

from metrology.procedures import EXAMPLES
from nonio.demo.lab import DemoLab


def add_to(lab: DemoLab) -> None:
    for name, description, serial_number, owner, finish in (
        ("cg-18-h1", "Analytical balance", "AB-220-417", lab.customer, lab.issue),
        ("cg-18-h2", "Platform scale", "PS-60-2208", lab.other_customer, lab.submit),
        ("cg-18-h3", "Weighbridge", "WB-30-0031", lab.other_customer, None),
    ):
        sheet = EXAMPLES[name]()
        item = lab.instrument(owner, sheet, description=description, serial_number=serial_number)
        calibration = lab.open(item, sheet, 5, lab.standards_of(sheet))
        if finish:
            finish(calibration)
