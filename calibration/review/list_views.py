"""These pages list the calibrations and the review queue."""

import re

from django.db.models import Exists, OuterRef
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from calibration.methods.models import MethodState, MethodVersion
from calibration.models import Calibration, CalibrationQuerySet, State
from laboratory.models import REVIEWERS, STAFF, User
from laboratory.web.access import Request, allow
from laboratory.web.exports import Columns, exported
from laboratory.web.lists import matching, page_of, query_of


def found_by(user: User, query: str) -> CalibrationQuerySet:
    visible = Calibration.objects.visible_to(user).for_lists()
    if number := re.fullmatch(r"[Cc]-?([0-9]{1,12})", query):
        return visible.filter(pk=int(number[1]))
    return matching(visible, query, "instrument__")


def review_queue(user: User) -> CalibrationQuerySet:
    own = Exists(user.worked_on.filter(pk=OuterRef("pk")))
    return Calibration.objects.visible_to(user).for_lists().awaiting_review().annotate(own=own)


@allow(STAFF)
def calibrations(request: Request) -> HttpResponseBase:
    found, state = found_by(request.user, query_of(request)), request.GET.get("state", "")
    if state in State.values:
        found = found.filter(state=state)
    if file := exported(request, "calibrations", found, _columns()):
        return file
    context = {"page": page_of(request, found), "states": State.choices, "state": state}
    return render(request, "calibration/calibrations.html", context)


@allow(REVIEWERS)
def queue(request: Request) -> HttpResponseBase:
    if file := exported(request, "review", review_queue(request.user), _columns()):
        return file
    page = page_of(request, review_queue(request.user))
    methods = MethodVersion.objects.filter(state=MethodState.SUBMITTED).select_related("method")
    return render(request, "calibration/queue.html", {"page": page, "methods": methods})


def _columns() -> Columns:
    return [
        (_("Calibration"), "number"),
        (_("Instrument"), "instrument.description"),
        (_("Serial number"), "instrument.identifier"),
        (_("Customer"), "instrument.customer.name"),
        (_("Method"), "instrument.method_name"),
        (_("Technician"), "technician.full_name"),
        (_("Opened"), "opened_at"),
        (_("Changed"), "changed_at"),
        (_("State"), "get_state_display"),
    ]
