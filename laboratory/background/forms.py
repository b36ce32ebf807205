"""A manager uses this form to set up a webhook."""

from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from laboratory.background.webhooks import KINDS
from laboratory.fields import declared_choices
from laboratory.models import (
    Webhook,
)
from laboratory.web.forms import RecordForm


class WebhookForm(RecordForm[Webhook]):
    events = forms.MultipleChoiceField(
        label=_("Events to send"), widget=forms.CheckboxSelectMultiple
    )

    class Meta:
        model = Webhook
        fields = ("url", "is_active", "events")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        choices = {name: name for name in self.instance.events} | dict(declared_choices(KINDS))
        cast(forms.ChoiceField, self.fields["events"]).choices = list(choices.items())
