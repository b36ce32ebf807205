"""Serves people over the API. It is in this app because a customer's login needs its customer."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from instruments import services
from instruments.models import Customer
from laboratory.api.views import (
    VERSIONED,
    Records,
    Strict,
    Versioned,
    Visible,
    actor,
    by_id,
    filters,
)
from laboratory.models import MANAGERS, Role, User
from laboratory.people import services as people
from laboratory.people import signatures
from metrology.messages import _, refusal


class PersonSerializer(Strict, Versioned, serializers.ModelSerializer[User]):
    customer = Visible(
        source="contact.customer",
        queryset=Customer.objects.all(),
        required=False,
        allow_null=True,
        help_text="With the role `customer`.",
    )
    password = serializers.CharField(
        write_only=True,
        required=False,
        max_length=200,
        trim_whitespace=False,
        help_text="Without one, a customer's person is invited by mail.",
    )
    old_password = serializers.CharField(
        write_only=True,
        required=False,
        max_length=200,
        trim_whitespace=False,
        help_text="Needed to change one's own password.",
    )
    authorised_for = serializers.ListField(
        child=serializers.CharField(max_length=64),
        max_length=200,
        required=False,
        help_text="Procedures, or `*` for all.",
    )

    class Meta:
        model = User
        fields = (
            "id",
            "username",
            "full_name",
            "job_title",
            "email",
            "role",
            "customer",
            "language",
            "is_active",
            "authorised_for",
            "password",
            "old_password",
            *VERSIONED,
        )


class People(mixins.CreateModelMixin, mixins.UpdateModelMixin, Records[User]):
    """These are the logins of the lab's staff and of its customers. Only managers may use them."""

    queryset = User.objects.select_related("contact")
    serializer_class = PersonSerializer
    readers = writers = MANAGERS
    filterset_class = filters(
        User, "role", "username", "is_active", dated=True, customer=by_id("contact__customer")
    )

    def get_queryset(self) -> Any:
        return (
            self.queryset.all()
            if getattr(self.request.user, "is_manager", False)
            else self.queryset.none()
        )

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Checks `old_password` before the change's transaction, so a wrong one stays on record."""
        super().initial(request, *args, **kwargs)
        given = request.data if request.method == "PATCH" else None
        if isinstance(given, dict) and isinstance(old := given.get("old_password"), str):
            self.get_object()
            signatures.check_password(actor(request), old[:200], actor(request), "old_password")

    def perform_create(self, serializer: Any) -> None:
        values, user = serializer.validated_data, actor(self.request)
        values.pop("old_password", None)
        customer = values.pop("contact", {}).get("customer")
        if bool(customer) != (values["role"] == Role.CUSTOMER):
            raise refusal(
                "invalid",
                _(
                    "A login with the customer role must name a customer. A staff login must not "
                    "name one."
                ),
                "customer",
            )
        if customer:
            del values["role"]
        serializer.instance = (
            services.add_contact(user, customer, **values)
            if customer
            else people.add_person(user, **values)
        )

    def perform_update(self, serializer: Any) -> None:
        values, person = serializer.validated_data, serializer.instance
        own = person.contact.customer if hasattr(person, "contact") else None
        if values.pop("contact", {}).get("customer", own) != own:
            raise refusal("fixed", _("This cannot change once it is registered."), "customer")
        serializer.instance = people.update_person(actor(self.request), person, **values)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def invite(self, request: Request, pk: str) -> Response:
        """Sends a customer's person a new link to choose their password."""
        people.invite(actor(request), person := self.get_object())
        return Response(self.get_serializer(person).data)
