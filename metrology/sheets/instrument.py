"""What a method can say about its instruments, beyond their fields."""

from decimal import Decimal

from metrology.sheets.fields import Declared

Span = tuple[Decimal, Decimal, str]
"""The two ends of a range, and their unit."""


class RangedInstrument(Declared):
    """With this, a data sheet can tell which standards are certified over the whole range."""

    def measured_spans(self) -> list[Span]:
        """Gives each range that a standard has to measure, such as its input and its output."""
        raise NotImplementedError
