"""Adds the monograph's two Pt100 transmitters.

One of them waits for review, with a mistyped reading corrected.
"""

from metrology.procedures import EXAMPLES
from nonio.demo.lab import DemoLab


def add_to(lab: DemoLab) -> None:
    status, digimec = EXAMPLES["pt100-status"](), EXAMPLES["pt100-digimec"]()
    used = lab.standards_of(status)
    second_bath = {"bath": lab.standard(digimec["standards"]["bath"][0])}
    identity = {"description": "Pt100 with transmitter"}

    sensor = lab.instrument(
        lab.customer,
        digimec,
        manufacturer="DIGI MEC",
        model="LDX",
        serial_number="A1114588126A",
        **identity,
    )
    lab.issue(lab.open(sensor, digimec, 6, used | second_bath))

    sensor = lab.instrument(
        lab.other_customer,
        status,
        manufacturer="STATUS",
        model="SEM203 P",
        asset_tag="TT-104",
        **identity,
    )
    slip = {
        "reading": "readings.comparison.13.standard_before",
        "original": "199.87",
        "action": "correct",
        "corrected": "198.87",
        "reason": "Mistyped: the readings before and after it are 198.9.",
    }
    lab.submit(lab.open(sensor, status, 3, used, revisions=[slip]))
