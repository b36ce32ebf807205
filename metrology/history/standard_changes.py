"""Follows a standard over its certificates, and finds changes beyond its drift limit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.history.trends import Observation, Track
from metrology.messages import Message, _, figure, interval, say
from metrology.results.rounding import significant, trimmed
from metrology.standards.certificate import Certificate
from metrology.standards.certificate_points import CertificatePoint, Reader, Stated, as_found
from metrology.standards.drift import Drift, drift_limits
from metrology.standards.kinds.base import Specification
from metrology.standards.kinds.weights import Piece


def tracks(specification: Specification, history: Sequence[Certificate]) -> list[Track]:
    """Gives the history of each certified point.

    `history` is oldest first. The points of each range or piece are those of the latest certificate
    that covers it.
    """
    left = [Reader(each, specification) for each in history]
    found = [Reader(as_found(each), specification) for each in history]
    own = [list(reader.spots()) for reader in left]
    latest: dict[object, list[CertificatePoint]] = {}
    for spots in own:
        latest |= {
            of: [s for s in spots if s.of == of] for of in dict.fromkeys(s.of for s in spots)
        }
    limits = drift_limits(specification, history)

    def observations(spot: CertificatePoint) -> Iterator[Observation]:
        for certificate, before, after in zip(history, found, left, strict=True):
            first, last = before.at(spot), after.at(spot)
            if last or certificate.adjusted:
                yield Observation(
                    certificate.calibrated_on,
                    certificate.number,
                    float(first.correction) if first else None,
                    float(last.correction) if last else None,
                    2 * float(last.standard_uncertainty) if last else 0,
                    certificate.adjusted,
                )

    def track(spot: CertificatePoint) -> Track:
        drift, tolerance = _allowed(limits, spot), spot.tolerance
        return Track(
            spot.name,
            _("Deviation") if isinstance(spot.of, Piece) else _("Correction"),
            spot.unit,
            list(observations(spot)),
            None if tolerance is None else -float(tolerance),
            None if tolerance is None else float(tolerance),
            None if drift is None else float(drift),
        )

    return [track(spot) for spots in latest.values() for spot in spots]


def _allowed(limits: Sequence[Drift], spot: CertificatePoint) -> Decimal | None:
    of = spot.of
    own = (
        d for d in limits if (d.piece == of.marking if isinstance(of, Piece) else of.is_named_by(d))
    )
    return next((drift.limit.at(abs(spot.reading)) for drift in own), None)


@dataclass(frozen=True)
class Excess:
    """A change that the budgets did not allow for."""

    place: Message
    unit: str
    change: Decimal
    allowed: Decimal
    earlier: str
    """It is the number of the certificate from which the change is measured."""
    significant: bool = True
    """It is true if the change also exceeds the two certificates' U, added in quadrature."""
    is_limit: bool = False
    """It is true if a limit has grown from `allowed`, and false if a correction has moved."""

    @property
    def in_words(self) -> Message:
        if self.is_limit:
            old, new = (
                figure(size, self.unit) for size in (self.allowed, self.allowed + self.change)
            )
            return say(
                _("{place}: it has grown from {old} to {new}."), place=self.place, old=old, new=new
            )
        return say(
            _("{place}: it changed by {change} since {earlier}, and budgets allowed for {allowed}.")
            if self.significant
            else _(
                "{place}: it changed by {change} since {earlier}, and budgets allowed for "
                "{allowed}. The two certificates' uncertainties could explain that."
            ),
            place=self.place,
            earlier=self.earlier,
            **{
                name: figure(trimmed(significant(getattr(self, name), 4)), self.unit)
                for name in ("change", "allowed")
            },
        )


def excesses(specification: Specification, history: Sequence[Certificate]) -> list[Excess]:
    """Gives the changes beyond the drift limit that the last certificate shows, the worst first.

    They are taken from its results as found.
    """
    *earlier, last = history
    if not earlier:
        return []
    arrived = Reader(as_found(last), specification)
    before = [(each, Reader(each, specification)) for each in reversed(earlier)]
    limits = drift_limits(specification, earlier)
    found = list(_of_characterisation(earlier[-1], last))
    for spot in arrived.spots():
        now, allowed = arrived.at(spot), _allowed(limits, spot) or Decimal(0)
        for certificate, reader in before:  # a partial calibration may have left this point out
            then = reader.at(spot)
            if then is None and certificate.conforming and isinstance(spot.of, Piece):
                then, allowed = Stated(Decimal(0), Decimal(0)), allowed + spot.of.mpe
            if now and then and _exceeds(now, then, allowed):
                change = now.correction - then.correction
                noise = 2 * math.hypot(now.standard_uncertainty, then.standard_uncertainty)
                found.append(
                    Excess(
                        spot.name,
                        spot.unit,
                        change,
                        allowed,
                        certificate.number,
                        abs(change) > noise,
                    )
                )
            if then or certificate.adjusted:
                break
    return sorted(found, key=lambda each: each.allowed / abs(each.change))


def _exceeds(now: Stated, then: Stated, allowed: Decimal) -> bool:
    """Tells whether a correction changed by more than is allowed, with a little slack.

    The slack is there because drift limits are kept to six digits, and a range is read just inside
    its ends.
    """
    slack = allowed / 10**5 + (now.standard_uncertainty + then.standard_uncertainty) / 1000
    return abs(now.correction - then.correction) > allowed + slack


def _of_characterisation(then: Certificate, now: Certificate) -> Iterator[Excess]:
    """Yields the limits of a bath or a chamber that have grown. These have no corrections."""
    pairs = [
        (say(_("Pressure gradient")), "%", then.gradient, now.gradient),
        (
            say(_("u of its temperature")),
            "K",
            then.temperature_uncertainty,
            now.temperature_uncertainty,
        ),
    ]
    pairs += [
        (
            say(template, range=interval(new.low, new.high, "°C")),
            "°C",
            getattr(old, name),
            getattr(new, name),
        )
        for new in now.zones
        for old in then.zones
        if (old.low < new.high and new.low < old.high) or (old.low, old.high) == (new.low, new.high)
        for name, template in (
            ("stability", _("Stability, {range}")),
            ("uniformity", _("Uniformity, {range}")),
        )
    ]
    for place, unit, old, new in pairs:
        if old is not None and new is not None and new > old:
            yield Excess(place, unit, new - old, old, then.number, is_limit=True)


def relied_on(specification: Specification, history: Sequence[Certificate]) -> list[Certificate]:
    """Gives the earlier certificates whose use is to be reviewed in the light of the last one.

    They go back to the oldest from which an excess was found, or else are just the previous one.
    """
    names = {each.earlier for each in excesses(specification, history)}
    first = min(
        (i for i, each in enumerate(history) if each.number in names), default=len(history) - 2
    )
    return list(history[max(first, 0) : -1])
