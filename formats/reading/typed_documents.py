"""Holds documents as they were typed, mistakes and all, and turns them into clean data.

A typed document has the shape of its declared fields, and holds only text and booleans. It can be
stored and shown again whatever was typed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import BaseModel

from formats.documents import check_storable
from formats.reading.numbers import parse_number
from metrology.decimals import excerpt
from metrology.messages import InputError, Notice, _, join_path, notice, refusal
from metrology.results.rounding import plain
from metrology.sheets.field_errors import unknown_field, validate
from metrology.sheets.fields import MAX_ROWS, MAX_TEXT, FieldSpec, describe
from metrology.sheets.readings import columns_of

Typed = dict[str, Any]
M = TypeVar("M", bound=BaseModel)


def fields_of(spec: FieldSpec, rows: Sequence[Mapping[str, Any]]) -> list[FieldSpec]:
    return columns_of(spec, (name for row in rows for name in row))


def from_form(specs: Sequence[FieldSpec], posted: Mapping[str, Any]) -> Typed:
    """Builds a typed document from form fields named by dotted path, and ignores the others."""
    names = {spec.name for spec in specs}
    tree: dict[str, Any] = {}
    for path, text in posted.items():
        *branches, leaf = parts = path.split(".")
        if parts[0] in names and len(parts) <= 8:
            node = tree
            for branch in branches:
                if not isinstance(node.get(branch), dict):
                    node[branch] = {}
                node = node[branch]
            node[leaf] = text
    return shaped(specs, _with_lists(tree))


def _with_lists(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    if node and all(key.isdecimal() and len(key) < 9 for key in node):
        return [_with_lists(node[key]) for key in sorted(node, key=int)]
    return {key: _with_lists(value) for key, value in node.items()}


def shaped(specs: Sequence[FieldSpec], document: object, path: str = "") -> Typed:
    """Refuses what does not have the shape of the fields, and drops what is empty."""
    if not isinstance(document, Mapping):
        template = _("Expected named fields, not “{text}”.")
        raise refusal("invalid", template, path, text=excerpt(document))
    by_name = {spec.name: spec for spec in specs}
    if unknown := [name for name in document if name not in by_name]:
        raise InputError(*(unknown_field(join_path(path, excerpt(name))) for name in unknown[:20]))
    values = {
        name: _shaped(spec, document[name], join_path(path, name))
        for name, spec in by_name.items()
        if document.get(name) is not None
    }
    return {name: value for name, value in values.items() if value not in ("", [], {})}


def _shaped(spec: FieldSpec, value: object, path: str) -> Any:
    if spec.kind == "group":
        return shaped(spec.fields, value, path)
    if spec.kind == "table":
        if not isinstance(value, list):
            raise refusal("invalid", _("Expected a list, not “{text}”."), path, text=excerpt(value))
        if len(value) > MAX_ROWS:
            raise refusal(
                "too_many_rows", _("Too many rows: the limit is {limit}."), path, limit=MAX_ROWS
            )
        columns = fields_of(spec, [row for row in value if isinstance(row, Mapping)])
        rows = [shaped(columns, row, join_path(path, i)) for i, row in enumerate(value)]
        while rows and not rows[-1]:
            rows.pop()
        return rows
    if spec.kind == "boolean":
        if value not in (True, False, "true", "false"):
            raise refusal(
                "invalid", _("“{text}” is neither true nor false."), path, text=excerpt(value)
            )
        return value in (True, "true")
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal | date):
        raise refusal("invalid", _("Expected text, not “{text}”."), path, text=excerpt(value))
    text = str(value).strip().replace("\r\n", "\n")
    if len(text) > MAX_TEXT:
        raise refusal(
            "out_of_range", _("Too long: the limit is {limit} characters."), path, limit=MAX_TEXT
        )
    try:
        check_storable(text)
    except InputError as error:
        raise error.under(path) from None
    return text


def value_at(document: Any, path: str) -> Any:
    for part in path.split("."):
        if isinstance(document, list) and part.isdecimal() and int(part) < len(document):
            document = document[int(part)]
        elif isinstance(document, Mapping) and part in document:
            document = document[part]
        else:
            return None
    return document


def candidates(reference: str, path: str) -> Iterator[str]:
    """Yields the paths where a field at `path` looks for another: beside it, then further out."""
    parts = path.split(".")
    for option in reference.removeprefix("@").split("|"):
        for depth in range(len(parts) - 1, -1, -1):
            yield join_path(*parts[:depth], option)


def unit_of(spec: FieldSpec, path: str, document: Mapping[str, Any]) -> str:
    if not spec.unit.startswith("@"):
        return spec.unit
    found = (value_at(document, place) for place in candidates(spec.unit, path))
    return next((unit for unit in found if isinstance(unit, str) and unit), "")


@dataclass
class Cleaning:
    """Reads the numbers and dates of a typed document. What cannot be read is left out."""

    document: Mapping[str, Any]
    """It is the typed document, with whatever else its units refer to."""
    keep_blank_rows: Sequence[str] = ()
    """The tables under these top-level fields keep their blank rows, and so their row numbers."""
    problems: list[Notice] = field(default_factory=list)
    _moved: dict[str, list[int]] = field(default_factory=dict)

    def clean(self, specs: Sequence[FieldSpec], typed: Mapping[str, Any], path: str = "") -> Typed:
        result: Typed = {}
        for spec in specs:
            place, value = join_path(path, spec.name), typed.get(spec.name)
            if spec.kind == "group":
                inner = self.clean(spec.fields, value or {}, place)
                defaults = {f.name: f.default for f in spec.fields}
                # A form posts the defaults of an optional group even when nobody has touched it.
                if spec.required or any(v != defaults[name] for name, v in inner.items()):
                    result[spec.name] = inner
            elif spec.kind == "table" and value:
                result[spec.name] = self._rows(spec, value, place)
            elif value is not None:
                try:
                    result[spec.name] = self._read(spec, value, place)
                except InputError as error:
                    self.problems += error.under(place).problems
        return result

    def _rows(self, spec: FieldSpec, rows: list[Typed], path: str) -> list[Typed]:
        keep = path.split(".")[0] in self.keep_blank_rows
        self._moved[path] = kept = [i for i, row in enumerate(rows) if row or keep]
        columns = fields_of(spec, rows)
        return [self.clean(columns, rows[i], join_path(path, i)) for i in kept]

    def _read(self, spec: FieldSpec, value: Any, path: str) -> Any:
        if spec.kind == "number":
            return plain(parse_number(value, unit_of(spec, path, self.document)))
        if spec.kind == "date":
            try:
                return date.fromisoformat(value).isoformat()
            except ValueError:
                template = _("“{text}” is not a date. Write it as 2026-12-31.")
                raise InputError(notice("invalid", template, text=excerpt(value))) from None
        return value

    def as_typed(self, problem: Notice) -> Notice:
        """Moves a problem to the row where it was typed, allowing for dropped blank rows."""
        for table, kept in self._moved.items():
            row, _dot, rest = problem.path.removeprefix(f"{table}.").partition(".")
            if problem.path.startswith(f"{table}.") and row.isdecimal() and int(row) < len(kept):
                return problem.at(join_path(table, kept[int(row)], rest))
        return problem

    def together_with(self, later: Sequence[Notice]) -> list[Notice]:
        """Joins its own problems with `later` ones.

        A field that could not be read is not also reported as missing.
        """
        unread = {problem.path for problem in self.problems}
        rows = {path.rpartition(".")[0] for path in unread}
        rows |= {row.rpartition(".")[0] for row in rows if row.rpartition(".")[2].isdecimal()}
        return self.problems + [
            p
            for p in map(self.as_typed, later)
            if p.path not in unread and not (p.code == "missing" and p.path in rows)
        ]


def parse(
    model: type[M],
    document: object,
    path: str,
    then: Callable[[M], M] = lambda result: result,
    given: Mapping[str, Any] | None = None,
    **context: Any,
) -> M:
    """Builds a declared model from a typed document.

    It raises an InputError that names every field that is wrong. `given` holds the fields that are
    not typed.
    """
    specs = describe(model)
    typed = shaped(specs, document, path)
    cleaning = Cleaning({**context, path: typed})
    data = cleaning.clean(specs, typed, path)
    try:
        result = validate(model, {**data, **(given or {})})
        if not cleaning.problems:
            return then(result)
    except InputError as error:
        raise InputError(*cleaning.together_with(error.under(path).problems)) from None
    raise InputError(*cleaning.problems)
