"""These checks limit what an amendment may change.

An amendment corrects what a certificate says. New measurements are a new calibration.
"""

import datetime
from collections.abc import Iterator
from itertools import islice

from calibration.data_sheets.drafts import RUNS
from calibration.models import Calibration
from calibration.readings.recorded import cells_of, changed_cells
from laboratory.models import Laboratory
from laboratory.records import Conflict
from metrology.engine import AnySheet
from metrology.messages import Notice, _, notice

_MOST_NAMED = 20
_ALWAYS_CORRECTABLE = 3


def obstacles(amendment: Calibration, sheet: AnySheet) -> Iterator[Notice]:
    """Gives a problem for each change that an amendment may not make to its original."""
    assert amendment.amends
    then, now, method = amendment.amends.sheet, sheet.document(), amendment.method
    first = amendment.original.submission
    assert first
    submitted_on = first.submitted_at.astimezone(Laboratory.current().zone).date()
    if sheet.date > max(submitted_on, datetime.date.fromisoformat(then["date"])):
        template = _(
            "These readings were first submitted on {day}, so the calibration date cannot "
            "be later than that. For new measurements, open a new data sheet."
        )
        yield notice("new_calibration", template, "date", day=submitted_on)
    numbers = (c for c in changed_cells(method, then, now) if c.column.kind == "number")
    for run, name in ((run, table.name) for run in RUNS for table in method.tables):
        before, after = (len(each.get(run, {}).get(name, ())) for each in (then, now))
        if after < before:  # the rows below have moved, and naming each cell would not help
            template = _(
                "An amendment cannot remove a row. Put the row back, and exclude one of its "
                "readings instead."
            )
            yield notice("reading_changed", template, f"{run}.{name}")
            return
    revised = {each["reading"]: each for each in now["revisions"]}
    for old in then["revisions"]:
        new = revised.get(old["reading"], {"reason": old["reason"]})
        if new != old and new["reason"] == old["reason"]:
            template = _(
                "The certificate had this reading excluded or corrected, so a change needs a new "
                "reason. To restore it, correct it to {value}."
            )
            yield notice("reading_changed", template, old["reading"], value=old["original"])
    for cell in islice(numbers, _MOST_NAMED):
        if cell.before:
            template = _(
                "The certificate has {value} here. Put that back, and then exclude or correct the "
                "reading with a reason. For new measurements, open a new data sheet."
            )
        else:
            template = _("An amendment cannot add readings. Open a new data sheet for them.")
        yield notice("reading_changed", template, cell.path, value=cell.before)
    read = sum(c.kind == "number" and not c.setpoint for c, _x in cells_of(method, then).values())
    earlier = first.sheet.get("revisions", [])
    corrected = [r for r in now["revisions"] if "corrected" in r and r not in earlier]
    if len(corrected) > max(_ALWAYS_CORRECTABLE, read / 2):
        template = _(
            "Most of the readings are corrected, which makes this a new calibration. Withdraw the "
            "certificate, and open a new data sheet."
        )
        yield notice("new_calibration", template, "revisions")


def no_adjustment_in_an_amendment() -> Conflict:
    template = _("An amendment cannot add an adjustment. Open a new data sheet for it.")
    return Conflict(notice("new_calibration", template))
