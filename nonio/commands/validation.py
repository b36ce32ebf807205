"""`nonio validate` runs the software validation and writes its report. It needs no database."""

from argparse import Namespace
from datetime import datetime
from pathlib import Path

from formats.software_validation import report
from metrology.messages import _, refusal, say
from nonio import __version__
from nonio.system import check_system


def validate(options: Namespace) -> int:
    """Runs the examples, and always writes the report. The exit status is 1 on a mismatch."""
    check_system()
    outcomes = report.run_cases()
    for outcome in outcomes:
        verdict = _("MISMATCH") if outcome.mismatches else _("match")
        print(
            f"{verdict:<9}{outcome.case.source}: {outcome.case.subject} {outcome.failure}".rstrip()
        )
        for each in (each for each in outcome.comparisons if not each.matches):
            quantity, expected, found, tolerance, _verdict = report.shown(each)
            print(f"{'':<9}{quantity}: {found}, against {expected} {tolerance}")
    print(report.conclusion(outcomes))
    document = report.report(outcomes, __version__, datetime.now().astimezone())
    try:
        Path(options.output).write_bytes(document)
    except OSError as error:
        template = _("The report cannot be written: {cause}.")
        raise refusal("unwritable", template, options.output, cause=error.strerror or "") from None
    print(say(_("The report is in {name}"), name=options.output))
    return 1 if report.totals(outcomes)[1] else 0
