"""Tells whether a standard's certificate covers an instrument's range."""

from collections.abc import Iterator
from decimal import Decimal

from metrology.messages import Message, _, interval, say
from metrology.physics.units import convert, same_quantity
from metrology.results.rounding import significant, trimmed
from metrology.sheets.fields import Declared
from metrology.sheets.instrument import RangedInstrument, Span
from metrology.standards.certificate import CertificateResults
from metrology.standards.certificate_points import Reader
from metrology.standards.interpolation import MARGIN, margin
from metrology.standards.kinds.base import Specification


def spans_of(instrument: Declared) -> Iterator[Span]:
    """Yields the ranges that its method declares for an instrument, each with its low end first."""
    if isinstance(instrument, RangedInstrument):
        yield from ((min(a, b), max(a, b), unit) for a, b, unit in instrument.measured_spans())


def shortfall(
    specification: Specification, results: CertificateResults, instrument: Declared
) -> Message | None:
    """Gives the certified range in words, if it does not cover the instrument's range.

    This only helps in choosing standards: each reading is checked against the certificate anyway.
    """
    spots = (
        [] if results.weights or results.values else list(Reader(results, specification).spots())
    )
    for low, high, unit in spans_of(instrument):
        ends = [convert(s.reading, s.unit, unit) for s in spots if same_quantity(s.unit, unit)]
        ends += [end for z in results.zones if unit == "°C" for end in (z.low, z.high)]
        if not ends:
            continue
        first, last = min(ends), max(ends)
        slack = [margin(end, unit) or MARGIN * (high - low) for end in (low, high)]
        if first > low + slack[0] or last < high - slack[1]:
            return say(
                _("Certified only from {range}"), range=interval(_short(first), _short(last), unit)
            )
    return None


def _short(value: Decimal) -> Decimal:
    return trimmed(significant(value, 4))
