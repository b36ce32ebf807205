"""This module mails the links with which a customer's people choose a password.

Each link works once, for three days.
"""

import time

from django.contrib.auth.tokens import default_token_generator
from django.db.models import Q
from django.urls import reverse

from laboratory.background import mail
from laboratory.models import Role, User

_ONE_LINK_IN = 600  # seconds


def write_link(occasion: str, user: User, template: str, language: str = "") -> None:
    link = reverse(
        "laboratory:choose_password", args=[user.pk, default_token_generator.make_token(user)]
    )
    mail.write(
        occasion,
        [mail.Recipient(user.email, user.language or language)],
        template,
        is_secret=True,
        person=user,
        link=link,
    )


def offer_reset(name: str, language: str) -> None:
    """Mails a reset link to the customers' logins that have this username or address.

    Staff get none, since their password is their signature and a mailbox cannot replace it.
    """
    known = User.objects.filter(
        Q(username=name) | Q(email__iexact=name), role=Role.CUSTOMER, is_active=True
    )
    for user in known[:10]:
        write_link(f"reset {user.pk} {int(time.time() // _ONE_LINK_IN)}", user, "reset", language)


def holder_of(pk: int, token: str) -> User | None:
    user = User.objects.filter(pk=pk, role=Role.CUSTOMER, is_active=True).first()
    return user if user and default_token_generator.check_token(user, token) else None
