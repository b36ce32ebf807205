"""The home page, which lists the work that waits for each role."""

from datetime import date, timedelta
from typing import Any

from django.db.models import F, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.models import AT_THE_BENCH, EVALUATE, ISSUE, Calibration, State
from calibration.review import list_views
from certificates.issuing import views as certificates
from certificates.models import Analysis
from instruments.jobs.models import Job, JobItem, JobState, Stage
from instruments.jobs.turnaround import turnaround
from instruments.models import Customer
from laboratory.models import EVERYONE, REVIEWERS, STAFF, Task, User
from laboratory.people import independence
from laboratory.profile import signing_keys
from laboratory.web.access import Request, allow
from standards.fitness import fitness_of
from standards.models import Standard, StandardCertificate

SHOWN = 15
_CHECK_SOON = timedelta(days=7)


@allow(EVERYONE)
def home(request: Request) -> HttpResponse:
    user, today = request.user, timezone.localdate()
    if not user.is_staff:
        return redirect("portal:home")
    work, jobs = Calibration.objects.for_lists(), Job.objects.for_lists()
    failed = Task.objects.filter(state=Task.State.FAILED)
    waiting = JobItem.objects.filter(
        stage=Stage.RECEIVED, returned_on=None, job__state=JobState.OPEN
    )
    own = (
        Q(technician=user) | Q(technician=None)
        if not user.is_reviewer or user.is_manager
        else Q(technician=user)
    )
    context = {
        "bench": work.filter(state__in=AT_THE_BENCH, contributors=user).order_by("-changed_at")[
            :SHOWN
        ],
        "items": waiting.filter(own)
        .select_related("job__customer", "instrument", "technician")
        .order_by(F("job__promised_on").asc(nulls_last=True), "pk")[:SHOWN],
        "requested": jobs.filter(state=JobState.REQUESTED)[:SHOWN],
        "ready": jobs.filter(state=JobState.READY)[:SHOWN],
        "queue": list_views.review_queue(user)[:SHOWN] if user.is_reviewer else [],
        "failed": work.filter(
            state__in=(State.SUBMITTED, State.APPROVED),
            submission__in=failed.filter(name__in=(EVALUATE, ISSUE)).values("subject_id"),
        )[:SHOWN],
        "analyses": Analysis.objects.filter(decided_at=None).select_related("entry__standard")[
            :SHOWN
        ],
        "certificates": certificates.found_by(user, "")[:5],
        "password_set": independence.password_set_by_another(user),
        **_of_standards(today),
    }
    if user.is_manager:
        context |= {
            "steps": [] if work.exists() else _first_steps(),
            "key_warning": signing_keys.expiry_warning(),
            "late": jobs.late(today)[:SHOWN],
            "turnaround": turnaround(today),
            "tasks": failed.exclude(name__in=(EVALUATE, ISSUE)).order_by("-pk")[:5],
        }
    return render(request, "home.html", context)


def _of_standards(today: date) -> dict[str, Any]:
    statuses = fitness_of(
        Standard.objects.filter(in_service=True).order_by("code").with_history(), today
    )
    return {
        "statuses": [status for status in statuses if status.code != "valid"],
        "plans": [
            (status.standard, plan)
            for status in statuses
            for plan in status.plans
            if plan.in_use and (plan.last_alarms or (plan.due_on or today) <= today + _CHECK_SOON)
        ],
    }


def _first_steps() -> list[tuple[str, str, bool]]:
    reviewers = User.objects.filter(role__in=REVIEWERS, is_active=True)
    staff = User.objects.filter(role__in=STAFF, is_active=True)
    return [
        (
            _(
                "Add your staff. You need at least two people, because nobody may approve "
                "their own work."
            ),
            reverse("laboratory:people"),
            reviewers.exists() and staff.count() > 1,
        ),
        (
            _("Register your standards, each with its certificates."),
            reverse("standards:standards"),
            StandardCertificate.objects.exists(),
        ),
        (_("Register a customer."), reverse("instruments:customers"), Customer.objects.exists()),
        (
            _("Receive its instruments, and start a calibration."),
            reverse("instruments:receive"),
            False,
        ),
    ]
