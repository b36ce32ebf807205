"""Serves jobs, with their items and attachments, over the API."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django_filters.rest_framework import CharFilter, ChoiceFilter
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from formats.reading.text import MAX_ATTACHMENT_BYTES
from instruments.jobs import papers, services
from instruments.jobs.models import Attachment, Job, JobItem, JobState
from instruments.models import Customer, Instrument
from laboratory import records
from laboratory.api.views import (
    VERSIONED,
    FileSerializer,
    Id,
    ReasonSerializer,
    Records,
    Strict,
    Versioned,
    Visible,
    actor,
    download,
    filters,
    values_of,
)
from laboratory.models import STAFF, User
from laboratory.web.downloads import upload_response
from laboratory.web.forms import content_of

_ITEM, _FILE = "items/(?P<position>[0-9]{1,4})", "attachments/(?P<file>[0-9]{1,18})"
_POSITION, _FILE_ID = (
    [OpenApiParameter("position", int, "path")],
    [OpenApiParameter("file", int, "path")],
)


class ItemTermsSerializer(Strict, serializers.ModelSerializer[JobItem]):
    technician = Id(queryset=User.objects.filter(role__in=STAFF), required=False, allow_null=True)
    tolerance = serializers.DictField(
        required=False, allow_null=True, help_text="In place of the instrument's own."
    )
    decision = serializers.DictField(
        required=False, allow_null=True, help_text="`rule`, `ratio` and `statement`."
    )

    class Meta:
        model = JobItem
        fields: tuple[str, ...] = (
            "external_id",
            "condition",
            "points",
            "tolerance",
            "decision",
            "consent",
            "technician",
        )


class NewItemSerializer(ItemTermsSerializer):
    instrument = Visible(queryset=Instrument.objects.all(), required=False)
    identifier = serializers.CharField(
        max_length=100,
        required=False,
        help_text="In place of `instrument`: its serial number or asset tag. With a `procedure` "
        "and a `description`, an unknown one is registered.",
    )
    procedure = serializers.CharField(max_length=64, required=False)
    description = serializers.CharField(max_length=200, required=False)
    manufacturer = serializers.CharField(max_length=100, required=False)
    model = serializers.CharField(max_length=100, required=False)

    class Meta(ItemTermsSerializer.Meta):
        fields = (
            "instrument",
            "identifier",
            "procedure",
            "description",
            "manufacturer",
            "model",
            *ItemTermsSerializer.Meta.fields,
        )


class JobItemSerializer(ItemTermsSerializer):
    number = serializers.CharField()
    calibrations = serializers.PrimaryKeyRelatedField[Any](many=True, read_only=True)

    class Meta(ItemTermsSerializer.Meta):
        fields = (
            "position",
            "number",
            "instrument",
            *ItemTermsSerializer.Meta.fields,
            "stage",
            "returned_on",
            "return_note",
            "calibrations",
        )


class AttachmentSerializer(serializers.ModelSerializer[Attachment]):
    name = serializers.CharField(source="upload.name")
    sha256 = serializers.CharField(source="upload.sha256")
    item = serializers.IntegerField(source="item.position", allow_null=True)

    class Meta:
        model = Attachment
        fields = ("id", "name", "sha256", "item", "for_customer")


class JobChangeSerializer(Strict, serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields: tuple[str, ...] = (
            "external_id",
            "reference",
            "received_on",
            "promised_on",
            "instructions",
            "notes",
        )


class NewItemsSerializer(Strict):
    items = serializers.ListField(
        child=NewItemSerializer(), max_length=services.MAX_ITEMS, default=list
    )


class NewJobSerializer(NewItemsSerializer, JobChangeSerializer):
    customer = Visible(queryset=Customer.objects.all())
    requested = serializers.BooleanField(
        default=False, help_text="Its instruments have not arrived yet. A customer's job always is."
    )

    class Meta(JobChangeSerializer.Meta):
        fields = ("customer", "requested", *JobChangeSerializer.Meta.fields, "items")


class JobSerializer(Versioned, JobChangeSerializer):
    number = serializers.CharField()
    is_late = serializers.BooleanField()
    items = JobItemSerializer(many=True)
    attachments = AttachmentSerializer(many=True)

    class Meta(JobChangeSerializer.Meta):
        fields = (
            "id",
            "number",
            "customer",
            "state",
            "is_late",
            *JobChangeSerializer.Meta.fields,
            "ready_on",
            "items",
            "attachments",
            *VERSIONED,
        )

    def to_representation(self, job: Job) -> dict[str, Any]:
        shown = super().to_representation(job)
        if not self.context["request"].user.is_staff:
            shown |= {
                "notes": "",
                "attachments": [each for each in shown["attachments"] if each["for_customer"]],
            }
            shown["items"] = [
                item | {"technician": None, "calibrations": []} for item in shown["items"]
            ]
        return shown


class ReturnItemsSerializer(Strict):
    items = serializers.ListField(
        child=serializers.IntegerField(),
        max_length=services.MAX_ITEMS,
        help_text="Their positions.",
    )
    returned_on = serializers.DateField(required=False, help_text="Today, by default.")
    note = serializers.CharField(
        max_length=300,
        default="",
        allow_blank=True,
        help_text="Needed for one without a certificate.",
    )


class AttachSerializer(FileSerializer):
    item = serializers.IntegerField(required=False, help_text="Its position.")
    for_customer = serializers.BooleanField(default=False)


class Jobs(Records[Job]):
    """A job follows a customer's instruments from their request or receipt to their return.

    A customer's token may request a job.
    """

    queryset = Job.objects.prefetch_related(
        "items__calibrations", "attachments__upload", "attachments__item"
    )
    serializer_class = JobSerializer
    open_to_customers = ("create",)
    filterset_class = filters(
        Job,
        "customer",
        "state",
        "reference",
        "external_id",
        dated=True,
        status=ChoiceFilter("state", choices=JobState.choices),
        serial_number=CharFilter("items__instrument__serial_number", distinct=True),
    )

    def _reply(self, job: Job, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=job.pk)).data, status)

    @extend_schema(request=NewJobSerializer, responses={201: JobSerializer})
    def create(self, request: Request) -> Response:
        values, user = values_of(NewJobSerializer, request), actor(request)
        service = (
            services.request_job
            if values.pop("requested") or not user.is_staff
            else services.receive_job
        )
        return self._reply(service(user, **values), 201)

    @extend_schema(request=JobChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        return self._reply(
            services.update_job(
                actor(request), self.get_object(), **values_of(JobChangeSerializer, request)
            )
        )

    @extend_schema(request=JobChangeSerializer)
    @action(["post"], True)
    def receive(self, request: Request, pk: str) -> Response:
        """Records that the instruments of a requested job have arrived."""
        return self._reply(
            services.receive_requested(
                actor(request), self.get_object(), **values_of(JobChangeSerializer, request)
            )
        )

    @extend_schema(request=NewItemsSerializer)
    @action(["post"], True, "items")
    def add_items(self, request: Request, pk: str) -> Response:
        services.add_items(
            actor(request), job := self.get_object(), **values_of(NewItemsSerializer, request)
        )
        return self._reply(job)

    @extend_schema(
        request=ItemTermsSerializer, parameters=_POSITION, operation_id="jobs_item_update"
    )
    @action(["patch"], True, _ITEM)
    def item(self, request: Request, pk: str, position: str) -> Response:
        known = get_object_or_404(self.get_object().items, position=position)
        return self._reply(
            services.update_item(
                actor(request), known, **values_of(ItemTermsSerializer, request)
            ).job
        )

    @extend_schema(request=None, parameters=_POSITION)
    @action(["post"], True, f"{_ITEM}/remove")
    def remove_item(self, request: Request, pk: str, position: str) -> Response:
        """Removes an item that never arrived, or was listed by mistake."""
        services.remove_item(
            actor(request), get_object_or_404((job := self.get_object()).items, position=position)
        )
        return self._reply(job)

    @extend_schema(request=ReturnItemsSerializer)
    @action(["post"], True, "return")
    def return_items(self, request: Request, pk: str) -> Response:
        """Records that items went back to the customer.

        The job closes once all its items are done and have been returned.
        """
        job, values = self.get_object(), values_of(ReturnItemsSerializer, request)
        return self._reply(
            services.return_items(actor(request), job, values.pop("items"), **values)
        )

    @extend_schema(request=ReasonSerializer)
    @action(["post"], True)
    def cancel(self, request: Request, pk: str) -> Response:
        return self._reply(
            services.cancel_job(
                actor(request), self.get_object(), **values_of(ReasonSerializer, request)
            )
        )

    @download("application/pdf")
    def receipt(self, request: Request, pk: str) -> HttpResponse:
        if not (job := self.get_object()).received_on:
            raise Http404
        return papers.receipt(job)

    @download("application/pdf")
    def labels(self, request: Request, pk: str) -> HttpResponse:
        job = self.get_object()
        records.require(actor(request), STAFF)
        return papers.labels(job)

    @extend_schema(
        request={"multipart/form-data": AttachSerializer}, responses={201: AttachmentSerializer}
    )
    @action(["post"], True, "attachments", parser_classes=[MultiPartParser])
    def attach(self, request: Request, pk: str) -> Response:
        job, values = self.get_object(), values_of(AttachSerializer, request)
        content = content_of(values["file"], MAX_ATTACHMENT_BYTES)
        added = services.attach(
            actor(request),
            job,
            values["file"].name,
            content,
            values.get("item"),
            values["for_customer"],
        )
        return Response(AttachmentSerializer(added).data, 201)

    def _attachment(self, file: str) -> Attachment:
        return get_object_or_404(
            Attachment.objects.visible_to(actor(self.request)), job=self.get_object(), pk=file
        )

    @download(url_path=_FILE, parameters=_FILE_ID)
    def attachment(self, request: Request, pk: str, file: str) -> HttpResponse:
        return upload_response(self._attachment(file).upload)

    @extend_schema(request=None, parameters=_FILE_ID)
    @action(["post"], True, f"{_FILE}/remove")
    def detach(self, request: Request, pk: str, file: str) -> Response:
        services.detach(actor(request), found := self._attachment(file))
        return self._reply(found.job)
