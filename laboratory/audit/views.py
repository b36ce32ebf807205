"""This view shows the whole audit trail, filtered, on a page or as a file."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.apps import apps
from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from formats.layout.spreadsheets import KINDS
from laboratory.audit import chain
from laboratory.audit import trail as audit_trail
from laboratory.models import STAFF, AuditEvent, User
from laboratory.web.access import Request, allow
from laboratory.web.exports import table_response
from laboratory.web.forms import day_field
from laboratory.web.lists import page_of

_COLUMNS = ("sequence", "at", "actor_name", "action", "subject_type", "subject_id", "reason")


def _record_name(subject_type: str) -> str:
    return str(apps.get_model(subject_type)._meta.verbose_name).capitalize()


def _actions() -> list[Any]:
    """Lists the actions to filter by. Several share a label, so each also shows its stored name."""
    return [
        ("", ""),
        *sorted((name, f"{label} ({name})") for name, label in audit_trail.actions().items()),
    ]


class FilterForm(forms.Form):
    actor = forms.ModelChoiceField(
        User.objects.order_by("full_name"), label=_("Who"), required=False
    )
    action = forms.ChoiceField(label=_("What"), choices=_actions, required=False)
    subject_id = forms.IntegerField(
        label=_("Record number"), required=False, min_value=0, max_value=10**18
    )
    since = day_field(_("From"), required=False)
    until = day_field(_("To"), required=False)

    def events(self) -> QuerySet[AuditEvent]:
        if not self.is_valid():
            return AuditEvent.objects.none()
        lookups = {"since": "at__date__gte", "until": "at__date__lte"}
        wanted = {lookups.get(name, name): x for name, x in self.cleaned_data.items() if x}
        return AuditEvent.objects.filter(**wanted)


@allow(STAFF)
def trail(request: Request) -> HttpResponseBase:
    form = FilterForm(request.GET)
    if (kind := request.GET.get("export", "")) in KINDS and form.is_valid():
        return table_response(_rows(form.events().order_by("sequence")), "audit-trail", kind)
    page = page_of(request, form.events().order_by("-sequence"))
    entries = [(audit_trail.entry(event), _record_name(event.subject_type)) for event in page]
    context = {"form": form, "page": page, "entries": entries, "head": chain.head()}
    return render(request, "laboratory/trail.html", context)


def _rows(events: QuerySet[AuditEvent]) -> Iterator[Sequence[object]]:
    yield (*_COLUMNS, "before", "after", "previous", "digest")
    for event in events.iterator():
        changes = (json.dumps(each, ensure_ascii=False) for each in (event.before, event.after))
        own = (event.at.isoformat() if name == "at" else getattr(event, name) for name in _COLUMNS)
        yield (*own, *changes, event.previous, event.digest)
