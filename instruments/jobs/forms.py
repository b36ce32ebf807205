"""Defines the forms for jobs and their items, and the grid in which instruments are listed."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.forms import customer_field
from instruments.jobs.models import Adjusting, Job, JobItem
from laboratory.models import STAFF, User
from laboratory.profile import procedures
from laboratory.web.forms import RecordForm, day_field
from metrology.messages import InputError, verbatim
from metrology.messages import _ as label
from metrology.results.conformity import DECISION_RULES, Decision, Tolerance
from metrology.sheets.fields import FieldSpec, group
from metrology.sheets.readings import column, table

TERMS = ("percent_of_span", "percent_of_reading", "absolute")


def technician_field() -> "forms.ModelChoiceField[User]":
    staff = User.objects.filter(role__in=STAFF, is_active=True).order_by("full_name")
    return forms.ModelChoiceField(staff, label=_("Technician"), required=False)


class JobForm(RecordForm[Job]):
    class Meta:
        model = Job
        fields = ("reference", "received_on", "promised_on", "instructions", "notes")


class ReceiptForm(JobForm):
    customer = customer_field()
    technician = technician_field()
    field_order = ["customer", "reference", "received_on", "promised_on", "technician"]


class ItemForm(RecordForm[JobItem]):
    technician = technician_field()

    class Meta:
        model = JobItem
        fields = ("condition", "points", "consent", "technician")


class ActionForm(forms.Form):
    technician = technician_field()
    returned_on = day_field(_("Returned on"), required=False)
    note = forms.CharField(
        label=_("How it went back"),
        max_length=300,
        required=False,
        help_text=_("The customer can see this."),
    )


class AttachmentForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("A photo or a document, of up to 20 MB."))
    item = forms.TypedChoiceField(label=_("Item"), coerce=int, empty_value=None, required=False)
    for_customer = forms.BooleanField(label=_("The customer may see it"), required=False)

    def __init__(self, job: Job, *args: Any) -> None:
        super().__init__(*args)
        own = [
            (item.position, f"{item.position} · {item.instrument}")
            for item in job.items.select_related("instrument")
        ]
        self.fields["item"].choices = [("", _("The whole job")), *own]  # type: ignore[attr-defined]


def terms() -> list[FieldSpec]:
    """Gives the fields for an item's own tolerance and decision rule."""
    rule = group(
        "decision", label("Decision rule, if not the one agreed with the customer"), Decision
    )
    unchosen = tuple(spec.model_copy(update={"default": None}) for spec in rule.fields)
    return [
        group("tolerance", label("Tolerance, if not the instrument's own"), Tolerance),
        rule.model_copy(update={"fields": unchosen}),
    ]


def item_grid() -> FieldSpec:
    def text(name: str, heading: str, **options: Any) -> FieldSpec:
        return column(name, heading, kind="text", required=False, **options)

    def choice(name: str, heading: str, choices: Mapping[str, object]) -> FieldSpec:
        return column(
            name,
            heading,
            kind="choice",
            required=False,
            choices={k: verbatim(str(v)) for k, v in choices.items()},
        )

    def term(name: str, heading: str, unit: str) -> FieldSpec:
        return column(name, heading, unit=unit, required=False, spare=True)

    rules = {name: _(rule) for name, rule in DECISION_RULES.items() if name != "guard_band_ratio"}
    grid = table(
        "items",
        label("Instruments"),
        text("identifier", label("Serial number or asset tag")),
        text("condition", label("Condition on receipt")),
        text("points", label("Requested points")),
        choice("consent", label("Adjustment"), dict(Adjusting.choices)),
        text("description", label("Description")),
        choice(
            "procedure",
            label("Method"),
            {n: f"{_(p.item)} · {p.publication}" for n, p in procedures.available().items()},
        ),
        text("manufacturer", label("Manufacturer"), spare=True),
        text("model", label("Model"), spare=True),
        term("percent_of_span", label("Tolerance, of span"), "%"),
        term("percent_of_reading", label("Of reading"), "%"),
        term("absolute", label("Absolute"), ""),
        choice("rule", label("Decision rule"), rules).model_copy(update={"spare": True}),
    )
    help_text = label(
        "For a known instrument its number is enough; a new one needs a description and a method. "
        "Write points as 0; 10; 20. Tolerance and decision rule are under More columns."
    )
    whole = grid.model_copy(update={"help": help_text})
    return FieldSpec(name="list", kind="group", label=grid.label, fields=(whole,))


def entries_of(typed: Mapping[str, Any], **shared: Any) -> list[dict[str, Any]]:
    """Turns the grid's rows into the items that the services take."""

    def entry(row: dict[str, Any]) -> dict[str, Any]:
        tolerance = {name: row.pop(name) for name in TERMS if name in row}
        decision = {"rule": row.pop("rule")} if "rule" in row else None
        return row | shared | {"tolerance": tolerance, "decision": decision}

    return [entry(dict(row)) if row else {} for row in typed.get("items", [])]


def in_the_grid(error: InputError, entries: Sequence[Mapping[str, Any]]) -> InputError:
    """Moves each problem that the services found to its cell in the grid."""

    def cell(path: str) -> str:
        if (found := re.fullmatch(r"items\.([0-9]+)\.(?:\w+\.)?(\w+)", path)) is None:
            return f"list.{path}" if path.startswith("items") else path
        terms = entries[int(found[1])]["tolerance"]
        column = {"instrument": "identifier", "tolerance": next(iter(terms), "")}.get(
            found[2], found[2]
        )
        return f"list.items.{found[1]}.{column}"

    return InputError(*(problem.at(cell(problem.path)) for problem in error.problems))
