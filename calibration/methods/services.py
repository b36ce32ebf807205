"""These services make every change to a lab's own method."""

from collections.abc import Callable, Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from calibration.methods import drafts
from calibration.methods.models import LabMethod, MethodState, MethodVersion
from formats import documents
from formats.reading import typed_documents
from instruments.models import Instrument
from laboratory import audit, records
from laboratory.models import MANAGERS, REVIEWERS, User
from laboratory.people import independence
from laboratory.records import Conflict
from metrology.language.definition import check_method_name
from metrology.language.procedure import procedure_from
from metrology.messages import InputError, _, notice, placed, refusal, refuse_any
from metrology.procedures.procedure import Procedure
from metrology.sheets.field_errors import validate
from metrology.sheets.fields import describe

STARTED = audit.action("method.started", _("Version started"))
EDITED = audit.action("method.edited", _("Method edited"))
TRIED = audit.action("method.tried", _("Trial edited"))
SUBMITTED = audit.action("method.submitted", _("Submitted"))
RETURNED = audit.action("method.returned", _("Returned"))
APPROVED = audit.action("method.approved", _("Approved"))
USE_CHANGED = audit.action("method.use_changed", _("Retired, or put back in use"))

watchers: list[Callable[[MethodVersion], None]] = []
"""These are called with each approved version.

`certificates` adds itself, since this app may not import it.
"""


@transaction.atomic
def start_version(
    actor: User, name: str, definition: Mapping[str, Any] | None = None
) -> MethodVersion:
    """Starts a new method, or the next version of a known one, by default as a copy of the last."""
    records.require(actor, MANAGERS)
    with placed("name"):
        check_method_name(name)
    audit.lock()
    method = records.locked(LabMethod.objects.get_or_create(name=name)[0])
    last = method.versions.order_by("number").last()
    if last and last.state != MethodState.APPROVED:
        template = _("Version {number} of this method is not approved yet. Work on that one.")
        raise Conflict(notice("version_open", template, "name", number=last.number))
    if definition is None:
        definition = last.draft if last else {}
    version = method.versions.create(
        number=last.number + 1 if last else 1,
        draft=_shaped(definition),
        trial=last.trial if last else {},
    )
    version.contributors.add(actor)
    audit.record(actor, STARTED, version, after={"definition": version.draft})
    return version


def import_method(actor: User, document: object, name: str = "") -> MethodVersion:
    """Imports a method's file as a draft, since this lab must try and approve it too."""
    records.require(actor, MANAGERS)
    own_name, definition = drafts.from_file(document)
    return start_version(actor, name or own_name, definition)


@transaction.atomic
def save_definition(
    actor: User, version: MethodVersion, definition: Mapping[str, Any], revision: int | None = None
) -> MethodVersion:
    """Saves the definition as it was typed, mistakes included."""
    current = _in_draft(actor, version, revision)
    before, current.draft = current.draft, _shaped(definition)
    return _store(actor, current, EDITED, {"definition": before}, {"definition": current.draft})


@transaction.atomic
def save_trial(
    actor: User, version: MethodVersion, trial: Mapping[str, Any], revision: int | None = None
) -> MethodVersion:
    current = _in_draft(actor, version, revision)
    procedure = procedure_from(drafts.method_of(current))
    before, current.trial = current.trial, drafts.shaped_trial(procedure, trial)
    return _store(actor, current, TRIED, before, current.trial)


@transaction.atomic
def submit(actor: User, version: MethodVersion) -> MethodVersion:
    """Freezes the method with its trial, which must give results."""
    current = _in_draft(actor, version, None)
    procedure = procedure_from(drafts.method_of(current))
    trial = drafts.tried(procedure, current.trial)
    refuse_any(problem.under("trial") for problem in trial.problems)
    assert trial.sheet
    _check_instruments_fit(procedure)
    current.sheet = trial.sheet.document()
    current.digest = documents.digest(current.sheet)
    current.contributors.add(actor)
    return _move(actor, current, MethodState.SUBMITTED, SUBMITTED)


@transaction.atomic
def return_to_draft(actor: User, version: MethodVersion, comment: str) -> MethodVersion:
    records.require(actor, REVIEWERS)
    current = _in_state(version, MethodState.SUBMITTED)
    current.sheet, current.digest = None, ""
    return _move(
        actor, current, MethodState.DRAFT, RETURNED, records.required_text(comment, "comment")
    )


@transaction.atomic
def approve(actor: User, version: MethodVersion, digest: str, comment: str = "") -> MethodVersion:
    """Approves a version for new data sheets. Those that are already open keep their version."""
    records.require(actor, REVIEWERS)
    current = _in_state(version, MethodState.SUBMITTED)
    # Only managers write methods, and they also hand out everyone's first password.
    started = audit.events_of(current).earliest("pk").at
    independence.check(actor, current.contributors.all(), since=started)
    if digest != current.digest:
        template = _(
            "This method was submitted again after you opened it. Review it again before "
            "you approve it."
        )
        raise Conflict(notice("digest_differs", template, "digest"))
    _check_instruments_fit(current.procedure)
    current.approved_by, current.approved_at = actor.full_name, timezone.now()
    comment = comment.strip() and records.required_text(comment, "comment")
    approved = _move(actor, current, MethodState.APPROVED, APPROVED, comment)
    for watcher in watchers:
        watcher(approved)
    return approved


def set_in_use(actor: User, method: LabMethod, in_use: bool) -> LabMethod:
    """Retires a method or puts it back in use. A retired one takes no new instruments or sheets."""
    records.require(actor, MANAGERS)
    return records.save(actor, USE_CHANGED, method, {"in_use": in_use})


def _shaped(definition: Mapping[str, Any]) -> typed_documents.Typed:
    return typed_documents.shaped(drafts.DEFINITION.fields, definition, drafts.DEFINITION.name)


def _check_instruments_fit(procedure: Procedure) -> None:
    """Refuses a version that the registered instruments would not fit.

    Their figures were entered under the version in use, and must mean the same under this one.
    """
    items = Instrument.objects.filter(procedure=procedure.name)
    if (first := items.first()) is None:
        return
    now = {spec.name: spec.unit for spec in describe(procedure.part("instrument"))}
    for spec in describe(first.method.part("instrument")):
        if now.get(spec.name) != spec.unit:
            template = _(
                "Registered instruments already use the field “{label}”, so that field must "
                "keep its name and unit."
            )
            raise refusal("instruments_do_not_fit", template, label=spec.label)
    for item in items.iterator():
        try:
            validate(procedure.part("instrument"), item.specification)
        except InputError as error:
            template = _(
                "The specification of {instrument} would no longer be valid in the field "
                "“{field}”. Keep the instrument's unit in the method, and give each new "
                "figure a default."
            )
            field = error.problems[0].path
            raise refusal(
                "instruments_do_not_fit", template, instrument=str(item), field=field
            ) from None


def _in_state(version: MethodVersion, state: MethodState) -> MethodVersion:
    current = records.locked(version)
    if current.state != state:
        template = _("This cannot be done: the method's state is now “{state}”.")
        raise Conflict(notice("wrong_state", template, state=current.get_state_display()))
    return current


def _in_draft(actor: User, version: MethodVersion, revision: int | None) -> MethodVersion:
    records.require(actor, MANAGERS)
    current = _in_state(version, MethodState.DRAFT)
    if revision not in (None, current.revision):
        template = _(
            "Someone has changed this record since you opened it. Open it in another tab "
            "to see their change. If you save again, what you see here replaces their "
            "change."
        )
        raise Conflict(notice("stale_revision", template, "revision"))
    return current


def _store(
    actor: User,
    current: MethodVersion,
    action: str,
    before: typed_documents.Typed,
    after: typed_documents.Typed,
) -> MethodVersion:
    if after != before:
        current.revision += 1
        current.save()
        current.contributors.add(actor)
        audit.record(actor, action, current, before=before, after=after)
    return current


def _move(
    actor: User, current: MethodVersion, state: MethodState, action: str, reason: str = ""
) -> MethodVersion:
    before, current.state = {"state": current.state}, state
    current.save()
    after = {"state": state.value, "digest": current.digest}
    audit.record(actor, action, current, before=before, after=after, reason=reason)
    return current
