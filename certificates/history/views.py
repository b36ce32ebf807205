"""These pages show an instrument's errors over its certificates, and suggest an interval."""

from datetime import date
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from certificates.models import Certificate
from formats.layout.history_charts import track_chart
from instruments import services
from instruments.models import Instrument
from laboratory.models import EVERYONE, STAFF, User
from laboratory.web.access import Request, allow
from laboratory.web.forms import form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import page_of
from metrology.history.instrument_errors import Calibrated, tracks
from metrology.history.intervals import suggest
from metrology.history.trends import Track
from standards.forms import IntervalForm
from standards.views.standards import TRACKS_ON_A_PAGE

_MOST_CHARTED = 30


def tracks_of(user: User, instrument: Instrument) -> list[Track]:
    """Gives each point's history over the valid certificates that the user may see.

    A customer sees nothing from before the instrument was theirs.
    """
    own = Certificate.objects.visible_to(user).standing().filter(calibration__instrument=instrument)
    latest = (
        own.select_related("submission")
        .defer("submission__sheet")
        .order_by("-content__date", "-pk")
    )
    history = [
        Calibrated(date.fromisoformat(each.content["date"]), each.number, each.submission.results)
        for each in latest[:_MOST_CHARTED]
        if each.submission.results
    ]
    return tracks(history[::-1])


def _instrument(request: Request, pk: int) -> Instrument:
    return get_object_or_404(
        Instrument.objects.visible_to(request.user).select_related("customer"), pk=pk
    )


@allow(EVERYONE)
def history(request: Request, pk: int) -> HttpResponse:
    shown = _instrument(request, pk)
    found = tracks_of(request.user, shown)
    own = (
        Certificate.objects.visible_to(request.user)
        .for_lists()
        .filter(calibration__instrument=shown)
    )
    context = {
        "instrument": shown,
        "certificates": own.order_by("-content__date", "-pk"),
        "tracks": page_of(request, list(enumerate(found)), "points", TRACKS_ON_A_PAGE),
        "suggestion": suggest(found, shown.interval_months),
    }
    return render(request, "instruments/history.html", context)


@allow(EVERYONE)
def chart(request: Request, pk: int, point: int) -> HttpResponse:
    shown = _instrument(request, pk)
    for track in tracks_of(request.user, shown)[point : point + 1]:
        return HttpResponse(track_chart(track, shown.due_on, style()), "image/svg+xml")
    raise Http404


@allow(STAFF)
def interval(request: Request, pk: int) -> HttpResponse:
    known = _instrument(request, pk)
    suggestion = suggest(tracks_of(request.user, known), known.interval_months)
    back = request.path.removesuffix("interval/") + "history/"

    def save(values: dict[str, Any]) -> str:
        services.update_instrument(
            request.user,
            known,
            interval=values["months"],
            interval_unit="months",
            reason=values["reason"],
        )
        return back

    return form_page(
        request,
        IntervalForm(
            posted(request), initial={"months": suggestion.months or known.interval_months}
        ),
        save,
        title=_("Set the interval of %(name)s") % {"name": known},
        intro=" ".join(
            [
                *map(style().text, suggestion.reasons),
                _("The interval is the customer's to decide: note their agreement."),
            ]
        ),
        back=back,
    )
