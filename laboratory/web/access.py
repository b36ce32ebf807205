"""This module decides who may open a page. Each queryset's `visible_to` decides what they see."""

from collections.abc import Callable, Collection
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from laboratory.models import Role, User

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """This is a request that `allow` has let through, so its user is logged in."""

    user: User


def allow(roles: Collection[Role]) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            if not isinstance(request.user, User):
                return redirect_to_login(request.get_full_path())
            if request.user.role in roles:
                return view(request, **arguments)
            if request.user.is_staff:
                raise PermissionDenied(_("Your role does not allow this."))
            raise Http404  # a customer learns nothing of what the lab holds

        guarded.roles = roles  # type: ignore[attr-defined]
        return guarded

    return guard
