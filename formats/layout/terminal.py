"""Writes an evaluation as plain text, for the terminal."""

from collections.abc import Container, Iterator, Sequence

from formats.layout.budgets import budget_rows, budget_totals
from formats.layout.monte_carlo import convention, figures, finding
from formats.layout.results import (
    Column,
    point_name,
    result_table,
    runs_of,
    series_tables,
    statements,
)
from formats.layout.style import Cell, Style
from metrology.messages import _, say
from metrology.results.evaluation import Evaluation, Point, Section

# The minus sign is a hyphen, so that figures can be pasted into other programs.
_STYLE = Style(minus="-")
_BUDGET = (
    *(_("Contribution"), _("Estimate"), "u(x)", _("Unit"), _("Distribution"), "ν", "c", "c·u(x)"),
    *(_("Share %"), ""),
)


def report(evaluation: Evaluation) -> str:
    return "\n".join(line.rstrip() for line in _lines(evaluation)).replace("\u00a0", " ") + "\n"


def _lines(evaluation: Evaluation) -> Iterator[str]:
    text = _STYLE.text
    yield text(say(_("Procedure {name}"), name=evaluation.procedure))
    for _name, title, run in runs_of(evaluation):
        yield from ["", text(title)] if title else []
        for table in series_tables(run, _STYLE):
            yield from ["", table.title] if table.title else [""]
            yield from _table(table.columns, [row.verdict for row in table.rows])
        for section in run.sections:
            yield from _section(section)
    yield from ["", *map(text, statements(evaluation))]
    yield from [""] if evaluation.warnings else []
    yield from (text(say(_("Warning: {text}"), text=warning)) for warning in evaluation.warnings)
    for _name, title, run in runs_of(evaluation):
        for point in run.points:
            heading = text(say(_("Budget at {point}"), point=point_name(run, point, _STYLE)))
            yield from ["", f"{heading} ({text(title)})" if title else heading, *_budget(point)]
            if point.monte_carlo:
                yield from aligned(figures(point.monte_carlo, point.unit, _STYLE), left={0, 1})
                yield from map(text, finding(point.monte_carlo))
    if found := evaluation.points[0].monte_carlo:
        yield from ["", text(convention(found))]


def _section(section: Section) -> Iterator[str]:
    yield from ["", _STYLE.text(section.title)] if section.title else [""]
    yield from (f"{_STYLE.text(fact.label)}: {_STYLE.text(fact.value)}" for fact in section.facts)
    yield from map(_STYLE.text, section.paragraphs)
    if section.table:
        columns = result_table(section.table, _STYLE).columns
        yield from _table(columns, [""] * len(section.table.rows))


def _table(columns: Sequence[Column], verdicts: Sequence[str]) -> Iterator[str]:
    texts = [[column.label, column.unit, *map(_padded, column.cells)] for column in columns]
    return aligned(list(zip(*texts, ["", "", *verdicts], strict=True)), left={len(columns)})


def _budget(point: Point) -> Iterator[str]:
    rows = [
        (
            *(r.label, r.estimate, _padded(r.standard_uncertainty), r.line.unit, r.distribution),
            *(r.dof, r.sensitivity, _padded(r.contribution), r.share, r.note),
        )
        for r in budget_rows(point, _STYLE)
    ]
    yield from aligned([tuple(map(_STYLE.text, _BUDGET)), *rows], left={0, 3, 4, 9})
    yield from aligned(budget_totals(point, _STYLE), left={0, 1})


def _padded(cell: Cell) -> str:
    return cell.text + " " * (cell.pad + cell.pad_mark)


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = ()) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(
            cell.ljust(width) if index in left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
