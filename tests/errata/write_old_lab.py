"""Has release 0.1.0 write `lab-of-0.1.0.zip`, a lab whose certificates its errata touch.

Run it from an installed checkout of that release: `python PATH/write_old_lab.py`. The keys and
passwords in the backup are for tests only.
"""

import contextlib
import json
import os
import sys
import tempfile
from pathlib import Path

import django

HERE = Path(__file__).resolve().parent
PARTS = ("conditions", "settings", "checks", "readings", "decision", "coverage")


def fault(name):
    return json.loads((HERE / "sheets" / f"{name}.json").read_text())


def fill():
    from calibration import services as calibrations
    from calibration.methods import services as methods
    from calibration.models import Submission
    from certificates import services as certificates
    from certificates.impact import services as impact
    from certificates.models import Analysis
    from instruments import services as instruments
    from laboratory import scope
    from laboratory.models import Task
    from tests.support.lab import Lab
    from tests.support.sheets import example

    lab = Lab(contextlib.nullcontext)

    def opened(serial, sheet, before=None, **notes):
        used = {}
        for role, (data,) in sheet["standards"].items():
            used[role] = lab.standard(
                {"description": "Standard", **data}, code=f"{data['code']}-{serial}"[:40]
            )
        if before:
            before(used)
        if "method" in sheet:
            version = methods.import_method(lab.manager, sheet["method"] | {"name": serial})
            trial = {part: sheet[part] for part in ("instrument", "conditions", "readings")}
            chosen = {role: [standard.pk] for role, standard in used.items()}
            methods.save_trial(lab.manager, version, trial | {"standards": chosen})
            version = methods.submit(lab.manager, version)
            methods.approve(lab.reviewer, version, version.digest)
            sheet["procedure"] = f"lab-{serial}"
        rows = [row | {"procedure": sheet["procedure"]} for row in sheet.get("scope", [])]
        scope.set_scope(lab.manager, {"capabilities": rows})
        draft = lab.draft(sheet, used) | {part: sheet[part] for part in PARTS if part in sheet}
        item = lab.item(sheet, serial)
        return calibrations.open_calibration(lab.technician, item, draft | notes), used

    for index, path in enumerate(sorted((HERE / "sheets").glob("*.json"))):
        sheet, language = fault(path.stem), ("en", "es", "en+es")[index % 3]
        if sheet["procedure"] != "model":
            later = sheet["standards"].get("ref", [{}])[0].pop("later", None)
            calibration, used = opened(path.stem, sheet, language=language, budgets=index % 2 == 0)
            lab.issued(calibration)
            if later:  # the block comes back short, and the analysis finds nothing wrong
                results = {name: later["certificate"][name] for name in ("temperature", "points")}
                lab.certificate(used["ref"], results, 0, 365)
                analysis = Analysis.objects.get()
                while impact.advance(analysis.pk):
                    pass
                impact.decide(lab.manager, analysis, "full", "Every certificate stands.")

    def recalibrated_in_two_weeks(used):
        results = {"temperature": "20", "points": [{**row, "correction": "0.0001"}]}
        lab.certificate(used["ref"], results, -86, 279)

    sheet = fault("own-method-zero-drift")
    sheet["standards"]["ref"][0]["drift"] = [{"absolute": "0.003"}]
    (row,) = sheet["standards"]["ref"][0]["certificate"]["points"]
    lab.issued(opened("short-history", sheet, recalibrated_in_two_weeks)[0])

    # No erratum touches these: a long table after an adjustment, and its amendment.
    sheet = example()
    sheet["readings"]["cycles"] *= 8
    notes = {
        "as_found": sheet["readings"],
        "remarks": "0.000 1.50 2 3.25 0.5 7 9 2.00 1 Pass\nמאזניים 12",
    }
    notes["adjustment"] = {"consent": "By phone", "description": "Span trimmed"}
    instruments.update_customer(lab.technician, lab.customer, name="Müller & Söhne 計測")
    long = lab.issued(opened("long-table", sheet, language="en+es", **notes)[0])
    lab.issued(certificates.amend(lab.technician, long, "A test of amendments"))

    def in_review(serial):
        return lab.submitted(opened(serial, fault("cmc-reference-unit"))[0])

    in_review("submitted")
    approved, numbered = in_review("approved"), in_review("numbered")
    lab.run_slow_tasks()
    # The worker stops here, with one certificate not begun and one that has only its number.
    certificates.issue = lambda _submission: None
    for calibration in (approved, numbered):
        lab.approve(calibration)
    certificates._numbered(numbered.submission_id)
    owed = Submission.objects.filter(calibration__in=(approved, numbered)).values("pk")
    Task.objects.filter(name="certificates.issue", subject_id__in=owed).update(state="pending")


def main():
    with tempfile.TemporaryDirectory() as data:
        os.environ.update(NONIO_DATA_DIR=data, DJANGO_SETTINGS_MODULE="nonio.settings")
        sys.path[0] = str(Path.cwd())
        django.setup()
        from django.core.management import call_command

        from nonio import __version__
        from nonio.backup.taking import take

        assert __version__ == "0.1.0"
        call_command("migrate", verbosity=0)
        fill()
        take(HERE / "lab-of-0.1.0.zip")


if __name__ == "__main__":
    main()
