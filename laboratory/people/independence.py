"""This module checks that no author of some work approves it, even under another login."""

from collections.abc import Iterable
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext

from laboratory import audit
from laboratory.models import AuditEvent, User
from laboratory.people.services import PASSWORD_SET, PERSON_ADDED, name_key


def password_set_by_another(person: User) -> AuditEvent | None:
    """Gives the event at which someone else set this person's present password, if they did."""
    last = audit.events_of(person).filter(action__in=(PERSON_ADDED, PASSWORD_SET)).first()
    return last if last and last.actor_id not in (None, person.pk) else None


def objection(approver: User, authors: Iterable[User], since: datetime | None = None) -> str:
    """Says why this person cannot approve the work. A password set before `since` is ignored."""
    event = password_set_by_another(approver)
    for author in authors:
        if author == approver or name_key(author.full_name) == name_key(approver.full_name):
            return gettext("Nobody approves their own work.")
        if event and event.actor_id == author.pk and (since is None or event.at >= since):
            return gettext(
                "%(name)s worked on this, and also set your password. Choose a password of your "
                "own on your account page, and then approve it."
            ) % {"name": author.full_name}
    return ""


def check(approver: User, authors: Iterable[User], since: datetime | None = None) -> None:
    if found := objection(approver, authors, since):
        raise PermissionDenied(found)
