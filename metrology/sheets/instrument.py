"""Lets a method declare the ranges over which its instruments measure."""

from decimal import Decimal

from metrology.sheets.fields import Declared

Span = tuple[Decimal, Decimal, str]
"""It holds the two ends of a range, and their unit."""


class RangedInstrument(Declared):
    """An instrument that states its ranges, so that a data sheet can tell which standards suit."""

    def measured_spans(self) -> list[Span]:
        """Gives each range that a standard has to measure, such as its input and its output."""
        raise NotImplementedError
