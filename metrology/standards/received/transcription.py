"""Copies a certificate's tables into the results of a standard, by their columns' roles."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from metrology.messages import Message, Notice, _, notice, refusal, say
from metrology.physics.units import convert, same_quantity
from metrology.results.rounding import plain
from metrology.sheets.fields import MAX_ROWS
from metrology.standards.kinds.base import Specification
from metrology.standards.kinds.weights import WeightSet, counted
from metrology.standards.ranges import FUNCTIONS
from metrology.standards.received.rows import Row, copied
from metrology.standards.received.tables import Table, tables_for

_AS_FOUND = {
    "points": "as_found_correction",
    "values": "as_found_value",
    "weights": "as_found_deviation",
}
_ENOUGH = {
    "ranges": _("From, To and a term of U"),
    "points": _("U, and two of reference, indication and correction or error"),
    "values": _("Value and a term of U"),
    "weights": _("Piece, U, and the conventional mass or its deviation"),
    "zones": _("From, To, stability and uniformity"),
}


@dataclass
class Transcript:
    results: dict[str, Any] = field(default_factory=dict)
    """The results are as if they had been typed, and are still to be checked."""
    warnings: list[Notice] = field(default_factory=list)
    places: dict[str, list[Message]] = field(default_factory=dict)
    """This says where in the file each row of each table came from."""


def form_of(table: Table, specification: Specification | None) -> str | None:
    """Names the table of results, such as `points`, that this table's columns can fill."""
    roles = set(table.roles)
    ways = [{"reference"}, {"indication", "platinum"}, {"correction", "error"}]
    has_u, term = (
        "expanded_uncertainty" in roles or table.as_found,
        roles & {"uncertainty_percent", "uncertainty_absolute"},
    )
    enough = {
        "points": has_u and sum(bool(roles & way) for way in ways) >= 2,
        "ranges": roles >= {"low", "high"} and term,
        "values": "value" in roles and (term or table.as_found),
        "weights": has_u and "piece" in roles and roles & {"conventional_mass", "deviation"},
        "zones": roles >= {"low", "high", "stability", "uniformity"},
    }
    unique = len(roles) == len(table.roles)
    return next((name for name in tables_for(specification) if unique and enough[name]), None)


def needed(specification: Specification | None) -> Message:
    """Says which columns a table needs for this kind of standard."""
    if not (forms := tables_for(specification)):
        return say(_("The results of this kind of standard are typed, not read from a table."))
    return say(
        _("Say which column is which. A table needs: {columns}."),
        columns=say(_ENOUGH[next(iter(forms))]),
    )


def transcribe(
    tables: Sequence[Table], specification: Specification | None = None, own: bool = False
) -> Transcript:
    """Copies the tables into a certificate's results, leaving out tables without roles.

    For the lab's `own` certificates the range is chosen too, since nobody is there to fill it in.
    """
    transcript = Transcript()
    used = [table for table in tables if table.roles]
    if not used:
        raise refusal("unmapped", "{text}", text=needed(specification))
    if all(table.as_found for table in used):
        used = [replace(table, as_found=False) for table in used]
        template = _(
            "These are all results as found. They hold only if the standard was not adjusted "
            "afterwards. Check that."
        )
        transcript.warnings.append(notice("only_as_found", template))
    for table in sorted(used, key=lambda each: each.as_found):
        if (form := form_of(table, specification)) is None:
            twice = len(set(table.roles)) < len(table.roles)
            problem = say(_("Two columns have the same role.")) if twice else needed(specification)
            raise refusal(
                "unmapped",
                "{place}: {text}" if table.title else "{text}",
                place=table.title,
                text=problem,
            )
        rows = transcript.results.setdefault(form, [])
        for index in range(len(table.columns[0].cells)):
            if not (row := copied(table, index, form, specification, transcript.warnings)):
                continue
            if table.as_found:
                _attach(row, rows, form, transcript, table.place(index), specification)
            elif len(rows) == MAX_ROWS:
                raise refusal(
                    "too_many_rows", _("Too many rows: the limit is {limit}."), limit=MAX_ROWS
                )
            else:
                rows.append(_named(row, specification, own))
                transcript.places.setdefault(form, []).append(table.place(index))
    if len({t.title for t in used if not t.as_found and t.lines}) > 1:
        template = _("Several tables were joined as results as left. Check that none is as found.")
        transcript.warnings.append(notice("tables_joined", template))
    _settle(transcript, specification)
    return transcript


def _named(row: Row, specification: Specification | None, own: bool) -> Row:
    """Adds the function or the piece to a row, where only one can be meant."""
    if isinstance(specification, WeightSet) and (amount := counted(row.get("piece", ""))):
        mass = convert(amount[1], amount[2], "mg")
        alike = [piece for piece in specification.pieces if piece.milligrams == mass]
        return row | ({"piece": alike[0].marking} if len(alike) == 1 else {})
    ranges = specification.measuring_ranges() if specification else []
    alternating = "frequency" in row or "frequency_low" in row
    unit = row.get("unit", "")
    fitting = [
        r
        for r in ranges
        if r.function and same_quantity(r.unit, unit) and r.alternating == alternating
    ]
    if len(ranges) > 1 and fitting:
        row = {"function": fitting[0].function or ""} | row
        if own:
            sizes = sorted(convert(each.full_scale, each.unit, unit) for each in fitting)
            reading = abs(Decimal(row["indication"])) / Decimal("1.01")
            row["range"] = plain(next((size for size in sizes if size >= reading), sizes[-1]))
    return row


def _correction(row: Mapping[str, str]) -> Decimal:
    if "correction" in row:
        return Decimal(row["correction"])
    return Decimal(row["reference"]) - Decimal(row["indication"])


def _reference(row: Mapping[str, str]) -> Decimal:
    return (
        Decimal(row["reference"])
        if "reference" in row
        else Decimal(row["indication"]) + _correction(row)
    )


def _attach(
    found: Row,
    rows: Sequence[Row],
    form: str,
    transcript: Transcript,
    place: Message,
    specification: Specification | None,
) -> None:
    """Puts a result as found on the row as left of the same point, or warns that there is none."""
    transcript.results["adjusted"] = True
    found = _named(found, specification, False)
    keys = (
        ("unit", "frequency", "current", "piece", "range")
        if "range" in found
        else ("unit", "frequency", "current", "piece")
    )
    free = [
        r
        for r in rows
        if _AS_FOUND.get(form, "") not in r and all(r.get(k) == found.get(k) for k in keys)
    ]
    try:
        if form == "points":
            at, span = _reference(found), max(abs(_reference(row)) for row in rows)
            row = min(free, key=lambda each: abs(_reference(each) - at))
            if abs(_reference(row) - at) <= max(abs(at), span / 100) / 50:
                row[_AS_FOUND[form]] = plain(_correction(found))
                return
        elif form in _AS_FOUND:
            free[0][_AS_FOUND[form]] = (
                found["value"] if form == "values" else _deviation(found, specification)
            )
            return
    except (LookupError, ValueError):  # a row lacks a figure, which its check will name
        pass
    template = _("{place}: this result as found has no row as left, and was left out.")
    transcript.warnings.append(notice("as_found_left_out", template, place=place))


def _deviation(row: Row, weights: Specification | None) -> str:
    piece = weights.piece(row["piece"]) if isinstance(weights, WeightSet) else None
    if "deviation" in row or piece is None:
        return row["deviation"]
    return plain(
        convert(Decimal(row["conventional_mass"]), row.get("unit", piece.unit), "mg")
        - piece.milligrams
    )


def _settle(transcript: Transcript, specification: Specification | None) -> None:
    results, ranges = transcript.results, specification.measuring_ranges() if specification else []
    rows: list[Row] = [row for form in transcript.places for row in results[form]]
    if any(name.startswith("as_found") for row in rows for name in row):
        results["adjusted"] = True
    transcript.warnings = [
        *{w.message: w for w in transcript.warnings}.values(),
        *_assumed(rows if "zones" not in results else []),
    ]
    units = {row.get("unit") for row in rows}
    if len(ranges) == 1 and len(units) == 1:
        results |= {"unit": unit} if (unit := units.pop()) else {}
        for row in rows:
            row.pop("unit", None)
    for row in rows:
        if (
            len(ranges) == 1
            and row.get("function") in FUNCTIONS
            and row["function"] == ranges[0].function
        ):
            del row["function"]


def _assumed(rows: Sequence[Row]) -> Iterator[Notice]:
    if any("coverage_factor" not in row for row in rows):
        yield notice("no_coverage_factor", _("The file states no k, so 2 is taken. Check it."))
