"""What a procedure declares. Pages, API and certificate know nothing else about it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from metrology.results.evaluation import Fact
from metrology.results.run import Run
from metrology.sheets.fields import Declared, FieldSpec
from metrology.sheets.sheet import CalibrationSheet
from metrology.standards.standard import Standard

Document = dict[str, Any]
Rows = list[dict[str, str]]


@dataclass(frozen=True)
class StandardRole:
    """A part that standards play in a procedure."""

    name: str
    label: str
    kinds: tuple[str, ...]
    required: bool = True
    many: bool = False


@dataclass(frozen=True)
class Proposal:
    """A button that fills in tables once the standards are chosen."""

    label: str
    fill: Callable[[Any, Mapping[str, list[Standard]], Mapping[str, Rows]], dict[str, Rows]]
    """From the instrument, the standards and the tables so far, the tables that it replaces."""


@dataclass(frozen=True, eq=False)
class Procedure:
    name: str
    title: str
    publication: str
    item: str
    """What it calibrates, as a user would name one."""
    sheet: type[CalibrationSheet[Any, Any, Any]]
    roles: tuple[StandardRole, ...]
    tables: tuple[FieldSpec, ...]
    checks: Mapping[str, str]
    """What the technician confirms before measuring."""
    inputs: Mapping[str, str]
    """The name and label of each contribution that its budgets can have."""
    calibrate: Callable[[Any, Run], None]
    describe: Callable[[Any], list[Fact]]
    """The instrument's specification, as a certificate states it."""
    suggest: Callable[[Any], dict[str, Rows]]
    """The first rows of each table, for an instrument."""
    at_points: Callable[[Any, Sequence[Decimal]], dict[str, Rows]] = lambda *_given: {}
    """The tables that change when a customer asks for points, in the instrument's unit."""
    proposal: Proposal | None = None
    implied_unit: Callable[[Document, Mapping[str, str], str], str] = lambda *_given: ""
    """Of a column in a row of a draft, with its `instrument`, where no field states it."""
    examples: Mapping[str, Callable[[], Document]] = field(default_factory=dict)
    edition: str = ""
    """Of the publication, where its name does not say."""
    deviations: tuple[str, ...] = ()
    """The codes of its warnings that are departures from the method. Certificates print these."""

    def part(self, name: str) -> type[Declared]:
        """The model of the sheet's `instrument`, `conditions` or `settings`."""
        model = self.sheet.model_fields[name].annotation
        assert isinstance(model, type) and issubclass(model, Declared)
        return model
