"""Holds three methods for a lab to start from, each with an example sheet.

The caliper at 150 mm is EA-4/02 S10, and the multimeter at 100 V is S9. The other points, the
certificates' other rows and all of the dial gauge are invented.
"""

from typing import Any

from metrology.procedures.shared.example_sheets import example_certificate, rows_of

Document = dict[str, Any]


def _rows(columns: str, text: str) -> list[dict[str, str]]:
    """Makes rows from lines whose cells are separated by |."""
    lines = (map(str.strip, line.split("|")) for line in text.strip().splitlines())
    return [{k: v for k, v in zip(columns.split(), line, strict=False) if v} for line in lines]


def _inputs(text: str) -> list[dict[str, str]]:
    return _rows("name label distribution size estimate unit", text)


def _checks(*labels: str) -> list[dict[str, str]]:
    return [{"label": label} for label in labels]


_COLUMN = "name label entry repeats"
_ROLE = "name label kind read_at function"


# fmt: off
def caliper() -> Document:
    return {
        "name": "caliper",
        "title": "Calipers, against gauge blocks",
        "document_code": "LAB-L-01",
        "item": "Caliper",
        "units": "mm",
        "points": "20; 60; 100",
        "columns": _rows(_COLUMN, "nominal | Gauge block | set \n reading | Reading | read"),
        "roles": _rows(_ROLE, "block | Gauge blocks | general | nominal"),
        "parameters": _rows("name label of unit default", """
            mechanical | Mechanical effects, within ±        | instrument |   | 0.05
            difference | Caliper and block differ by up to   | conditions | K | 2
        """),
        "inputs": _inputs("""
        l_S  | Length of the gauge block | normal      | block.u | nominal + block.correction
        dl_D | Drift of the gauge block  | rectangular | block.drift
        dt   | Difference of temperature | rectangular | conditions.difference | | K
        dl_i | Resolution                | rectangular | instrument.resolution / 2
        dl_M | Mechanical effects        | rectangular | instrument.mechanical
        """),
        "reference": "l_S + dl_D",
        "indication": "reading + nominal * 11.5e-6 * dt + dl_i + dl_M",
        "checks": _checks("The jaws are clean, and close without a gap",
                          "Caliper and blocks have reached the room's temperature"),
        "room": {"temperature_min": "18", "temperature_max": "22", "humidity_max": "65"},
        "coverage": {"rule": "trapezoid", "probability": "0.95"},
    }


def multimeter() -> Document:
    return {
        "name": "multimeter-dc-voltage",
        "title": "Handheld multimeters, on DC voltage",
        "document_code": "LAB-E-01",
        "item": "Handheld multimeter",
        "units": "V",
        "points": "10; 50; 90",
        "columns": _rows(_COLUMN, """
            applied | Applied            | set
            step    | Resolution in use  | set
            reading | Reading            | read
        """),
        "roles": _rows(_ROLE, "source | Calibrator | calibrator | applied | dc_voltage"),
        "inputs": _inputs("""
        V_S  | Voltage of the calibrator | normal      | source.u | applied + source.correction
        dV_S | Drift of the calibrator   | rectangular | source.drift
        dV_i | Resolution                | rectangular | step / 2
        """),
        "reference": "V_S + dV_S",
        "indication": "reading + dV_i",
        "digit": "step",
        "checks": _checks("The battery is good", "The calibrator has warmed up"),
        "room": {"temperature_min": "18", "temperature_max": "28", "humidity_max": "70"},
        "coverage": {"rule": "trapezoid", "probability": "0.95"},
    }


def dial_gauge() -> Document:
    return {
        "name": "dial-pressure-gauge",
        "title": "Dial pressure gauges, by comparison",
        "document_code": "LAB-P-01",
        "item": "Dial pressure gauge",
        "units": "bar; kPa; MPa; psi",
        "points": "0; 20; 40; 60; 80; 100",
        "columns": _rows(_COLUMN, """
            pressure | Standard | set
            up       | Up       | read | 2
            down     | Down     | read | 2
        """),
        "roles": _rows(_ROLE, "gauge | Pressure standard | pressure_gauge | pressure"),
        "inputs": _inputs("""
        p_S  | Pressure standard     | normal      | gauge.u | pressure + gauge.correction
        dp_D | Drift of the standard | rectangular | gauge.drift
        dp_r | Its resolution        | rectangular | gauge.resolution / 2
        dp_t | Its temperature       | rectangular | gauge.per_kelvin * max(\
conditions.temperature_max - gauge.temperature, gauge.temperature - conditions.temperature_min)
        dp_i | Reading the dial      | rectangular | instrument.resolution
        dp_h | Hysteresis            | rectangular | abs(up - down) / 2
        dp_b | Repeatability         | rectangular | max(up.range, down.range) / 2
        """),
        "reference": "p_S + dp_D + dp_r + dp_t",
        "indication": "(up + down) / 2 + dp_i + dp_h + dp_b",
        "checks": _checks("It has been taken to full scale and back",
                          "It is level with the standard, and the system does not leak",
                          "It is tapped before each reading"),
        "room": {"temperature_min": "18", "temperature_max": "24", "humidity_max": "70"},
    }
# fmt: on


METHODS = {make()["name"]: make for make in (caliper, multimeter, dial_gauge)}


def _sheet(
    method: Document, instrument: Document, standard: Document, rows: list[dict[str, str]]
) -> Document:
    return {
        "procedure": f"lab-{method['name']}",
        "method": method,
        "date": "2022-04-04",
        "instrument": instrument,
        "standards": {method["roles"][0]["name"]: [standard]},
        "conditions": {"temperature_min": "19", "temperature_max": "21", "humidity_max": "50"},
        "checks": {f"check_{n + 1}": True for n in range(len(method["checks"]))},
        "readings": {"points": rows},
    }


def _certificate(points: str, **columns: str) -> Document:
    rows = rows_of("indication correction expanded_uncertainty", points)
    return example_certificate(2022, "20", points=[row | columns for row in rows])


def caliper_sheet() -> Document:
    blocks = {
        "code": "GB-01",
        "description": "Steel gauge blocks",
        "kind": "general",
        "specification": {"unit": "mm", "range_high": "150", "discrete": True},
        "certificate": _certificate("30 0.0001 0.0003 \n 90 -0.0002 0.0005 \n 150 0 0.0008"),
        # This drift and the block's U together make the ±0.8 µm that S10 allows the block.
        "drift": [{"absolute": "0.0004"}],
    }
    item = {"range_high": "150", "resolution": "0.05", "tolerance": {"absolute": "0.2"}}
    return _sheet(
        caliper(), item, blocks, rows_of("nominal reading", "30 30.00 \n 90 90.05 \n 150 150.10")
    )


def multimeter_sheet() -> Document:
    its_range = {"function": "dc_voltage", "range": "1000", "unit": "V"}
    source = {
        "code": "CAL-01",
        "description": "Multifunction calibrator",
        "kind": "calibrator",
        "specification": {"ranges": [its_range | {"resolution": "0.0001"}]},
        "certificate": _certificate(
            "1 0 0.00002 \n 10 0 0.0002 \n 100 0 0.002 \n 1000 0 0.03", **its_range
        ),
        "drift": [its_range | {"percent": "0.01", "absolute": "0.001"}],
    }
    tolerance = {"percent_of_reading": "0.5", "digits": "2"}
    item = {"range_high": "600", "resolution": "0.001", "tolerance": tolerance}
    rows = rows_of(
        "applied step reading", "1 0.001 1.001 \n 10 0.01 10.01 \n 100 0.1 100.1 \n 500 1 501"
    )
    return _sheet(multimeter(), item, source, rows)


def dial_gauge_sheet() -> Document:
    specification = {"unit": "bar", "range_low": "0", "range_high": "20", "resolution": "0.001"}
    gauge = {
        "code": "PG-20",
        "description": "Digital pressure gauge",
        "kind": "pressure_gauge",
        "specification": specification | {"temperature_coefficient": "0.005"},
        "certificate": _certificate("0 0 0.002 \n 10 0.002 0.003 \n 20 0.003 0.004"),
        "drift": [{"absolute": "0.002"}],
    }
    item = {"unit": "bar", "range_high": "10", "resolution": "0.02"}
    rows = rows_of(
        "pressure up_1 up_2 down_1 down_2",
        """
        0.000   0.00   0.00   0.00   0.02
        2.000   2.00   2.02   2.04   2.04
        4.000   4.02   4.02   4.06   4.08
        6.000   6.02   6.04   6.08   6.08
        8.000   8.04   8.04   8.08   8.10
        10.000  10.06  10.06  10.06  10.08
        """,
    )
    return _sheet(dial_gauge(), item | {"tolerance": {"percent_of_span": "1.6"}}, gauge, rows)


EXAMPLES = {
    "lab-caliper": caliper_sheet,
    "lab-multimeter-dc-voltage": multimeter_sheet,
    "lab-dial-pressure-gauge": dial_gauge_sheet,
}
