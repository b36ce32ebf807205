"""Compares the figures that two evaluations of the same sheet would print."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from pydantic import Field

from metrology.history.impact import UNDERSTATED, name_of
from metrology.messages import Message, _, figure, listing, say, verbatim
from metrology.results.conformity import OVERALL, VERDICTS
from metrology.results.evaluation import MEASURANDS, Evaluation, Point, Result, RunResult, Section
from metrology.results.rounding import place_of, reported_probability, significant

Kind = Literal[
    "value",
    "limits",
    "uncertainty",
    "verdict",
    "probability",
    "scope",
    "overall",
    "interval",
    "further",
    "added",
]
Weight = Literal["flipped", "beyond", "stands"]

_SCOPES = {
    "inside": _("Inside the scope"),
    "raised": _("Inside the scope, with U raised to the CMC"),
    "outside": _("Outside the scope"),
}
_NOTHING = verbatim("—")
# Another version of numpy may draw other Monte Carlo trials, which moves a figure by this share.
_SAMPLING = Decimal("0.02")


class Difference(Result):
    run: Literal["readings", "as_found"]
    place: Message = Field(description="The point or the section.")
    figure: Message
    printed: Message
    corrected: Message
    kind: Kind
    outcome: Weight = Field(description="What this alone would mean in an impact analysis.")
    section: str = ""

    @property
    def in_words(self) -> Message:
        parts = {name: getattr(self, name) for name in ("place", "figure", "printed", "corrected")}
        return say(
            _("{place}, {figure}: it was {printed}, and the sheet gives {corrected}."), **parts
        )


@dataclass(frozen=True)
class _Figure:
    label: str
    kind: Kind
    shown: Message
    number: Decimal | None = None


def differences(stated: Evaluation, found: Evaluation, budgets: bool = False) -> list[Difference]:
    """Lists the printed figures that differ between two evaluations of a sheet.

    `budgets` says whether the certificate has the annex that prints the uncertainty budgets.
    """
    runs = [("as_found", stated.as_found, found.as_found), ("readings", stated, found)]
    changes = [
        Difference.model_validate({"run": name, **each})
        for name, old, new in runs
        if old or new
        for each in _of_run(old, new, budgets)
    ]
    rules = [each.decision_rule for each in (stated, found)]
    if all(rules) and _numbers(rules[0] or "") != _numbers(rules[1] or ""):
        rule = _change(say(_("Conformity")), _("Decision rule"), rules[0], rules[1], "limits")
        changes.append(Difference.model_validate({"run": "readings", **rule}))
    return changes


def _change(
    place: Message,
    label: str,
    old: Message | None,
    new: Message | None,
    kind: Kind,
    outcome: Weight = "beyond",
) -> dict[str, object]:
    shown = {"printed": old or _NOTHING, "corrected": new or _NOTHING}
    return {"place": place, "figure": say(label), **shown, "kind": kind, "outcome": outcome}


def _of_run(
    old: RunResult | None, new: RunResult | None, budgets: bool
) -> Iterator[dict[str, object]]:
    whole = say(_("All points"))
    then, now = ([(p.rows, p.measurand, p.unit) for p in r.points] if r else [] for r in (old, new))
    if not (old and new) or then != now:
        yield _change(whole, _("Points"), verbatim(len(then)), verbatim(len(now)), "value")
        return
    sampled = any(point.coverage_rule == "monte_carlo" for point in new.points)
    for before, after in zip(old.points, new.points, strict=True):
        yield from _of_point(before, after, budgets, sampled)
    if old.conformity != new.conformity:
        verdicts = [say(OVERALL[run.overall]) if run.overall else None for run in (old, new)]
        yield _change(whole, _("Result"), verdicts[0], verdicts[1], "overall", "flipped")
    for first, second in zip(old.series, new.series, strict=False):
        if _numbers(first.tolerance or "") != _numbers(second.tolerance or ""):
            yield _change(
                whole, _("Tolerance"), first.tolerance, second.tolerance, "limits", "stands"
            )
    yield from _of_sections(old, new, sampled)


def _of_point(old: Point, new: Point, budgets: bool, sampled: bool) -> Iterator[dict[str, object]]:
    then, now = _figures(old, budgets), _figures(new, budgets)
    for name in {**then, **now}:
        before, after = then.get(name), now.get(name)
        known = before or after
        assert known
        kind = known.kind
        is_statement = kind == "verdict" or (
            kind == "scope" and "outside" in (old.scope, new.scope)
        )
        outcome: Weight = "flipped" if is_statement else "stands"
        if before and after and before.number is not None and after.number is not None:
            a, b = before.number, after.number
            if before.shown == after.shown or (sampled and _is_alike(a, b, kind, new)):
                continue
            if kind in ("value", "limits") and _agree(a, b):
                continue  # only its last place has moved, with that of U
            if kind == "interval" and abs(b - a) > (UNDERSTATED - 1) * abs(
                a - Decimal(old.reported.value)
            ):
                outcome = "beyond"
            if name == "expanded_uncertainty" and b > UNDERSTATED * a:
                outcome = "beyond"
        elif before == after:
            continue
        shown = [each.shown if each else None for each in (before, after)]
        yield _change(name_of(old), known.label, shown[0], shown[1], kind, outcome)


def _figures(point: Point, budgets: bool) -> dict[str, _Figure]:
    def number(label: str, kind: Kind, text: str | Decimal, unit: str = point.unit) -> _Figure:
        return _Figure(label, kind, verbatim(figure(Decimal(text), unit)), Decimal(text))

    columns: dict[str, tuple[str, Kind, str]] = {
        "reference": (_("Reference"), "value", point.unit),
        "indication": (_("Indication"), "value", point.unit),
        "value": (MEASURANDS[point.measurand], "value", point.unit),
        "expanded_uncertainty": ("U", "uncertainty", point.unit),
        "coverage_factor": ("k", "uncertainty", ""),
        "lower_limit": (_("Lower limit"), "limits", point.unit),
        "upper_limit": (_("Upper limit"), "limits", point.unit),
        "test_uncertainty_ratio": (_("TUR"), "uncertainty", ""),
    }
    found = {
        name: number(label, kind, text, unit)
        for name, (label, kind, unit) in columns.items()
        if (text := getattr(point.reported, name)) is not None
    }
    for detail in point.details:
        kind: Kind = "further" if detail.label == "U" else "value"
        kind = "interval" if detail.name in ("interval_low", "interval_high") else kind
        found[f"{detail.name} column"] = number(detail.label, kind, detail.reported, detail.unit)
    if point.probability_of_conformity is not None:
        sign, percent = reported_probability(point.probability_of_conformity)
        shown = say("{sign}{percent}", sign=sign, percent=figure(percent, "%"))
        found["probability"] = _Figure("Pc", "probability", shown, percent)
    if point.conformity:
        found["verdict"] = _Figure(_("Result"), "verdict", say(VERDICTS[point.conformity]))
    if point.scope:
        found["scope"] = _Figure(_("Scope"), "scope", say(_SCOPES[point.scope]))
    if budgets:
        label, u = _("Combined standard uncertainty u"), significant(point.standard_uncertainty, 3)
        found["u"] = number(label, "uncertainty", u)
    return found


def _last_digit(*numbers: Decimal) -> Decimal:
    return Decimal(1).scaleb(max(map(place_of, numbers)))


def _agree(first: Decimal, second: Decimal) -> bool:
    """Tells whether two figures could be the same number, rounded to different places."""
    places = place_of(first), place_of(second)
    return first == second or (
        places[0] != places[1] and abs(first - second) < _last_digit(first, second)
    )


def _is_alike(first: Decimal, second: Decimal, kind: Kind, point: Point) -> bool:
    """Tells whether two figures differ by no more than Monte Carlo sampling explains."""
    if kind in ("value", "limits"):
        return _agree(first, second)
    size = max(abs(second), Decimal(point.reported.expanded_uncertainty) * (kind == "interval"))
    slack = Decimal("0.3") if kind == "probability" else _SAMPLING * size
    return abs(first - second) <= slack + _last_digit(first, second)


def _of_sections(old: RunResult, new: RunResult, sampled: bool) -> Iterator[dict[str, object]]:
    """Compares the sections' figures only, since a later release may word them differently."""
    then, now = _lines(old), _lines(new)
    printed = {key[:2] for key in then}
    for key in {**then, **now}:
        section, before = then.get(key) or (now[key][0], None)
        after = now[key][1] if key in now else None
        place = section.title or _("Remarks")
        place = say(place) if isinstance(place, str) else place
        label = _("Table") if key[2] == "row" else _("Statement")
        if key[:2] not in printed:
            yield _change(place, label, None, after, "added") | {"section": section.name}
            continue
        a, b = _numbers(before or ""), _numbers(after or "")
        noise = max(map(abs, b), default=Decimal(0)).scaleb(-9)
        apart = [
            (x, y)
            for x, y in zip(a, b, strict=False)
            if not _agree(x, y)
            and abs(x - y)
            > noise + abs(y).scaleb(-6) + sampled * (_SAMPLING * abs(y) + _last_digit(x, y))
        ]
        if apart or len(a) != len(b):
            grows = any(abs(y) > UNDERSTATED * abs(x) for x, y in apart)
            change = _change(
                place, label, before, after, "further", "beyond" if grows else "stands"
            )
            yield change | {"section": section.name}


def _lines(run: RunResult) -> dict[tuple[str, int, str, int], tuple[Section, Message]]:
    """Gives each fact, paragraph and row that a certificate prints, by section and position."""
    lines: dict[tuple[str, int, str, int], tuple[Section, Message]] = {}
    seen: list[str] = []
    for section in (each for each in run.sections if each.place != "bench"):
        rows = [
            listing((figure(Decimal(c)) if isinstance(c, str) else c for c in row), "; ")
            for row in (section.table.rows if section.table else ())
        ]
        parts = {"fact": [f.value for f in section.facts], "text": section.paragraphs, "row": rows}
        lines |= {
            (section.name, seen.count(section.name), part, index): (section, message)
            for part, messages in parts.items()
            for index, message in enumerate(messages)
        }
        seen.append(section.name)
    return lines


def _numbers(text: Message | str) -> list[Decimal]:
    return [
        Decimal(x) for x in re.findall(r"-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,3})?", str(text))
    ]
