"""These pages log people in, create the first account, ask for codes and reset passwords."""

from base64 import b32encode
from typing import Any

import segno
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from laboratory.models import EVERYONE
from laboratory.people import password_links, second_factor, services
from laboratory.people.forms import CodeForm, ResetForm
from laboratory.people.second_factor_detour import VERIFIED
from laboratory.profile import first_start
from laboratory.profile import services as profile_services
from laboratory.profile.forms import SetUpForm
from laboratory.web.access import Request, allow
from laboratory.web.forms import form_page, posted

_BACKEND = "django.contrib.auth.backends.ModelBackend"


class Login(LoginView):
    template_name = "laboratory/login.html"
    redirect_authenticated_user = True

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not profile_services.is_set_up():
            return redirect("laboratory:set_up")
        return super().dispatch(request, *args, **kwargs)


def set_up(request: HttpRequest) -> HttpResponse:
    if profile_services.is_set_up():
        return redirect("home")
    if not first_start.may_set_up(request):
        return render(request, "laboratory/set_up_key.html", status=403)

    def save(values: dict[str, Any]) -> str:
        profile = {name: values[name] for name in SetUpForm.Meta.fields}
        profile["public_address"] = request.build_absolute_uri("/").rstrip("/")
        profile["language"] = get_language() or "en"
        manager = profile_services.set_up_laboratory(
            profile, values["password"], username=values["username"], full_name=values["full_name"]
        )
        login(request, manager, _BACKEND)
        return reverse("home")

    return form_page(
        request,
        SetUpForm(posted(request)),
        save,
        title=_("Set up your laboratory"),
        intro=_("This creates the lab and its first manager. You can change all of it later."),
        button=_("Set up the laboratory"),
    )


def own_address(text: str) -> str:
    return text if text.startswith("/") and url_has_allowed_host_and_scheme(text, None) else "/"


@allow(EVERYONE)
@never_cache
def code(request: Request) -> HttpResponse:
    """Asks for a code. Someone who has no app yet is shown its key first."""
    user, context = request.user, {}
    if not user.has_second_factor:
        device = second_factor.device_of(user)
        picture = segno.make(device.config_url, error="m", micro=False).svg_data_uri(light="white")
        context = {"picture": picture, "key": b32encode(device.bin_key).decode()}

    def save(values: dict[str, Any]) -> str:
        second_factor.check_code(user, values["code"])
        request.session.cycle_key()
        request.session[VERIFIED] = True
        return own_address(request.GET.get("next", ""))

    title = _("Enter your code") if user.has_second_factor else _("Add an authenticator app")
    return form_page(
        request,
        CodeForm(posted(request)),
        save,
        template="laboratory/code.html",
        title=title,
        button=_("Continue"),
        enrol=context,
    )


def reset_password(request: HttpRequest) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        password_links.offer_reset(values["name"], get_language() or "")
        messages.info(
            request, _("If that is a customer's login with an email address, a link is on its way.")
        )
        return reverse("laboratory:login")

    intro = _(
        "Only customers can reset their password here. If you are a member of staff, "
        "ask a manager for a new password."
    )
    return form_page(
        request,
        ResetForm(posted(request)),
        save,
        title=_("Forgot your password?"),
        intro=intro,
        button=_("Send a link"),
    )


@never_cache
def choose_password(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    if (user := password_links.holder_of(pk, token)) is None:
        messages.error(request, _("This link has been used, or is too old. Ask for a new one."))
        return redirect("laboratory:reset_password")

    def save(values: dict[str, Any]) -> str:
        login(request, services.choose_password(user, values["new_password1"]), _BACKEND)
        return reverse("home")

    intro = _("Your username is %(name)s.") % {"name": user.username}
    return form_page(
        request,
        SetPasswordForm(user, posted(request)),
        save,
        title=_("Choose your password"),
        intro=intro,
    )
