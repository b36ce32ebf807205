"""Plans, records and voids the intermediate checks of a standard."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from formats.reading.numbers import parse_number
from laboratory import audit, records
from laboratory.models import MANAGERS, STAFF, Laboratory, User
from metrology.history.control_chart import alarms
from metrology.messages import _, notice, placed, refusal, say
from metrology.results.rounding import plain
from standards.models import Check, CheckPlan, Standard
from standards.services import doubt

PLANNED = audit.action("check.planned", _("Check planned"))
PLAN_CHANGED = audit.action("check.plan_changed", _("Plan changed"))
RECORDED = audit.action("check.recorded", _("Check recorded"))
VOIDED = audit.action("check.voided", _("Check voided"))


def plan_check(actor: User, standard: Standard, **values: Any) -> CheckPlan:
    return _save_plan(actor, PLANNED, CheckPlan(standard=standard), values)


def change_plan(actor: User, plan: CheckPlan, **values: Any) -> CheckPlan:
    """Changes a plan. Results on record keep the expected value and limit that they had."""
    for name in ("standard", "unit"):
        if values.get(name, getattr(plan, name)) != getattr(plan, name):
            raise refusal("fixed", _("This cannot change once it is registered."), name)
    return _save_plan(actor, PLAN_CHANGED, plan, values)


def _save_plan(actor: User, action: str, plan: CheckPlan, values: dict[str, Any]) -> CheckPlan:
    records.require(actor, MANAGERS)
    for name in {"expected", "limit"} & set(values):
        with placed(name):
            values[name] = plain(
                parse_number(values[name].lstrip("±"), values.get("unit", plan.unit))
            )
    if Decimal(values.get("limit", 1)) <= 0:
        raise refusal("out_of_range", _("Must be greater than {limit}."), "limit", limit=0)
    return records.save(actor, action, plan, values)


@transaction.atomic
def record_check(
    actor: User, plan: CheckPlan, value: str, day: date | None = None, note: str = ""
) -> Check:
    records.require(actor, STAFF)
    plan, today = records.locked(plan), Laboratory.current().today()
    if not plan.in_use:
        raise records.Conflict(notice("wrong_state", _("This check is no longer in use.")))
    if day and day > today:
        raise refusal("in_the_future", _("This date is in the future."), "day")
    with placed("value"):
        value = plain(parse_number(value, plan.unit))
    blank = Check(plan=plan, expected=plan.expected, limit=plan.limit, by_name=actor.full_name)
    saved = records.save(
        actor, RECORDED, blank, {"day": day or today, "value": value, "note": note}
    )
    _sound_alarms(plan, saved.day)
    saved.refresh_from_db()
    if saved.failed:
        _doubt_the_time_before(saved)
    return saved


def _doubt_the_time_before(check: Check) -> None:
    """Casts doubt on the standard, back to the day when it was last known to be in order."""
    standard = check.plan.standard
    last = check.plan.checks.filter(voided=False, day__lte=check.day).exclude(pk=check.pk).last()
    known = [c.calibrated_on for c in standard.certificates_up_to(check.day)] + (
        [last.day] if last else []
    )
    if known and not (last and last.failed and last.day == max(known)):
        template = _(
            "The standard failed its check “{name}” on {day}. It was last known to be in "
            "order on {since}."
        )
        doubt(
            standard,
            max(known),
            say(template, name=check.plan.name, day=check.day, since=max(known)),
        )


@transaction.atomic
def void_check(actor: User, check: Check, reason: str) -> Check:
    """Voids a result that was mistyped or spoilt. It stays on record, but no longer counts."""
    records.require(actor, MANAGERS)
    was_void = records.locked(check).voided
    saved = records.save(
        actor, VOIDED, check, {"voided": True}, records.required_text(reason, "reason")
    )
    _sound_alarms(saved.plan, saved.day)
    last = saved.plan.checks.filter(voided=False, day__lte=saved.day).last()
    if last and last.failed and not saved.failed and not was_void:
        template = _(
            "The standard failed a check on {failed}, and the check that it then passed "
            "on {day} has been voided."
        )
        doubt(saved.plan.standard, last.day, say(template, day=saved.day, failed=last.day))
    return saved


def _sound_alarms(plan: CheckPlan, since: date) -> None:
    """Recomputes the alarms from a day on, since a late or voided result affects later ones."""
    counted = plan.checks.filter(voided=False)
    earlier = list(counted.filter(day__lt=since).reverse()[:7])[::-1]
    shares = [check.deviation / Decimal(check.limit) for check in earlier]
    for check in counted.filter(day__gte=since):
        shares.append(check.deviation / Decimal(check.limit))
        if (found := alarms(shares)) != check.alarms:
            counted.filter(pk=check.pk).update(alarms=found)
