"""These API endpoints let managers see mail, webhooks, their deliveries and background tasks."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from laboratory.api.views import (
    VERSIONED,
    MessageField,
    Records,
    Strict,
    Versioned,
    actor,
    filters,
)
from laboratory.background import services as operations
from laboratory.background import webhooks
from laboratory.models import MANAGERS, Delivery, Mail, Task, Webhook


class ManagerRecords(Records[Any]):
    readers = writers = MANAGERS


class MailSerializer(serializers.ModelSerializer[Mail]):
    to = serializers.CharField()

    class Meta:
        model = Mail
        fields = ("id", "to", "subject", "written_at", "sent_at", "body")

    def to_representation(self, mail: Mail) -> dict[str, Any]:
        """Hides the body of a secret mail, so that a read-only token cannot get a login link."""
        return super().to_representation(mail) | ({"body": ""} if mail.is_secret else {})


class Mails(ManagerRecords):
    """Holds the mail that the lab has written, whether or not it has been sent."""

    queryset = Mail.objects.all()
    serializer_class = MailSerializer


class WebhookSerializer(Strict, Versioned, serializers.ModelSerializer[Webhook]):
    events = serializers.ListField(
        child=serializers.CharField(),
        max_length=50,
        help_text=f"Of: {', '.join([*webhooks.KINDS, *webhooks.EVENTS])}.",
    )
    secret = serializers.SerializerMethodField(help_text="Only in the answer to its creation.")

    class Meta:
        model = Webhook
        fields = ("id", "url", "events", "is_active", "secret", *VERSIONED)

    def get_secret(self, webhook: Webhook) -> str | None:
        return webhook.secret if self.context["request"].method == "POST" else None


class Webhooks(mixins.CreateModelMixin, mixins.UpdateModelMixin, ManagerRecords):
    """Holds the addresses to which events are sent."""

    queryset = Webhook.objects.all()
    serializer_class = WebhookSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = operations.set_webhook(
            actor(self.request), serializer.instance, **serializer.validated_data
        )

    perform_update = perform_create


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    class Meta:
        model = Delivery
        fields = (
            "id",
            "webhook",
            "event",
            "message_id",
            "body",
            "created_at",
            "delivered_at",
            "attempts",
        )


class Deliveries(ManagerRecords):
    """Holds the log of each webhook's deliveries."""

    queryset = Delivery.objects.all()
    serializer_class = DeliverySerializer
    filterset_class = filters(Delivery, "webhook", "event")

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def redeliver(self, request: Request, pk: str) -> Response:
        """Sends the event again, with the same `webhook-id`."""
        return Response(
            self.get_serializer(operations.redeliver(actor(request), self.get_object())).data
        )


class OwedTaskSerializer(serializers.ModelSerializer[Task]):
    failure = MessageField(allow_null=True)

    class Meta:
        model = Task
        fields = ("id", "name", "subject_id", "state", "attempts", "failure", "due_at")


class Tasks(ManagerRecords):
    """Holds the background tasks, with their state and the cause of any failure."""

    queryset = Task.objects.all()
    serializer_class = OwedTaskSerializer
    filterset_class = filters(Task, "state", "name")

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def retry(self, request: Request, pk: str) -> Response:
        """Starts a failed task again at once."""
        return Response(
            self.get_serializer(operations.retry(actor(request), self.get_object())).data
        )
