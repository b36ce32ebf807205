"""Finds a standard's drift limit from its history of certificates, or else from its maker."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any, Literal

from pydantic import Field

from metrology.decimals import Number
from metrology.messages import Message, _, say, verbatim
from metrology.results.rounding import significant, trimmed
from metrology.standards.certificate import Certificate, RangeRow
from metrology.standards.certificate_points import Reader, as_found
from metrology.standards.interpolation import Curve
from metrology.standards.kinds.base import Specification
from metrology.standards.kinds.weights import Piece, WeightSet
from metrology.standards.ranges import Linear, MeasuringRange
from metrology.standards.weight_values import changes_of, row_of

_SOURCES = {
    "history": _("history"),
    "specification": _("maker's specification"),
    "uncertainty": _("a multiple of its U"),
    "mpe": _("a share of its mpe"),
}
# Two certificates must be this share of the period of validity apart. A shorter time says little
# about the drift over the whole period.
_LONG_ENOUGH = Decimal("0.75")


class Drift(RangeRow):
    """The drift limit of one measuring range or one weight, as a rectangular half-width."""

    piece: str | None = None
    unit: str | None = None
    percent: Number = Field(Decimal(0), ge=0)
    absolute: Number = Field(Decimal(0), ge=0)
    source: Literal["history", "specification", "uncertainty", "mpe"] = "specification"
    between: list[str] = Field([], max_length=2)
    """This holds the numbers of the two certificates that showed the largest change."""

    @property
    def limit(self) -> Linear:
        return Linear(self.percent, self.absolute)

    def limit_in_words(self) -> Message:
        return self.limit.in_words(self.unit or "")

    def range_in_words(self) -> Message:
        if self.piece:
            return verbatim(self.piece)
        step = Decimal(0)
        return MeasuringRange(self.unit or "", self.range or step, step, None, self.function).name

    def source_in_words(self) -> Message:
        if len(self.between) == 2:
            earlier, later = self.between
            return say(_("change from {earlier} to {later}"), earlier=earlier, later=later)
        return say(_SOURCES[self.source])


def drift_limits(specification: Specification, history: Sequence[Certificate]) -> list[Drift]:
    """Gives the drift limit of each range or piece that has one.

    `history` holds the certificates up to the day in question.
    """
    ordered = sorted(history, key=lambda certificate: certificate.calibrated_on)
    if isinstance(specification, WeightSet):
        found_for = (_of_weight(specification, piece, ordered) for piece in specification.pieces)
        return [drift for drift in found_for if drift]
    limits = []
    for its_range in specification.measuring_ranges():
        where: dict[str, object] = {"unit": its_range.unit, "function": its_range.function}
        where |= {"range": its_range.full_scale} if its_range.function else {}
        if found := _of_range(specification, its_range, ordered):
            limits.append(Drift.model_validate({**where, **found}))
    return limits


def drift_table(
    specification: Specification, limits: Sequence[Drift]
) -> list[tuple[Message, Drift | None]]:
    """Lists each range or piece, with its drift limit if it has one."""
    if isinstance(specification, WeightSet):
        by_piece = {limit.piece: limit for limit in limits}
        return [(verbatim(p.marking), by_piece.get(p.marking)) for p in specification.pieces]
    return [
        (each.name, next((limit for limit in limits if each.is_named_by(limit)), None))
        for each in specification.measuring_ranges()
    ]


def share_of_period(history: Sequence[Certificate], between: Sequence[str]) -> Decimal:
    """Gives the time between two certificates as a share of the last one's period of validity.

    From three quarters on, it gives 1.
    """
    days = {certificate.number: certificate.calibrated_on for certificate in history}
    period = (history[-1].valid_until - history[-1].calibrated_on).days
    share = Decimal(max((days[between[1]] - days[between[0]]).days, 1)) / max(period, 1)
    return share if share < _LONG_ENOUGH else Decimal(1)


def _of_weight(weights: WeightSet, piece: Piece, history: Sequence[Certificate]) -> Drift | None:
    row = row_of(history[-1], piece) if history else None
    found: dict[str, Any] = {}
    if weights.drift_basis == "mpe":
        found = {"absolute": trimmed(weights.drift_factor * piece.mpe), "source": "mpe"}
    elif row and row.expanded_uncertainty is not None:
        size = trimmed(weights.drift_factor * row.expanded_uncertainty)
        found = {"absolute": size, "source": "uncertainty"}
    if weights.drift_history and (changes := list(changes_of(piece, history))):
        size, between = max(changes)
        is_long = any(share_of_period(history, pair) == 1 for _size, pair in changes)
        if is_long or size >= found.get("absolute", 0):
            found = {"absolute": size, "source": "history", "between": between}
    return Drift.model_validate({"piece": piece.marking, "unit": "mg", **found}) if found else None


def _of_range(
    specification: Specification, its_range: MeasuringRange, history: Sequence[Certificate]
) -> dict[str, object] | None:
    """Gives the fields of one range's drift limit, or None if it has none.

    A history that is too short can raise the maker's limit, but never lower it.
    """
    # A partial calibration that left this range out does not break its history.
    covering = [c for c in history if c.values or c.adjusted or Curve(c, its_range)]
    changes = [
        (reading, abs(change), [earlier.number, later.number])
        for earlier, later in pairwise(covering)
        for reading, change in _changes(specification, its_range, earlier, later)
    ]
    maker = its_range.specified_drift
    share = max((share_of_period(history, pair) for _x, _c, pair in changes), default=0)
    if share < 1 and maker and all(change <= maker.at(abs(x)) for x, change, _pair in changes):
        return {"percent": maker.percent, "absolute": maker.absolute}
    if not changes:
        return None
    if not maker:  # only the rate is known, so it is extended to the whole period
        changes = [(x, change / share, pair) for x, change, pair in changes]
    # Next to zero a relative change means nothing, so there the change is kept as it is.
    floor, relative = 100 * its_range.resolution, specification.relative_drift
    absolute = [(c, pair) for x, c, pair in changes if not relative or abs(x) <= floor]
    percent = [(100 * c / abs(x), pair) for x, c, pair in changes if relative and abs(x) > floor]
    sizes = {
        name: trimmed(significant(max(found)[0], 6))
        for name, found in (("absolute", absolute), ("percent", percent))
        if found
    }
    if share < 1 and maker:
        sizes = {name: max(sizes.get(name, least), least) for name, least in vars(maker).items()}
    return {**sizes, "source": "history", "between": max(percent or absolute)[1]}


def _changes(
    specification: Specification,
    its_range: MeasuringRange,
    earlier: Certificate,
    later: Certificate,
) -> Iterator[tuple[Decimal, Decimal]]:
    """Yields each reading that both certificates cover, with the change there.

    The change is the later correction as found, less the earlier one as left.
    """
    left, found = Reader(earlier, specification), Reader(as_found(later), specification)
    for spot in found.spots():
        if spot.of == its_range and (then := left.at(spot)) and (now := found.at(spot)):
            reading = spot.reading + (now.correction if later.values else 0)
            yield reading, now.correction - then.correction
