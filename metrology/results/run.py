"""Holds one run of readings, as found or as left, while a procedure works on it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import JsonValue

from metrology.messages import InputError, Message, Notice, Param, notice, refuse_any, verbatim
from metrology.results.conformity import overall
from metrology.results.evaluation import (
    Detail,
    Fact,
    Place,
    Point,
    RunResult,
    Section,
    SeriesHeading,
)
from metrology.results.series import Series, Setpoint, evaluate_series
from metrology.sheets.readings import Row
from metrology.sheets.sheet import Sheet
from metrology.uncertainty.monte_carlo_check import Simulator

T = TypeVar("T")
R = TypeVar("R")


def fact(label: str, value: Param) -> Fact:
    return Fact(label=label, value=value if isinstance(value, Message) else verbatim(value))


@dataclass
class Run:
    """Gives a procedure its rows, and collects its points, results and warnings."""

    sheet: Sheet
    name: str
    """It is `readings` or `as_found`."""
    tables: Mapping[str, list[Row]]
    problems: list[Notice]
    simulator: Simulator | None = None
    points: list[Point] = field(default_factory=list)
    results: dict[str, JsonValue] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    setpoints: list[Setpoint] = field(default_factory=list, init=False)
    """This holds the setpoint of each of `points`."""
    _series: list[SeriesHeading] = field(default_factory=list)
    _sections: list[Section] = field(default_factory=list)

    @property
    def as_found(self) -> bool:
        """Tells whether this is the run before an adjustment."""
        return self.name == "as_found"

    def each(self, items: Iterable[T], read: Callable[[T], R]) -> list[R]:
        """Reads each item. One that is refused is noted and left out, so the rest can be shown."""
        results = []
        for item in items:
            try:
                results.append(read(item))
            except InputError as error:
                self.problems += error.problems
        if not results:
            refuse_any(self.problems)
        return results

    def evaluate(
        self, series: Series, details: Callable[[int, Point], list[Detail]] | None = None
    ) -> list[Point]:
        """Adds the series to the results. `details` gives columns that follow from a result."""
        points, warnings = evaluate_series(series, self.sheet, len(self._series), self.simulator)
        if details:
            points = [
                point.model_copy(update={"details": point.details + details(index, point)})
                for index, point in enumerate(points)
            ]
        tolerance, *others = {setpoint.tolerance for setpoint in series.setpoints}
        self._series.append(
            SeriesHeading(
                title=series.title,
                reference_label=series.reference_label,
                indication_label=series.indication_label,
                value_label=series.value_label,
                layout=series.layout,
                ref_type=series.ref_type,
                tolerance=tolerance.in_words(series.unit) if tolerance and not others else None,
            )
        )
        self.points += points
        self.setpoints += series.setpoints
        self.warnings += warnings
        return points

    def try_out(self, series: Series) -> list[Point]:
        """Evaluates a series for a check, without adding it to the results."""
        return evaluate_series(series, self.sheet, 0)[0]

    def warn(self, code: str, template: str, /, path: str = "", **params: Param) -> None:
        self.warnings.append(notice(code, template, path, **params))

    def state(self, name: str, place: Place, title: str | Message = "", **content: Any) -> None:
        """Adds a section to the results. `content` holds its fields, such as facts or table."""
        self._sections.append(Section(name=name, place=place, title=title, **content))

    def result(self) -> RunResult:
        return RunResult(
            points=self.points,
            series=self._series,
            results=self.results,
            sections=self._sections,
            conformity=overall([point.conformity for point in self.points]),
        )
