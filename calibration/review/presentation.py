"""This module lays out an evaluation for the templates in `templates/results/`."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass

from formats.layout import charts, monte_carlo, results
from formats.layout.budgets import BudgetRow, budget_rows, budget_totals
from laboratory.web.language import style
from metrology.messages import _, say
from metrology.results.evaluation import Evaluation, MonteCarlo, Place, RunResult, Section


@dataclass(frozen=True)
class ShownPoint:
    key: str
    name: str
    row: results.PointRow
    budget: list[BudgetRow]
    totals: list[tuple[str, str]]


@dataclass(frozen=True)
class ShownSection:
    section: Section
    table: results.Table | None
    plot: str


@dataclass(frozen=True)
class ShownRun:
    name: str
    title: str
    result: RunResult
    series: list[tuple[results.SeriesTable, list[ShownPoint]]]
    sections: dict[Place, list[ShownSection]]


@dataclass(frozen=True)
class Shown:
    evaluation: Evaluation
    runs: list[ShownRun]
    statements: list[str]


def shown(evaluation: Evaluation, budgets: Container[str] = (), plots: bool = False) -> Shown:
    """Lays out an evaluation. `budgets` holds the keys of the points that show one, or "all"."""
    how = style()

    def point(name: str, run: RunResult, row: results.PointRow) -> ShownPoint:
        key = f"{name}-{row.index}"
        wanted = key in budgets or "all" in budgets
        return ShownPoint(
            key,
            results.point_name(run, row.point, how),
            row,
            budget_rows(row.point, how) if wanted else [],
            budget_totals(row.point, how) if wanted else [],
        )

    runs = []
    for name, title, run in results.runs_of(evaluation):
        tables = results.series_tables(run, how)
        sections: dict[Place, list[ShownSection]] = {}
        for section in run.sections:
            table = results.result_table(section.table, how) if section.table else None
            plot = charts.as_image(charts.plot(section.plot, how)) if section.plot and plots else ""
            sections.setdefault(section.place, []).append(ShownSection(section, table, plot))
        series = [(table, [point(name, run, row) for row in table.rows]) for table in tables]
        runs.append(ShownRun(name, how.text(title), run, series, sections))
    return Shown(evaluation, runs, [how.text(text) for text in results.statements(evaluation)])


@dataclass(frozen=True)
class TrialsAtPoint:
    name: str
    run: str
    picture: str
    figures: list[tuple[str, str]]
    agrees: bool
    finding: str


@dataclass(frozen=True)
class ShownTrials:
    summary: str
    points: list[TrialsAtPoint]
    convention: str


def shown_trials(
    evaluation: Evaluation,
    trials: Mapping[str, Sequence[MonteCarlo]],
    picture: Callable[[str, int], str],
) -> ShownTrials:
    """Lays out the Monte Carlo results.

    `picture` gives the address of a histogram from the run's name and the point's index.
    """
    how = style()
    points = [
        TrialsAtPoint(
            results.point_name(run, point, how),
            how.text(title),
            picture(name, index) if found.histogram.shares else "",
            monte_carlo.figures(found, point.unit, how),
            found.agrees,
            " ".join(map(how.text, monte_carlo.finding(found))),
        )
        for name, title, run in results.runs_of(evaluation)
        for index, (point, found) in enumerate(zip(run.points, trials[name], strict=True))
    ]
    every = [found for of_run in trials.values() for found in of_run]
    summary, convention = monte_carlo.summary(every), monte_carlo.convention(every[0])
    if evaluation.points[0].coverage_rule == "monte_carlo":
        summary = say(
            _("The Monte Carlo interval is the one reported. The GUM's is for comparison.")
        )
    elif len(every) == 1:
        summary = say("")
    return ShownTrials(how.text(summary), points, how.text(convention))
