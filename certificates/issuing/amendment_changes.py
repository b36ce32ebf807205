"""This module lists what an amendment changes in a certificate (ISO/IEC 17025 7.8.8)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from pydantic import BaseModel

from calibration.data_sheets.drafts import draft_fields
from calibration.data_sheets.problem_location import place_of
from calibration.models import Submission
from calibration.readings.recorded import changed_cells
from certificates.models import Certificate
from formats.layout.results import runs_of, stated
from formats.reading.typed_documents import value_at
from laboratory.models import LANGUAGES
from metrology.messages import Message, Param, _, figure, listing, say, verbatim
from metrology.procedures.deviations import deviations
from metrology.results.conformity import VERDICTS
from metrology.results.evaluation import Evaluation, Point

_MOST_POINTS = 40
_NONE = verbatim("—")
_TEXTS = {
    "customer.name": _("Customer"),
    "customer.address": _("Customer's address"),
    "job.reference": _("Customer's order"),
    "item.description": _("Item"),
    "item.manufacturer": _("Manufacturer"),
    "item.model": _("Model"),
    "item.serial_number": _("Serial number"),
    "item.asset_tag": _("Asset tag"),
    "item_condition": _("Condition of the item"),
    "received_on": _("Date of receipt"),
    "date": _("Date of calibration"),
    "due_on": _("Next calibration"),
    "place_address": _("Place of calibration"),
    "adjustment.description": _("Adjustment"),
    "remarks": _("Remarks"),
    "laboratory.name": _("Laboratory"),
    "laboratory.address": _("Laboratory's address"),
    "laboratory.accreditation": _("Accreditation"),
}


class Change(BaseModel):
    what: Message
    before: Message
    after: Message


def changes(old: Certificate, new: Certificate) -> Iterator[Change]:
    then, now = old.submission.results, new.submission.results
    assert then and now
    # Release 0.1.0 printed no job and no source of the tolerance, which is not a change.
    added = () if "tolerance_source" in old.content else ("job", "tolerance_source")
    unprinted = {name: new.content[name] for name in added if name in new.content}
    before = dict(_statements(old.content | unprinted, then))
    after = dict(_statements(new.content, now))
    if old.customer_id != new.customer_id:  # one customer must not learn of another
        typed = [*_TEXTS.values(), _("Deviations from the method"), _("Tolerance from")]
        before |= {x: say(_("Another")) for x in typed if x in before and before[x] != after.get(x)}
    for label in {**before, **after}:
        if before.get(label) != after.get(label):
            yield Change(
                what=say(label), before=before.get(label, _NONE), after=after.get(label, _NONE)
            )
    yield from _readings(old.submission, new.submission)
    moved = list(_points(then, now))
    yield from moved[:_MOST_POINTS]
    unlisted = say(_("See the results"))
    if len(moved) > _MOST_POINTS:
        more = say(_("{count} further points"), count=len(moved) - _MOST_POINTS)
        yield Change(what=more, before=_NONE, after=unlisted)
    if _further(then) != _further(now):
        yield Change(what=say(_("Further results, or an annex")), before=_NONE, after=unlisted)


def _statements(
    content: Mapping[str, Any], evaluation: Evaluation
) -> Iterator[tuple[str, Message]]:
    yield from (
        (label, verbatim(text))
        for path, label in _TEXTS.items()
        if (text := value_at(content, path))
    )
    typed = [verbatim(content["deviations"])] if content["deviations"] else []
    yield (
        _("Deviations from the method"),
        listing([*deviations(evaluation), *typed] or [_NONE], " "),
    )
    yield _("Language"), say(LANGUAGES[content["language"]])
    yield _("Annex: uncertainty budgets"), say(_("Yes") if content["budgets"] else _("No"))
    yield from ((f["label"], Message.model_validate(f["value"])) for f in content["item"]["facts"])
    conditions = (s for s in evaluation.sections if s.place == "conditions")
    yield from ((fact.label, fact.value) for section in conditions for fact in section.facts)
    standards = sorted(f"{each['code']} ({each['certificate']})" for each in content["standards"])
    revisions = [
        Message.model_validate(each["revision"])
        for each in content["standards"]
        if "revision" in each
    ]
    yield _("Standards"), listing([listing(standards), *revisions], ". ")
    yield _("Tolerance"), listing(each.tolerance for each in evaluation.series if each.tolerance)
    if evaluation.decision_rule and "tolerance_source" in content:
        yield _("Tolerance from"), Message.model_validate(content["tolerance_source"])
    yield _("Decision rule"), evaluation.decision_rule or _NONE


def _readings(old: Submission, new: Submission) -> Iterator[Change]:
    """Lists each reading that was changed, excluded or corrected, with any reason given."""
    method = new.calibration.method
    fields, cells = draft_fields(method), changed_cells(method, old.sheet, new.sheet)
    for cell in cells:
        before, after = (verbatim(text or "—") for text in (cell.before, cell.after))
        yield Change(what=place_of(cell.path, fields), before=before, after=after)
    then, now = ({r["reading"]: r for r in each.sheet["revisions"]} for each in (old, new))
    for path, known in (then | now).items():
        before, after = (_counted(each.get(path), known["original"]) for each in (then, now))
        if before != after:
            why = (
                say("{text} ({reason})", text=after, reason=known["reason"])
                if path in now
                else after
            )
            yield Change(what=place_of(path, fields), before=before, after=why)


def _counted(revision: Mapping[str, str] | None, original: str) -> Message:
    value = revision.get("corrected") if revision else original
    return verbatim(Decimal(value)) if value else say(_("Excluded"))


def _further(evaluation: Evaluation) -> list[object]:
    runs = (run for _name, _title, run in runs_of(evaluation))
    printed = (s for run in runs for s in run.sections if s.place in ("results", "annex"))
    return [(section.facts, section.paragraphs, section.table) for section in printed]


def _points(then: Evaluation, now: Evaluation) -> Iterator[Change]:
    old, new = _by_name(then), _by_name(now)
    for key in {**old, **new}:
        for first, second in zip_longest(old.get(key, []), new.get(key, [])):
            if _printed(first) != _printed(second):
                yield Change(
                    what=_name(key[0], second or first, bool(then.as_found or now.as_found)),
                    before=_result(first),
                    after=_result(second),
                )


def _by_name(evaluation: Evaluation) -> dict[tuple[str, object], list[Point]]:
    found: dict[tuple[str, object], list[Point]] = {}
    for name, _title, run in runs_of(evaluation):
        for point in run.points:
            identity = tuple(detail.reported for detail in point.details if detail.identifies)
            found.setdefault(
                (name, (point.series, point.unit, point.nominal, identity)), []
            ).append(point)
    return found


def _printed(point: Point | None) -> object:
    return point and (
        point.reported,
        point.conformity,
        point.scope,
        [d.reported for d in point.details],
    )


def _name(run: str, point: Point, adjusted: bool) -> Message:
    """Names a point by its reference value, as the table of results does."""
    place = point.reported.reference or point.nominal
    parts: list[Param] = [figure(Decimal(place), point.unit)] if place else []
    parts += [figure(Decimal(d.reported), d.unit) for d in point.details if d.identifies]
    final = _("As left, at {point}") if adjusted else _("At {point}")
    return say(
        _("As found, at {point}") if run == "as_found" else final, point=listing(parts, "; ")
    )


def _result(point: Point | None) -> Message:
    if point is None:
        return _NONE
    parts = [stated(point), *([say(VERDICTS[point.conformity])] if point.conformity else [])]
    return listing(
        parts + ([say(_("outside the scope"))] if point.scope == "outside" else []), "; "
    )
