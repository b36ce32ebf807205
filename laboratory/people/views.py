"""On these pages a manager lists, adds and edits the people who can log in."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from laboratory.models import MANAGERS, User
from laboratory.people import services as people_services
from laboratory.people.forms import PersonForm
from laboratory.web.access import Request, allow
from laboratory.web.exports import exported, of_fields
from laboratory.web.forms import form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import history, page_of
from metrology.messages import InputError


@allow(MANAGERS)
def people(request: Request) -> HttpResponseBase:
    everyone = User.objects.order_by("-is_active", "full_name")
    if file := exported(
        request,
        "people",
        everyone,
        [
            *of_fields(User, "full_name", "username", "email", "is_active"),
            (_("Role"), "get_role_display"),
            (_("Last login"), "last_login"),
        ],
    ):
        return file
    page = page_of(request, everyone.prefetch_related("contact__customer"))
    return render(request, "laboratory/people.html", {"page": page})


@allow(MANAGERS)
def person(request: Request, pk: int | None = None) -> HttpResponse:
    known = get_object_or_404(User, pk=pk) if pk else None

    def save(values: dict[str, Any]) -> str:
        if known is None:
            saved = people_services.add_person(request.user, **values)
        else:
            saved = people_services.update_person(request.user, known, **values)
        messages.success(request, _("Saved %(name)s.") % {"name": saved})
        return reverse("laboratory:people")

    return form_page(
        request,
        PersonForm(posted(request), instance=known, is_own=known == request.user),
        save,
        title=str(known) if known else _("Add a member of staff"),
        back=reverse("laboratory:people"),
        template="laboratory/person.html",
        person=known,
        tokens=known and known.tokens.filter(revoked_at=None).order_by("pk"),
        history=known and history(request, known, *known.tokens.all()),
    )


@allow(MANAGERS)
@require_POST
def act_on(request: Request, pk: int) -> HttpResponse:
    known = get_object_or_404(User, pk=pk)
    try:
        if "invite" in request.POST:
            people_services.invite(request.user, known)
            messages.success(request, invited(known))
        else:
            people_services.remove_second_factor(request.user, known)
    except InputError as error:
        messages.error(request, style().text(error.problems[0]))
    return redirect("laboratory:person", pk)


def invited(person: User) -> str:
    if settings.EMAIL_HOST:
        return _("The invitation is on its way to %(address)s.") % {"address": person.email}
    return _("No mail server is set up. The invitation is under Laboratory, Mail: pass it on.")
