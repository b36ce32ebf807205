"""Gives a standard as of a day: its copy for a sheet, its drift limits and its history."""

import datetime

from metrology.history.intervals import Suggestion, suggest
from metrology.history.standard_changes import excesses, tracks
from metrology.history.trends import Track
from metrology.messages import InputError
from metrology.standards import standard as on_sheet
from metrology.standards.drift import Drift, drift_limits
from standards.fitness import Fitness
from standards.models import Standard


def drift_on(standard: Standard, day: datetime.date) -> list[Drift]:
    return drift_limits(standard.specified, standard.history_up_to(day))


def for_sheet(fitness: Fitness) -> on_sheet.Standard:
    """Gives a standard for a sheet, with that day's certificate and drift, even if it was unfit.

    It refuses one that had no certificate.
    """
    standard = fitness.standard
    if fitness.certificate is None:
        raise InputError(*fitness.reasons)
    return on_sheet.Standard(
        code=standard.code,
        description=standard.description,
        kind=standard.kind,
        specification=standard.specification,
        certificate=fitness.certificate.contents,
        drift=drift_on(standard, fitness.certificate.calibrated_on),
    )


def over_time(standard: Standard, day: datetime.date) -> tuple[list[Track], Suggestion]:
    """Gives the history of each certified point up to a day, and a suggested interval."""
    history, specification = standard.history_up_to(day), standard.specified
    found = tracks(specification, history)
    return found, suggest(
        found, standard.interval_months, bool(history and excesses(specification, history))
    )
