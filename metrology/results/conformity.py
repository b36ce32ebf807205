"""Tolerances and decision rules (ILAC G8), in decimal arithmetic."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Self

from pydantic import Field, model_validator
from scipy.special import stdtr

from metrology.decimals import Number
from metrology.messages import Message, Param, _, figure, listing, refusal, say
from metrology.sheets.fields import Declared, field

Verdict = Literal["pass", "conditional_pass", "conditional_fail", "fail"]

VERDICTS: dict[Verdict, str] = {
    "pass": _("Pass"),
    "conditional_pass": _("Conditional pass"),
    "conditional_fail": _("Conditional fail"),
    "fail": _("Fail"),
}
PARTLY_JUDGED = "partly_judged"
# Pages and lists use these labels for the conformity of a whole run.
OVERALL: dict[str, str] = {**dict(VERDICTS.items()), PARTLY_JUDGED: _("Partly judged")}


@dataclass(frozen=True)
class Limits:
    """The signed tolerance limits at one point. None means that there is no limit on that side."""

    lower: Decimal | None
    upper: Decimal | None

    def mirrored(self) -> "Limits":
        """Turns limits on the error into limits on the correction."""
        return Limits(
            None if self.upper is None else -self.upper,
            None if self.lower is None else -self.lower,
        )

    @property
    def tolerance_limit(self) -> Decimal:
        """Gives TL: half the tolerance interval, or a single limit's distance from zero."""
        if self.lower is not None and self.upper is not None:
            return (self.upper - self.lower) / 2
        return abs(self.upper or self.lower or Decimal(0))

    def probability_within(self, value: Decimal, u: float, dof: float, bias: float) -> float:
        """Gives the probability of conformity by Student's t (JCGM 106 clause 7).

        An uncorrected bias is taken to act in the less favourable direction.
        """

        def beyond(limit: Decimal | None, side: int, shift: float) -> float:
            if limit is None:
                return 0
            excess = side * (float(value - limit) + shift)
            return float(stdtr(min(dof, 1e9), excess / u)) if u else float(excess > 0)

        return min(1 - beyond(self.lower, -1, b) - beyond(self.upper, 1, b) for b in (bias, -bias))

    def share_within(self, share_below: Callable[[float], float], bias: float) -> float:
        """Gives the probability of conformity for any distribution function, `share_below`."""

        def share(shift: float) -> float:
            below = 0 if self.lower is None else share_below(float(self.lower) + shift)
            return (1 if self.upper is None else share_below(float(self.upper) + shift)) - below

        return min(share(bias), share(-bias))

    def hold(self, value: Decimal, margin: Decimal) -> bool:
        """Tells whether the value is at least `margin` inside. Exactly on a limit is inside."""
        return (self.lower is None or value >= self.lower + margin) and (
            self.upper is None or value <= self.upper - margin
        )


class Allowance(Declared):
    """The size of one tolerance limit, which is the sum of its terms."""

    absolute: Number | None = field(_("Absolute"), None, unit="@unit", ge=0)
    percent_of_reading: Number | None = field(_("Of reading"), None, unit="%", ge=0)
    percent_of_span: Number | None = field(_("Of span"), None, unit="%", ge=0)
    digits: Number | None = field(_("Digits"), None, ge=0)

    @model_validator(mode="after")
    def _has_a_term(self) -> Self:
        if not self._terms(""):
            raise refusal("missing", _("Give at least one term of the limit."), "absolute")
        return self

    def size(self, reading: Decimal, span: Decimal | None, digit: Decimal | None) -> Decimal:
        if self.percent_of_span and span is None:
            raise refusal("no_span", _("This instrument has no span."), "percent_of_span")
        if self.digits and digit is None:
            raise refusal("no_digits", _("This instrument has no digits to count."), "digits")
        zero = Decimal(0)
        return (
            (self.absolute or zero)
            + (self.percent_of_reading or zero) * abs(reading) / 100
            + (self.percent_of_span or zero) * abs(span or zero) / 100
            + (self.digits or zero) * (digit or zero)
        )

    def _terms(self, unit: str) -> list[Param]:
        terms: list[Param] = [] if self.absolute is None else [figure(self.absolute, unit)]
        return terms + [
            say(template, size=size)
            for template, size in (
                (_("{size} % of reading"), self.percent_of_reading),
                (_("{size} % of span"), self.percent_of_span),
                (_("{size} digits"), self.digits),
            )
            if size is not None
        ]

    def size_in_words(self, unit: str) -> Message:
        terms = self._terms(unit)
        total = listing(terms, " + ")
        return total if len(terms) == 1 else say("({total})", total=total)


class Tolerance(Allowance):
    """The largest permitted error, indication − reference, whichever of the two a table shows."""

    sides: str = field(
        _("Limits"),
        "both",
        choices={
            "both": _("Both sides alike (±)"),
            "upper": _("Reading high only"),
            "lower": _("Reading low only"),
            "asymmetric": _("A different limit for reading low"),
        },
    )
    lower: Allowance | None = field(
        _("Limit for reading low"), None, when={"sides": ["asymmetric"]}
    )

    @model_validator(mode="after")
    def _lower_goes_with_asymmetric(self) -> Self:
        self.require_only({"lower": self.sides == "asymmetric"})
        return self

    def limits(
        self, reading: Decimal, span: Decimal | None = None, digit: Decimal | None = None
    ) -> Limits:
        upper = self.size(reading, span, digit)
        lower = -(self.lower or self).size(reading, span, digit)
        return Limits(
            None if self.sides == "upper" else lower, None if self.sides == "lower" else upper
        )

    def in_words(self, unit: str) -> Message:
        template = {
            "both": "±{upper}",
            "upper": _("error at most +{upper}"),
            "lower": _("error at least −{lower}"),
            "asymmetric": _("error from −{lower} to +{upper}"),
        }[self.sides]
        lower = (self.lower or self).size_in_words(unit)
        return say(template, lower=lower, upper=self.size_in_words(unit))


DECISION_RULES = {
    "guard_band": _("Guard band w = U"),
    "simple": _("Simple acceptance, w = 0"),
    "guard_band_ratio": _("Guard band w = r·U"),
    "z540_method_6": _("ANSI/NCSL Z540.3 method 6"),
}
STATEMENTS = {"binary": _("Pass or fail"), "four_way": _("With conditional pass and fail")}


class Decision(Declared):
    rule: str = field(_("Decision rule"), "guard_band", choices=DECISION_RULES)
    ratio: Number | None = field(
        _("Ratio r"), None, ge=0, le=10, when={"rule": ["guard_band_ratio"]}
    )
    statement: str = field(_("Statement"), "binary", choices=STATEMENTS)

    @model_validator(mode="after")
    def _ratio_goes_with_its_rule(self) -> Self:
        self.require_only({"ratio": self.rule == "guard_band_ratio"})
        return self

    @property
    def name(self) -> Message:
        rule = say(DECISION_RULES[self.rule])
        return (
            rule if self.ratio is None else say("{rule}, r = {ratio}", rule=rule, ratio=self.ratio)
        )

    @property
    def shares_the_risk(self) -> bool:
        """Tells whether it is simple acceptance, or has a guard band that is less than U."""
        return self.rule == "simple" or (self.ratio is not None and self.ratio < 1)

    def guard_band(self, expanded: Decimal, limits: Limits) -> Decimal:
        if self.rule == "simple" or expanded == 0:
            return Decimal(0)
        if self.rule == "z540_method_6":
            ratio = limits.tolerance_limit / expanded
            allowed = (Decimal("0.38") * ratio.ln() - Decimal("0.54")).exp()
            return expanded * max(Decimal(0), Decimal("1.04") - allowed)
        return expanded * (Decimal(1) if self.ratio is None else self.ratio)

    def verdict(self, value: Decimal, expanded: Decimal, limits: Limits) -> Verdict:
        band = self.guard_band(expanded, limits)
        if limits.hold(value, band):
            return "pass"
        if self.statement == "binary":
            return "fail"
        if limits.hold(value, Decimal(0)):
            return "conditional_pass"
        return "conditional_fail" if limits.hold(value, -band) else "fail"

    def in_words(self) -> Message:
        band = {
            "simple": say(_("no guard band (simple acceptance)")),
            "guard_band": say(_("a guard band equal to U")),
            "guard_band_ratio": say(_("a guard band of {ratio}·U"), ratio=self.ratio or 0),
            "z540_method_6": say(_("the guard band of ANSI/NCSL Z540.3 method 6")),
        }[self.rule]
        if self.statement == "binary":
            template = _(
                "Decision rule (ILAC G8): binary, with {band}. A point passes when it lies within "
                "the tolerance less the guard band."
            )
        else:
            template = _(
                "Decision rule (ILAC G8): non-binary, with {band}. A point that lies within the "
                "guard band of a tolerance limit passes or fails conditionally."
            )
        return say(template, band=band)


class SimpleAcceptance(Declared):
    """The lab's requirements for a plain pass that no full guard band protects (ILAC G8)."""

    least_tur: Number | None = Field(None, gt=0)
    least_probability: Number | None = Field(None, gt=0, lt=100)
    """It is in per cent."""

    def is_met(self, ratio: Decimal | None, probability: float) -> bool:
        """Tells whether a point has the least TUR and the least probability of conformity.

        A single limit on a value has no TUR, and is judged by its probability alone.
        """
        is_capable = ratio is None or ratio >= (self.least_tur or 0)
        return is_capable and round(100 * probability, 9) >= (self.least_probability or 0)

    def in_words(self, points: Message) -> Message:
        limits = (
            (_("a TUR of at least {limit}"), self.least_tur),
            (_("a probability of conformity of at least {limit} %"), self.least_probability),
        )
        needs = [say(template, limit=limit) for template, limit in limits if limit]
        return say(
            _(
                "Under this decision rule, the laboratory requires {needs} for a plain pass. That "
                "is not met at {points}, so the pass is only conditional there."
            ),
            needs=say(_("{first} and {second}"), first=needs[0], second=needs[-1])
            if needs[1:]
            else needs[0],
            points=points,
        )


def worst(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    return max((v for v in verdicts if v), key=list(VERDICTS).index, default=None)


def overall(verdicts: Sequence[Verdict | None]) -> Verdict | None:
    """Gives the verdict of a whole run.

    One point is enough to fail it, but it passes only if every point was judged.
    """
    found = worst(verdicts)
    return None if None in verdicts and found in ("pass", "conditional_pass") else found
