"""Gives the layout of every page the sections that a role can open, and the link to its help."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from laboratory.models import MANAGERS, REVIEWERS, STAFF, Role
from nonio.pages.help_links import help_link

SECTIONS = (
    ("home", _("Home"), STAFF),
    ("instruments:jobs", _("Jobs"), STAFF),
    ("calibration:calibrations", _("Calibrations"), STAFF),
    ("calibration:queue", _("Review"), REVIEWERS),
    ("certificates:certificates", _("Certificates"), STAFF),
    ("instruments:instruments", _("Instruments"), STAFF),
    ("instruments:customers", _("Customers"), STAFF),
    ("standards:standards", _("Standards"), STAFF),
    ("calibration:methods", _("Methods"), STAFF),
    ("laboratory:people", _("People"), MANAGERS),
    ("laboratory:profile", _("Laboratory"), MANAGERS),
    ("portal:home", _("Home"), (Role.CUSTOMER,)),
    ("portal:instruments", _("Instruments"), (Role.CUSTOMER,)),
    ("portal:jobs", _("Jobs"), (Role.CUSTOMER,)),
    ("portal:certificates", _("Certificates"), (Role.CUSTOMER,)),
)


def layout(request: HttpRequest) -> dict[str, Any]:
    role = getattr(getattr(request, "user", None), "role", None)
    links = [(reverse(name), label) for name, label, roles in SECTIONS if role in roles]
    return {
        "navigation": [
            (
                url,
                label,
                request.path == url
                or (url not in ("/", "/portal/") and request.path.startswith(url)),
            )
            for url, label in links
        ],
        "help_link": help_link(request),
        "is_demo": settings.DEMO,
    }
