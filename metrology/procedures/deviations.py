"""Picks out the warnings that are departures from the method, and so belong on the certificate."""

from metrology.messages import Notice
from metrology.procedures import PROCEDURES
from metrology.results.evaluation import Evaluation

# Any method may use these codes. It names further ones in its own `deviations`.
_COMMON = {
    *("room_temperature", "room_humidity", "few_points", "few_readings", "range_not_covered"),
    *("outside_scope", "coverage_changed", "check_not_confirmed"),
}


def deviations(evaluation: Evaluation) -> list[Notice]:
    """Gives the warnings that a certificate must print (ISO/IEC 17025 7.8.2.1 n)."""
    procedure = PROCEDURES.get(evaluation.procedure)
    codes = _COMMON.union(procedure.deviations if procedure else ())
    return [warning for warning in evaluation.warnings if warning.code in codes]


def revised_readings(evaluation: Evaluation) -> list[Notice]:
    """Gives each reading that was excluded or corrected, with its reason."""
    return [w for w in evaluation.warnings if w.code in ("reading_excluded", "reading_corrected")]
