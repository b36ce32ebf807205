"""The procedures that the lab has: those built in, and the lab's own."""

from collections.abc import Callable, Mapping

from metrology.messages import placed
from metrology.procedures import PROCEDURES
from metrology.procedures.procedure import Procedure
from metrology.sheets.fields import check_choice

OwnProcedures = Callable[[str | None], Mapping[str, Procedure]]
"""Gives those in use; or with a name, that one even if it is retired."""

# `calibration` keeps the lab's methods and lies above this package, so it adds itself here.
sources: list[OwnProcedures] = []


def _own(name: str | None) -> dict[str, Procedure]:
    return {key: procedure for source in sources for key, procedure in source(name).items()}


def available() -> dict[str, Procedure]:
    return {**PROCEDURES, **_own(None)}


def check_available(name: str) -> None:
    with placed("procedure"):
        check_choice(name, PROCEDURES if name in PROCEDURES else available())


def current(name: str) -> Procedure:
    """Of a lab's own, the newest version that is approved."""
    return PROCEDURES.get(name) or _own(name)[name]
