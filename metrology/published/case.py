"""Defines a validation case, and compares its expected figures with Nonio's."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology import engine
from metrology.examples import EXAMPLES
from metrology.procedures.procedure import Document
from metrology.results.evaluation import Evaluation, Point
from metrology.results.rounding import place_of

SYMBOLS = {
    "value": "y",
    "standard_uncertainty": "u",
    "effective_dof": "ν",
    "coverage_factor": "k",
    "expanded_uncertainty": "U",
}


@dataclass(frozen=True)
class Comparison:
    quantity: str
    expected: Decimal
    found: float
    tolerance: Decimal

    @property
    def matches(self) -> bool:
        # A NaN never matches. The margin is for a figure exactly at the tolerance, which a float
        # may miss by a rounding error.
        return abs(self.found - float(self.expected)) <= float(self.tolerance) * (1 + 1e-6)


@dataclass(frozen=True)
class Wording:
    """Compares printed text, whose digits, zeros, sign or words must match exactly."""

    quantity: str
    expected: str
    found: str

    @property
    def matches(self) -> bool:
        return self.found == self.expected


def compare(
    quantity: str, printed: str, found: float | None, within: str = "0.5 digit"
) -> Comparison:
    """Compares a figure with the printed one.

    The tolerance `within` is in last digits of the printed figure ("1 digit"), in per cent of it
    ("0.2 %"), or in its own unit ("0.003").
    """
    expected, (size, _space, of) = Decimal(printed), within.partition(" ")
    unit = {
        "digit": Decimal(1).scaleb(place_of(expected)),
        "%": abs(expected) / 100,
        "": Decimal(1),
    }[of]
    ours = float("nan") if found is None else float(found)
    return Comparison(quantity, expected, ours, Decimal(size) * unit)


@dataclass(frozen=True)
class Case:
    source: str
    subject: str
    compare: Callable[[], Iterable[Comparison | Wording]]
    notes: tuple[str, ...] = ()
    """These record known misprints, and say why any tolerance is wider than half a digit."""
    published: bool = True
    """If false, the expected figures are `worked_out`, or come from the GTC library
    without Nonio.
    """
    worked_out: bool = False
    """If true, the inputs are constructed so that the notes can derive the figures in a line."""


def evaluated(example: str | Document, monte_carlo: bool = False) -> Evaluation:
    document = EXAMPLES[example]() if isinstance(example, str) else example
    return engine.evaluate(engine.load_sheet(document), monte_carlo=monte_carlo)


def of_point(point: Point, within: str = "0.5 digit", **printed: str) -> Iterator[Comparison]:
    for name, text in printed.items():
        unit = "" if name in ("effective_dof", "coverage_factor") else point.unit
        yield compare(
            f"{SYMBOLS[name]} / {unit}".removesuffix(" / "), text, getattr(point, name), within
        )


def of_points(
    points: Sequence[Point], name: str, printed: str, within: str = "0.5 digit"
) -> Iterator[Comparison]:
    """Compares one figure of each point with the printed ones, which are separated by spaces."""
    for point, text in zip(points, printed.split(), strict=True):
        (each,) = of_point(point, within, **{name: text})
        where = f"{each.quantity} at {point.nominal} {point.unit}"
        yield Comparison(where, each.expected, each.found, each.tolerance)
