"""Adds three methods that the demo lab wrote for itself, each with one calibration."""

from calibration.methods import services as methods
from metrology.language.examples import EXAMPLES
from nonio.demo import accreditation
from nonio.demo.lab import DemoLab


def add_to(lab: DemoLab) -> None:
    for name, serial_number, owner, finish in (
        ("lab-caliper", "VC-150-88", lab.customer, lab.issue),
        ("lab-multimeter-dc-voltage", "HM-3041", lab.other_customer, lab.submit),
        ("lab-dial-pressure-gauge", "DG-10-562", lab.customer, None),
    ):
        sheet = EXAMPLES[name]()
        used = lab.standards_of(sheet)
        trial = {part: sheet[part] for part in ("instrument", "conditions", "readings")}
        trial["standards"] = {role: [standard.pk] for role, standard in used.items()}
        version = methods.import_method(lab.manager, sheet["method"])
        version = methods.submit(lab.manager, methods.save_trial(lab.manager, version, trial))
        methods.approve(lab.reviewer, version, version.digest)

        accreditation.extend(lab, name)

        description = sheet["method"]["item"]
        item = lab.instrument(owner, sheet, description=description, serial_number=serial_number)
        calibration = lab.open(item, sheet, 4, used)
        if finish:
            finish(calibration)
