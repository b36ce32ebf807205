"""The warnings that are departures from the method, and so belong on the certificate."""

from metrology.evaluation import Evaluation
from metrology.messages import Notice

_CODES = frozenset(
    {
        *("room_temperature", "room_humidity", "base_pressure", "shallow_immersion"),
        *("few_points", "few_cycles", "few_readings", "few_test_readings", "one_series"),
        *("range_not_covered", "outside_scope", "no_hysteresis_test"),
        *("light_eccentricity_load", "repeatability_borrowed", "coverage_changed"),
        "check_not_confirmed",
    }
)


def deviations(evaluation: Evaluation) -> list[Notice]:
    """ISO/IEC 17025 7.8.2.1 n."""
    return [warning for warning in evaluation.warnings if warning.code in _CODES]


def revised_readings(evaluation: Evaluation) -> list[Notice]:
    """Gives each reading that was excluded or corrected, with its reason."""
    return [w for w in evaluation.warnings if w.code in ("reading_excluded", "reading_corrected")]
