"""Several kinds of record share these abstract models and querysets."""

import unicodedata
from collections.abc import Iterable
from typing import Any, Self, TypeVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from laboratory.models.people import User

M = TypeVar("M", bound=models.Model)


def folded(text: str) -> str:
    """Removes case and accents from a text, so that both databases search it alike."""
    return "".join(
        c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c)
    )


class Searchable(models.Model):
    search_text = models.TextField(editable=False, blank=True)
    """It holds the record's folded `words`. PostgreSQL has a trigram index on it."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **options: Any) -> None:
        self.search_text = folded(" ".join(self.words()))
        super().save(*args, **options)

    def words(self) -> Iterable[str]:
        raise NotImplementedError


class KnownOutside(models.Model):
    external_id = models.CharField(
        _("the LIMS's identifier"), max_length=100, blank=True, db_index=True
    )
    """If it is given, it is unique within its model. `records.check_external_id` enforces that."""

    class Meta:
        abstract = True


class ForStaff(models.QuerySet[M]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_staff else self.none()


class ForManagers(models.QuerySet[M]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_manager else self.none()
