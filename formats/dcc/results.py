"""Writes a run's points as a DCC's lists, following PTB's good-practice files.

The lists state errors, so a correction is written with the opposite sign.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from formats.dcc.elements import DCC, Element, Expanded, Texts, column
from metrology.messages import Message, _
from metrology.results.evaluation import Point, RunResult
from metrology.results.rounding import plain, settle

VERDICTS = {
    "pass": "pass",
    "fail": "fail",
    "conditional_pass": "conditionalPass",
    "conditional_fail": "conditionalFail",
}


def lists(
    run: RunResult, probability: float | None, text: Texts
) -> Iterator[tuple[Message | str, Element]]:
    """Yields the title and the DCC list of each series."""
    for number, members in groupby(run.points, lambda point: point.series):
        title, points = run.series[number].title or _("Results"), list(members)
        yield title, DCC.list(text("name", title), *_quantities(points, run, probability, text))


def _quantities(
    points: Sequence[Point], run: RunResult, probability: float | None, text: Texts
) -> Iterator[Element]:
    first, heading = points[0], run.series[points[0].series]
    if first.reference is not None:
        for name, label, kind in (
            ("reference", heading.reference_label, "basic_referenceValue"),
            ("indication", heading.indication_label, "basic_measuredValue"),
        ):
            shown = [getattr(point.reported, name) for point in points]
            values = column(shown, first.unit, False, of_0_1_0=text.of_0_1_0)
            yield DCC.quantity(text("name", label), values, refType=kind)
    is_error, sign = first.measurand != "value", -1 if first.measurand == "correction" else 1
    result = DCC.quantity(
        text("name", _("Error") if is_error else heading.value_label or _("Value")),
        column(
            [plain(sign * Decimal(point.reported.value)) for point in points],
            first.unit,
            is_error,
            _expanded(points, probability),
            text.of_0_1_0,
        ),
        refType="basic_measurementError" if is_error else "basic_measuredValue",
    )
    if metadata := [*_conformity(points, sign, text), *_scope(points, text)]:
        result.append(DCC.measurementMetaData(*metadata))
    yield result
    # Details that follow from a correction are left out: their sign would oppose the error's.
    for index, detail in enumerate(first.details):
        if detail.before in ("reference", "indication"):
            shown = [point.details[index].reported for point in points]
            yield DCC.quantity(
                text("name", detail.label),
                column(shown, detail.unit, False, of_0_1_0=text.of_0_1_0),
            )


def _expanded(points: Sequence[Point], probability: float | None) -> Expanded:
    """Gives each point's U and k, and their coverage probability.

    A fixed k takes the probability of a normal distribution. D-SI allows no k below 1, so such a k
    is written as NaN.
    """
    fixed = round(math.erf(points[0].coverage_factor / math.sqrt(2)), 4)
    return Expanded(
        [point.reported.expanded_uncertainty for point in points],
        [p.reported.coverage_factor if p.coverage_factor >= 1 else "NaN" for p in points],
        [plain(settle(probability or fixed))],
    )


def _conformity(points: Sequence[Point], sign: int, text: Texts) -> Iterator[Element]:
    if not all(point.conformity for point in points):
        return

    def limits(side: int, label: str, kind: str, guarded: bool) -> Iterator[Element]:
        own = [p.upper_limit if side * sign > 0 else p.lower_limit for p in points]
        if None not in own:
            bands = [(point.guard_band or 0) if guarded else 0 for point in points]
            values = (
                settle(sign * (x or 0) - side * w, x or 0) for x, w in zip(own, bands, strict=True)
            )
            yield DCC.quantity(
                text("name", label),
                column(list(map(plain, values)), points[0].unit, True, of_0_1_0=text.of_0_1_0),
                refType=kind,
            )

    yield DCC.metaData(
        text("declaration", _("Conformity")),
        DCC.conformityXMLList(" ".join(VERDICTS[point.conformity or ""] for point in points)),
        DCC.data(
            *limits(-1, _("Lower tolerance limit"), "basic_toleranceLimitLower", False),
            *limits(1, _("Upper tolerance limit"), "basic_toleranceLimitUpper", False),
            *limits(-1, _("Lower acceptance limit"), "basic_acceptanceLimitLower", True),
            *limits(1, _("Upper acceptance limit"), "basic_acceptanceLimitUpper", True),
        ),
        refType="basic_conformity",
    )


def _scope(points: Sequence[Point], text: Texts) -> Iterator[Element]:
    def flags(label: str, *scopes: str) -> Element:
        valid = " ".join(str(point.scope in scopes).lower() for point in points)
        element: Element = DCC.metaData(text("declaration", label), DCC.validXMLList(valid))
        return element

    if points[0].scope:
        yield flags(_("Within the accredited scope"), "inside", "raised")
        yield flags(_("U is raised to the CMC"), "raised")
