"""An example, and the comparison of its figures."""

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
        # False for a NaN too. The margin is for a tie, which a float may miss by a rounding error.
        return abs(self.found - float(self.expected)) <= float(self.tolerance) * (1 + 1e-6)


@dataclass(frozen=True)
class Wording:
    """What is printed, which must match to the letter: its digits, zeros and sign, or its words."""

    quantity: str
    expected: str
    found: str

    @property
    def matches(self) -> bool:
        return self.found == self.expected


def compare(
    quantity: str, printed: str, found: float | None, within: str = "0.5 digit"
) -> Comparison:
    """`within` is in last digits of the printed figure, in % of it, or in its unit."""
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
    """Known misprints, and why a tolerance is wider than half a digit."""
    published: bool = True
    """If not, the figures were computed with the GTC library, apart from Nonio."""
    worked_out: bool = False
    """Its inputs are constructed so that its notes can work out the figures in a line."""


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
    """One figure of each point."""
    for point, text in zip(points, printed.split(), strict=True):
        (each,) = of_point(point, within, **{name: text})
        where = f"{each.quantity} at {point.nominal} {point.unit}"
        yield Comparison(where, each.expected, each.found, each.tolerance)
