"""This module binds declared fields to their typed values and errors, for `templates/forms/`."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.utils.translation import gettext

from formats.layout.style import Cell
from formats.reading.typed_documents import candidates, fields_of, unit_of, value_at
from laboratory.web.language import style
from metrology.decimals import to_decimal
from metrology.messages import InputError, Notice, join_path
from metrology.sheets.fields import Drawing, FieldSpec


@dataclass
class Control:
    spec: FieldSpec
    path: str
    label: str
    value: Any = ""
    unit: str = ""
    errors: list[str] = field(default_factory=list)
    choices: list[tuple[str, str]] = field(default_factory=list)
    children: list["Control"] = field(default_factory=list)
    """These are a group's fields, or a table's column headings."""
    rows: list[list["Control"]] = field(default_factory=list)
    is_typed: bool = False
    """It is true if the document has this group or table, and not only its defaults."""
    hidden: bool = False
    drawing: Drawing | None = None
    replacement: str | None = None
    """It replaces the value of a corrected cell, and is empty for an excluded one."""
    unit_from: str = ""
    """It is JSON for the script that keeps the unit up to date."""
    when: str = ""
    """It is JSON for the script that shows the control when it applies."""

    @property
    def help(self) -> str:
        return style().text(self.spec.help)

    @property
    def has_long_choices(self) -> bool:
        return any(len(label) > 20 for _value, label in self.choices)

    @property
    def has_spare_columns(self) -> bool:
        return any(heading.spec.spare and heading.hidden for heading in self.children)

    @property
    def repeated(self) -> FieldSpec | None:
        """Gives the table's column that can be repeated, if it has one."""
        return next((column for column in self.spec.fields if column.repeat), None)

    @property
    def has_values(self) -> bool:
        """Tells whether anything in a group or table is filled in."""
        if self.spec.kind == "table":
            return any(cell.value for row in self.rows for cell in row)
        return self.is_typed and any(c.is_shown or c.has_values for c in self.children)

    @property
    def is_shown(self) -> bool:
        return bool(self.value) and not self.hidden

    @property
    def text(self) -> str:
        """Gives the value formatted for a read-only page."""
        if self.spec.kind == "boolean":
            return gettext("Yes") if self.value else gettext("No")
        if self.spec.kind == "number":
            with suppress(InputError):
                return style().number(to_decimal(self.value), self.spec.scientific or None)
        if self.spec.kind == "date":
            with suppress(ValueError):
                return style().day(date.fromisoformat(self.value))
        return str(dict(self.choices).get(self.value, self.value))

    @property
    def cell_errors(self) -> list[tuple[int, "Control"]]:
        return [(n, cell) for n, row in enumerate(self.rows, 1) for cell in row if cell.errors]

    @property
    def used_columns(self) -> tuple[list["Control"], list[tuple[int, Any]]]:
        """Gives a table's headings and numbered rows for display, without the empty ones."""
        rows = {n: row for n, row in enumerate(self.rows, 1) if any(cell.value for cell in row)}
        headings, columns = [], []
        for heading, *cells in zip(self.children, *rows.values(), strict=True):
            if any(cell.value for cell in cells):
                texts = [cell.text for cell in cells]
                numeric = heading.spec.kind == "number"
                shown = style().lined_up(texts) if numeric else list(map(Cell, texts))
                headings.append(heading)
                columns.append(list(zip(cells, shown, strict=True)))
        return headings, list(zip(rows, zip(*columns, strict=True), strict=True))


class Binder:
    """This makes controls from fields.

    `document` holds their values and what their units refer to.
    """

    def __init__(
        self, document: Mapping[str, Any], problems: Sequence[Notice] = (), spare_rows: int = 1
    ) -> None:
        self._document, self._spare_rows, self._style = document, spare_rows, style()
        self._errors: dict[str, list[str]] = {}
        self._defaults: dict[str, Any] = {}
        self._replacements: Mapping[str, str] = {}
        for problem in problems:
            self._errors.setdefault(problem.path, []).append(self._style.text(problem))

    def strike_out(self, replacements: Mapping[str, str]) -> None:
        self._replacements = replacements

    def take_errors(self, path: str) -> list[str]:
        return self._errors.pop(path, [])

    def unplaced(self) -> list[str]:
        """Gives the errors that no control has taken."""
        return [error for errors in self._errors.values() for error in errors]

    def bind(self, spec: FieldSpec, parent: str = "") -> Control:
        control = self._control(spec, join_path(parent, spec.name))
        # A table keeps showing what was typed into it.
        typed_table = spec.kind == "table" and control.value
        control.hidden = not self._applies(control) and not typed_table
        if spec.kind == "group":
            control.children = [self.bind(child, control.path) for child in spec.fields]
        elif spec.kind == "table":
            self._fill_table(control)
        if spec.kind in ("group", "table"):
            control.is_typed, control.value = bool(control.value), ""
        return control

    def _control(self, spec: FieldSpec, path: str) -> Control:
        value = value_at(self._document, path)
        self._defaults[path] = spec.default
        value = (spec.default or "") if value is None else value
        choices = [(key, self._style.text(label)) for key, label in spec.choices.items()]
        if choices and value and value not in spec.choices:
            choices.append(
                (str(value), str(value))
            )  # sent by a program; shown, so that it is not lost
        control = Control(
            spec,
            path,
            self._style.text(spec.label),
            value,
            unit_of(spec, path, self._document),
            self.take_errors(path),
            choices,
        )
        if spec.unit.startswith("@"):
            control.unit_from = json.dumps(
                [[place, value_at(self._document, place)] for place in candidates(spec.unit, path)]
            )
        return control

    def _fill_table(self, table: Control) -> None:
        typed = value_at(self._document, table.path) or []
        columns = fields_of(table.spec, typed)
        if drawing := table.spec.drawing:
            outline = value_at(self._document, drawing.outline.removeprefix("@")) or drawing.outline
            table.drawing = drawing.model_copy(update={"outline": outline})
        for column in columns:
            heading = self._control(column, join_path(table.path, "row", column.name))
            wanted = self._applies(heading) and not column.spare
            heading.hidden = not wanted and not any(column.name in row for row in typed)
            table.children.append(heading)
        for index in range(max(len(typed) + self._spare_rows, 1)):
            row_path = join_path(table.path, index)
            table.errors += self.take_errors(row_path)
            table.rows.append([self._cell(heading, row_path) for heading in table.children])

    def _cell(self, heading: Control, row_path: str) -> Control:
        path = join_path(row_path, heading.spec.name)
        value = value_at(self._document, path) or ""
        choices = heading.choices
        if choices and value and value not in heading.spec.choices:
            choices = [*choices, (value, value)]
        errors = self.take_errors(path)
        cell = Control(heading.spec, path, heading.label, value, "", errors, choices)
        cell.hidden, cell.replacement = heading.hidden, self._replacements.get(path)
        return cell

    def _applies(self, control: Control) -> bool:
        conditions, applies = [], True
        for reference, values in control.spec.when.items():
            places = list(candidates(reference, control.path))
            place = next((p for p in places if p in self._defaults), places[-1])
            given = value_at(self._document, place)
            value = self._defaults.get(place) if given is None else given
            text = "true" if value is True else str(value or "")
            applies &= text in values if values else bool(text)
            conditions.append({"path": place, "values": values, "otherwise": given})
        control.when = json.dumps(conditions) if conditions else ""
        return applies
