"""Holds the helpers that the procedures' budgets and results are written with."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from metrology.messages import Message, interval
from metrology.results.evaluation import Detail, Point, Quantity
from metrology.results.rounding import (
    place_of,
    plain,
    round_uncertainty,
    settle,
    significant,
    to_place,
)
from metrology.sheets.sheet import CalibrationSheet
from metrology.uncertainty import Array, Input, Inputs, floats, normal, observed, rectangular


class Budget:
    """Collects a model's inputs, each written like a row of the publication's budget table."""

    def __init__(self, labels: Mapping[str, str]) -> None:
        self._labels = labels
        self.inputs: list[Input] = []

    def normal(self, name: str, unit: str, clause: str, **figures: Any) -> None:
        self.inputs.append(normal(name, self._labels[name], unit=unit, clause=clause, **figures))

    def rectangular(self, name: str, unit: str, clause: str, **figures: Any) -> None:
        label = self._labels[name]
        self.inputs.append(rectangular(name, label, unit=unit, clause=clause, **figures))

    def curvature(
        self,
        name: str,
        unit: str,
        sheet: CalibrationSheet[Any, Any, Any],
        limits: Sequence[Decimal],
    ) -> None:
        """Adds the term for interpolating a standard's correction, if the sheet counts it."""
        if sheet.counts_curvature and any(limits):
            self.rectangular(name, unit, "", half_width=limits)

    def total(self, x: Inputs, *names: str) -> Array:
        """Sums the named inputs, and skips any that this budget does not have."""
        present = {each.name for each in self.inputs}
        return sum((x[name] for name in names if name in present), floats(0))

    def observed(self, name: str, unit: str, clause: str, **figures: Any) -> None:
        self.inputs.append(observed(name, self._labels[name], unit=unit, clause=clause, **figures))


def detail(
    name: str, label: str, value: Decimal, unit: str, place: int, before: Any, **options: Any
) -> Detail:
    """Makes a figure for a further column of the results, rounded to the given decimal place."""
    reported = plain(to_place(value, place))
    return Detail(
        name=name,
        label=label,
        unit=unit,
        value=float(value),
        reported=reported,
        before=before,
        **options,
    )


def cmc_of(point: Point, factor: float = 1) -> Decimal | None:
    """Gives the point's CMC times a factor, for a U that is restated, as in another unit."""
    return None if point.cmc is None else settle(point.cmc * factor)


def uncertainty_detail(
    name: str, expanded: float, unit: str, rounding: str, cmc: Decimal | None = None
) -> Detail:
    """Makes a figure for a column that restates U in another unit, rounded as U is."""
    reported = plain(round_uncertainty(settle(expanded), rounding, cmc))
    return Detail(
        name=name, label="U", unit=unit, value=expanded, reported=reported, before="coverage_factor"
    )


def numbers(values: Iterable[float], place: int) -> list[str]:
    """Writes computed figures for a report, all rounded to the given decimal place."""
    return [plain(to_place(settle(float(value)), place)) for value in values]


def counts(numbers: Iterable[int]) -> Message:
    """Writes the range of some counts, such as "6" or "4 to 6"."""
    found = sorted(numbers)
    return interval(Decimal(found[0]), Decimal(found[-1]), "")


def coefficients(
    names: Sequence[str],
    units: Sequence[str],
    values: Sequence[float],
    uncertainties: Sequence[float],
    reaches: Sequence[float],
    expanded: float,
) -> list[Quantity]:
    """Rounds each fitted coefficient to the second digit of its u.

    Correlated coefficients can need more digits than that. They get as many as keep the rounded
    function within a tenth of `expanded`. `reaches` holds the most that one unit of each
    coefficient moves the result.
    """
    stated = []
    for name, unit, value, u, reach in zip(
        names, units, values, uncertainties, reaches, strict=False
    ):
        needed = significant(expanded / (5 * len(uncertainties) * reach), 1).adjusted()
        # An exact fit has almost no u, so its u must not decide how many digits are shown.
        supported = max(place_of(significant(u, 2)), needed - 3) if u else needed
        stated.append(
            Quantity(
                label=name,
                values=numbers([value], min(supported, needed, 0)),
                unit=unit,
                standard_uncertainty=plain(significant(u, 2)),
                is_coefficient=True,
            )
        )
    return stated
