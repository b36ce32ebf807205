"""These pages show a manager the mail, the webhooks and the tasks that failed."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from laboratory.background import health, mail, services, webhooks
from laboratory.background.forms import WebhookForm
from laboratory.models import (
    MANAGERS,
    Delivery,
    Mail,
    Task,
    Webhook,
)
from laboratory.web.access import Request, allow
from laboratory.web.exports import Columns, exported
from laboratory.web.forms import form_page, posted
from laboratory.web.language import style
from laboratory.web.lists import history, page_of
from metrology.messages import InputError


def _with_tasks(records: Sequence[Any], name: str) -> list[tuple[Any, Task | None]]:
    tasks = {
        t.subject_id: t
        for t in Task.objects.filter(name=name, subject_id__in=[r.pk for r in records])
    }
    return [(record, tasks.get(record.pk)) for record in records]


@allow(MANAGERS)
@never_cache
def outbox(request: Request) -> HttpResponseBase:
    written = Mail.objects.visible_to(request.user).order_by("-pk")
    columns: Columns = [
        (_("When"), "written_at"),
        (_("Recipient"), "to"),
        (_("Subject"), "subject"),
        (_("Sent"), "sent_at"),
    ]
    if file := exported(request, "mail", written, columns):
        return file
    page = page_of(request, written)
    context = {
        "page": page,
        "rows": _with_tasks(page, mail.SEND),
        "has_server": bool(settings.EMAIL_HOST),
    }
    return render(request, "laboratory/mail.html", context)


@allow(MANAGERS)
def all_webhooks(request: Request) -> HttpResponse:
    return form_page(
        request,
        WebhookForm(posted(request), initial={"events": list(webhooks.KINDS)}),
        lambda values: services.set_webhook(request.user, **values).get_absolute_url(),
        template="laboratory/webhooks.html",
        title=_("Webhooks"),
        button=_("Add a webhook"),
        webhooks=Webhook.objects.visible_to(request.user).order_by("-is_active", "pk"),
    )


@allow(MANAGERS)
@never_cache
def webhook(request: Request, pk: int) -> HttpResponseBase:
    known = get_object_or_404(Webhook.objects.visible_to(request.user), pk=pk)
    log = known.deliveries.order_by("-pk")
    columns: Columns = [
        (_("When"), "created_at"),
        (_("Event"), "event"),
        (_("Delivered"), "delivered_at"),
        ("JSON", "body"),
    ]
    if file := exported(request, "deliveries", log, columns):
        return file
    page = page_of(request, log)
    return form_page(
        request,
        WebhookForm(posted(request), instance=known),
        lambda values: services.set_webhook(request.user, known, **values).get_absolute_url(),
        template="laboratory/webhooks.html",
        title=known.url,
        webhook=known,
        page=page,
        rows=_with_tasks(page, webhooks.DELIVER),
        history=history(request, known),
    )


@allow(MANAGERS)
@require_POST
def redeliver(request: Request, pk: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery.objects.visible_to(request.user), pk=pk)
    return redirect(services.redeliver(request.user, delivery).webhook)


@allow(MANAGERS)
def tasks(request: Request) -> HttpResponse:
    page = page_of(
        request,
        Task.objects.visible_to(request.user)
        .filter(state__in=("failed", "pending", "running"), failure__isnull=False)
        .order_by("-pk"),
    )
    return render(request, "laboratory/tasks.html", {"page": page, "health": health.report()})


@allow(MANAGERS)
@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    try:
        services.retry(
            request.user, get_object_or_404(Task.objects.visible_to(request.user), pk=pk)
        )
        messages.success(request, _("The task has been started again."))
    except InputError as error:
        messages.info(request, style().text(error.problems[0]))
    return redirect("laboratory:tasks")
