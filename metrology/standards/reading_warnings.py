"""Warns a reviewer about how a standard's certificate and drift were used at a point."""

from dataclasses import dataclass

from metrology.messages import _
from metrology.standards.drift import Drift
from metrology.standards.interpolation import Certified

CAUTIONS = {
    "zero_drift": _("The drift limit of {standard} is zero at {points}. Check its history."),
    "interpolation_not_counted": _(
        "The correction of {standard} bends between the points of its certificate, and U has no "
        "term for interpolating it at {points}."
    ),
    "interpolation_unknown": _(
        "The correction of {standard} is interpolated at {points}, but its certificate has no "
        "third point to show whether the line is straight. U has no term for that."
    ),
    "unused_setting": _(
        "The certificate of {standard} states ranges, so the settings for reading between its "
        "points have no effect at {points}."
    ),
}


@dataclass(frozen=True)
class Caution:
    code: str
    standard: str


def cautions(standard: str, drift: Drift, certified: Certified | None = None) -> list[Caution]:
    found = {
        "zero_drift": not (drift.percent or drift.absolute),
        "interpolation_not_counted": certified and certified.curvature,
        "interpolation_unknown": certified and certified.lacks_third_point,
    }
    return [Caution(code, standard) for code, applies in found.items() if applies]
