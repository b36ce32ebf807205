"""This module finds what a technician or a reviewer should weigh before going on.

Advice never blocks a submission or an approval. The pages and the API share it.
"""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from calibration import job_items
from calibration.data_sheets import services as data_sheets
from calibration.data_sheets.assembly import Assembly, covers_about_95
from calibration.data_sheets.drafts import USUAL_INTERPOLATION, draft_fields
from calibration.data_sheets.lab_rules import LabRules
from calibration.data_sheets.problem_location import place_of
from calibration.models import Calibration, State, Submission
from calibration.readings.recorded import changed_cells
from calibration.review import services
from calibration.review.particulars import entered_on
from calibration.review.stale_records import changed_since, doubts, specification_changes
from formats.reading.numbers import parse_number
from formats.reading.typed_documents import unit_of, value_at
from laboratory import audit
from laboratory.models import Laboratory
from metrology import engine
from metrology.messages import Message, Notice, Param, _, figure, join_path, listing, notice, say
from metrology.results.conformity import Decision
from metrology.results.evaluation import Evaluation
from metrology.sheets.fields import FieldSpec, describe

_SETTINGS = ("settings", "decision", "coverage", "interpolation_uncertainty")
_A_WEEKEND = datetime.timedelta(3)


def at_the_bench(calibration: Calibration, assembly: Assembly) -> list[Notice]:
    """Gives the advice on a draft. Unusual settings are reported even while it is incomplete."""
    document = assembly.sheet.document() if assembly.sheet else assembly.document
    found = [*_departures(calibration, document), *_of_the_work(calibration)]
    if assembly.sheet and assembly.notes:
        found += _of_the_sheet(
            calibration, assembly.sheet, assembly.evaluation, assembly.notes.place
        )
    return found


def in_review(submission: Submission) -> list[Notice]:
    calibration, sheet = submission.calibration, engine.load_calibration_sheet(submission.sheet)
    found = [
        *doubts(submission),
        *_departures(calibration, submission.sheet_in_full),
        *_of_the_sheet(calibration, sheet, submission.results, submission.particulars["place"]),
        *_of_the_work(calibration),
    ]
    if changed := changed_since(submission):
        template = _(
            "These records have changed since the data sheet was submitted: {names}. To "
            "use their current values, return the data sheet and have it submitted again."
        )
        found.append(notice("records_changed", template, names=", ".join(changed)))
    return found


def _departures(calibration: Calibration, document: Mapping[str, Any]) -> Iterator[Notice]:
    """Names each setting that is not the method's, the lab's or the customer's usual one."""
    method = calibration.method
    usual = {
        "settings": LabRules(Laboratory.current(), method, calibration).usual_settings(),
        "decision": (calibration.agreed_decision or Decision()).document(),
        "coverage": method.sheet.model_fields["coverage"].default.document(),
        "interpolation_uncertainty": USUAL_INTERPOLATION,
    }
    fields = [spec for spec in draft_fields(method) if spec.name in _SETTINGS]
    labelled = [*fields, *describe(method.part("settings"))]
    for path, spec in _leaves(fields):
        given, normal = value_at(document, path), value_at(usual, path)
        read = Decimal if spec.kind == "number" else str
        place, unit = (
            place_of(path.removeprefix("settings."), labelled),
            unit_of(spec, path, document),
        )
        if given is not None and (normal is None or read(given) != read(normal)):
            template = _("{place}: {given}, where the usual is {usual}.")
            shown = {"given": _in_words(spec, given, unit), "usual": _in_words(spec, normal, unit)}
            yield notice("unusual_setting", template, path, place=place, **shown)
        typed = value_at(calibration.draft, path) if path.startswith("settings.room.") else None
        if typed and given and typed != spec.default and _is_other(typed, given):
            template = _(
                "{place}: {typed} was typed, but the laboratory's limit of {given} applies. Only a "
                "manager can widen it, under Laboratory, Methods."
            )
            limit = _in_words(spec, given, unit)
            yield notice("limit_not_widened", template, path, place=place, typed=typed, given=limit)


def _is_other(typed: str, given: str) -> bool:
    try:
        return parse_number(typed) != Decimal(given)
    except ValueError:  # the sheet itself reports it
        return False


def _leaves(specs: Sequence[FieldSpec], parent: str = "") -> Iterator[tuple[str, FieldSpec]]:
    for spec in specs:
        path = join_path(parent, spec.name)
        yield from _leaves(spec.fields, path) if spec.kind == "group" else [(path, spec)]


def _in_words(spec: FieldSpec, value: Any, unit: str) -> Param:
    if value is None:
        return say(_("to leave it empty"))
    if spec.kind == "boolean":
        return say("“{text}”", text=say(_("Yes") if value else _("No")))
    if spec.kind == "number":
        return figure(Decimal(value), unit)
    return say("“{text}”", text=spec.choices.get(value, value))


def _of_the_sheet(
    calibration: Calibration, sheet: engine.AnySheet, evaluation: Evaluation | None, place: str
) -> Iterator[Notice]:
    if (entered := entered_on(calibration)) - sheet.date > _A_WEEKEND:
        template = _(
            "The calibration is dated {day}, but its readings were last entered on "
            "{entered}, {days} days later. Check the calibration date against the "
            "original record."
        )
        days = (entered - sheet.date).days
        yield notice("back_dated", template, "date", day=sheet.date, entered=entered, days=days)
    lines = [row for row in Laboratory.current().scope if row["procedure"] == sheet.procedure]
    if lines and not sheet.scope:
        if not covers_about_95(sheet, evaluation):
            why = _(
                "The certificate will have no accreditation mark, because the coverage "
                "probability is not about 95 %."
            )
        elif place != "laboratory":
            why = _(
                "The certificate will have no accreditation mark, because the accredited "
                "scope did not cover work on site."
            )
        else:
            why = _(
                "The certificate will have no accreditation mark, because the accredited "
                "scope did not cover this calibration on its date."
            )
        yield notice("not_accredited", why)
    if calibration.amends and calibration.amendment:
        yield from _of_an_amendment(calibration, calibration.amends.sheet_in_full, sheet.document())


def _of_an_amendment(
    calibration: Calibration, then: Mapping[str, Any], now: Mapping[str, Any]
) -> Iterator[Notice]:
    labels: dict[str, Message] = {
        **{spec.name: spec.label for spec in draft_fields(calibration.method)},
        "instrument": say(_("The instrument's specification")),
        "standards": say(_("Standards")),
        "scope": say(_("Scope")),
        "method": say(_("Method")),
    }
    parts = [label for name, label in labels.items() if then.get(name) != now.get(name)]
    assert calibration.amends
    if (
        calibration.amends.particulars["item"]["serial_number"]
        != calibration.instrument.serial_number
    ):
        parts.append(say(_("Serial number")))
    if parts := parts + [say(_("Customer"))] * calibration.corrects("customer"):
        template = _(
            "Against the certificate that it replaces, this amendment changes: {parts}. Check that "
            "its reason accounts for each."
        )
        yield notice("amended", template, parts=listing(parts, "; "))


def _of_the_work(calibration: Calibration) -> Iterator[Notice]:
    """Gives what happened around the readings, which the sheet itself does not show."""
    for event in () if calibration.has_changed_hands else specification_changes(calibration):
        template = _(
            "{name} changed the instrument's specification, or its job's tolerance, after this "
            "sheet was opened."
        )
        yield notice("specification_changed", template, name=event.actor_name)
    if version := calibration.method_version:
        if newer := calibration.newer_method_version:
            template = _(
                "This calibration follows version {own} of its method, but version {newer} is "
                "now in use."
            )
            yield notice("method_superseded", template, own=version.number, newer=newer.number)
        if not version.method.in_use:
            yield notice("method_retired", _("This instrument's method is retired."))
    if calibration.amends:
        return
    cancelled = calibration.of_the_same_visit().filter(state=State.CANCELLED).defer("draft")
    for event in audit.events_of(*cancelled).filter(action=services.CANCELLED):
        template = _("Another data sheet of this item, {number}, was cancelled: {reason}")
        number = Calibration(pk=event.subject_id).number
        yield notice("other_sheet", template, number=number, reason=event.reason)
    if audit.events_of(calibration).filter(action=data_sheets.ADJUSTMENT_UNDONE).exists():
        yield notice("adjustment_undone", _("An adjustment was recorded, and then taken back."))
    yield from _of_the_job(calibration)
    yield from _of_the_consent(calibration)
    submissions = calibration.submissions.exclude(pk=calibration.submission_id or 0)
    if calibration.state == State.SUBMITTED and (first := submissions.order_by("pk").first()):
        as_found = calibration.draft.get("as_found") if "as_found" not in first.sheet else None
        now = {"readings": as_found} if as_found else calibration.draft
        if count := sum(
            bool(c.before) for c in changed_cells(calibration.method, first.sheet, now)
        ):
            template = _(
                "Cells that were overtyped or removed since it was first submitted: {count}."
            )
            yield notice("readings_overtyped", template, count=count)


def _of_the_job(calibration: Calibration) -> Iterator[Notice]:
    if (item := calibration.job_item) is None:
        if item := job_items.waiting_item(calibration.instrument):
            template = _(
                "The instrument is on job {job}, received on {day}. This sheet is not part of it, "
                "so that job's terms do not apply."
            )
            yield notice(
                "not_on_the_job", template, job=item.job.number, day=str(item.job.received_on)
            )
        return
    for name, label, recorded in (
        ("received_on", _("Date of receipt"), str(item.job.received_on)),
        ("item_condition", _("Condition of the item"), item.condition),
    ):
        if recorded and calibration.draft.get(name) != recorded:
            template = _("{label}: the job has “{recorded}”, but this sheet has “{own}”.")
            own = calibration.draft.get(name, "")
            yield notice(
                "differs_from_the_job", template, name, label=say(label), recorded=recorded, own=own
            )


def _of_the_consent(calibration: Calibration) -> Iterator[Notice]:
    latest = job_items.consents_of(calibration).last()
    is_adjusted = "as_found" in calibration.draft
    if latest and latest.given is False and is_adjusted:
        yield notice(
            "consent_refused", _("The item was adjusted, although the customer refused consent.")
        )
    if latest and latest.given and not is_adjusted and calibration.state == State.SUBMITTED:
        template = _("The customer agreed to an adjustment, but none is recorded on this sheet.")
        yield notice("not_adjusted", template)
