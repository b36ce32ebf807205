"""Converts between a free-form sheet and the calculator's form, where a list is text in a cell."""

import re
from collections.abc import Mapping
from typing import Any

from formats.documents import flattened
from formats.reading.numbers import decimal_mark, parse_number
from formats.reading.typed_documents import Cleaning, Typed
from metrology.messages import InputError, Notice, _, notice, refusal, say
from metrology.procedures.free_form.sheet import NAME, ModelSheet
from metrology.results.conformity import Decision
from metrology.results.rounding import plain
from metrology.sheets.fields import FieldSpec, describe, group

_LISTS = (
    FieldSpec(name="observations", kind="text", label=say(_("Or observations"))),
    FieldSpec(name="group", kind="text", label=say(_("In step, group")), spare=True),
)


def _with_lists(inputs: FieldSpec) -> FieldSpec:
    *stated, unit, label = inputs.fields
    advice = _(
        "Give each a value and its u, half-width or U; or its observations, as “5.007; 4.994; "
        "5.005”. Under More columns, those with the same group were observed together."
    )
    columns = (*stated, _LISTS[0], unit, label.model_copy(update={"spare": True}), _LISTS[1])
    return inputs.model_copy(update={"fields": columns, "help": advice})


_DECLARED = {spec.name: spec for spec in describe(ModelSheet)}
FIELDS = (
    *(_DECLARED[name] for name in ("model", "unit", "lower_limit", "upper_limit")),
    _with_lists(_DECLARED["inputs"]),
    *(_DECLARED[name] for name in ("correlations", "coverage")),
    group("decision", _("Conformity"), Decision),
)


def as_typed(sheet: ModelSheet) -> Typed:
    document = sheet.document()
    for row in document["inputs"]:
        row["observations"] = "; ".join(row.get("observations", []))
        groups = (n for n, names in enumerate(sheet.observed_together, 1) if row["name"] in names)
        row["group"] = str(next(groups, ""))
    return document


def as_document(cleaning: Cleaning) -> dict[str, Any]:
    """Turns the typed form into a sheet's document.

    Whatever cannot be read is added to the problems of `cleaning`.
    """
    document = cleaning.clean(FIELDS, cleaning.document)
    cleaning.problems += _doubtful(cleaning.document)
    groups: dict[str, list[str]] = {}
    for index, row in enumerate(document.get("inputs", [])):
        if "group" in row:
            groups.setdefault(row.pop("group"), []).append(row.get("name", ""))
        try:
            row |= _observations(row)
        except InputError as error:
            place = error.problems[0].at(f"inputs.{index}.observations")
            cleaning.problems.append(cleaning.as_typed(place))
    return {**document, "procedure": NAME, "observed_together": list(groups.values())}


def _parts(text: str) -> list[str]:
    """Splits a list at each semicolon, and at each comma that a space follows.

    A space or a comma alone does not split it, since both occur inside numbers.
    """
    return list(filter(str.strip, re.split(r";|,\s", text)))


def _observations(row: Mapping[str, str]) -> dict[str, list[str]]:
    if "observations" not in row:
        return {}
    parts = _parts(row["observations"])
    if len(parts) == 1 and " " in parts[0].strip():
        raise refusal("invalid", _("Put a semicolon between the observations."))
    return {"observations": [plain(parse_number(part)) for part in parts]}


def _doubtful(entered: Mapping[str, Any]) -> list[Notice]:
    """Reports ambiguous commas among decimal points: 10,000 beside 0.5 is likely ten thousand."""
    marks = [
        (path, part.strip(), *decimal_mark(part))
        for path, text in flattened({"inputs": entered.get("inputs", [])}).items()
        if not path.endswith((".name", ".unit", ".label", ".group"))
        for part in _parts(text)
    ]
    if not any(mark == "." for _path, _text, mark, _doubt in marks):
        return []
    template = _("“{text}” is ambiguous beside decimal points. Write it without the comma.")
    return [
        notice("ambiguous_number", template, path, text=text)
        for path, text, mark, doubtful in marks
        if mark == "," and doubtful
    ]
