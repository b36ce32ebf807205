"""Defines what a procedure declares. The pages, API and certificate know nothing else about it."""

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
    """A role is a part that standards play in a procedure, such as its reference thermometer."""

    name: str
    label: str
    kinds: tuple[str, ...]
    required: bool = True
    many: bool = False


@dataclass(frozen=True)
class Proposal:
    """A proposal is a button that fills in tables once the standards are chosen."""

    label: str
    fill: Callable[[Any, Mapping[str, list[Standard]], Mapping[str, Rows]], dict[str, Rows]]
    """This takes the instrument, the standards and the tables so far, and gives the new tables."""


@dataclass(frozen=True, eq=False)
class Procedure:
    name: str
    title: str
    publication: str
    item: str
    """This names the kind of instrument that is calibrated, as a user would."""
    sheet: type[CalibrationSheet[Any, Any, Any]]
    roles: tuple[StandardRole, ...]
    tables: tuple[FieldSpec, ...]
    checks: Mapping[str, str]
    """This holds the name and text of each check that the technician confirms before measuring."""
    inputs: Mapping[str, str]
    """This holds the name and label of each contribution that the budgets can have."""
    calibrate: Callable[[Any, Run], None]
    describe: Callable[[Any], list[Fact]]
    """This gives the instrument's specification, as a certificate states it."""
    suggest: Callable[[Any], dict[str, Rows]]
    """This suggests the rows that each table starts with, for an instrument."""
    at_points: Callable[[Any, Sequence[Decimal]], dict[str, Rows]] = lambda *_given: {}
    """This lays out tables for the points that a customer asks for, in the instrument's unit."""
    proposal: Proposal | None = None
    implied_unit: Callable[[Document, Mapping[str, str], str], str] = lambda *_given: ""
    """This gives the unit of a column in one row of a draft sheet, where no field states it.

    The draft must include its `instrument`.
    """
    examples: Mapping[str, Callable[[], Document]] = field(default_factory=dict)
    edition: str = ""
    """This is the edition of the publication, if its name does not give it."""
    deviations: tuple[str, ...] = ()
    """These warning codes are departures from the method, so certificates print their warnings."""

    def part(self, name: str) -> type[Declared]:
        """Gives the model of the sheet's `instrument`, `conditions` or `settings`."""
        model = self.sheet.model_fields[name].annotation
        assert isinstance(model, type) and issubclass(model, Declared)
        return model
