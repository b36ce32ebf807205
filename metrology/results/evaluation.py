"""An evaluation is the one shape that every procedure's results take. Numbers are unrounded."""

from decimal import Decimal
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, JsonValue

from metrology.messages import Message, Notice, _
from metrology.results.conformity import PARTLY_JUDGED, Limits, Verdict
from metrology.sheets.fields import Drawing
from metrology.uncertainty.inputs import Distribution

FORMAT_VERSION = 1

Measurand = Literal["correction", "error", "value"]
Outcome = Literal["inside", "partly", "outside"]
Layout = Literal["linear", "logarithmic", "separate"]
Scope = Literal["inside", "raised", "outside"]
Place = Literal["conditions", "results", "annex", "bench"]

MEASURANDS = {"correction": _("Correction"), "error": _("Error"), "value": _("Value")}


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class BudgetLine(Result):
    name: str
    label: str
    estimate: float
    standard_uncertainty: float
    unit: str
    distribution: Distribution
    dof: float | None = Field(description="Null is infinite.")
    sensitivity: float
    contribution: float = Field(description="Sensitivity × standard uncertainty, with its sign.")
    share: float = Field(description="Of the combined variance. A point's shares sum to 1.")
    clause: str = ""
    correlated: bool = False
    origin: Literal["method", "added", "overridden"] = "method"
    reason: str = ""
    replaced_contribution: float | None = Field(None, description="What the method would give.")


class Reported(Result):
    """A point's figures as a certificate prints them."""

    value: str
    expanded_uncertainty: str
    coverage_factor: str
    reference: str | None = None
    indication: str | None = None
    lower_limit: str | None = None
    upper_limit: str | None = None
    test_uncertainty_ratio: str | None = None


class Detail(Result):
    """A further column of the table of results, such as the output in mA."""

    name: str
    label: str
    unit: str
    value: float
    reported: str
    identifies: bool = Field(
        False, description="It is part of the point's name, as a frequency is."
    )
    before: Literal["reference", "indication", "value", "coverage_factor"]


class Histogram(Result):
    low: float
    high: float
    shares: list[float] = Field(description="Of the trials, in equal bins from `low` to `high`.")


class MonteCarlo(Result):
    """A Monte Carlo result (JCGM 101). Neither interval includes an uncorrected bias."""

    value: float
    standard_uncertainty: float
    has_variance: bool = Field(
        description="False if an input is a t distribution of at most 2 degrees of freedom: "
        "`standard_uncertainty` then does not settle, though the intervals do."
    )
    interval: tuple[float, float] = Field(description="The shortest.")
    symmetric_interval: tuple[float, float]
    gum_interval: tuple[float, float] = Field(description="value ± k·u, to first order.")
    gum_standard_uncertainty: float | None = Field(None, description="u, to first order.")
    agrees: bool = Field(description="Each end is within `tolerance` + 3 `sampling_error`.")
    tolerance: float
    sampling_error: float
    probability: float
    trials: int
    seed: int
    histogram: Histogram


class Point(Result):
    measurand: Measurand
    unit: str
    series: int = Field(0, description="Index into the run's `series`.")
    nominal: str | None = Field(None, description="The value that was set, in the point's unit.")
    rows: list[str] = Field([], description="Paths of the rows of readings that it comes from.")
    reference: float | None
    indication: float | None
    value: float
    standard_uncertainty: float
    effective_dof: float | None = Field(description="Null is infinite.")
    coverage_factor: float
    coverage_rule: str
    uncorrected_bias: float
    expanded_uncertainty: float
    lower_limit: float | None = Field(None, description="Tolerance limit on `value`.")
    upper_limit: float | None = None
    guard_band: float | None = None
    conformity: Verdict | None = None
    test_uncertainty_ratio: float | None = None
    probability_of_conformity: float | None = None
    below_least_confidence: bool = Field(
        False, description="It would pass, but for the sheet's least TUR or probability."
    )
    scope: Scope | None = Field(None, description="Null if the lab has entered no scope.")
    cmc: float | None = Field(None, description="Where `scope` is `raised`, U is this.")
    reported: Reported
    details: list[Detail] = []
    budget: list[BudgetLine]
    monte_carlo: MonteCarlo | None = None

    def line(self, name: str) -> BudgetLine:
        return next(line for line in self.budget if line.name == name)

    @property
    def outcome(self) -> Outcome | None:
        """Tells where value ± U lies against the tolerance, whatever the decision rule."""
        if self.conformity is None:
            return None
        lower, upper = (
            None if limit is None else Decimal(repr(limit))
            for limit in (self.lower_limit, self.upper_limit)
        )
        value, expanded = Decimal(repr(self.value)), Decimal(repr(self.expanded_uncertainty))
        if Limits(lower, upper).hold(value, expanded):
            return "inside"
        return "partly" if Limits(lower, upper).hold(value, -expanded) else "outside"


class SeriesHeading(Result):
    """Says how a set of points with one model and one unit is tabulated and charted."""

    title: Message | None = None
    reference_label: str
    indication_label: str
    value_label: str | None = Field(None, description="In the place of the measurand's name.")
    layout: Layout = Field(
        "linear",
        description="Of the chart. Separate has a place for each point. Only linear is absolute.",
    )
    tolerance: Message | None = None
    ref_type: str = Field("", description="What a DCC calls this kind of result.")


class Fact(Result):
    label: str
    value: Message


class ResultColumn(Result):
    label: str | Message
    unit: str = ""


class ResultTable(Result):
    columns: list[ResultColumn]
    rows: list[list[str | Message]] = Field(description="Strings are reported numbers.")


class Line(Result):
    label: Message
    x: list[float]
    y: list[float]


class Plot(Result):
    """A plot on logarithmic axes. The first line is the result, to be read against the others."""

    x_label: Message
    y_label: Message
    lines: list[Line]


class Quantity(Result):
    """A figure of a section, as programs read it from the DCC."""

    label: str
    values: list[str]
    unit: str
    ref_type: str = ""
    standard_uncertainty: str | None = None
    is_coefficient: bool = Field(False, description="It holds in its own unit only.")


class Section(Result):
    """Holds what a procedure reports beyond its points.

    A section whose `place` is `bench` is not printed on the certificate.
    """

    name: str
    place: Place
    title: str | Message = ""
    facts: list[Fact] = []
    paragraphs: list[Message] = []
    table: ResultTable | None = None
    drawing: Drawing | None = None
    plot: Plot | None = None
    ref_type: str = Field("", description="What a DCC calls this kind of result.")
    quantities: list[list[Quantity]] = Field([], description="Each list belongs together.")


class RunResult(Result):
    points: list[Point]
    series: list[SeriesHeading]
    results: dict[str, JsonValue] = {}
    sections: list[Section] = []
    conformity: Verdict | None = Field(
        None, description="That of the worst point. It is never a pass if a point was not judged."
    )

    @property
    def overall(self) -> str:
        """Gives the run's verdict, or else `partly_judged`, or "" if no point was judged."""
        is_partial = any(point.conformity for point in self.points)
        return self.conformity or (PARTLY_JUDGED if is_partial else "")


class Evaluation(RunResult):
    format_version: int = FORMAT_VERSION
    procedure: str
    coverage_probability: float | None = Field(description="Null where k was fixed.")
    decision_rule: Message | None = None
    warnings: list[Notice] = []
    as_found: RunResult | None = Field(None, description="The run before an adjustment.")
