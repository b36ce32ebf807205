"""These models store the people who can log in, their roles and their API tokens."""

from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

EVERY_METHOD = "*"


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("Technician")
    REVIEWER = "reviewer", _("Reviewer")
    MANAGER = "manager", _("Manager")
    CUSTOMER = "customer", _("Customer")


# Each role of the staff can do what those before it can.
STAFF = (Role.TECHNICIAN, Role.REVIEWER, Role.MANAGER)
REVIEWERS = (Role.REVIEWER, Role.MANAGER)
MANAGERS = (Role.MANAGER,)
EVERYONE = tuple(Role)


class User(AbstractBaseUser):
    username = models.CharField(
        _("username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(_("full name"), max_length=150)
    job_title = models.CharField(
        _("function"),
        max_length=100,
        blank=True,
        help_text=_("Printed under their signature. If empty, their role is printed."),
    )
    email = models.EmailField(_("email"), blank=True)
    role = models.CharField(_("role"), max_length=12, choices=Role)
    is_active = models.BooleanField(_("can log in"), default=True)
    language = models.CharField(
        _("language"),
        max_length=2,
        blank=True,
        choices=[("en", "English"), ("es", "Español")],
        help_text=_(
            "The language of pages and mail. If you leave it empty, Nonio uses the "
            "browser's language or the laboratory's."
        ),
    )
    has_second_factor = models.BooleanField(default=False)
    authorised_for = models.JSONField(default=list, blank=True)
    """These are the procedures whose certificates the person may approve and withdraw."""

    USERNAME_FIELD = "username"
    objects: ClassVar[BaseUserManager[Self]] = BaseUserManager()

    class Meta:
        verbose_name = _("person")

    def __str__(self) -> str:
        return self.full_name

    @property
    def is_staff(self) -> bool:
        return self.role in STAFF

    @property
    def is_reviewer(self) -> bool:
        return self.role in REVIEWERS

    @property
    def is_manager(self) -> bool:
        return self.role in MANAGERS

    def may_approve(self, procedure: str) -> bool:
        return self.is_reviewer and bool({EVERY_METHOD, procedure} & set(self.authorised_for))


class ApiToken(models.Model):
    """A token acts as its user in the API. Only the hash of its secret is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(_("purpose"), max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    scope = models.CharField(
        _("permissions"),
        max_length=5,
        default="write",
        choices=[("write", _("Read and write")), ("read", _("Only read"))],
    )
    expires_on = models.DateField(
        _("last day"), null=True, blank=True, help_text=_("If empty, it lasts until it is revoked.")
    )
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    def __str__(self) -> str:
        return self.name
