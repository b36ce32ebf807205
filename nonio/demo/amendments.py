"""Adds a caliper whose certificate was amended, and which has since come back for calibration."""

from calibration.data_sheets import services as calibrations
from certificates.issuing import services as certificates
from metrology.language.examples import caliper_sheet
from nonio.demo.lab import DemoLab
from standards.models import Standard


def add_to(lab: DemoLab) -> None:
    sheet = caliper_sheet()
    used = {"block": Standard.objects.get(code=sheet["standards"]["block"][0]["code"])}
    item = lab.instrument(
        lab.other_customer, sheet, description="Caliper", serial_number="VC-150-12"
    )

    def readings(*values: str) -> dict[str, object]:
        rows = zip(sheet["readings"]["points"], values, strict=True)
        return {"points": [row | {"reading": value} for row, value in rows]}

    mistyped = readings("30.00", "90.50", "150.00")
    first = lab.issue(
        lab.open(item, sheet, 100, used, readings=mistyped, due_on=lab.days_ago(-265))
    )
    amendment = certificates.amend(
        lab.technician, first.certificates.get(), "The reading at 90 mm was mistyped."
    )
    correction = {"action": "correct", "corrected": "90.05", "reason": "Two digits were swapped."}
    mended = {
        "revisions": [{"reading": "readings.points.1.reading", "original": "90.50", **correction}]
    }
    lab.issue(calibrations.patch_draft(lab.technician, amendment, mended))
    lab.submit(lab.open(item, sheet, 1, used))
