"""Writes numbers, dates and messages in a reader's language and notation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from metrology.messages import Day, Figure, Message
from metrology.results.rounding import place_of, plain, settle, significant, to_place, trimmed

_OF_VACUUM = ("Pa", "hPa", "mbar", "Torr")  # small values in these take exponents
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


@dataclass(frozen=True)
class Cell:
    text: str
    pad: int = 0
    """This many digit widths stay free on the cell's right, so that decimal marks line up."""
    pad_mark: bool = False
    """If set, room is left for a decimal mark, which others in the column have and this lacks."""
    words: bool = False


@dataclass(frozen=True)
class Style:
    translate: Callable[[str], str] = str
    decimal_mark: str = "."
    minus: str = "−"
    date_format: str = "%Y-%m-%d"

    def text(self, message: Message | str) -> str:
        if isinstance(message, str):
            return self.translate(message) if message else ""
        # gettext answers an empty text with its catalogue's header.
        return message.render(self.text, self.figure)

    def day(self, day: date) -> str:
        return day.strftime(self.date_format)

    def figure(self, figure: Figure | Day) -> str:
        if isinstance(figure, Day):
            return self.day(date.fromisoformat(figure.day))
        vacuum = figure.unit in _OF_VACUUM and Decimal(figure.number).adjusted() < -2
        return f"{self.number(figure.number, vacuum or None)}\u00a0{figure.unit}".rstrip()

    def number(self, number: Decimal | str, scientific: bool | None = None) -> str:
        """Writes a number with all its digits.

        Unless `scientific` decides it, an exponent replaces four or more zeros after the decimal
        mark.
        """
        value = Decimal(number)
        if scientific is None:
            scientific = value.adjusted() < -4
        if not scientific or value == 0 or value.adjusted() == 0:
            return plain(value).replace("-", self.minus).replace(".", self.decimal_mark)
        return self.with_exponent(value, value.adjusted())

    def with_exponent(self, value: Decimal, exponent: int) -> str:
        mantissa = self.number(value.scaleb(-exponent), scientific=False)
        return f"{mantissa}\u00a0×\u00a010{str(exponent).translate(_RAISED)}"

    def rounded(self, value: float, digits: int = 3) -> str:
        """Writes a computed figure to so many significant digits, as a budget shows it."""
        number = significant(value, digits)
        return self.number(number, scientific=not -6 < number.adjusted() < 6)

    def short(self, value: float, digits: int) -> str:
        """Writes a rounded figure without trailing zeros, for figures that are often exact."""
        return self.number(trimmed(significant(value, digits)))

    def decade(self, value: float) -> str:
        return "10" + str(significant(value, 1).adjusted()).translate(_RAISED)

    def steps(self, values: Sequence[float]) -> list[str]:
        """Writes the marks of a scale, all with the same number of decimals."""
        settled = [settle(value, max(map(abs, values))) for value in values]
        place = min(0, *map(place_of, settled))
        return [self.number(to_place(value, place), scientific=False) for value in settled]

    def aligned(self, numbers: Sequence[Decimal | str]) -> list[Cell]:
        """Writes a column of numbers without exponents, with their decimal marks lined up."""
        return self.lined_up([self.number(number, scientific=False) for number in numbers])

    def lined_up(self, texts: Sequence[str]) -> list[Cell]:
        """Pads the cells of a right-aligned column so that their decimal marks line up.

        Figures with an exponent are not padded.
        """
        marks = [self.decimal_mark in text for text in texts]
        decimals = [
            0 if "×" in text or not mark else len(text.rpartition(self.decimal_mark)[2])
            for text, mark in zip(texts, marks, strict=True)
        ]
        most = max(decimals, default=0)
        return [
            Cell(text) if "×" in text else Cell(text, most - count, most > 0 and not mark)
            for text, count, mark in zip(texts, decimals, marks, strict=True)
        ]
