"""Writes the certificate's annex, which keeps estimates for use apart from the results."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, ROUND_UP, Decimal

import numpy as np
from pydantic import JsonValue

from metrology.messages import InputError, Message, _, figure, interval, listing, say, verbatim
from metrology.procedures.cg_18 import error_function
from metrology.procedures.cg_18.budget import Tests
from metrology.procedures.cg_18.error_function import ErrorFunction, Observations
from metrology.procedures.cg_18.sheet import BalanceSheet, Use, WeighingRange
from metrology.procedures.cg_18.use import RELATIVE_TERMS, Chord, InUse, in_use
from metrology.procedures.shared.budgets import cmc_of, coefficients, numbers
from metrology.procedures.shared.result_checks import named, state_partly_accredited
from metrology.results.evaluation import Line, Plot, Point, ResultColumn, ResultTable
from metrology.results.rounding import place_of, plain, settle, significant, to_place
from metrology.results.run import Run

_REQUIREMENTS = tuple(map(Decimal, ("0.1", "0.2", "0.5", "1", "2", "5")))
_SAFETY_FACTORS = tuple(map(Decimal, (1, 2, 3, 5)))
_RAISED = ("", "·R", "·R²", "·R³")


class Annex:
    """Writes the error function, uncertainty in use and minimum weight of one weighing range."""

    def __init__(self, sheet: BalanceSheet, its_range: WeighingRange, run: Run) -> None:
        self.sheet, self.range, self.run = sheet, its_range, run
        self.unit = sheet.instrument.unit
        self.results: dict[str, JsonValue] = {"range": its_range.number, "minimum_weight": None}

    def write(
        self, points: Sequence[Point], rising: Sequence[Point], tests: Tests
    ) -> dict[str, JsonValue]:
        """Adds the annex's sections to the run, and returns their figures."""
        settings, data = self.sheet.settings, Observations.of(points)
        kind, fixed = settings.error_function, settings.model_uncertainty
        try:
            if kind == "proportional" or fixed is not None:
                function = error_function.fit(data, kind, float(fixed or 0))
            else:
                function = error_function.consistent_fit(data, kind)
            # The minimum weight always rests on a line through zero. If another function was
            # chosen, that line is fitted too, with a model uncertainty s_m that covers the
            # curvature.
            straight = function.powers == (1,)
            line = (
                function if straight else error_function.consistent_fit(data, "proportional_matrix")
            )
        except InputError as error:
            template = _("No function is fitted. {problem}")
            self.run.warn(
                "no_function", template, "settings.error_function", problem=error.problems[0]
            )
            return self.results
        self._error_function(function, points)
        if settings.use.temperature_range and self.sheet.instrument.temperature_coefficient is None:
            template = _("The instrument has no temperature coefficient, so that term is left out.")
            self.run.warn("no_temperature_coefficient", template, "settings.use.temperature_range")
        use = in_use(self.sheet, self.range, tests, rising or points, line)
        self._uncertainty_in_use(use, line)
        self._minimum_weight(use)
        return self.results

    def _title(self, title: str) -> Message:
        if self.sheet.instrument.kind != "multi_range":
            return say(title)
        return say(_("{title}, range {number}"), title=say(title), number=self.range.number)

    def _error_function(self, function: ErrorFunction, points: Sequence[Point]) -> None:
        names, deviations = (
            [f"a{power}" for power in function.powers],
            np.sqrt(np.diag(function.covariance)),
        )
        self.results["error_function"] = {
            "coefficients": dict(zip(names, function.coefficients.tolist(), strict=True)),
            "standard_uncertainties": dict(zip(names, deviations.tolist(), strict=True)),
            "model_uncertainty": function.model_uncertainty,
            "chi_squared": function.chi_squared,
            "dof": function.dof,
            "consistent": function.is_consistent,
        }
        stated = coefficients(
            names,
            [(self.unit, "", f"{self.unit}⁻¹", f"{self.unit}⁻²")[p] for p in function.powers],
            function.coefficients.tolist(),
            deviations.tolist(),
            [float(self.range.max) ** power for power in function.powers],
            2 * max(function.uncertainties) or points[-1].expanded_uncertainty,
        )
        equation = say(
            _("E(R) = {terms}, for a reading R in {unit}: {coefficients}."),
            terms=" + ".join(f"a{power}{_RAISED[power]}" for power in function.powers),
            unit=self.unit,
            coefficients=listing(
                (
                    say(
                        "{name} = {value} (u = {u})",
                        name=each.label,
                        value=Decimal(each.values[0]),
                        u=Decimal(each.standard_uncertainty or 0),
                    )
                    for each in stated
                ),
                "; ",
            ),
        )
        misfits = [points[index] for index in function.misfits]
        tests = [
            say(
                _("The χ² test holds: {chi} for {dof} degrees of freedom.")
                if function.passes_chi_squared
                else _("The χ² test fails: {chi} for {dof} degrees of freedom."),
                chi=to_place(settle(function.chi_squared), -2),
                dof=function.dof,
            ),
            say(
                _("The function misses the error by more than its own U at {points}.")
                if misfits
                else _("At each load the function is within its own U of the error."),
                points=named(misfits),
            ),
        ]
        if function.model_uncertainty:
            s_m = figure(function.model_uncertainty, self.unit)
            tests.append(say(_("This is with a model uncertainty s_m of {size}."), size=s_m))
        if not function.passes_chi_squared:
            template = _(
                "{function}: it fails the χ² test. Check the readings. If they are right, choose a "
                "function with covariances, and no fixed s_m."
            )
            name = self._title(_("Error function"))
            self.run.warn("inconsistent_fit", template, "settings.error_function", function=name)
        place = min(place_of(Decimal(point.reported.expanded_uncertainty)) for point in points)
        table = ResultTable(
            columns=[
                ResultColumn(label=label, unit=self.unit)
                for label in (_("Indication"), _("Error"), _("Function"), _("U of the function"))
            ],
            rows=[
                [
                    point.reported.indication or "",
                    point.reported.value,
                    *numbers([fitted], place),
                    plain(max(to_place(settle(2 * u), place), _cmc(point, place))),
                ]
                for point, fitted, u in zip(
                    points, function.fitted, function.uncertainties, strict=True
                )
            ],
        )
        if len({point.series for point in points}) > 1:
            tests.append(say(_("The table has the rising loads first, then the decreasing ones.")))
        paragraphs = [equation, listing(tests, " ")]
        self.run.state(
            "error_function",
            "annex",
            self._title(_("Error function")),
            paragraphs=paragraphs,
            table=table,
            ref_type="gp_coefficients",
            quantities=[stated],
        )
        if any(2 * u < (p.cmc or 0) for p, u in zip(points, function.uncertainties, strict=True)):
            raised = _(
                "Where the function's U is below the accredited CMC, the table gives the CMC."
            )
            self.run.state("function_cmc", "annex", paragraphs=[say(raised)])
        state_partly_accredited(points, "annex", self.run)

    def _uncertainty_in_use(self, use: InUse, line: ErrorFunction) -> None:
        a1 = float(line.coefficients[0])
        self.results["in_use"] = {
            "a1": a1,
            "beta_squared": use.beta**2,
            "relative_terms": {**use.terms},
            "intervals": [
                {
                    "max": float(c.high),
                    "alpha_squared": c.alpha**2,
                    "fixed": c.fixed,
                    "relative": c.relative,
                }
                for c in use.chords
            ],
        }
        assumed = _assumptions(
            self.sheet.settings.use, self.sheet.instrument.temperature_coefficient, self.unit
        )
        terms = ResultTable(
            columns=[
                ResultColumn(label=label) for label in (_("Term"), _("Assumed"), _("Relative u"))
            ],
            rows=[
                [say(label), assumed[name], verbatim(figure(use.terms[name], digits=3))]
                if name in use.terms
                else [say(label), say(_("Left out")), verbatim("—")]
                for name, label in RELATIVE_TERMS.items()
            ],
        )
        intro = say(
            _(
                "This is an estimate from the assumptions below, not a result of the calibration. "
                "A reading R, less its error, has u² = α² + β²·R², with β = {beta}."
            ),
            beta=figure(use.beta, digits=3),
        )
        self.run.state(
            "in_use", "annex", self._title(_("Uncertainty in use")), paragraphs=[intro], table=terms
        )
        chords = [
            say(
                _("From {range}: α = {alpha}, and the global U = {fixed} + {relative}·R."),
                range=interval(chord.low, chord.high, self.unit),
                alpha=figure(chord.alpha, self.unit, 3),
                fixed=figure(_rounded(chord.fixed, chord), self.unit),
                relative=figure(_rounded(chord.relative, chord)),
            )
            for chord in use.chords
        ]
        meaning = say(
            _(
                "The global uncertainty (k = 2) is that of a reading used without "
                "correcting its error of {a1}·R."
            ),
            a1=figure(a1, digits=4),
        )
        self.run.state("global_uncertainty", "annex", paragraphs=[meaning, *chords])
        if any(chord.is_raised for chord in use.chords):
            raised = _("The global U is raised so that it is nowhere below the accredited CMC.")
            self.run.state("global_cmc", "annex", paragraphs=[say(raised)])

    def _minimum_weight(self, use: InUse) -> None:
        asked = self.sheet.settings.use

        def shown(requirement: Decimal, factor: Decimal) -> Decimal | None:
            """Gives the minimum weight rounded up, so that the printed figure meets the
            requirement.
            """
            weight = use.minimum_weight(float(requirement) / 100, float(factor))
            return None if weight is None else significant(weight, 4, ROUND_UP)

        self.results["minimum_weight"] = use.minimum_weight(
            float(asked.requirement) / 100, float(asked.safety_factor)
        )
        weight = shown(asked.requirement, asked.safety_factor)
        if weight is not None:
            template = _(
                "For an accuracy of {requirement} % with a safety factor of {factor}, the minimum "
                "weight is {weight}."
            )
        elif float(asked.requirement / asked.safety_factor) / 100 > use.chords[-1].relative:
            template = _(
                "No load meets {requirement} % with a safety factor of {factor}: the minimum "
                "weight would lie above Max."
            )
        else:
            template = _(
                "No load meets {requirement} % with a safety factor of {factor}: the relative "
                "uncertainty is never that small."
            )
        statement = say(
            template,
            requirement=asked.requirement,
            factor=asked.safety_factor,
            weight=figure(weight or Decimal(0), self.unit),
        )
        if weight is None:
            self.run.warn("no_minimum_weight", "{text}", "settings.use.requirement", text=statement)

        factors = sorted({*_SAFETY_FACTORS, asked.safety_factor})
        table = ResultTable(
            columns=[
                ResultColumn(label=_("Required accuracy"), unit="%"),
                *(
                    ResultColumn(label=say(_("Safety factor {factor}"), factor=f), unit=self.unit)
                    for f in factors
                ),
            ],
            rows=[
                [
                    plain(r),
                    *(
                        say(_("no load")) if (w := shown(r, f)) is None else plain(w)
                        for f in factors
                    ),
                ]
                for r in sorted({*_REQUIREMENTS, asked.requirement})
            ],
        )
        title = self._title(_("Minimum weight"))
        self.run.state(
            "minimum_weight",
            "annex",
            title,
            paragraphs=[statement],
            table=table,
            plot=self._plot(use),
        )

    def _plot(self, use: InUse) -> Plot:
        asked = self.sheet.settings.use
        target = float(asked.requirement / asked.safety_factor)
        start = min(
            use.chords[0].fixed * 10,
            use.chords[0].fixed * 50 / target,
            float(use.chords[0].high) / 10,
        )
        spans = [
            (c, np.geomspace(float(c.low) or start, float(c.high), 25).tolist()) for c in use.chords
        ]
        curve = Line(
            label=say(_("Global U / R")),
            x=[reading for _chord, readings in spans for reading in readings],
            y=[
                100 * chord.at(reading) / reading
                for chord, readings in spans
                for reading in readings
            ],
        )
        required = Line(
            label=say(_("Requirement over safety factor")), x=[start, curve.x[-1]], y=[target] * 2
        )
        lines = [curve, required]
        if isinstance(weight := self.results["minimum_weight"], float):
            lines.append(Line(label=say(_("Minimum weight")), x=[weight], y=[target]))
        return Plot(
            x_label=say(_("Load / {unit}"), unit=self.unit),
            y_label=say(_("Relative uncertainty / %")),
            lines=lines,
        )


def _cmc(point: Point, place: int) -> Decimal:
    return to_place(cmc_of(point) or Decimal(0), place, ROUND_UP)


def _rounded(term: float, chord: Chord) -> Decimal:
    return significant(term, 4, ROUND_UP if chord.is_raised else ROUND_HALF_UP)


def _assumptions(use: Use, coefficient: Decimal | None, unit: str) -> dict[str, Message]:
    zero = Decimal(0)
    span, change = use.temperature_range or zero, use.air_density_change or zero
    buoyancy = {
        "unknown": _("Not adjusted; air density changes by up to 10 %"),
        "temperature_range": _("Not adjusted; air density follows a ΔT of {span} K"),
        "known_change": _("Not adjusted; air density changes by up to {change} kg/m³"),
        "adjusted": _("Adjusted before use; air density differs by {change} kg/m³"),
        "none": _("Left out"),
    }[use.buoyancy]
    return {
        "error_function": say(_("A line through zero")),
        "temperature": say(
            _("{coefficient} ppm/K, over {span} K"), coefficient=coefficient or zero, span=span
        ),
        "buoyancy": say(buoyancy, span=span, change=change),
        "adjustment": say(
            _("Up to {drift} at Max"), drift=figure(abs(use.adjustment_drift or zero), unit)
        ),
        "tare": say(_("Loads are weighed with a tare")),
        "creep": say(_("Loads stay on for long (creep)")),
        "eccentricity": say(_("Loads may be off centre")),
    }
