"""This module lists the standards that a data sheet offers for each role, the fit ones first."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils import timezone

from metrology.messages import InputError, Message
from metrology.procedures.procedure import Procedure, StandardRole
from metrology.sheets.field_errors import validate
from standards.fitness import Fitness, fitness_of
from standards.models import Standard


@dataclass(frozen=True)
class Option:
    fitness: Fitness
    chosen: bool
    shortfall: Message | None


@dataclass(frozen=True)
class Choice:
    role: StandardRole
    options: list[Option]

    @property
    def is_made(self) -> bool:
        return any(option.chosen for option in self.options)


def standard_choices(
    procedure: Procedure,
    ids: Mapping[str, list[int]],
    day: date | None = None,
    specification: Mapping[str, Any] | None = None,
) -> list[Choice]:
    """Lists the standards for each role.

    One that is out of service on the day is left out, unless it is already chosen.
    """
    day, instrument = day or timezone.localdate(), None
    with suppress(InputError):
        instrument = validate(procedure.part("instrument"), specification)
    kinds = {kind for role in procedure.roles for kind in role.kinds}
    wanted = Q(kind__in=kinds) | Q(pk__in=[pk for of_role in ids.values() for pk in of_role])
    known = fitness_of(Standard.objects.with_history().filter(wanted).order_by("code"), day)
    choices = []
    for role in procedure.roles:
        chosen = ids.get(role.name, [])
        options = [
            Option(
                each, each.standard.pk in chosen, each.short_of(instrument) if instrument else None
            )
            for each in known
            if each.standard.pk in chosen
            or (each.standard.kind in role.kinds and each.code != "out_of_service")
        ]
        choices.append(
            Choice(role, sorted(options, key=lambda o: (not o.fitness.is_fit, bool(o.shortfall))))
        )
    return choices
