"""Declares a procedure's tables of readings, and checks their rows."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from metrology.decimals import excerpt, to_decimal
from metrology.messages import InputError, Message, Notice, _, join_path, notice, say
from metrology.sheets.fields import FieldSpec, check_choice

MAX_REPEATS = 50

Cells = Mapping[str, str]


def column(name: str, label: str | Message, **options: Any) -> FieldSpec:
    """Declares a column of numbers that every row must have, unless `options` say otherwise."""
    text = say(label) if isinstance(label, str) else label
    return FieldSpec(name=name, label=text, **{"kind": "number", "required": True, **options})


def table(name: str, label: str, *columns: FieldSpec, **options: Any) -> FieldSpec:
    options = {"required": True, **options}
    return FieldSpec(name=name, kind="table", label=say(label), fields=columns, **options)


def columns_of(spec: FieldSpec, used: Iterable[str] = ()) -> list[FieldSpec]:
    """Gives a table's columns, with a repeated column expanded to name_1, name_2 and so on.

    It goes beyond the declared number of repeats if the names in `used` do.
    """
    names = set(used)
    columns = []
    for declared in spec.fields:
        if not declared.repeat:
            columns.append(declared)
            continue
        pattern = re.compile(rf"{declared.name}_([1-9][0-9]?)")
        numbers = [int(found[1]) for name in names if (found := pattern.fullmatch(name))]
        for number in range(1, min(max([declared.repeat, *numbers]), MAX_REPEATS) + 1):
            label = say(declared.label.template, **{**declared.label.params, "number": number})
            update: dict[str, Any] = {
                "name": f"{declared.name}_{number}",
                "label": label,
                "repeat": 0,
            }
            update["required"] = declared.required and number == 1
            columns.append(declared.model_copy(update=update))
    return columns


@dataclass(frozen=True)
class Row:
    path: str
    index: int
    numbers: Mapping[str, Decimal]
    texts: Mapping[str, str]

    def __getitem__(self, name: str) -> Decimal:
        return self.numbers[name]

    def get(self, name: str) -> Decimal | None:
        return self.numbers.get(name)

    def numbered(self, stem: str) -> dict[str, Decimal]:
        """Gives the cells stem_1, stem_2… that are filled in."""
        return {
            name: value
            for name, value in self.numbers.items()
            if name.startswith(f"{stem}_") and name[len(stem) + 1 :].isdigit()
        }

    def cell(self, name: str) -> str:
        return join_path(self.path, name)


def grouped(rows: Iterable[Row], name: str) -> list[list[Row]]:
    """Groups the rows by their value in that column, in the order in which the values appear."""
    groups: dict[Decimal, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[name], []).append(row)
    return list(groups.values())


def read_table(spec: FieldSpec, rows: Sequence[Cells], path: str) -> tuple[list[Row], list[Notice]]:
    """Gives the rows that can be evaluated, and what is wrong or missing.

    A row with an incomplete set of optional columns is kept without that set, so that results can
    be shown in the middle of a cycle.
    """
    filled = [(index, cells) for index, cells in enumerate(rows) if any(cells.values())]
    if not filled:
        empty = notice("missing", _("There are no readings yet."), path)
        return [], [empty] if spec.required else []
    used = {name for _index, cells in filled for name, text in cells.items() if text}
    columns = {c.name: c for c in columns_of(spec, used)}
    problems = [
        notice(
            "unknown_column",
            _("There is no column “{name}”. The columns are: {columns}."),
            path,
            name=excerpt(name),
            columns=", ".join(columns),
        )
        for name in sorted(used - set(columns))
    ]
    if problems:
        return [], problems
    started = {columns[name].together for name in used} - {""}
    needed = [c for c in columns.values() if c.required or c.together in started]

    result = []
    for index, cells in filled:
        row_path = join_path(path, index)
        numbers, texts, faults = _read_cells(columns, cells, row_path)
        absent = [c for c in needed if not cells.get(c.name)]
        problems += faults + [
            notice("missing", _("This reading is missing."), join_path(row_path, c.name))
            for c in absent
        ]
        if not faults and not any(c.required for c in absent):
            unfinished = {c.together for c in absent}
            whole = {k: v for k, v in numbers.items() if columns[k].together not in unfinished}
            result.append(Row(row_path, index, whole, texts))
    return result, problems


def _read_cells(
    columns: Mapping[str, FieldSpec], cells: Cells, path: str
) -> tuple[dict[str, Decimal], dict[str, str], list[Notice]]:
    numbers, texts, faults = {}, {}, []
    for name, spec in columns.items():
        if text := cells.get(name):
            try:
                if spec.kind == "number":
                    numbers[name] = to_decimal(text)
                    continue
                if spec.choices:
                    check_choice(text, spec.choices)
                texts[name] = text
            except InputError as error:
                faults += error.under(join_path(path, name)).problems
    return numbers, texts, faults
