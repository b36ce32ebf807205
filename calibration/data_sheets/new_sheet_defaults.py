"""This module chooses the points, standards and settings that a new data sheet starts with."""

from typing import Any

from calibration.data_sheets.drafts import draft_fields, setpoints_only
from calibration.models import Calibration, State
from formats.reading.typed_documents import Typed, shaped
from instruments.jobs.models import JobItem
from instruments.models import Instrument
from laboratory.models import Laboratory
from laboratory.profile.method_settings import setting_of
from metrology.messages import InputError, _, refusal
from metrology.procedures.procedure import Rows
from metrology.sheets.fields import MAX_ROWS
from standards.fitness import fitness_of
from standards.models import Standard


def precedent(instrument: Instrument) -> Calibration | None:
    """Finds the calibration that a new data sheet should start from.

    It is the instrument's last one, or else that of another instrument of the same model and
    specification.
    """
    issued = Calibration.objects.filter(state=State.ISSUED, certificates__withdrawal=None).order_by(
        "-pk"
    )
    if own := issued.filter(instrument=instrument).first():
        return own if _fits(own, instrument) else None
    alike = issued.filter(
        instrument__procedure=instrument.procedure,
        instrument__manufacturer__iexact=instrument.manufacturer,
        instrument__model__iexact=instrument.model,
    )
    return next(
        (each for each in alike[: 20 if instrument.model else 0] if _fits(each, instrument)), None
    )


def _fits(earlier: Calibration, instrument: Instrument) -> bool:
    """Tells whether an earlier calibration had the same method and specification.

    Points mean the same only in the same range and units, but the tolerance may differ.
    """
    then = earlier.submission.sheet["instrument"] if earlier.submission else earlier.specification
    now = instrument.specification
    same = all(then.get(name) == now.get(name) for name in {*then, *now} - {"tolerance"})
    return same and earlier.instrument.procedure == instrument.procedure


def _as_typed(instrument: Instrument, tables: dict[str, Rows], decimal_mark: str) -> Typed:
    numbers = {
        c.name for table in instrument.method.tables for c in table.fields if c.kind == "number"
    }
    return {
        table: [
            {n: x.replace(".", decimal_mark) if n in numbers else x for n, x in row.items()}
            for row in rows[:MAX_ROWS]
        ]
        for table, rows in tables.items()
    }


def first_draft(
    instrument: Instrument,
    like: Calibration | None = None,
    decimal_mark: str = ".",
    item: JobItem | None = None,
) -> Typed:
    """Builds the draft that a new data sheet starts with.

    The method's suggestion is overridden by the earlier calibration `like`, and that by what the
    job asks for.
    """
    lab, agreed = Laboratory.current(), instrument.customer.agreed
    decision = item.agreed_decision if item else agreed.decision
    draft: Typed = {
        "date": lab.today().isoformat(),
        "readings": _as_typed(
            instrument, instrument.method.suggest(instrument.specified), decimal_mark
        ),
        "language": agreed.language or lab.language,
        "budgets": lab.budgets,
        "due_agreed": agreed.due_date,
        "decision": decision and decision.document(),
    }
    if like and not _fits(like, instrument):
        raise refusal(
            "invalid",
            _(
                "You cannot start from {number}, because its instrument has a different "
                "specification."
            ),
            "like",
            number=like.number,
        )
    draft |= _carried_over(like, instrument, lab) if like else {}
    if (setting := setting_of(lab, instrument.procedure)) and setting.has_limits:
        draft.setdefault("settings", {})["room"] = setting.over(instrument.method).document()
    if item:
        asked = (
            instrument.method.at_points(instrument.specified, item.point_values)
            if item.point_values
            else {}
        )
        draft["readings"] = draft.get("readings", {}) | _as_typed(instrument, asked, decimal_mark)
        draft |= {"received_on": item.job.received_on, "item_condition": item.condition}
    return draft


def _carried_over(like: Calibration, instrument: Instrument, lab: Laboratory) -> Typed:
    """Copies the set-up of an earlier calibration, but nothing that was measured or confirmed."""
    old, fields = like.draft, {spec.name: spec for spec in draft_fields(instrument.method)}
    # What was typed for one customer must not reach another's certificate.
    stated = like.submission.particulars["customer"]["id"] if like.submission else like.customer_id
    is_same_owner = stated == instrument.customer_id
    chosen = {
        spec.name
        for spec in fields["conditions"].fields
        if spec.kind in ("choice", "boolean") or (spec.kind == "text" and is_same_owner)
    }
    parts: dict[str, Any] = {
        "readings": setpoints_only(like.method, old.get("readings", {})),
        "conditions": {
            name: value for name, value in old.get("conditions", {}).items() if name in chosen
        },
        "settings": {
            name: x for name, x in old.get("settings", {}).items() if name not in ("site", "room")
        },
        "coverage": old.get("coverage"),
        "contributions": old.get("contributions") if is_same_owner else None,
    }
    try:
        carried = shaped(list(fields.values()), parts)
    except InputError:  # the lab's method has changed since
        return {}
    roles = {role.name: old["standards"].get(role.name, []) for role in instrument.method.roles}
    used = Standard.objects.with_history().filter(
        pk__in=[pk for pks in roles.values() for pk in pks]
    )
    fit = {each.standard.pk for each in fitness_of(used, lab.today()) if each.is_fit}
    return carried | {
        "standards": {role: [pk for pk in pks if pk in fit] for role, pks in roles.items()}
    }
