"""Adds a reference gauge whose recalibration shows that it has drifted.

By then it had been used to calibrate transmitters and a working standard. Another gauge gets its
intermediate checks here.
"""

from decimal import Decimal

from certificates.impact.services import follow_up
from certificates.models import Analysis
from metrology.examples import EXAMPLES
from nonio.demo.lab import DemoLab, Document
from nonio.demo.pressure import shifted
from standards import services as standards
from standards.checks import services as checks
from standards.models import Standard


def _results(per_bar: str) -> Document:
    """Gives the certified results of a gauge whose correction is in proportion to the pressure."""
    rows = [
        {
            "indication": f"{p}.0000",
            "correction": f"{Decimal(per_bar) * p:.4f}",
            "expanded_uncertainty": "0.0020",
        }
        for p in range(0, 71, 14)
    ]
    return {"temperature": "20", "points": rows}


def add_to(lab: DemoLab) -> None:
    sheet, dial = EXAMPLES["me-017"](), EXAMPLES["lab-dial-pressure-gauge"]()
    data = sheet["standards"]["pressure"][0]
    specification = data["specification"] | {"tolerance_absolute": "0.06"}
    data |= {
        "code": "Patrón-04",
        "specification": specification,
        "certificate": _results("-0.00014"),
    }
    gauge = lab.standard(
        data, _results("-0.00004"), _results("-0.00008"), age=340, serial_number="44444"
    )
    used = {"pressure": gauge, "multimeter": Standard.objects.get(code="Patrón-02")}

    rows = sheet["readings"]["cycles"]
    for serial, owner, days, gain in (
        ("30512006", lab.customer, 60, "0.0003"),
        ("30512118", lab.other_customer, 250, "-0.0003"),
    ):
        item = lab.instrument(
            owner, sheet, description="Pressure transmitter", serial_number=serial, interval=12
        )
        lab.issue(
            lab.open(item, sheet, days, used, readings={"cycles": shifted(rows, "0.001", gain)})
        )

    own = {"unit": "bar", "range_low": "0", "range_high": "10", "resolution": "0.02"}
    own |= {
        "temperature_coefficient": "0.004",
        "drift_absolute": "0.01",
        "tolerance_absolute": "0.1",
    }
    working = standards.register_standard(
        lab.manager,
        kind="pressure_gauge",
        code="Trabajo-01",
        description="Test gauge",
        specification=own,
    )
    working = standards.calibrate_here(lab.manager, working, dial["procedure"], dial["instrument"])
    assert working.instrument
    (role,) = dial["standards"]
    lab.issue(lab.open(working.instrument, dial, 200, {role: gauge}))
    coarse = dial["instrument"] | {"tolerance": {"percent_of_span": "2.5"}}
    item = lab.instrument(
        lab.customer,
        dial,
        description="Dial pressure gauge",
        serial_number="DG-10-731",
        specification=coarse,
        interval=6,
    )
    lab.issue(lab.open(item, dial, 170, {role: working}))

    standards.add_certificate(
        lab.manager,
        gauge,
        number=f"EMI-{lab.today.year}-412",
        laboratory="Example Metrology Institute",
        calibrated_on=lab.days_ago(2),
        results=_results("-0.00044"),
    )
    while follow_up.advance(Analysis.objects.get().pk):  # a worker would do this
        pass

    plan = checks.plan_check(
        lab.manager,
        Standard.objects.get(code="Patrón-01"),
        name="At 20 bar, against the dead-weight tester",
        unit="bar",
        expected="20.0052",
        limit="0.0030",
        every_days=7,
    )
    for week, last in enumerate((49, 56, 51, 44, 58, 53, 47, 55, 50, 61, 54, 66, 74)):
        checks.record_check(lab.technician, plan, f"20.00{last}", lab.days_ago(90 - 7 * week))
