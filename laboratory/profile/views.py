"""On these pages a manager changes the settings of the lab as a whole."""

from typing import Any

from cryptography.hazmat.primitives.serialization import Encoding
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from formats.pdf.signing.keys import MAX_KEY_FILE_BYTES, name_of
from laboratory.models import MANAGERS, STAFF, Laboratory, Picture
from laboratory.profile import method_settings, scope, signing_keys
from laboratory.profile import services as profile_services
from laboratory.profile.forms import CertificatesForm, KeyForm, LaboratoryForm
from laboratory.web.access import Request, allow
from laboratory.web.forms import DeclaredPart, content_of, form_page, posted
from laboratory.web.lists import history
from metrology.messages import InputError, notice
from metrology.messages import _ as label
from metrology.sheets.field_errors import missing
from metrology.sheets.fields import group

_PAGE = "laboratory/settings.html"


def _saved(request: Request) -> str:
    messages.success(request, _("Saved. Certificates already issued stay as they are."))
    return request.path


@allow(MANAGERS)
def profile(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        profile_services.update_laboratory(request.user, **values)
        return _saved(request)

    lab = Laboratory.current()
    form = LaboratoryForm(posted(request), instance=lab)
    return form_page(
        request, form, save, template=_PAGE, title=_("Laboratory"), history=history(request, lab)
    )


@allow(MANAGERS)
def certificates(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        pictures: dict[str, bytes | None] = {}
        for name in Laboratory.PICTURES:
            file, remove = values.pop(name), values.pop(f"remove_{name}", False)
            pictures |= {name: file and content_of(file)} if file or remove else {}
        profile_services.update_laboratory(request.user, pictures=pictures, **values)
        return _saved(request)

    lab = Laboratory.current()
    form = CertificatesForm(posted(request), request.FILES or None, instance=lab)
    shown = [digest for name in Laboratory.PICTURES if (digest := getattr(lab, name))]
    return form_page(request, form, save, template=_PAGE, title=_("Certificates"), pictures=shown)


@allow(MANAGERS)
def picture(request: Request, sha256: str) -> HttpResponse:
    return HttpResponse(bytes(get_object_or_404(Picture, sha256=sha256).png), "image/png")


@allow(MANAGERS)
def accredited_scope(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        profile_services.set_scope(request.user, values["scope"])
        return _saved(request)

    lab = Laboratory.current()
    form: Any = forms.Form(posted(request))
    form.instance = lab  # so that another manager's change is noticed
    part = DeclaredPart(
        [scope.scope_fields()], {"scope": {"capabilities": lab.scope}}, lambda _values: None
    )
    intro = _(
        "No U is reported below its CMC (ILAC P14). Once there is a row, every point that no row "
        "covers is marked as outside the scope."
    )
    return form_page(
        request, form, save, part, template=_PAGE, title=_("Scope"), intro=intro, width="full"
    )


@allow(MANAGERS)
def methods(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        profile_services.set_method_settings(request.user, values["method_settings"])
        return _saved(request)

    lab = Laboratory.current()
    form: Any = forms.Form(posted(request))
    form.instance = lab
    part = DeclaredPart(
        [group("method_settings", label("Codes and limits"), method_settings.MethodSettings)],
        {"method_settings": {"methods": method_settings.every_row(lab)}},
        lambda _values: None,
        spare_rows=0,
    )
    intro = _(
        "A room outside these limits is printed as a deviation from the method. A data sheet can "
        "narrow them, but not widen them."
    )
    return form_page(request, form, save, part, template=_PAGE, title=_("Methods"), intro=intro)


@allow(MANAGERS)
def signing_key(request: Request) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        if bool(values["file"]) == values["generate"]:
            raise InputError(
                missing("file")
                if not values["file"]
                else notice(
                    "invalid",
                    label("Either upload a key file or make a new key, but not both."),
                    "generate",
                )
            )
        content = values["file"] and values["file"].read(MAX_KEY_FILE_BYTES + 1)
        profile_services.replace_signing_key(request.user, content, values["password"])
        return _saved(request)

    key = signing_keys.current()
    shown = {"name": name_of(key.certificate), "fingerprint": key.fingerprints[0]}
    return form_page(
        request,
        KeyForm(posted(request), request.FILES or None),
        save,
        template=_PAGE,
        title=_("Signing key"),
        button=_("Replace the key"),
        key=shown
        | {
            "until": key.certificate.not_valid_after_utc,
            "issuer": key.certificate.issuer.rfc4514_string(),
        },
    )


@allow(STAFF)
def signing_certificate(request: Request) -> HttpResponse:
    """Downloads the public certificate of the signing key, to give to customers."""
    headers = {"Content-Disposition": 'attachment; filename="laboratory.pem"'}
    pem = signing_keys.current().certificate.public_bytes(Encoding.PEM)
    return HttpResponse(pem, "application/x-pem-file", headers=headers)
