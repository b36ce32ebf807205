"""Whether a standard's certificate reaches over an instrument's range."""

from collections.abc import Iterator
from decimal import Decimal

from metrology.declarations import Declared
from metrology.messages import Message, _, interval, say
from metrology.rounding import significant, trimmed
from metrology.standards.certificate import CertificateResults
from metrology.standards.curve import MARGIN, margin
from metrology.standards.kinds.base import Specification
from metrology.standards.spots import Reader
from metrology.units import convert, same_quantity

Span = tuple[Decimal, Decimal, str]


def spans_of(instrument: Declared) -> Iterator[Span]:
    """What it measures and what it puts out, where its specification has them."""
    fields = type(instrument).model_fields
    for stem, unit_field in (("range", "unit"), ("output", "output_unit")):
        low, high = (getattr(instrument, f"{stem}_{end}", None) for end in ("low", "high"))
        if low is not None and high is not None:
            extra = fields[f"{stem}_high"].json_schema_extra
            fixed = str(extra.get("x-unit", "") if isinstance(extra, dict) else "")
            yield min(low, high), max(low, high), getattr(instrument, unit_field, "") or fixed


def shortfall(
    specification: Specification, results: CertificateResults, instrument: Declared
) -> Message | None:
    """For the choice of standards. Each reading is held against the certificate in any case."""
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
