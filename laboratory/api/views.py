"""Each app builds its API views from these parts."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import UTC, datetime
from typing import Any, TypeVar

from django import forms
from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django_filters.rest_framework import FilterSet, IsoDateTimeFilter, NumberFilter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import permissions, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from formats.reading.tables.grid import DECIMAL_MARKS
from laboratory import audit
from laboratory.api import idempotency
from laboratory.files import uploads
from laboratory.models import EVERYONE, STAFF, AuditEvent, Role, Upload, User
from laboratory.records import Conflict
from laboratory.web.language import style
from metrology.messages import Message, notice, refusal
from metrology.sheets.fields import MAX_TEXT

M = TypeVar("M", bound=Model)


class Strict(serializers.Serializer[Any]):
    """Unknown fields are refused, so that a misspelt one is not silently ignored."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [n for n in data if n not in self.fields]):
            raise serializers.ValidationError(
                {name[:40]: [_("There is no such field.")] for name in unknown[:20]},
                "unknown_field",
            )
        return super().to_internal_value(data)


def actor(request: Request) -> User:
    assert isinstance(request.user, User)
    return request.user


def values_of(serializer: type[serializers.Serializer[Any]], request: Request) -> dict[str, Any]:
    parsed = serializer(data=request.data, context={"request": request})
    parsed.is_valid(raise_exception=True)
    return dict(parsed.validated_data)


class Id(serializers.PrimaryKeyRelatedField[Any]):
    """This field takes a record's id, which must be a whole number that the database can hold."""

    def to_internal_value(self, data: Any) -> Any:
        if not re.fullmatch("[0-9]{1,18}", str(data)):
            self.fail("incorrect_type", data_type=type(data).__name__)
        return super().to_internal_value(data)


class Visible(Id):
    """This field takes the id of a record that the caller may see."""

    def get_queryset(self) -> Any:
        records: Any = super().get_queryset()
        return records.visible_to(self.context["request"].user)


class Versioned(serializers.Serializer[Any]):
    """The record's `version` and `changed_at` come from its latest event in the audit trail."""

    version = serializers.SerializerMethodField(
        help_text="It grows with each change. It is also the ETag."
    )
    changed_at = serializers.SerializerMethodField()

    def _last(self, record: Model) -> tuple[int, datetime | None]:
        known = vars(self).setdefault("_versions", {})
        if record.pk not in known:
            every = (
                list(self.parent.instance or ())
                if isinstance(self.parent, serializers.ListSerializer)
                else [record]
            )
            known |= dict.fromkeys((each.pk for each in every), (0, None)) | audit.last_events(
                every
            )
        return known[record.pk]  # type: ignore[no-any-return]

    def get_version(self, record: Model) -> int:
        return self._last(record)[0]

    @extend_schema_field(serializers.DateTimeField(allow_null=True))
    def get_changed_at(self, record: Model) -> str | None:
        at = self._last(record)[1]
        return serializers.DateTimeField().to_representation(at) if at else None


VERSIONED = ("version", "changed_at")


def by_id(path: str | None = None) -> NumberFilter:
    """Makes a filter that only compares an id, so that a reply never tells whether it exists."""
    return _IdFilter(path, min_value=0, max_value=10**18)


class _IdFilter(NumberFilter):
    field_class = forms.IntegerField


def _changed_since(records: Any, _name: str, moment: datetime) -> Any:
    if not 1900 <= moment.year < 2200:
        raise refusal("out_of_range", gettext_noop("Check the year."), "changed_since")
    events = AuditEvent.objects.filter(
        subject_type=records.model._meta.label_lower, at__gte=moment.astimezone(UTC)
    )
    return records.filter(pk__in=events.values("subject_id"))


def filters(model: type[Model], *names: str, dated: bool = False, **own: Any) -> type[FilterSet]:
    """Makes a set of exact-match filters. With `dated`, it has `changed_since` too."""
    own |= {name: by_id() for name in names if model._meta.get_field(name).is_relation}
    if dated:
        own["changed_since"] = IsoDateTimeFilter(
            method=_changed_since, help_text="From this moment on, as ISO 8601."
        )
    meta = type("Meta", (), {"model": model, "fields": names})
    return type(f"{model.__name__}Filters", (FilterSet,), {**own, "Meta": meta})


class ByRole(permissions.IsAuthenticated):
    """A view's `writers` may change things; its `readers` may look, at what `visible_to` gives."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not super().has_permission(request, view):
            return False
        if request.method in permissions.SAFE_METHODS:
            return actor(request).role in view.readers
        return (
            actor(request).role in view.writers
            or view.action in view.open_to_customers
            or view.detail
        )

    def has_object_permission(self, request: Request, view: Any, record: Any) -> bool:
        """Checks the role after the record is found, so that another's record gives a 404 first."""
        return (
            request.method in permissions.SAFE_METHODS
            or actor(request).role in view.writers
            or view.action in view.open_to_customers
        )


class Records(viewsets.ReadOnlyModelViewSet[M]):
    """Serves the records that the caller may see. Any other record gives a 404."""

    permission_classes = [ByRole]
    readers: Collection[Role] = EVERYONE
    writers: Collection[Role] = STAFF
    open_to_customers: Collection[str] = ()
    lookup_value_regex = "[0-9]{1,18}"
    http_method_names = ["get", "post", "patch", "head", "options"]

    def get_queryset(self) -> Any:
        records: Any = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return records.none()
        return records.visible_to(self.request.user)

    def filter_queryset(self, queryset: Any) -> Any:
        """Refuses an unknown filter, since a misspelt one would silently match everything."""
        known = {
            "cursor",
            "page_size",
            "format",
            *getattr(getattr(self, "filterset_class", None), "base_filters", ()),
        }
        if not self.detail and (
            unknown := [name for name in self.request.query_params if name not in known]
        ):
            raise serializers.ValidationError(
                {unknown[0][:40]: [_("There is no such field.")]}, "unknown_field"
            )
        return super().filter_queryset(queryset)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if (
            request.method == "POST"
            and request.headers.get(idempotency.HEADER)
            and hasattr(self, "post")
        ):
            once = idempotency.unlocked if self.action == "import_file" else idempotency.once
            self.post: Callable[..., Response] = once(self.post)
        if request.method == "PATCH" and hasattr(self, "patch"):
            self.patch: Callable[..., Response] = self._if_unchanged(self.patch)

    def _if_unchanged(self, handler: Callable[..., Response]) -> Callable[..., Response]:
        def handle(request: Request, **arguments: Any) -> Response:
            seen = request.headers.get("If-Match", "*").removeprefix("W/").strip('"')
            given = request.data.pop("version", None) if isinstance(request.data, dict) else None
            with transaction.atomic():
                audit.lock()
                record = self.get_object()
                version = str(audit.last_events([record]).get(record.pk, (0,))[0])
                if seen not in ("*", version) or (given is not None and str(given) != version):
                    template = gettext_noop(
                        "This record has changed since the version that you name."
                    )
                    raise Conflict(notice("stale_version", template, "version"))
                return handler(request, **arguments)

        return handle

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        data = getattr(response, "data", None)
        if isinstance(data, dict) and "changed_at" in data and "version" in data:
            response["ETag"] = f'"{data["version"]}"'
        return super().finalize_response(request, response, *args, **kwargs)


class AnyAccept(DefaultContentNegotiation):
    """This accepts any Accept header, so that a client that asks for a file gets errors as JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Held(Id):
    """This field takes the id of a file that the caller has just uploaded for a preview."""

    def get_queryset(self) -> Any:
        user = self.context["request"].user
        return uploads.held_by(user) if isinstance(user, User) else Upload.objects.none()


@extend_schema_field(OpenApiTypes.STR)
class MessageField(serializers.Field[Any, Any, Any, Any]):
    """This field gives a stored message in the caller's language."""

    def to_representation(self, value: Any) -> str:
        return style().text(Message.model_validate(value))


def reason_field(**options: Any) -> serializers.CharField:
    return serializers.CharField(write_only=True, max_length=MAX_TEXT, **options)


def download(kind: str = "application/octet-stream", **options: Any) -> Callable[[Any], Any]:
    """Declares a GET action that answers with a file."""
    described = extend_schema(
        responses={(200, kind): OpenApiTypes.BINARY}, parameters=options.pop("parameters", None)
    )
    routed = action(["get"], **{"detail": True, **options}, content_negotiation_class=AnyAccept)
    return lambda view: described(routed(view))


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=MAX_TEXT)


class FileSerializer(Strict):
    file = serializers.FileField(use_url=False)


class TableFileSerializer(FileSerializer):
    sheet = serializers.CharField(max_length=100, default="", allow_blank=True)
    decimal_mark = serializers.ChoiceField(
        list(DECIMAL_MARKS),
        default="",
        allow_blank=True,
        help_text="For a file in which 1.000 could be one or a thousand.",
    )


def asked_for(serializer: type[serializers.Serializer[Any]], request: Request) -> dict[str, Any]:
    """Validates the query parameters with a serializer, and gives their values."""
    parsed = serializer(data=request.query_params.dict())
    parsed.is_valid(raise_exception=True)
    return dict(parsed.validated_data)
