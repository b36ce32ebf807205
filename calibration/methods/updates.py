"""This module moves a data sheet to the newest version of a lab's own method."""

from calibration.data_sheets import drafts
from calibration.models import Calibration
from metrology.messages import InputError, _, refusal


def take_up_the_present_method(current: Calibration) -> None:
    """Moves a data sheet to its method's newest version, or refuses if its readings do not fit."""
    if not (current.method_version and (newer := current.newer_method_version)):
        return
    draft = dict(current.draft)
    coverage = current.method.sheet.model_fields["coverage"].default.document()
    if draft.get("coverage", {}).items() <= coverage.items():  # nobody chose another coverage
        draft.pop("coverage", None)
    draft["checks"] = {
        n: x for n, x in draft.get("checks", {}).items() if n in newer.procedure.checks
    }
    try:
        current.draft = drafts.shaped(newer.procedure, draft)
    except InputError:
        template = _(
            "The readings on this data sheet do not fit version {number} of the method. "
            "Open a new data sheet."
        )
        raise refusal("method_changed", template, number=newer.number) from None
    current.method_version, current.revision = newer, current.revision + 1
    current.save()
