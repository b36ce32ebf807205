"""Makes the demo lab, through the same services that the pages call.

`lab` has the people and the shared steps. Each other module adds one subject with its `add_to`.
"""

from typing import Any

from django.db import transaction

from nonio.demo import (
    accreditation,
    amendments,
    bad_standard,
    electrical,
    jobs,
    own_methods,
    pressure,
    temperature,
    vacuum,
    weighing,
)
from nonio.demo.lab import DemoLab


def make_demo(address: str) -> dict[str, dict[str, Any]]:
    """Fills an empty database, and returns the logins."""
    with transaction.atomic():
        lab = DemoLab(address)
        accreditation.add_to(lab)
    for method in (
        pressure,
        electrical,
        vacuum,
        temperature,
        weighing,
        own_methods,
        jobs,
        amendments,
        bad_standard,
    ):
        method.add_to(lab)
    return lab.logins
