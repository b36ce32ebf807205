"""These are the forms for people, API tokens, authenticator codes and password resets."""

from typing import Any, cast

from django import forms
from django.contrib.auth.password_validation import password_validators_help_texts
from django.utils.functional import lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from laboratory.models import EVERY_METHOD, STAFF, ApiToken, Role, User
from laboratory.profile import procedures
from laboratory.web.forms import RecordForm

_password_rules = lazy(lambda: " ".join(password_validators_help_texts()), str)()


def password_field(label: Any, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    options = {"help_text": _password_rules, **options}
    return forms.CharField(label=label, widget=widget, strip=False, max_length=200, **options)


class LoginForm(RecordForm[User]):
    """This form holds the account details that every role has."""

    password = password_field(_("Password"))

    class Meta:
        model = User
        fields: tuple[str, ...] = ("full_name", "username", "email", "language")


class PersonForm(LoginForm):
    role = forms.ChoiceField(
        label=_("Role"),
        choices=[(role.value, role.label) for role in STAFF],
        help_text=_("Technicians measure. Reviewers also approve. Managers also run the lab."),
    )

    authorised_for = forms.MultipleChoiceField(
        label=_("Methods that this reviewer or manager may approve"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta(LoginForm.Meta):
        fields = (
            "full_name",
            "job_title",
            "username",
            "email",
            "language",
            "role",
            "is_active",
            "authorised_for",
        )

    def __init__(self, *args: Any, is_own: bool = False, **options: Any) -> None:
        super().__init__(*args, **options)
        methods = {name: name for name in self.instance.authorised_for}  # one may be retired
        methods |= {EVERY_METHOD: gettext("Every method, later ones too")}
        methods |= {
            n: f"{p.publication}: {gettext(p.title)}" for n, p in procedures.available().items()
        }
        cast(forms.ChoiceField, self.fields["authorised_for"]).choices = sorted(methods.items())
        self.order_fields([name for name in self.fields if name != "authorised_for"])
        if self.instance.pk is None:
            self.initial["authorised_for"] = [EVERY_METHOD]
            del self.fields["is_active"]
            return
        self.fields["password"] = password_field(
            _("New password"), required=False, help_text=_("Leave empty to keep the old one.")
        )
        if self.instance.role == Role.CUSTOMER:
            del self.fields["role"], self.fields["authorised_for"], self.fields["job_title"]
        if is_own:  # the account page asks for the old one
            del self.fields["password"]


class TokenForm(RecordForm[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ("name", "scope", "expires_on")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["scope"].required = False

    def clean_scope(self) -> str:
        return str(self.cleaned_data["scope"] or "write")


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("The six digits that your app shows"),
        max_length=10,
        widget=forms.TextInput(
            {"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}
        ),
    )


class ResetForm(forms.Form):
    name = forms.CharField(label=_("Your username or email address"), max_length=254)
