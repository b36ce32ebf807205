"""This module follows a certificate's chain of traceability up to the outside laboratories."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from certificates.models import Certificate
from standards.models import StandardCertificate

_DEEPEST = 12


@dataclass(frozen=True)
class Link:
    standard: Mapping[str, Any]
    """It describes the standard and its certificate, as they were frozen at submission."""
    standard_id: int
    own: Certificate | None
    """It is the standard's certificate if this lab issued it, and None otherwise."""
    links: list["Link"]


def chain_of(certificate: Certificate, depth: int = 0) -> list[Link]:
    used = certificate.content["standards"]
    owners = dict(
        StandardCertificate.objects.filter(pk__in=[s["entry"] for s in used]).values_list(
            "pk", "standard"
        )
    )

    def link(standard: Mapping[str, Any]) -> Link:
        own = (
            Certificate.objects.issued()
            .filter(
                submission__of_standard__entry=standard["entry"], number=standard["certificate"]
            )
            .first()
        )
        above = chain_of(own, depth + 1) if own and depth < _DEEPEST else []
        return Link(standard, owners[standard["entry"]], own, above)

    return list(map(link, used))


def as_json(links: list[Link]) -> list[dict[str, Any]]:
    names = (
        "code",
        "description",
        "serial_number",
        "certificate",
        "laboratory",
        "calibrated_on",
        "valid_until",
    )
    return [
        {
            **{n: link.standard[n] for n in names},
            "is_outside": link.own is None,
            "standards": as_json(link.links),
        }
        for link in links
    ]
