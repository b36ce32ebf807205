"""Adds a closed, a late and a requested job, and a question that waits for a customer's consent."""

from calibration.consents import services as consents
from calibration.models import Calibration
from instruments import services as instruments
from instruments.jobs import services
from instruments.jobs.models import Job
from instruments.models import Instrument
from laboratory.models import User
from metrology.procedures import EXAMPLES
from nonio.demo.lab import DemoLab
from nonio.demo.pressure import shifted
from standards.models import Standard


def add_to(lab: DemoLab) -> None:
    sheet = EXAMPLES["me-017"]()
    rows, first = sheet["readings"]["cycles"], Calibration.objects.earliest("pk")
    used = {role: Standard.objects.get(pk=pk) for role, (pk,) in first.draft["standards"].items()}
    known = {
        "description": "Pressure transmitter",
        "manufacturer": "YYYYY",
        "model": "Piezoelectric",
        "interval": 12,
    }

    def transmitter(number: int, calibrated: int = 370) -> Instrument:
        own = {
            "serial_number": f"1111{number}",
            "asset_tag": f"PT-{number}",
            "calibrated_on": lab.days_ago(calibrated),
        }
        return lab.instrument(lab.customer, sheet, **known, **own)

    def received(order: str, days: int, allowed: int, *items: Instrument) -> Job:
        terms = {"condition": "Good, with no visible damage", "technician": lab.technician}
        return services.receive_job(
            lab.technician,
            lab.customer,
            [{"instrument": item, **terms} for item in items],
            reference=order,
            received_on=lab.days_ago(days),
            promised_on=lab.days_ago(days - allowed),
        )

    closed = received("PO-4471", 6, 10, done := transmitter(2201))
    lab.issue(lab.open(done, sheet, 3, used))
    services.return_items(lab.technician, closed, [1], note="Collected by the customer")

    late = received("PO-4466", 12, 10, drifted := transmitter(2202), transmitter(2203))
    services.update_item(
        lab.technician,
        late.items.get(position=2),
        points="0; 5; 10; 20; 30; 40",
        tolerance={"percent_of_span": "0.25"},
    )
    found = lab.open(drifted, sheet, 9, used, readings={"cycles": shifted(rows, "0.008", "0.0014")})
    consents.ask(
        lab.technician,
        found,
        "It reads high from 20 bar up. We would trim its zero and span, at no extra cost.",
    )

    person = User.objects.get(username="customer")
    services.request_job(
        person, lab.customer, [{"instrument": transmitter(2204, 350)}], reference="PO-4490"
    )
    transmitter(2205, 345)
    instruments.update_instrument(lab.technician, first.instrument, interval=12)
