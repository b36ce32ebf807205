"""Adds pressure transmitters in every state. The first has the readings of ME-017's annex.

The others, and the standards' earlier certificates, are invented.
"""

from decimal import Decimal

from calibration.data_sheets import services as data_sheets
from calibration.models import Calibration
from calibration.review import services as reviewing
from metrology.procedures import EXAMPLES
from nonio.demo.lab import DemoLab, Document


def add_to(lab: DemoLab) -> None:
    sheet = EXAMPLES["me-017"]()
    gauge, meter = sheet["standards"]["pressure"][0], sheet["standards"]["multimeter"][0]
    gauge["specification"] |= {"tolerance_absolute": "0.025", "drift_absolute": "0.004"}
    used = {
        "pressure": lab.standard(
            gauge,
            _earlier(gauge, "0 0.0011 0.0019 0.0026 0.0035 0.0029 0.0031 0.0024"),
            manufacturer="AAAA",
            model="Piezoelectric",
            serial_number="22222",
        ),
        "multimeter": lab.standard(
            meter,
            _earlier(meter, "0.001 0 0 0 -0.001 -0.001"),
            age=345,
            manufacturer="BBBB",
            model="4444A",
            serial_number="33333",
        ),
    }
    lab.standard(gauge, age=400, code="Patrón-03", description="Spare pressure gauge")

    def transmitter(
        serial: str, days: int, rows: list[Document], other: bool = False
    ) -> Calibration:
        item = lab.instrument(
            lab.other_customer if other else lab.customer,
            sheet,
            description="Pressure transmitter",
            manufacturer="YYYYY",
            model="Piezoelectric",
            serial_number=serial,
        )
        return lab.open(item, sheet, days, used, readings={"cycles": rows})

    annex = sheet["readings"]["cycles"]
    lab.issue(transmitter("11111111", 14, annex))

    adjusted = transmitter("20417733", 9, shifted(annex, "0.006", "0.0012", cycles=1), other=True)
    data_sheets.record_adjustment(
        lab.technician,
        adjusted,
        consent="Oskar Brandt, by email, on the day of the calibration",
        description="Zero and span were trimmed.",
    )
    as_left = {"readings": {"cycles": shifted(annex, "0.002", "-0.0002")}}
    lab.issue(data_sheets.patch_draft(lab.technician, adjusted, as_left))

    lab.approve_and_hold(lab.submit(transmitter("11111204", 4, shifted(annex, "0.003", "-0.0003"))))
    lab.submit(transmitter("11111387", 2, shifted(annex, "0.002", "0.0006")))
    returned = lab.submit(transmitter("20418021", 2, shifted(annex, "0.001", "0")[:4], other=True))
    reviewing.return_to_bench(lab.reviewer, returned, "Please add the points at 30 bar and 40 bar.")
    cancelled = transmitter("11111452", 1, [{"reference": row["reference"]} for row in annex])
    reviewing.cancel(lab.technician, cancelled, "The process connection leaks. Sent for repair.")
    transmitter("11111530", 0, shifted(annex, "0.001", "-0.0001", cycles=1))


def _earlier(standard: Document, changes: str) -> Document:
    """Invents last year's results, whose largest change is the drift that the annex states."""
    points = standard["certificate"]["points"]
    return {
        "points": [
            {
                "indication": point["indication"],
                "correction": str(Decimal(point["correction"]) + Decimal(change)),
                "reference": str(Decimal(point["reference"]) + Decimal(change)),
                "expanded_uncertainty": point["expanded_uncertainty"],
            }
            for point, change in zip(points, changes.split(), strict=True)
        ]
    }


def shifted(rows: list[Document], zero: str, gain: str, cycles: int = 3) -> list[Document]:
    """Gives the annex's readings as a transmitter with another zero and span would give them."""

    def output(text: str) -> str:
        value = Decimal(text)
        return str((value + Decimal(zero) + (value - 4) * Decimal(gain)).quantize(value))

    return [
        {"reference": row["reference"]}
        | {k: output(v) for k, v in row.items() if k != "reference" and int(k[-1]) <= cycles}
        for row in rows
    ]
