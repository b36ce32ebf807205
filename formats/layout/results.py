"""Lays an evaluation out as tables, once for the terminal, the pages and the certificate."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from formats.layout.style import Cell, Style
from metrology.messages import Figure, Message, _, figure, listing, say
from metrology.results.conformity import VERDICTS
from metrology.results.evaluation import (
    MEASURANDS,
    Evaluation,
    Point,
    ResultTable,
    RunResult,
    SeriesHeading,
)
from metrology.results.rounding import reported_probability, settle

DEFINITIONS = {
    "correction": _("Correction = reference − indication."),
    "error": _("Error = indication − reference."),
}
_MARKS = {"raised": "†", "outside": "*"}
_MEANINGS = {
    "raised": _("† U is raised to the laboratory's accredited capability (CMC; ILAC P14)."),
    "outside": _("* This result is outside the laboratory's accredited scope."),
}
_PREFIXED = {
    prefix + base: (base, power) for base in "VAΩg" for prefix, power in (("", 0), ("m", -3))
} | {"kg": ("g", 3), "t": ("g", 6)}
_PREFIXES = {3: "k", 0: "", -3: "m", -6: "µ", -9: "n", -12: "p"}


@dataclass(frozen=True)
class Column:
    label: str
    unit: str
    cells: list[Cell]
    main: bool = False
    in_words: str = ""
    """This says what the column's symbol stands for. A certificate prints it above the symbol."""


@dataclass(frozen=True)
class Table:
    columns: list[Column]

    @property
    def has_units(self) -> bool:
        return any(column.unit for column in self.columns)

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


@dataclass(frozen=True)
class PointRow:
    index: int
    """It is the point's index among all the points of its run."""
    point: Point
    cells: tuple[Cell, ...]
    verdict: str


@dataclass(frozen=True)
class SeriesTable:
    index: int
    title: str
    conformity: str
    """It is the statement of conformity, which names the tolerance."""
    columns: list[Column]
    rows: list[PointRow]
    has_units = True

    @property
    def legend(self) -> list[str]:
        """Explains each mark († or *) that appears in this table."""
        return [text for s, text in _MEANINGS.items() if any(r.point.scope == s for r in self.rows)]

    @property
    def judged(self) -> bool:
        return any(row.verdict for row in self.rows)


def runs_of(evaluation: Evaluation) -> list[tuple[str, str, RunResult]]:
    """Gives the name, title and results of each run, in the order in which they were measured."""
    if evaluation.as_found is None:
        return [("readings", "", evaluation)]
    return [
        ("as_found", _("As found, before adjustment"), evaluation.as_found),
        ("readings", _("As left, after adjustment"), evaluation),
    ]


def series_tables(run: RunResult, style: Style) -> list[SeriesTable]:
    tables = []
    for number, members in groupby(enumerate(run.points), key=lambda item: item[1].series):
        indices, points = zip(*members, strict=True)
        heading = run.series[number]
        columns = _columns(heading, points, style)
        verdicts = [style.text(VERDICTS[p.conformity]) if p.conformity else "" for p in points]
        rows = list(map(PointRow, indices, points, Table(columns).rows, verdicts))
        title, conformity = (
            style.text(heading.title or ""),
            style.text(_conformity(heading, points)),
        )
        tables.append(SeriesTable(number, title, conformity, columns, rows))
    return tables


def _conformity(heading: SeriesHeading, points: Sequence[Point]) -> Message | str:
    verdicts = [point.conformity for point in points if point.conformity]
    if not verdicts:
        return ""
    passed = verdicts.count("pass")
    if len(verdicts) < len(points):
        template = _(
            "Against {tolerance}, points that pass: {passed} of {count}. Not judged: {rest}."
        )
    elif passed < len(points):
        template = _("Against {tolerance}, points that pass: {passed} of {count}.")
    else:
        template = _("Against {tolerance}, every point passes.")
    return say(
        template,
        tolerance=say(_("a tolerance of {size}"), size=heading.tolerance)
        if heading.tolerance
        else say(_("the tolerances in the table")),
        passed=passed,
        count=len(points),
        rest=len(points) - len(verdicts),
    )


def small_unit(points: Sequence[Point]) -> tuple[str, int]:
    """Chooses the unit for values and U, and gives its power of ten relative to the points' unit.

    For example, 87 µA reads better than 0.000087 A.
    """
    unit = points[0].unit
    smallest = min(Decimal(point.reported.expanded_uncertainty) for point in points)
    base, power = _PREFIXED.get(unit, ("", 0))
    if not base or not 0 < smallest < Decimal("1e-2" if base == "g" else "1e-4"):
        return unit, 0
    exponent = max(-12, (smallest.adjusted() + power + 1) // 3 * 3)
    return _PREFIXES[exponent] + base, exponent - power


def _columns(heading: SeriesHeading, points: Sequence[Point], style: Style) -> list[Column]:
    first = points[0]
    unit, exponent = small_unit(points)
    scientific = heading.layout == "logarithmic"

    def reported(name: str, shift: int = 0) -> list[Cell]:
        values = [Decimal(getattr(point.reported, name)).scaleb(-shift) for point in points]
        if not scientific:
            return style.aligned(values)
        # A value takes the exponent of its U, and an indication that of its reference.
        leads = "reference" if name in ("reference", "indication") else "expanded_uncertainty"
        exponents = [Decimal(getattr(point.reported, leads)).adjusted() for point in points]
        return [Cell(style.with_exponent(*each)) for each in zip(values, exponents, strict=True)]

    def details(before: str) -> list[Column]:
        return [
            Column(
                style.text(d.label), d.unit, style.aligned([p.details[i].reported for p in points])
            )
            for i, d in enumerate(first.details)
            if d.before == before
        ]

    columns, marks = [], [_MARKS.get(point.scope or "", "") for point in points]
    for name, label in (
        ("reference", heading.reference_label),
        ("indication", heading.indication_label),
    ):
        columns += details(name)
        if first.reference is not None:
            columns.append(Column(style.text(label), first.unit, reported(name)))
    columns += [
        *details("value"),
        Column(
            style.text(heading.value_label or MEASURANDS[first.measurand]),
            unit,
            reported("value", exponent),
            True,
        ),
        Column(
            "U",
            unit,
            reported("expanded_uncertainty", exponent),
            True,
            style.text(_("Expanded uncertainty")),
        ),
        *([Column("", "", [Cell(mark, words=True) for mark in marks])] if any(marks) else []),
        *details("coverage_factor"),
        Column("k", "", style.aligned([point.reported.coverage_factor for point in points])),
    ]
    if any(point.conformity for point in points):
        limits = [_limits(point, exponent, scientific, style) for point in points]
        columns.append(Column(style.text(_("Tolerance")), unit, style.lined_up(limits)))
        ratios = [
            style.number(r) if (r := p.reported.test_uncertainty_ratio) else "" for p in points
        ]
        columns.append(Column(style.text(_("TUR")), "", style.lined_up(ratios)))
        columns.append(Column("Pc", "%", [Cell(_percent(point, style)) for point in points]))
    return columns


def _percent(point: Point, style: Style) -> str:
    if point.probability_of_conformity is None:
        return ""
    sign, percent = reported_probability(point.probability_of_conformity)
    return sign + style.number(percent)


def _limits(point: Point, exponent: int, scientific: bool, style: Style) -> str:
    lower, upper = (
        None if text is None else Decimal(text).scaleb(-exponent)
        for text in (point.reported.lower_limit, point.reported.upper_limit)
    )
    last = lower if upper is None else upper
    if last is None:
        return ""
    text = style.number(last, scientific)
    if lower is None or upper is None:
        return f"{'≤' if lower is None else '≥'}\u00a0{text}"
    return f"±{text}" if lower == -upper else f"{style.number(lower, scientific)} … {text}"


def result_table(table: ResultTable, style: Style) -> Table:
    columns = []
    for index, column in enumerate(table.columns):
        values = [row[index] for row in table.rows]
        texts = [style.number(v, False) if isinstance(v, str) else style.text(v) for v in values]
        # A message may be a bare figure, which then takes an exponent where it needs one.
        figures = [isinstance(v, str) or isinstance(v.params.get("text"), Figure) for v in values]
        cells = (
            style.lined_up(texts) if any(figures) else [Cell(text, words=True) for text in texts]
        )
        columns.append(Column(style.text(column.label), column.unit, cells))
    return Table(columns)


def point_name(run: RunResult, point: Point, style: Style) -> str:
    """Names a point for a reader, as in "100.000 V, 10 kHz"."""
    number = point.nominal or point.reported.reference or point.reported.value
    logarithmic = run.series[point.series].layout == "logarithmic"
    value = f"{style.number(number, scientific=logarithmic or None)}\u00a0{point.unit}".rstrip()
    others = [figure(Decimal(d.reported), d.unit) for d in point.details if d.identifies]
    return ", ".join([value, *map(style.figure, others)])


def stated(point: Point) -> Message:
    """States a point's value with its U, as in "0.016 bar ± 0.011 bar"."""
    value, expanded = (
        Figure(number=number, unit=point.unit)
        for number in (point.reported.value, point.reported.expanded_uncertainty)
    )
    return say("{value} ± {U}", value=value, U=expanded)


def statements(evaluation: Evaluation, marks: bool = True) -> list[Message]:
    """Gives the sentences that explain the columns: the sign, U and k, and the decision rule."""
    points = [point for _name, _title, run in runs_of(evaluation) for point in run.points]
    said = [say(DEFINITIONS[m]) for m in DEFINITIONS if any(p.measurand == m for p in points)]
    if evaluation.coverage_probability is None:
        said.append(
            say(_("U is the combined standard uncertainty (JCGM 100) times a fixed factor k."))
        )
    else:
        rules = {point.coverage_rule for point in points}
        if "monte_carlo" in rules:
            source = _(
                "The interval is the shortest by the Monte Carlo method (JCGM 101), and k is such "
                "that ±U holds it."
            )
        elif rules - {"student"}:
            source = _("Where rectangular terms dominate, k follows from them (EA-4/02).")
        else:
            source = _("k follows from Student's t at the effective degrees of freedom.")
        said.append(
            say(
                _(
                    "U is the combined standard uncertainty (JCGM 100) times the coverage factor k "
                    "of each point, for a coverage probability of {percent} %. {source}"
                ),
                percent=settle(100 * evaluation.coverage_probability),
                source=say(source),
            )
        )
    if biased := [point for point in points if point.uncorrected_bias]:
        by_size = sorted(biased, key=lambda point: point.uncorrected_bias)
        largest = {p.unit: figure(p.uncorrected_bias, p.unit) for p in by_size}
        template = _(
            "A known correction that was not applied, of up to {size}, is added to U "
            "(JCGM 100, F.2.4.5)."
        )
        said.append(say(template, size=listing(largest.values(), "; ")))
    scopes = {point.scope for point in points if marks}
    said += [say(text) for scope, text in _MEANINGS.items() if scope in scopes]
    if evaluation.decision_rule:
        ratios = _(
            "TUR is the test uncertainty ratio: the tolerance over U. Pc is the probability that "
            "the point conforms (JCGM 106)."
        )
        said += [evaluation.decision_rule, say(ratios)]
        if biased:
            said.append(say(_("Pc takes that correction to act in the worse direction.")))
    return said
