"""The search box, and the same by API."""

import re
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, views
from rest_framework.request import Request as ApiRequest
from rest_framework.response import Response

from calibration.review import list_views
from certificates.issuing import views as certificates
from certificates.models import Certificate
from instruments.jobs import views as jobs
from instruments.jobs.models import Job
from instruments.models import Customer, Instrument
from laboratory.api.views import actor, asked_for
from laboratory.models import EVERYONE, User
from laboratory.web.access import Request, allow
from laboratory.web.lists import MAX_QUERY, matching, query_of
from standards.fitness import fitness_of
from standards.models import Standard

SHOWN = 15
_CERTIFICATE_LABEL = re.compile(r"/verify/([\w-]{1,32})")


def _found(user: User, query: str) -> dict[str, list[Any]]:
    if label := _CERTIFICATE_LABEL.search(query):
        return {"certificates": list(Certificate.objects.visible_to(user).filter(token=label[1]))}
    instruments = list(
        matching(Instrument.objects.visible_to(user), query)
        .select_related("customer")
        .order_by("-pk")[:SHOWN]
    )
    of_them = (
        Job.objects.visible_to(user)
        .for_lists()
        .filter(items__instrument__in=instruments)
        .distinct()
    )
    return {
        "instruments": instruments,
        "jobs": list(jobs.found_by(user, query)[:SHOWN] or of_them[:SHOWN]),
        "calibrations": list(list_views.found_by(user, query)[:SHOWN]),
        "certificates": list(certificates.found_by(user, query)[:SHOWN]),
        "customers": list(
            matching(Customer.objects.visible_to(user), query).order_by("name")[:SHOWN]
        )
        if user.is_staff
        else [],
        "standards": list(
            matching(Standard.objects.visible_to(user), query).with_history()[:SHOWN]
        ),
    }


@allow(EVERYONE)
def search(request: Request) -> HttpResponse:
    """Lists what matches. A scanned label leads straight to its record."""
    user, query = request.user, query_of(request)
    found = _found(user, query) if query else {}
    if _CERTIFICATE_LABEL.search(query) and found["certificates"]:
        return redirect(found["certificates"][0])
    number = jobs.NUMBER.fullmatch(query)
    if number and len(number[1]) >= 5 and found["jobs"] and not found["instruments"]:
        address = reverse(
            "instruments:job" if user.is_staff else "portal:job", args=[int(number[1])]
        )
        return redirect(address + (f"#item-{number[2]}" if number[2] else ""))
    statuses = fitness_of(found.get("standards", []), timezone.localdate())
    customer = None if user.is_staff else Customer.objects.visible_to(user).first()
    context = {
        **found,
        "statuses": statuses,
        "any": any(found.values()),
        "query": query,
        "customer": customer,
    }
    return render(request, "search.html", context)


class QuerySerializer(serializers.Serializer[Any]):
    q = serializers.CharField(max_length=MAX_QUERY)


class HitSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="The name of its list, such as `instruments`.")
    id = serializers.IntegerField()
    name = serializers.CharField()


class HitsSerializer(serializers.Serializer[Any]):
    results = HitSerializer(many=True)


class Search(views.APIView):
    @extend_schema(parameters=[QuerySerializer], responses=HitsSerializer)
    def get(self, request: ApiRequest) -> Response:
        """Finds what the search box would, with up to 15 records of each kind."""
        found = _found(actor(request), asked_for(QuerySerializer, request)["q"])
        return Response(
            {
                "results": [
                    {"kind": kind, "id": each.pk, "name": str(each)}
                    for kind, hits in found.items()
                    for each in hits
                ]
            }
        )
