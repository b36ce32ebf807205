"""This module shows a form, saves it through a service, and puts each error beside its field."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

from django import forms
from django.db import models
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy

from formats.reading.numbers import parse_number
from formats.reading.text import MAX_FILE_BYTES
from formats.reading.typed_documents import from_form
from laboratory import audit
from laboratory.web.controls import Binder
from laboratory.web.language import style
from metrology.messages import InputError, Notice, _, refusal
from metrology.results.rounding import plain, trimmed
from metrology.sheets.fields import MAX_TEXT, FieldSpec

M = TypeVar("M", bound=models.Model)


class RecordForm(forms.ModelForm[M]):
    """Reads a record's fields. It leaves the record alone: services validate and save."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for each in self.fields.values():
            if isinstance(each.widget, forms.Textarea):
                each.widget.attrs["rows"] = 3
            if isinstance(each, forms.DateField):
                each.widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")

    def _post_clean(self) -> None:
        """Does nothing, so that Django does not copy the values into the record."""


class ReasonForm(forms.Form):
    reason = forms.CharField(label=gettext_lazy("Reason"), max_length=MAX_TEXT)


class TypedDecimalField(forms.DecimalField):
    """This field parses numbers as the data sheet's grid does."""

    widget = forms.TextInput

    def to_python(self, value: Any) -> Any:
        try:
            return parse_number(value) if value and value.strip() else None
        except InputError as error:
            raise forms.ValidationError(style().text(error.problems[0])) from None

    def prepare_value(self, value: Any) -> Any:
        return plain(trimmed(value)) if isinstance(value, Decimal) else value


def day_field(label: Any, **options: Any) -> forms.DateField:
    return forms.DateField(
        label=label, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options
    )


def content_of(file: Any, limit: int = MAX_FILE_BYTES) -> bytes:
    """Reads an upload up to one byte past the limit, which is enough to refuse a larger one."""
    return bytes(file.read(limit + 1))


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


@dataclass(frozen=True)
class DeclaredPart:
    """This holds fields that `metrology` declares, to be shown below a form's own."""

    specs: Sequence[FieldSpec]
    initial: Mapping[str, Any]
    check: Callable[[dict[str, Any]], object]
    """It raises these fields' errors, so that they show even while the form's own are wrong."""
    context: Mapping[str, Any] = field(default_factory=dict)
    spare_rows: int = 1
    is_preview: bool = False
    """It is true if `initial` came from a file, whose errors then show before anything is saved."""


def _version(record: models.Model | None) -> str:
    """Gives the id of the record's last audit event."""
    last = audit.events_of(record).first() if record and record.pk else None
    return str(last.pk) if last else ""


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    save: Callable[[dict[str, Any]], str],
    declared: DeclaredPart | None = None,
    template: str = "forms/page.html",
    **context: Any,
) -> HttpResponse:
    """Shows and handles a form. `save` takes the values and returns the address to go to next."""
    part = declared or DeclaredPart((), {}, lambda _values: None)
    typed: Mapping[str, Any] = part.initial
    problems: list[Notice] = []
    version = _version(getattr(form, "instance", None))
    if form.is_bound:
        try:
            typed = from_form(part.specs, request.POST.dict())
            if request.POST.get("version", version) != version:
                conflict = _(
                    "Someone has changed this record since you opened it. Open it in another tab "
                    "to see their change. If you save again, what you see here replaces their "
                    "change."
                )
                raise refusal("stale_revision", conflict)
            values = {spec.name: typed.get(spec.name, {}) for spec in part.specs}
            if form.is_valid():
                return redirect(save({**form.cleaned_data, **values}))
            part.check(values)
        except InputError as error:
            problems = error.problems
    elif part.is_preview:
        try:
            part.check(dict(typed))
        except InputError as error:
            problems = error.problems
    for problem in [p for p in problems if p.path in form.fields]:
        form.add_error(problem.path, style().text(problem))
        problems.remove(problem)
    binder = Binder({**part.context, **typed}, problems, part.spare_rows)
    controls = [binder.bind(spec) for spec in part.specs]
    errors = [*form.non_field_errors(), *binder.unplaced()]
    context |= {"form": form, "controls": controls, "errors": errors, "version": version}
    return render(request, template, context, status=400 if form.is_bound else 200)
