"""Lists the results that earlier releases got wrong, and the sheets that each error can affect.

The engine holds only today's formulas, so the figures of an honest old certificate may no longer
follow from its sheet. This table tells such a certificate from one that has been altered. The test
of which sheets an erratum can affect belongs in `affected_sheets.py`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import get_args

from metrology import engine
from metrology.engine import AnySheet
from metrology.errata import affected_sheets
from metrology.messages import InputError, Notice, _
from metrology.results.differences import Difference, Kind, differences
from metrology.results.evaluation import Evaluation

EVERY_METHOD = "*"
OWN_METHODS = "lab-*"

_ANY_FIGURE = frozenset(get_args(Kind)) - {"added"}
_FROM_U = _ANY_FIGURE - {"value", "limits"}


@dataclass(frozen=True)
class Erratum:
    code: str
    releases: tuple[str, ...]
    methods: tuple[str, ...]
    statement: str
    """This says what was wrong, in words for a customer or an assessor."""
    touches: Callable[[AnySheet, Evaluation], bool]
    """This test is true for every sheet whose results the error can have changed."""
    changes: frozenset[str]
    """These are the kinds of figure that the error can change. It explains no other kind."""
    adds: tuple[str, ...] = ()
    """These are the sections that the certificate should have had, but lacked."""
    in_records: bool = False
    """If true, the wrong figure is in the sheet itself, so only the lab's records can
    correct it.
    """

    def applies_to(self, sheet: AnySheet, stated: Evaluation, release: str) -> bool:
        method = OWN_METHODS if hasattr(sheet, "method") else sheet.procedure
        is_listed = bool({EVERY_METHOD, method} & set(self.methods))
        return release in self.releases and is_listed and self.touches(sheet, stated)

    def explains(self, difference: Difference) -> bool:
        if difference.kind == "added":
            return difference.section in self.adds
        return difference.kind in self.changes


ERRATA = (
    Erratum(
        "nominal-in-another-unit",
        ("0.1.0",),
        ("me-017", OWN_METHODS),
        _(
            "A nominal value in another unit than the result's was not converted. The point could "
            "get the wrong CMC, or be marked on the wrong side of the accredited scope."
        ),
        affected_sheets.nominal_in_another_unit,
        _FROM_U,
    ),
    Erratum(
        "figure-in-another-unit",
        ("0.1.0",),
        (OWN_METHODS,),
        _(
            "The reading at which a standard's certificate is read, its frequency, or the digit of "
            "a tolerance was not converted from the unit of its column."
        ),
        affected_sheets.figure_in_another_unit,
        _ANY_FIGURE,
    ),
    Erratum(
        "resolution-of-the-decade",
        ("0.1.0",),
        ("me-001",),
        _(
            "The resolution of a display with an exponent was taken in the decade of the nominal "
            "pressure, not in the decade that was displayed. U, and a tolerance in digits, could "
            "be up to ten times too small or too large."
        ),
        affected_sheets.resolution_of_the_decade,
        _ANY_FIGURE - {"value"},
    ),
    Erratum(
        "shunt-at-several-currents",
        ("0.1.0",),
        ("el-024",),
        _(
            "For a shunt that is certified at several currents, the value was taken at the next "
            "higher current instead of being interpolated, and its heating was corrected for twice."
        ),
        affected_sheets.shunt_at_several_currents,
        _ANY_FIGURE,
    ),
    Erratum(
        "degrees-of-freedom-of-a-standard",
        ("0.1.0",),
        (EVERY_METHOD,),
        _(
            "Where a standard's certificate gave a k over 2 without degrees of freedom, they were "
            "taken as infinite. Of two equal uncertainties, the one with more degrees of freedom "
            "could be taken. In both cases U could be too small."
        ),
        affected_sheets.finite_dof,
        _FROM_U,
    ),
    Erratum(
        "further-uncertainty-below-the-cmc",
        ("0.1.0",),
        (EVERY_METHOD,),
        _(
            "The U of a fitted function, of an annex or in another unit, and the ends of a Monte "
            "Carlo interval, could be below the CMC. A function that rested on results outside the "
            "accredited scope was not marked."
        ),
        affected_sheets.further_uncertainty,
        frozenset({"further", "interval"}),
        ("function_scope",),
    ),
    Erratum(
        "later-change-at-nominal-value",
        ("0.1.0",),
        ("el-024", OWN_METHODS),
        _(
            "The later change of a standard that was used at its nominal value did not reach the "
            "results, and a gauge block or the like that was missing from its later certificate "
            "was given an interpolated value. An impact "
            "analysis could say that a certificate stood when it did not."
        ),
        affected_sheets.later_change,
        _ANY_FIGURE,
    ),
    Erratum(
        "relative-uncertainty-near-zero",
        ("0.1.0",),
        ("me-017", "el-024", "me-001", "pt100"),
        _(
            "With the setting for a certificate's largest relative U, the standard's uncertainty "
            "fell to nothing near zero, or near 0 °C, and U was too small there."
        ),
        affected_sheets.largest_relative,
        _FROM_U,
    ),
    Erratum(
        "place-in-the-scope",
        ("0.1.0",),
        (EVERY_METHOD,),
        _(
            "A result could be held against a line of the scope for another quantity, such as "
            "gauge for absolute pressure. It was placed at its nominal value even when measured "
            "far from that, and where the result was a deviation from a nominal value, a CMC in "
            "per cent was applied to the deviation instead of the nominal value."
        ),
        affected_sheets.place_in_the_scope,
        _FROM_U,
    ),
    Erratum(
        "monte-carlo-conformity",
        ("0.1.0",),
        (EVERY_METHOD,),
        _(
            "Where the Monte Carlo interval is reported, the probability of conformity did not "
            "come from the trials, and the U of a fitted function counted Student's t twice."
        ),
        affected_sheets.reports_monte_carlo,
        frozenset({"probability", "further"}),
    ),
    Erratum(
        "pass-with-points-not-judged",
        ("0.1.0",),
        ("el-024",),
        _("The whole calibration was said to pass although some of its points had no tolerance."),
        affected_sheets.points_not_judged,
        frozenset({"overall"}),
    ),
    Erratum(
        "class-beyond-its-range",
        ("0.1.0",),
        ("pt100",),
        _(
            "A thermometer was judged by its tolerance class at temperatures for which IEC 60751 "
            "does not define that class."
        ),
        affected_sheets.class_beyond_its_range,
        _ANY_FIGURE - {"value"},
    ),
    Erratum(
        "pass-despite-other-tests",
        ("0.1.0",),
        ("cg-18",),
        _(
            "The certificate did not say that repeatability or eccentricity exceeded the "
            "tolerance. Its statement of conformity covers the errors of indication alone."
        ),
        affected_sheets.has_a_tolerance,
        frozenset(),
        ("beyond_tolerance",),
    ),
    Erratum(
        "margin-of-a-temperature",
        ("0.1.0",),
        (OWN_METHODS,),
        _(
            "For a standard kept in K or °F, the margin of 1 % around a point of its certificate "
            "was measured from that unit's zero. A correction up to 3 K away could be taken "
            "without interpolation."
        ),
        affected_sheets.standard_not_in_celsius,
        _ANY_FIGURE,
    ),
    Erratum(
        "relative-drift-of-a-weight",
        ("0.1.0",),
        ("cg-18",),
        _("A weight's drift limit in per cent, in a sheet written by hand, was taken as zero."),
        affected_sheets.relative_drift,
        _FROM_U,
    ),
    Erratum(
        "drift-from-a-short-history",
        ("0.1.0",),
        (EVERY_METHOD,),
        _(
            "A standard's drift limit was taken from two certificates even when they were only "
            "weeks apart, so that it, and U, could be far too small."
        ),
        affected_sheets.drift_from_history,
        _FROM_U,
        in_records=True,
    ),
)
AFFECTED_RELEASES = frozenset(release for erratum in ERRATA for release in erratum.releases)


@dataclass(frozen=True)
class Recomputation:
    """Compares an old evaluation with what its sheet gives today."""

    found: Evaluation | None
    errata: list[Erratum]
    """These errata explain a difference or, if the sheet is now refused, may be the reason."""
    corrections: list[Difference] = field(default_factory=list)
    unexplained: list[Difference] = field(default_factory=list)
    problem: Notice | None = None


def errata_for(sheet: AnySheet, stated: Evaluation, release: str) -> list[Erratum]:
    """Gives the errata that can have changed the results that this release computed.

    It leaves out those whose wrong figure is in the sheet itself.
    """
    return [
        each for each in ERRATA if not each.in_records and each.applies_to(sheet, stated, release)
    ]


def recompute(
    sheet: AnySheet, stated: Evaluation, errata: Sequence[Erratum], budgets: bool = False
) -> Recomputation:
    """Evaluates the sheet again, and sorts the differences by whether an erratum explains them."""
    try:
        found = engine.evaluate(sheet)
    except InputError as error:
        causes = [each for each in errata if "value" in each.changes]
        return Recomputation(None, causes, problem=error.problems[0])
    every = differences(stated, found, budgets)
    explained = [each for each in every if any(erratum.explains(each) for erratum in errata)]
    return Recomputation(
        found,
        [erratum for erratum in errata if any(map(erratum.explains, explained))],
        explained,
        # A later release may say more than an earlier one did, without that being a fault.
        [each for each in every if each not in explained and each.kind != "added"],
    )
