"""This module keeps someone who still has to enter a code on the pages that ask for it."""

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse

from laboratory.models import Laboratory, User

VERIFIED = "second_factor"
_OPEN = ("/login/code/", "/logout/", "/language/", "/api/", "/verify/")


def is_required(user: User, lab: Laboratory) -> bool:
    return user.has_second_factor or (lab.requires_second_factor and user.is_staff)


def detour(request: HttpRequest, lab: Laboratory) -> HttpResponse | None:
    user = request.user
    if (
        isinstance(user, User)
        and is_required(user, lab)
        and not request.session.get(VERIFIED)
        and not request.path.startswith(_OPEN)
    ):
        return redirect_to_login(request.get_full_path(), "/login/code/")
    return None
