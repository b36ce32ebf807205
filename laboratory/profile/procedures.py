"""This module looks up the lab's procedures, both the built-in ones and its own."""

from collections.abc import Callable, Mapping

from metrology.messages import placed
from metrology.procedures import PROCEDURES
from metrology.procedures.procedure import Procedure
from metrology.sheets.fields import check_choice

OwnProcedures = Callable[[str | None], Mapping[str, Procedure]]
"""Such a function gives the lab's methods in use, or the named one even if it is retired."""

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
    """Gives the named procedure. For a lab's own method, it is the newest approved version."""
    return PROCEDURES.get(name) or _own(name)[name]
