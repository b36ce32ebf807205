"""Fits a function through the points by least squares, and states it (7.6; GUM H.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from metrology.messages import InputError, Message, _, figure, interval, say, verbatim
from metrology.physics import iec_60751
from metrology.procedures.pt100.outputs import Characteristic
from metrology.procedures.pt100.sheet import SensorSheet
from metrology.procedures.shared.budgets import cmc_of, coefficients, numbers
from metrology.procedures.shared.result_checks import named, state_partly_accredited
from metrology.results.evaluation import Point, Quantity, ResultColumn, ResultTable
from metrology.results.rounding import (
    place_of,
    plain,
    round_uncertainty,
    settle,
    significant,
    to_place,
)
from metrology.results.run import Run
from metrology.uncertainty import Array, Model, expand, floats, normal, propagate
from metrology.uncertainty.coverage import student_factor
from metrology.uncertainty.fits import Fit, least_squares, powers

_DEGREES = {"usual": 1, "line": 1, "quadratic": 2, "cubic": 3}
_SYMBOLS = {"mA": "I", "Ω": "R", "°C": "x"}
_RAISED = ("", "", "²", "³")
# C is fitted only if a point is at least this cold, in °C. Nearer to zero, its term is under 10⁻⁶
# of R0.
_COLD_ENOUGH = -10


@dataclass(frozen=True)
class Function:
    kind: str
    equation: Message
    names: list[str]
    units: list[str]
    coefficients: Array
    covariance: Array
    """This is the covariance of the fitted coefficients, which come before any that are fixed."""
    in_degrees: Fit
    """This is the fit with its residuals in °C, as reference less function."""
    uncertainties: Array
    """This holds the function's standard uncertainty at each point, in °C (GUM H.15)."""
    reaches: Sequence[float] = ()
    """This holds the most that one unit of each fitted coefficient moves a temperature, in °C."""


def state_function(sheet: SensorSheet, points: Sequence[Point], outputs: Array, run: Run) -> None:
    choice, unit = sheet.settings.function, sheet.instrument.output_unit
    if choice == "none":
        return
    references = floats([point.reference or 0 for point in points])
    try:
        if choice == "usual" and unit == "Ω":
            function = _callendar_van_dusen(Characteristic(sheet.instrument), references, outputs)
        else:
            function = _polynomial(_DEGREES[choice], unit, references, outputs)
    except InputError as error:
        template = _("No function is fitted. {problem}")
        run.warn("no_function", template, "settings.function", problem=error.problems[0])
        return
    residuals = function.in_degrees.residuals
    if poor := [
        p for p, r in zip(points, residuals, strict=True) if abs(r) > p.expanded_uncertainty
    ]:
        template = _("The fitted function misses the result by more than its U at {points}.")
        run.warn("poor_fit", template, "settings.function", points=named(poor))
    _state(sheet, function, points, run)


def _polynomial(degree: int, unit: str, references: Array, outputs: Array) -> Function:
    design, symbol = powers(outputs, degree), _SYMBOLS[unit]
    fit = least_squares(design, references)
    names = [f"a{power}" for power in range(degree + 1)]
    terms = [names[0], *(f"{names[p]}·{symbol}{_RAISED[p]}" for p in range(1, degree + 1))]
    equation = say(
        _("t = {terms}, with t in °C and the output {symbol} in {unit}."),
        terms=" + ".join(terms),
        symbol=symbol,
        unit=unit,
    )
    units = ["°C", *(f"°C/{unit}{_RAISED[power]}" for power in range(1, degree + 1))]
    return Function(
        "polynomial",
        equation,
        names,
        units,
        fit.coefficients,
        fit.covariance,
        fit,
        fit.predict(design)[1],
        np.abs(design).max(axis=0).tolist(),
    )


def _callendar_van_dusen(nominal: Characteristic, t: Array, resistances: Array) -> Function:
    """Fits the Callendar-Van Dusen equation, which is linear in R0, R0·A, R0·B and R0·C.

    Where C cannot be fitted, it keeps its standard value.
    """
    cold = (t < 0) * (t - 100) * t**3
    if with_c := bool(t.min() <= _COLD_ENOUGH and len(t) > 4):
        design = np.column_stack([np.ones_like(t), t, t**2, cold])
    else:
        design = np.column_stack([1 + iec_60751.C * cold, t, t**2])
    fit = least_squares(design, resistances)
    r0, products = fit.coefficients[0], fit.coefficients[1:]
    # The Jacobian carries the covariance from R0 and the products to R0, A, B and C.
    jacobian = np.diag([1, *[1 / r0] * len(products)])
    jacobian[1:, 0] = -products / r0**2
    per_degree = nominal.output_per_degree(t) * r0 / float(nominal.sensor.r0 or 1)
    return Function(
        "callendar_van_dusen",
        say(_("R = R0·(1 + A·t + B·t² + C·(t − 100 °C)·t³), with C taken as zero above 0 °C.")),
        ["R0", "A", "B", "C"],
        ["Ω", "°C⁻¹", "°C⁻²", "°C⁻⁴"],
        floats([r0, *products / r0, *([] if with_c else [iec_60751.C])]),
        jacobian @ fit.covariance @ jacobian.T,
        Fit(fit.coefficients, fit.unit_covariance, -fit.residuals / per_degree),
        fit.predict(design)[1] / per_degree,
        (np.abs(design / per_degree[:, None]).max(axis=0) * [1, *[r0] * len(products)]).tolist(),
    )


def _expanded_uncertainty(
    sheet: SensorSheet, function: Function, points: Sequence[Point]
) -> tuple[float, float]:
    """Gives U and k of a temperature from the function: the worst point's, with the fit's term.

    That term is the one of 7.4. The largest CMC of the points counts as a further point (ILAC P14).
    """
    fit = function.in_degrees
    # Each candidate has a u, its degrees of freedom and its bias. The GUM's u is taken where there
    # is also a Monte Carlo u, because Student's t has already widened the latter.
    candidates = [
        (
            (p.monte_carlo and p.monte_carlo.gum_standard_uncertainty) or p.standard_uncertainty,
            p.effective_dof or np.inf,
            p.uncorrected_bias,
        )
        for p in points
    ]
    if cmc := max(point.cmc or 0 for point in points):
        usual = (
            sheet.coverage.factor or student_factor(floats(np.inf), sheet.coverage.probability)[0]
        )
        candidates.append((cmc / float(usual), np.inf, 0))
    uncertainties, dofs, biases = zip(*candidates, strict=True)
    inputs = [
        normal("point", _("Point"), standard_uncertainty=uncertainties, dof=dofs),
        normal(
            "fit",
            _("Fitted function"),
            standard_uncertainty=fit.interpolation_uncertainty,
            dof=fit.dof,
        ),
    ]
    result = propagate(Model(lambda x: x.point + x.fit, inputs))
    factors = expand(result, sheet.coverage).coverage_factor
    expanded = factors * result.standard_uncertainty + floats(biases)
    return max(float(expanded.max()), cmc), float(factors[expanded.argmax()])


def _state(sheet: SensorSheet, function: Function, points: Sequence[Point], run: Run) -> None:
    fit, deviations = function.in_degrees, np.sqrt(np.diag(function.covariance)).tolist()
    expanded, factor = _expanded_uncertainty(sheet, function, points)
    run.results["function"] = {
        "kind": function.kind,
        "coefficients": dict(zip(function.names, function.coefficients.tolist(), strict=True)),
        "standard_uncertainties": dict(zip(function.names, deviations, strict=False)),
        "covariance": function.covariance.tolist(),
        "residuals": fit.residuals.tolist(),
        "residual_deviation": fit.residual_deviation,
        "dof": fit.dof,
        "expanded_uncertainty": expanded,
        "coverage_factor": factor,
    }
    cmc = max(cmc_of(point) or Decimal(0) for point in points)
    references = sorted(settle(float(point.reported.reference or 0)) for point in points)
    use = say(
        _(
            "From {range}, a temperature taken from this function has an expanded uncertainty of "
            "{expanded}, with k = {factor}: that of the worst point, with the scatter about the "
            "function. Degrees of freedom of that scatter: {dof}."
        ),
        range=interval(references[0], references[-1], "°C"),
        expanded=figure(round_uncertainty(settle(expanded), sheet.rounding, cmc), "°C"),
        factor=to_place(settle(factor), -2),
        dof=fit.dof,
    )
    values = function.coefficients.tolist()
    stated = coefficients(
        function.names, function.units, values, deviations, function.reaches, expanded
    )
    if len(stated) < len(values):  # C keeps its standard value
        standard = [plain(significant(values[-1], 4))]
        stated.append(
            Quantity(label="C", values=standard, unit=function.units[-1], is_coefficient=True)
        )
    table = ResultTable(
        columns=[
            ResultColumn(label=label) for label in (_("Coefficient"), _("Value"), "u", _("Unit"))
        ],
        rows=[
            [
                verbatim(each.label),
                verbatim(Decimal(each.values[0])),
                verbatim(Decimal(u)) if (u := each.standard_uncertainty) else say(_("not fitted")),
                verbatim(each.unit),
            ]
            for each in stated
        ],
    )
    run.state(
        "function",
        "results",
        _("Fitted function"),
        paragraphs=[function.equation, use],
        table=table,
        ref_type="gp_coefficients",
        quantities=[stated],
    )
    state_partly_accredited(points, "results", run)

    place = min(place_of(round_uncertainty(settle(p.expanded_uncertainty))) for p in points) - 1
    residuals = ResultTable(
        columns=[
            ResultColumn(label=label, unit="°C")
            for label in (_("Reference"), _("Reference − function"), _("u of the function"))
        ],
        rows=[
            [
                point.reported.reference or "",
                *numbers(figures, place),
            ]
            for point, *figures in zip(points, fit.residuals, function.uncertainties, strict=True)
        ],
    )
    run.state("residuals", "results", _("Residuals"), table=residuals)
