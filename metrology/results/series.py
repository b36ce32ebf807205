"""Turns a procedure's model into its reported points: budget, U, rounding and conformity."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_UP, Decimal

import numpy as np

from metrology.messages import InputError, Message, Notice, _
from metrology.physics.units import zero_of
from metrology.results.budget_lines import budget_lines, finite_or_none
from metrology.results.conformity import Limits, Tolerance
from metrology.results.evaluation import (
    Detail,
    Layout,
    Measurand,
    MonteCarlo,
    Point,
    Reported,
    Scope,
)
from metrology.results.rounding import (
    place_of,
    plain,
    round_like,
    round_uncertainty,
    settle,
    significant,
    to_place,
    trimmed,
)
from metrology.results.scope import capability_at
from metrology.sheets.readings import Row
from metrology.sheets.sheet import Sheet
from metrology.standards.reading_warnings import Caution
from metrology.uncertainty import Model, expand, floats, propagate
from metrology.uncertainty.contributions import apply_contributions
from metrology.uncertainty.inputs import Values
from metrology.uncertainty.monte_carlo import Simulated
from metrology.uncertainty.monte_carlo_check import Simulator

_NO_LIMITS = Limits(None, None)


@dataclass(frozen=True)
class Setpoint:
    """Describes a point apart from its budget: its nominal value, readings and tolerance."""

    nominal: Decimal | None = None
    rows: Sequence[Row] = ()
    tolerance: Tolerance | None = None
    span: Decimal | None = None
    digit: Decimal | None = None
    details: Sequence[Detail] = ()
    limits: Limits = _NO_LIMITS
    """These limits apply to the value itself, where there is no tolerance on an error."""
    typed: Decimal | None = None
    """It is the nominal value in the unit of its column, where that is not the result's unit."""
    cautions: Sequence[Caution] = ()

    @property
    def as_typed(self) -> Decimal | None:
        return self.nominal if self.typed is None else self.typed

    @property
    def name(self) -> str | None:
        """Gives the nominal value, without the endless digits that a conversion can leave."""
        if self.nominal is None or self.typed is None:
            return None if self.nominal is None else plain(self.nominal)
        return plain(trimmed(significant(self.nominal, max(len(self.typed.as_tuple().digits), 6))))

    def place(self, reference: Decimal, unit: str) -> Decimal:
        """Gives the value at which the point is looked up in the scope.

        That is its nominal value, unless the reference was measured far from it.
        """
        if self.nominal is None or not self.span:
            return reference if self.nominal is None else self.nominal
        near = min(abs(self.nominal - zero_of(unit)) / 10 or self.span / 100, self.span / 20)
        return self.nominal if abs(reference - self.nominal) <= near else reference


@dataclass(frozen=True)
class Series:
    """Points that share a model and a unit."""

    measurand: Measurand
    unit: str
    model: Model
    setpoints: Sequence[Setpoint]
    reference: Values | None = None
    """The indication follows from this and the model's value, so the three always agree."""
    uncorrected_bias: Values = 0.0
    title: Message | None = None
    reference_label: str = _("Reference")
    indication_label: str = _("Indication")
    value_label: str | None = None
    layout: Layout = "linear"
    mode: str | None = None
    """It is one of the scope's `MODES`, such as gauge or absolute for a pressure."""
    ref_type: str = ""


def evaluate_series(
    series: Series, sheet: Sheet, number: int, simulator: Simulator | None = None
) -> tuple[list[Point], list[Notice]]:
    size = len(series.setpoints)
    given = series.reference if series.reference is not None else _values(series.model)
    references = np.broadcast_to(floats(given), size)
    biases = np.broadcast_to(floats(series.uncorrected_bias), size)
    model, amendments = apply_contributions(
        series.model,
        sheet.contributions,
        [setpoint.as_typed for setpoint in series.setpoints],
        [settle(float(reference)) for reference in references],
    )
    result = propagate(model)
    expansion = expand(result, sheet.coverage)
    largest_terms = np.abs(result.sensitivities * result.estimates).max(axis=0)
    trials = list(simulator.run(result, expansion.coverage_factor, number)) if simulator else []

    def point(i: int, setpoint: Setpoint) -> Point:
        u, k = float(result.standard_uncertainty[i]), float(expansion.coverage_factor[i])
        scale = float(max(largest_terms[i], abs(references[i])))
        value = settle(float(result.value[i]), scale, u)
        reference = settle(float(references[i]), scale, u)
        rule, bias = expansion.rules[i], float(biases[i])
        simulated, distribution = trials[i] if trials else (None, None)
        if simulated and sheet.coverage.rule == "monte_carlo":
            rule, (u, k) = "monte_carlo", _covering(simulated, float(value), u, k)
        compared = {}
        if series.reference is not None:
            error = -value if series.measurand == "correction" else value
            compared = {"reference": reference, "indication": reference + error}
        # GUM F.2.4.5: a known correction that was not applied adds linearly.
        expanded = settle(k * u + bias)
        scope, cmc = _in_scope(series, setpoint, sheet, reference, expanded)
        # A U that is raised to the CMC stands for a wider distribution.
        spread = float(cmc - settle(bias)) / k if cmc and scope == "raised" else u
        expanded = max(expanded, cmc or expanded)
        rounded = round_uncertainty(expanded, sheet.rounding, cmc)
        limits = _limits(series, setpoint, reference)
        judged, ratio = limits != _NO_LIMITS, _ratio(setpoint, limits, expanded)
        dof, probability = float(result.effective_dof[i]), None
        if judged and distribution and rule == "monte_carlo" and u:
            widened = _widened(distribution, float(value), spread / u)
            probability = limits.share_within(widened, bias)
        elif judged:
            probability = limits.probability_within(value, spread, dof, bias)
        verdict = sheet.decision.verdict(value, expanded, limits) if judged else None
        least = sheet.simple_acceptance if sheet.decision.shares_the_risk else None
        is_doubtful = verdict == "pass" and least and not least.is_met(ratio, probability or 0)
        return Point(
            measurand=series.measurand,
            unit=series.unit,
            series=number,
            nominal=setpoint.name,
            rows=[row.path for row in setpoint.rows],
            reference=_float(compared.get("reference")),
            indication=_float(compared.get("indication")),
            value=float(value),
            standard_uncertainty=u,
            effective_dof=finite_or_none(dof),
            coverage_factor=k,
            coverage_rule=rule,
            uncorrected_bias=float(settle(bias)),
            expanded_uncertainty=float(expanded),
            lower_limit=_float(limits.lower),
            upper_limit=_float(limits.upper),
            guard_band=_float(sheet.decision.guard_band(expanded, limits)) if judged else None,
            conformity="conditional_pass" if is_doubtful else verdict,
            below_least_confidence=bool(is_doubtful),
            test_uncertainty_ratio=_float(ratio),
            probability_of_conformity=probability,
            scope=scope,
            cmc=_float(cmc),
            reported=Reported(
                test_uncertainty_ratio=None
                if ratio is None
                else plain(significant(ratio, 2, ROUND_DOWN)),
                value=plain(round_like(value, rounded)),
                expanded_uncertainty=plain(rounded),
                coverage_factor=plain(to_place(settle(k), -2)),
                lower_limit=_reported_limit(limits.lower, rounded),
                upper_limit=_reported_limit(limits.upper, rounded),
                **{name: plain(round_like(each, rounded)) for name, each in compared.items()},
            ),
            details=[
                *setpoint.details,
                *(
                    _ends(simulated, series.unit, bias, rounded, value, cmc)
                    if rule == "monte_carlo"
                    else ()
                ),
            ],
            monte_carlo=simulated,
            budget=list(budget_lines(series.model, series.unit, result, amendments, i)),
        )

    points = [point(i, setpoint) for i, setpoint in enumerate(series.setpoints)]
    return points, result.warnings + expansion.warnings


def _in_scope(
    series: Series, setpoint: Setpoint, sheet: Sheet, reference: Decimal, expanded: Decimal
) -> tuple[Scope | None, Decimal | None]:
    if sheet.scope is None:
        return None, None
    place, reading = setpoint.place(reference, series.unit), reference
    if series.reference is None and setpoint.nominal is not None:
        # A value may be a small deviation from its nominal, which the CMC is not relative to.
        place, reading = setpoint.nominal, max(reference, setpoint.nominal, key=abs)
    cmc = capability_at(sheet.scope, place, reading, series.unit, setpoint.details, series.mode)
    return "outside" if cmc is None else "raised" if expanded < cmc else "inside", cmc


def _ratio(setpoint: Setpoint, limits: Limits, expanded: Decimal) -> Decimal | None:
    """Gives the TUR. There is none for a single limit on a value, which has no width."""
    has_width = setpoint.tolerance is not None or None not in (limits.lower, limits.upper)
    return limits.tolerance_limit / expanded if has_width and expanded else None


def _covering(simulated: MonteCarlo, value: float, u: float, k: float) -> tuple[float, float]:
    """Gives u and k such that value ± k·u just holds the Monte Carlo interval."""
    reach = max(abs(end - value) for end in simulated.interval)
    u = simulated.standard_uncertainty if simulated.has_variance or not u else u
    return u, reach / u if u else k


def _widened(distribution: Simulated, value: float, factor: float) -> Callable[[float], float]:
    """Gives the distribution function of the trials, stretched as U was raised to the CMC."""
    return lambda limit: distribution.share_below(value + (limit - value) / factor)


def _ends(
    simulated: MonteCarlo | None,
    unit: str,
    bias: float,
    rounded: Decimal,
    value: Decimal,
    cmc: Decimal | None,
) -> Iterator[Detail]:
    """Yields the two ends of the Monte Carlo interval as columns of the results.

    Neither end is nearer to the value than the CMC, before rounding or after it.
    """
    assert simulated
    for name, label, side, found in (
        ("interval_low", _("Interval from"), -1, simulated.interval[0]),
        ("interval_high", _("Interval to"), 1, simulated.interval[1]),
    ):
        end = found + side * bias
        shown = round_like(settle(end), rounded)
        if cmc:
            further = max if side > 0 else min
            end = further(end, float(value + side * cmc))
            least = to_place(cmc, place_of(rounded), ROUND_UP)
            shown = further(shown, round_like(value, rounded) + side * least)
        yield Detail(
            name=name,
            label=label,
            unit=unit,
            value=end,
            reported=plain(shown),
            before="coverage_factor",
        )


def _values(model: Model) -> Values:
    with np.errstate(all="ignore"):  # `propagate` reports the cause of a value that is not finite
        return np.nan_to_num(model.at_estimates(model.function), posinf=0, neginf=0)


def _limits(series: Series, setpoint: Setpoint, reference: Decimal) -> Limits:
    if setpoint.tolerance is None:
        return setpoint.limits
    try:
        limits = setpoint.tolerance.limits(reference, setpoint.span, setpoint.digit)
    except InputError as error:
        raise error.under("instrument.tolerance") from None
    return limits.mirrored() if series.measurand == "correction" else limits


def _reported_limit(limit: Decimal | None, rounded_uncertainty: Decimal) -> str | None:
    """Rounds a limit towards zero, to the decimal place of U.

    A limit keeps at least two digits, even where they are finer than that place.
    """
    if limit is None:
        return None
    if rounded_uncertainty == 0:
        return plain(trimmed(limit))
    place = min(place_of(rounded_uncertainty), limit.adjusted() - 1 if limit else 0)
    return plain(to_place(limit, place, ROUND_DOWN))


def _float(value: Decimal | None) -> float | None:
    return None if value is None else float(value) + 0.0
