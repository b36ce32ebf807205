"""Shows the pages of intermediate checks and their control charts."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from formats.layout.history_charts import Checked, control_chart
from laboratory.models import MANAGERS, STAFF
from laboratory.web.access import Request, allow
from laboratory.web.exports import exported
from laboratory.web.forms import ReasonForm, form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import history, page_of
from metrology.history.control_chart import ALARMS
from standards.checks import services
from standards.forms import CheckForm, CheckPlanForm
from standards.models import CheckPlan
from standards.views.standards import standard_for

_CHARTED = 60


def _plan(request: Request, pk: int) -> CheckPlan:
    visible = CheckPlan.objects.visible_to(request.user).as_of(timezone.localdate())
    return get_object_or_404(visible.select_related("standard"), pk=pk)


@allow(MANAGERS)
def new_plan(request: Request, pk: int) -> HttpResponse:
    owner = standard_for(request, pk)
    return form_page(
        request,
        CheckPlanForm(posted(request), initial={"unit": owner.specification.get("unit")}),
        lambda values: services.plan_check(request.user, owner, **values).get_absolute_url(),
        title=_("Plan a check of %(code)s") % {"code": owner.code},
        intro=_(
            "After a result beyond the action limit, the standard cannot be used until it passes "
            "or is calibrated."
        ),
        back=owner.get_absolute_url(),
    )


@allow(MANAGERS)
def edit_plan(request: Request, pk: int) -> HttpResponse:
    known = _plan(request, pk)
    return form_page(
        request,
        CheckPlanForm(posted(request), instance=known),
        lambda values: services.change_plan(request.user, known, **values).get_absolute_url(),
        title=f"{known.standard} · {known}",
        intro=_(
            "Checks that are already recorded keep the expected value and limit that they "
            "were compared with."
        ),
        back=known.get_absolute_url(),
    )


@allow(STAFF)
def plan(request: Request, pk: int) -> HttpResponseBase:
    shown = _plan(request, pk)

    def save(values: dict[str, Any]) -> str:
        if not services.record_check(request.user, shown, **values).alarms:
            messages.success(request, _("The check is recorded, with no alarm."))
        return shown.get_absolute_url()

    if file := exported(
        request,
        "checks",
        shown.checks.all(),
        [
            (_("Date"), "day"),
            (_("Result"), lambda c: Decimal(c.value)),
            (_("Deviation"), "deviation"),
            (_("Status"), lambda c: "; ".join(_(ALARMS[a]) for a in c.alarms)),
            (_("Voided"), "voided"),
            (_("Who"), "by_name"),
            (_("Note"), "note"),
        ],
    ):
        return file
    page, counted = page_of(request, shown.checks.reverse()), shown.checks.filter(voided=False)
    return form_page(
        request,
        CheckForm(posted(request), initial={"day": timezone.localdate()}),
        save,
        template="standards/check_plan.html",
        plan=shown,
        page=page,
        last_passed=next(
            (check for check in counted.reverse().iterator() if not check.failed), None
        ),
        history=history(request, shown, *page),
    )


@allow(STAFF)
def chart(request: Request, pk: int) -> HttpResponse:
    shown = _plan(request, pk)
    latest = list(shown.checks.filter(voided=False).reverse()[:_CHARTED])[::-1]
    points = [Checked(c.day, float(c.deviation), float(c.limit), c.alarms) for c in latest]
    return HttpResponse(control_chart(points, shown.unit, style()), "image/svg+xml")


@allow(MANAGERS)
def void(request: Request, pk: int, check: int) -> HttpResponse:
    known = get_object_or_404(_plan(request, pk).checks, pk=check)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda values: services.void_check(request.user, known, **values).plan.get_absolute_url(),
        title=_("Void the check of %(day)s") % {"day": style().day(known.day)},
        intro=_("A voided check stays on record, but no longer counts."),
        back=known.plan.get_absolute_url(),
    )
