"""Holds the tables of a standard's certificate as the issuing laboratory wrote them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby, zip_longest

from metrology.messages import Message, _, listing, refusal, say
from metrology.results.evaluation import Evaluation, Point, RunResult
from metrology.sheets.fields import FieldSpec, describe
from metrology.sheets.readings import column
from metrology.standards.certificate import CertificateResults
from metrology.standards.kinds.base import Specification

_TABLES = {spec.name: spec for spec in describe(CertificateResults) if spec.kind == "table"}
# These roles are other ways to state what a table of points holds.
_FURTHER = (
    column("error", _("Error")),
    column("as_found_error", _("Error as found")),
    column("platinum", _("Resistance of a Pt100, by IEC 60751")),
)


@dataclass(frozen=True)
class Column:
    name: str
    cells: Sequence[str]
    units: Sequence[str]
    """This holds each cell's unit, or "" where none is stated. A ratio has the unit 1."""
    role: str = ""
    is_applied: bool = False
    """It is true of a column that only describes others, such as by giving their unit or k."""

    @property
    def unit(self) -> str:
        """Gives the unit that all its cells share, or "" if they differ."""
        return self.units[0] if len(set(self.units)) == 1 else ""

    @property
    def shown(self) -> list[str]:
        own = zip(self.cells, self.units, strict=True)
        return [cell if self.unit else f"{cell} {unit}".strip() for cell, unit in own]


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    as_found: bool = False
    lines: Sequence[int] = ()
    """This holds the line number of each row, if its file has lines."""
    sheet: str = ""
    """It names the worksheet that the table is on, if its workbook has several."""

    def place(self, index: int) -> Message:
        if self.lines:
            line = say(_("line {number}"), number=self.lines[index])
            return (
                listing([say(_("sheet “{name}”"), name=self.sheet), line]) if self.sheet else line
            )
        return listing([*filter(None, [self.title]), say(_("row {number}"), number=index + 1)])

    @property
    def roles(self) -> list[str]:
        return [each.role for each in self.columns if each.role]


def with_roles(tables: Sequence[Table], roles: Sequence[Sequence[str]]) -> list[Table]:
    """Assigns roles to the columns, from one list of roles for each table.

    Tables and columns beyond the end of those lists get no role.
    """
    if len(roles) > len(tables) or any(
        len(r) > len(t.columns) for t, r in zip(tables, roles, strict=False)
    ):
        raise refusal("invalid", _("There are more roles than columns."))
    return [_with_roles(table, own or ()) for table, own in zip_longest(tables, roles)]


def _with_roles(table: Table, roles: Sequence[str]) -> Table:
    """Assigns roles to one table's columns.

    A k that a heading states is no column of the file, so it keeps its role without being named.
    """
    unnamed = table.columns[len(roles) :]
    kept = [c.role if c.is_applied and any(roles) and c.role not in roles else "" for c in unnamed]
    pairs = zip(table.columns, (*roles, *kept), strict=True)
    return replace(table, columns=[replace(each, role=role) for each, role in pairs])


def tables_for(specification: Specification | None) -> dict[str, FieldSpec]:
    names = specification.certified if specification else ("points",)
    return {name: _TABLES[name] for name in names if name in _TABLES}


def roles_for(specification: Specification | None) -> dict[str, FieldSpec]:
    """Gives the roles that a column can have on a certificate of this standard."""
    tables, roles = tables_for(specification), dict[str, FieldSpec]()
    for name, table in tables.items():
        further = _FURTHER if name == "points" else ()
        roles = {each.name: each for each in (*table.fields, *further)} | roles
    if "weights" in tables:
        roles["deviation"] = roles["deviation"].model_copy(update={"label": say(_("Deviation"))})
    ranges = specification.measuring_ranges() if specification else []
    useless = {"platinum"} if ranges and ranges[0].unit != "°C" else set()
    if ranges and not any(each.function for each in ranges) and "points" in tables:
        useless |= {"function", "range", "frequency", "frequency_low", "frequency_high"}
    order = [each.name for table in tables.values() for each in table.fields]
    order.insert(order.index("correction") + 1 if "correction" in order else 0, "error")
    return {name: roles[name] for name in (*order, *roles) if name in roles and name not in useless}


def tables_of(evaluation: Evaluation, specification: Specification | None = None) -> list[Table]:
    """Gives the tables of a certificate that Nonio issued, from its evaluation."""
    form = next(iter(tables_for(specification)), "points")
    runs: list[tuple[RunResult | None, bool]] = [(evaluation, False), (evaluation.as_found, True)]
    return [
        Table(str(run.series[number].title or ""), list(_columns([*points], form)), as_found)
        for run, as_found in runs
        if run
        for number, points in groupby(run.points, lambda point: point.series)
    ]


def _columns(points: Sequence[Point], form: str) -> Iterator[Column]:
    first = points[0]

    def made(role: str, cells: Sequence[str], unit: str = "") -> Column:
        return Column(role, cells, [unit] * len(cells), role)

    def figures(role: str, name: str) -> Column:
        cells = [getattr(point.reported, name) for point in points]
        return made(role, cells, first.unit)

    measured = "value" if first.reference is None else "reference"
    if form == "weights":
        yield made("piece", [f"{point.nominal} {point.unit}" for point in points])
        yield figures("conventional_mass", measured)
    elif form == "values" or first.reference is None:
        yield figures("value", measured)
    else:
        # Figures that are rounded to tens cannot be checked against each other.
        if all(Decimal(point.reported.expanded_uncertainty) < 100 for point in points):
            yield figures("reference", "reference")
        yield from (figures("indication", "indication"), figures(first.measurand, "value"))
    yield figures(
        "uncertainty_absolute" if form == "values" else "expanded_uncertainty",
        "expanded_uncertainty",
    )
    yield made(
        "coverage_factor",
        [p.reported.coverage_factor if p.coverage_factor >= 1 else "1" for p in points],
    )
    yield made("dof", list(map(_dof, points)))
    for index, detail in enumerate(first.details):
        if detail.identifies and detail.unit.endswith("Hz"):
            yield made(
                "frequency", [point.details[index].reported for point in points], detail.unit
            )


def _dof(point: Point) -> str:
    """Writes a point's degrees of freedom as a cell.

    An empty cell means infinite only up to k = 2. Above that they would be inferred from k.
    """
    dof = min(point.effective_dof or 1e6, 1e6)
    is_plain = dof == 1e6 and Decimal(point.reported.coverage_factor) <= 2
    return "" if is_plain else str(max(int(dof + 1e-9), 1))
