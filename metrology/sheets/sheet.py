"""A sheet is a self-contained, versioned document from which a result can be recomputed."""

import datetime
from typing import Annotated, Any, Generic, TypeVar

from pydantic import BeforeValidator, Field, field_validator

from metrology.messages import _, refusal
from metrology.results.conformity import Decision, SimpleAcceptance
from metrology.results.scope import MAX_CAPABILITIES, Capability
from metrology.sheets.fields import MAX_ROWS, Declared, field
from metrology.sheets.revisions import Revision
from metrology.standards.standard import Standard
from metrology.uncertainty import Coverage
from metrology.uncertainty.contributions import Contribution
from metrology.uncertainty.monte_carlo_check import Trials

FORMAT_VERSION = 1
ROUNDINGS = {"nearest": _("To the nearest"), "up": _("Always up")}

InstrumentT = TypeVar("InstrumentT", bound=Declared)
ConditionsT = TypeVar("ConditionsT", bound=Declared)
SettingsT = TypeVar("SettingsT", bound=Declared)

Cell = Annotated[str, BeforeValidator(lambda value: "" if value is None else value)]
Tables = dict[str, Annotated[list[dict[str, Cell]], Field(max_length=MAX_ROWS)]]


class Sheet(Declared):
    format_version: int = FORMAT_VERSION
    procedure: str
    coverage: Coverage = field(_("Coverage"), Coverage())
    monte_carlo: Trials = Trials()
    rounding: str = field(_("U is rounded"), "nearest", choices=ROUNDINGS)
    decision: Decision = Decision()
    simple_acceptance: SimpleAcceptance | None = None
    """Sheets of release 0.1.0 state no such limits, and keep their verdicts."""
    scope: list[Capability] | None = Field(None, max_length=MAX_CAPABILITIES)
    """This holds the lab's CMCs for this procedure. It is empty if the lab's scope has none."""
    contributions: list[Contribution] = Field([], max_length=50)

    @field_validator("format_version", mode="before")
    @classmethod
    def _is_readable(cls, version: Any) -> Any:
        check_version(version)
        return version


def check_version(version: object) -> None:
    if version != FORMAT_VERSION:
        raise refusal(
            "unknown_version",
            _("This release of Nonio reads sheets of format version {known} only."),
            known=FORMAT_VERSION,
        )


class CalibrationSheet(Sheet, Generic[InstrumentT, ConditionsT, SettingsT]):
    date: datetime.date
    instrument: InstrumentT
    standards: dict[str, Annotated[list[Standard], Field(max_length=100)]]
    conditions: ConditionsT
    settings: SettingsT = Field(default={}, validate_default=True)
    interpolation_uncertainty: str | None = field(
        _("Uncertainty of interpolation"),
        None,
        choices={
            "curvature": _("From how the standard's correction bends"),
            "none": _("Left out"),
        },
    )
    """Sheets of release 0.1.0 do not state it, and leave the term out."""
    checks: dict[str, bool] = {}
    readings: Tables
    """These readings give the final results. They follow the adjustment, if there was one."""
    as_found: Tables | None = None
    """These readings were taken before an adjustment."""
    revisions: list[Revision] = Field([], max_length=200)

    @property
    def counts_curvature(self) -> bool:
        return self.interpolation_uncertainty == "curvature"
