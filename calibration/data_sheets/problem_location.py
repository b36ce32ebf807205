"""This module puts the path of a field on a data sheet into words."""

import re
from collections.abc import Callable, Sequence

from calibration.data_sheets.drafts import draft_fields
from laboratory.web.language import style
from metrology.messages import Message, _, listing, say
from metrology.procedures.procedure import Procedure, StandardRole
from metrology.sheets.fields import FieldSpec, group
from metrology.sheets.readings import columns_of


def place_of(path: str, fields: Sequence[FieldSpec], roles: Sequence[StandardRole] = ()) -> Message:
    """Puts a path into words: `readings.cycles.2.up_1` becomes "Readings, row 3, Up 1"."""
    parts = path.split(".")
    if parts[0] == "standards":
        return listing(say(role.label) for role in roles if role.name in parts[1:2])
    if parts[0] == "instrument":
        return say(_("The instrument's specification"))
    labels: list[Message] = []
    for part in parts:
        spec = next((field for field in fields if field.name == part), None)
        if part.isdecimal():
            labels.append(say(_("row {number}"), number=int(part) + 1))
        elif spec:
            labels += [] if spec.label in labels or not spec.label.template else [spec.label]
            fields = columns_of(spec, parts)
    return listing(labels)


def in_words(procedure: Procedure) -> Callable[[str], str]:
    """Gives a function that words the paths in audit events of a data sheet or its instrument."""
    fields = (*draft_fields(procedure), group("specification", "", procedure.part("instrument")))

    def name(path: str) -> str:
        own = re.sub(r"^items\.[0-9]+\.", "specification.", path)  # a job's tolerance
        return style().text(place_of(own, fields, procedure.roles)) or path

    return name
