"""The lab itself over the API: its profile, trail, mail, webhooks and tasks."""

from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, permissions, serializers, views
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from laboratory import method_settings, operations, records, scope, services, webhooks
from laboratory.models import MANAGERS, STAFF, AuditEvent, Delivery, Laboratory, Mail, Task, Webhook
from laboratory.web.api import (
    VERSIONED,
    MessageField,
    Records,
    Strict,
    Versioned,
    actor,
    by_id,
    filters,
)


class LaboratorySerializer(Strict, serializers.ModelSerializer[Laboratory]):
    scope = serializers.ListField(
        child=serializers.DictField(), required=False, help_text="Its capabilities, whole."
    )
    method_settings = serializers.ListField(
        child=serializers.DictField(),
        required=False,
        help_text="Whole. Each has a `procedure`, and any of `code`, `temperature_min`, "
        "`temperature_max` and `humidity_max`.",
    )

    class Meta:
        model = Laboratory
        exclude = ("id", "logo", "accreditation_mark", "signing_key")


class Profile(views.APIView):
    """Staff read it; managers change it."""

    permission_classes = [permissions.IsAuthenticated]
    serializer_class = LaboratorySerializer

    def get(self, request: Request) -> Response:
        records.require(actor(request), STAFF)
        return Response(LaboratorySerializer(Laboratory.current()).data)

    @transaction.atomic
    def patch(self, request: Request) -> Response:
        records.require(actor(request), MANAGERS)
        given = LaboratorySerializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        if "scope" in (values := dict(given.validated_data)):
            scope.set_scope(actor(request), {"capabilities": values.pop("scope")})
        if "method_settings" in values:
            rows = {"methods": values.pop("method_settings")}
            method_settings.set_method_settings(actor(request), rows)
        return Response(
            LaboratorySerializer(services.update_laboratory(actor(request), **values)).data
        )


class AuditEventSerializer(serializers.ModelSerializer[AuditEvent]):
    class Meta:
        model = AuditEvent
        fields = (
            "id",
            "sequence",
            "at",
            "actor",
            "actor_name",
            "action",
            "subject_type",
            "subject_id",
            "before",
            "after",
            "reason",
            "previous",
            "digest",
        )


class AuditEvents(Records[AuditEvent]):
    """The audit trail. Staff only."""

    queryset = AuditEvent.objects.all()
    serializer_class = AuditEventSerializer
    filterset_class = filters(AuditEvent, "action", "subject_type", "actor", subject_id=by_id())


class ForManagers(Records[Any]):
    readers = writers = MANAGERS


class MailSerializer(serializers.ModelSerializer[Mail]):
    to = serializers.CharField()

    class Meta:
        model = Mail
        fields = ("id", "to", "subject", "written_at", "sent_at", "body")

    def to_representation(self, mail: Mail) -> dict[str, Any]:
        """A token that may only read must not find a link that logs in."""
        return super().to_representation(mail) | ({"body": ""} if mail.is_secret else {})


class Mails(ForManagers):
    """What the lab has written."""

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


class Webhooks(mixins.CreateModelMixin, mixins.UpdateModelMixin, ForManagers):
    """Where events are sent."""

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


class Deliveries(ForManagers):
    """The log of each webhook."""

    queryset = Delivery.objects.all()
    serializer_class = DeliverySerializer
    filterset_class = filters(Delivery, "webhook", "event")

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def redeliver(self, request: Request, pk: str) -> Response:
        """Sends it again, with the same `webhook-id`."""
        return Response(
            self.get_serializer(operations.redeliver(actor(request), self.get_object())).data
        )


class OwedTaskSerializer(serializers.ModelSerializer[Task]):
    failure = MessageField(allow_null=True)

    class Meta:
        model = Task
        fields = ("id", "name", "subject_id", "state", "attempts", "failure", "due_at")


class Tasks(ForManagers):
    """Background work."""

    queryset = Task.objects.all()
    serializer_class = OwedTaskSerializer
    filterset_class = filters(Task, "state", "name")

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def retry(self, request: Request, pk: str) -> Response:
        """Starts now one that has failed."""
        return Response(
            self.get_serializer(operations.retry(actor(request), self.get_object())).data
        )
