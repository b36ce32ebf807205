"""On these pages people manage their own password, language, second factor and tokens."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from laboratory.models import EVERYONE, ApiToken, User
from laboratory.people import second_factor
from laboratory.people import services as people
from laboratory.people.forms import CodeForm, TokenForm
from laboratory.people.login_views import own_address
from laboratory.people.second_factor_detour import VERIFIED
from laboratory.web.access import Request, allow
from laboratory.web.forms import form_page, posted
from laboratory.web.language import style
from metrology.messages import InputError


@allow(EVERYONE)
@never_cache
def account(request: Request) -> HttpResponse:
    form, secret = TokenForm(posted(request)), ""
    if form.is_valid():
        try:
            secret = people.create_token(request.user, **form.cleaned_data)
            form = TokenForm()
        except InputError as error:
            form.add_error(error.problems[0].path or None, style().text(error.problems[0]))
    tokens = request.user.tokens.filter(revoked_at=None).order_by("pk")
    context = {"form": form, "secret": secret, "tokens": tokens}
    return render(request, "laboratory/account.html", context)


@allow(EVERYONE)
def change_password(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        people.set_password(
            request.user, request.user, values["new_password1"], values["old_password"]
        )
        update_session_auth_hash(request, request.user)
        messages.success(request, _("Your password is changed."))
        return reverse("laboratory:account")

    form = PasswordChangeForm(request.user, posted(request))
    back = reverse("laboratory:account")
    return form_page(request, form, save, title=_("Change your password"), back=back)


@allow(EVERYONE)
@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(
        ApiToken.objects.all() if request.user.is_manager else request.user.tokens, pk=pk
    )
    people.revoke_token(request.user, token)
    messages.success(request, _("The token no longer works."))
    return (
        redirect("laboratory:account")
        if token.user == request.user
        else redirect("laboratory:person", token.user_id)
    )


@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    """Sets the language of whoever is logged in, and of this browser's login page."""
    language = "es" if request.POST.get("speak") == "es" else "en"
    if isinstance(request.user, User):
        people.set_language(request.user, language)
    response = redirect(own_address(request.POST.get("next", "")))
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        language,
        max_age=365 * 86400,
        samesite="Lax",
        secure=request.is_secure(),
    )
    return response


@allow(EVERYONE)
def remove_second_factor(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        second_factor.check_code(request.user, values["code"])
        people.remove_second_factor(request.user, request.user)
        request.session.pop(VERIFIED, None)
        return reverse("laboratory:account")

    back = reverse("laboratory:account")
    return form_page(
        request,
        CodeForm(posted(request)),
        save,
        title=_("Remove the authenticator app"),
        button=_("Remove it"),
        back=back,
    )
