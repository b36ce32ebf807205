"""These pages list the lab's software validation reports, and start a new run."""

from django.conf import settings
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.models import SoftwareValidation
from calibration.software_validation import services
from laboratory.files.stored import read_checked
from laboratory.models import MANAGERS, STAFF, Task
from laboratory.web.access import Request, allow
from laboratory.web.downloads import file_response
from laboratory.web.exports import Columns, exported
from laboratory.web.lists import page_of


@allow(STAFF)
def validations(request: Request) -> HttpResponseBase:
    runs = SoftwareValidation.objects.order_by("-pk")
    columns: Columns = [
        (_("When"), "requested_at"),
        (_("Requested by"), "requested_by"),
        (_("Version"), "version"),
        (_("Figures"), "figures"),
        (_("Mismatches"), "mismatches"),
    ]
    if file := exported(request, "validations", runs, columns):
        return file
    page = page_of(request, runs)
    failed = Task.objects.filter(name=services.VALIDATE, state=Task.State.FAILED)
    failures = dict(failed.values_list("subject_id", "failure"))
    context = {
        "page": page,
        "rows": [(each, failures.get(each.pk)) for each in page],
        "running": any(not each.sha256 and each.pk not in failures for each in page),
        "release": settings.VERSION,
    }
    return render(request, "methods/validations.html", context)


@allow(MANAGERS)
@require_POST
def start(request: Request) -> HttpResponse:
    services.request(request.user)
    return redirect("calibration:validations")


@allow(STAFF)
def report(request: Request, pk: int) -> HttpResponse:
    return report_response(
        get_object_or_404(SoftwareValidation.objects.visible_to(request.user), pk=pk)
    )


def report_response(found: SoftwareValidation) -> HttpResponse:
    if not found.sha256:
        raise Http404
    name = f"nonio-validation-{found.requested_at:%Y-%m-%d}.pdf"
    return file_response(
        read_checked(found.report, found.sha256, name), "application/pdf", name, False
    )
