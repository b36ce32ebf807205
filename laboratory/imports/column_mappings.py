"""This module remembers which column is which, for the next file that has the same headings."""

from collections.abc import Sequence

from django.db import transaction

from formats.documents import digest
from laboratory import audit, records
from laboratory.models import ColumnMapping, Laboratory, User
from metrology.messages import Notice, _, notice

MAPPED = audit.action("file.columns_mapped", _("Columns of a file matched"))


def _key(purpose: str, headings: Sequence[str]) -> dict[str, str]:
    layout = digest({"headings": [" ".join(each.casefold().split()) for each in headings]})
    return {"purpose": purpose, "layout": layout}


def recall(
    purpose: str, headings: Sequence[str], guessed: Sequence[str]
) -> tuple[list[str], list[Notice]]:
    """Gives the roles that were last chosen, with a notice that says so, or else the `guessed`."""
    known = ColumnMapping.objects.filter(**_key(purpose, headings)).first()
    if known is None or known.roles == list(guessed):
        return list(guessed), []
    template = _("The columns are matched as {name} matched the same headings on {day}.")
    said = notice("remembered_columns", template, name=known.by_name, day=known.saved_on)
    return list(known.roles), [said]


@transaction.atomic
def remember(
    actor: User, purpose: str, headings: Sequence[str], guessed: Sequence[str], roles: Sequence[str]
) -> None:
    """Saves the roles chosen for these headings.

    A table without headings is not remembered, since any other could look the same.
    """
    audit.lock()
    chosen = [*roles, *[""] * (len(headings) - len(roles))]
    has_words = any(char.isalpha() for heading in headings for char in heading)
    if has_words and chosen != recall(purpose, headings, guessed)[0]:
        key = _key(purpose, headings)
        known = ColumnMapping.objects.filter(**key).first() or ColumnMapping(**key)
        values = {"headings": [each[:200] for each in headings], "roles": chosen}
        author = {"by_name": actor.full_name, "saved_on": Laboratory.current().today()}
        records.save(actor, MAPPED, known, values | author)
