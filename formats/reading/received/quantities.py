"""Reads the D-SI quantities of a DCC, and turns them into a table's columns."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from formats.dcc.units import symbol_of
from metrology.decimals import excerpt, to_decimal
from metrology.messages import InputError, _, refusal
from metrology.results.rounding import plain
from metrology.sheets.fields import MAX_ROWS
from metrology.standards.received.tables import Column

MAX_COLUMNS = 50
_ROLES = {
    "basic_referenceValue": "reference",
    "basic_measuredValue": "indication",
    "basic_measurementError": "error",
}
_EXPANDED = ("uncertainty", "valueExpandedMU")
_STANDARD = ("standardUnc", "valueStandardMU")


@dataclass(frozen=True)
class Branch:
    """This holds a quantity's figures in one unit. A list of one item applies to every row."""

    values: list[str]
    units: list[str]
    uncertainties: list[str]
    factors: list[str]


@dataclass(frozen=True)
class Quantity:
    name: str
    kinds: str
    branches: list[Branch]

    @property
    def role(self) -> str:
        return next((_ROLES[kind] for kind in self.kinds.split() if kind in _ROLES), "")

    @property
    def is_bare(self) -> bool:
        return not self.name and not self.role and len(self.branches[0].values) == 1

    @staticmethod
    def stacked(name: str, kinds: str, rows: Sequence["Quantity"]) -> "Quantity":
        parts = zip(*(vars(row.branches[0]).values() for row in rows), strict=True)
        branch = Branch(*([(cell or [""])[0] for cell in part] for part in parts))
        return Quantity(name, kinds, [branch])


def name_of(element: Any) -> str:
    """Gives an element's name, in English where there is a choice."""
    contents = element.findall("{*}name/{*}content")
    chosen = [each for each in contents if each.get("lang") == "en"] or contents
    return " ".join((chosen[0].text or "").split())[:100] if chosen else ""


def quantity(element: Any) -> Quantity | None:
    name, kinds = name_of(element), element.get("refType", "")
    reals = [
        real
        for parent in (element, *element.iterfind("{*}hybrid"))
        for real in parent.iterchildren(
            "{*}real", "{*}realListXMLList", "{*}constant", "{*}realList"
        )
    ][:5]
    if (words := element.find("{*}noQuantity/{*}content")) is not None:
        return Quantity(name, kinds, [Branch([excerpt((words.text or "").strip())], [""], [], [])])
    branches = [branch for real in reals if (branch := _branch(real)).values]
    label = excerpt(element.findtext("{*}real/{*}label", ""))
    return (
        Quantity(name or (label if label.isalnum() else ""), kinds, branches) if branches else None
    )


def _branch(real: Any) -> Branch:
    def items(*names: str) -> list[str]:
        tags = [f"{{*}}{name}{suffix}" for name in names for suffix in ("", "XMLList")]
        found = [item for e in real.iter(*tags) for item in (e.text or "").split(None, MAX_ROWS)]
        if len(found) > MAX_ROWS:
            raise refusal(
                "too_many_rows", _("Too many rows: the limit is {limit}."), limit=MAX_ROWS
            )
        return found

    expanded, factors = items(*_EXPANDED), items("coverageFactor")
    if not expanded and (expanded := items(*_STANDARD)):
        factors = ["1"]
    return Branch(
        [*map(_number, items("value"))],
        [*map(symbol_of, items("unit", "listUnit"))] or [""],
        [*map(_number, expanded)],
        [*map(_number, factors)],
    )


def _number(text: str) -> str:
    with suppress(InputError):
        return plain(to_decimal(text))
    return "" if text == "NaN" else excerpt(text)


def columns_of(
    quantities: Sequence[Quantity], preferred: Sequence[str], title: str
) -> list[Column]:
    """Turns one table's quantities into columns, in a `preferred` unit where a hybrid has one.

    Each U and k is a column of its own, since a hybrid may state them on its other branch.
    """
    if len(quantities) > MAX_COLUMNS:
        raise refusal("too_large", _("Too many columns: the limit is {limit}."), limit=MAX_COLUMNS)
    # The SI branch of a hybrid comes first, and is the one that was converted.
    shared = Counter(b.units[0] for each in quantities for b in each.branches)
    chosen = [
        max(reversed(each.branches), key=lambda b: (b.units[0] in preferred, shared[b.units[0]]))
        for each in quantities
    ]
    counts = Counter(each.role for each in quantities)
    roles = [each.role if counts[each.role] == 1 else "" for each in quantities]
    uncertain = [
        next((b for b in (branch, *each.branches) if any(b.uncertainties)), None)
        for each, branch in zip(quantities, chosen, strict=True)
    ]
    # The U to use is the error's, or else the indication's. It is never the reference's.
    bearer = "error" if "error" in roles else "indication"
    columns = []
    for number, (each, branch, role, stated) in enumerate(
        zip(quantities, chosen, roles, uncertain, strict=True), 1
    ):
        name, bears = each.name or str(number), role == bearer
        if not role and any(roles) and branch.units == ["Hz"] and shared["Hz"] == 1:
            role = "frequency"
        columns.append(Column(name, branch.values, branch.units, role))
        if stated:
            columns.append(
                Column(
                    f"U ({name})",
                    stated.uncertainties,
                    stated.units,
                    "expanded_uncertainty" * bears,
                )
            )
            columns.append(
                Column(f"k ({name})", stated.factors or [""], [""], "coverage_factor" * bears)
            )
    rows = max(len(branch.values) for branch in chosen)
    for column in columns:
        if {len(column.cells), len(column.units)} - {1, rows}:
            if not any(roles):
                return []
            template = _(
                "{table}: the column “{name}” has {count} values, and the table has {rows} rows."
            )
            raise refusal(
                "uneven",
                template,
                table=title,
                name=column.name,
                count=len(column.cells),
                rows=rows,
            )
    return [
        Column(
            c.name, [*c.cells] * (rows // len(c.cells)), [*c.units] * (rows // len(c.units)), c.role
        )
        for c in columns
    ]
