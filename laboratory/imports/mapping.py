"""This module describes what can be imported, and which column of a file gives which field."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import models
from django.utils import translation

from formats.languages import in_every_language, key_of
from formats.reading.tables.grid import Grid, find_grid
from formats.reading.tables.headings import heading_of
from laboratory.imports import column_mappings
from laboratory.models import Role, User
from metrology.messages import Notice, _, join_path, listing, refusal, say
from metrology.sheets.fields import FieldSpec

MAX_ROWS = 5000


@dataclass(frozen=True)
class ImportField:
    path: str
    """A `*` stands for a row of a table in a specification. Each line of the file gives one."""
    spec: FieldSpec
    synonyms: Sequence[str] = ()

    @property
    def keys(self) -> set[str]:
        return set(map(key_of, (self.path, *in_every_language(self.spec.label), *self.synonyms)))


@dataclass(frozen=True)
class Importer:
    name: str
    title: str
    roles: Collection[Role]
    targets: Callable[[str], list[ImportField]]
    """It gives the fields that can be imported for a variant."""
    identity: Callable[[Mapping[str, Any]], tuple[str, ...]]
    """It gives the key that the lines of one record share, which is empty if a line names none."""
    save: Callable[[User, str, dict[str, Any]], tuple[models.Model, bool]]
    """It creates the record or updates the existing one, and tells whether it is new."""
    variants: Callable[[], Mapping[str, str]] = dict
    """It gives the methods, or the kinds of standard, of which a file holds one."""
    tidy: Callable[[dict[str, Any]], None] = lambda _values: None
    """It puts a line's values into the form that `save` takes, before `identity` is called."""
    matches: Callable[[Mapping[str, Any]], Iterable[Hashable]] = lambda _values: ()
    """It gives the keys besides the identity by which `save` could match two lines to a record."""


@dataclass(frozen=True)
class Plan:
    """This holds a person's choices of how a file is to be imported."""

    variant: str = ""
    columns: Mapping[str, int] = field(default_factory=dict)
    fixed: Mapping[str, str] = field(default_factory=dict)
    """These values, by field, apply to the rows that have none of their own."""
    date_order: str = ""
    only: tuple[int, str] | None = None
    """It names a column and a text. Only the rows that have that text there are imported."""
    decimal_mark: str = ""


def of_model(model: type[models.Model], /, **synonyms: str) -> list[ImportField]:
    def target(name: str) -> ImportField:
        own: Any = model._meta.get_field(name)
        kinds = {
            models.DateField: "date",
            models.BooleanField: "boolean",
            models.PositiveSmallIntegerField: "number",
        }
        with translation.override(None):
            spec = FieldSpec(
                name=name,
                kind="choice" if own.choices else kinds.get(type(own), "text"),
                label=say(str(own.verbose_name)),
                required=not own.blank and not own.has_default(),
                choices={value: say(str(label)) for value, label in own.choices or ()},
            )
        return ImportField(name, spec, [word for word in synonyms[name].split(", ") if word])

    return list(map(target, synonyms))


def of_specification(
    specs: Sequence[FieldSpec], path: str = "specification", above: Sequence[Any] = ()
) -> Iterator[ImportField]:
    for spec in specs:
        place, labels = join_path(path, spec.name), [*above, spec.label]
        if spec.kind in ("group", "table"):
            yield from of_specification(spec.fields, place + ".*" * (spec.kind == "table"), labels)
        else:
            named = spec.model_copy(update={"label": listing(labels, ": "), "required": False})
            yield ImportField(place, named, [place.removeprefix("specification.")])


def grid_of(content: bytes, targets: Sequence[ImportField], sheet: str = "") -> Grid:
    """Finds the table in a file.

    Its header is the row with the most known headings, or failing any, the first of the widest
    rows.
    """
    known = {key for target in targets for key in target.keys}

    def score(cells: list[str]) -> float:
        named = sum(key_of(cell) in known or heading_of(cell)[0] in known for cell in cells)
        return 1000 * named + sum(map(bool, cells)) * (named == 0 or len(cells) > 1)

    grid = find_grid(content, score, sheet, most_rows=MAX_ROWS)
    if grid is None or not grid.body:
        raise refusal(
            "no_table", _("No table was found: it needs a row of headings, and rows below.")
        )
    return grid


def guessed(header: Sequence[str], targets: Sequence[ImportField]) -> dict[str, int]:
    """Matches fields to the columns whose headings name them. A column gives one field at most."""
    found: dict[str, int] = {}
    for key in (key_of, lambda cell: heading_of(cell)[0]):
        for target in targets:
            fitting = [
                i
                for i, cell in enumerate(header)
                if key(cell) in target.keys and i not in found.values()
            ]
            if len(fitting) == 1:
                found.setdefault(target.path, fitting[0])
    return found


def _as_roles(columns: Mapping[str, int], count: int) -> list[str]:
    """Gives each column's role: the paths of the fields that it gives, separated by spaces."""
    return [" ".join(sorted(p for p, i in columns.items() if i == index)) for index in range(count)]


def recalled(importer: Importer, variant: str, grid: Grid) -> tuple[dict[str, int], list[Notice]]:
    """Gives the columns as they were last matched, or else as their headings say."""
    header, targets = grid.header[1], importer.targets(variant)
    own = _as_roles(guessed(header, targets), len(header))
    roles, said = column_mappings.recall(f"import {importer.name} {variant}", header, own)
    paths = {target.path for target in targets}
    return {p: i for i, role in enumerate(roles) for p in role.split() if p in paths}, said


def remember(actor: User, importer: Importer, grid: Grid, plan: Plan) -> None:
    header = grid.header[1]
    own, chosen = (
        _as_roles(columns, len(header))
        for columns in (guessed(header, importer.targets(plan.variant)), plan.columns)
    )
    column_mappings.remember(actor, f"import {importer.name} {plan.variant}", header, own, chosen)
