"""This module puts the lab's rules on a sheet, where no technician can loosen them.

An amendment keeps the rules of the certificate that it corrects.
"""

import datetime
from contextlib import suppress
from typing import Any

from calibration.models import Calibration
from formats.reading.typed_documents import Typed
from laboratory.models import Laboratory
from laboratory.profile.method_settings import setting_of
from laboratory.profile.scope import scope_on
from metrology.messages import InputError
from metrology.procedures.procedure import Procedure
from metrology.procedures.shared.ambient_conditions import RoomLimits
from metrology.procedures.shared.site import FROM_THE_PROFILE
from metrology.results.rounding import plain, trimmed
from metrology.sheets.field_errors import validate


class LabRules:
    def __init__(
        self, lab: Laboratory, procedure: Procedure, calibration: Calibration | None
    ) -> None:
        self._lab, self._procedure, self._calibration = lab, procedure, calibration
        self._original = calibration.amends if calibration else None

    def of_sheet(self, day: datetime.date, place: str) -> dict[str, Any]:
        """Gives the rounding, the limits of simple acceptance and the scope."""
        if self._original:
            kept = {
                name: self._original.sheet.get(name) for name in ("rounding", "simple_acceptance")
            }
        else:
            limits = self._figures("least_tur", "least_probability")
            kept = {"rounding": self._lab.rounding, "simple_acceptance": limits or None}
        return kept | {"scope": self._scope(day, place)}

    def _scope(self, day: datetime.date, place: str) -> list[dict[str, Any]] | None:
        on_site = place != "laboratory"
        lines = scope_on(self._lab, self._procedure.name, day, on_site)
        if not (self._original and self._calibration) or self._calibration.corrects("scope"):
            return lines if self._lab.scope else None
        then, stated = self._original.sheet.get("scope"), self._original.particulars
        # Release 0.1.0 applied the laboratory's lines on site too.
        is_same = stated["date"] == day.isoformat() and stated["place"] == place == "laboratory"
        return then if then is None or is_same else [line for line in then if line in lines]

    def usual_settings(self) -> Typed:
        """Gives the method's settings, with the lab's site and its limits of the room."""
        usual = self._procedure.part("settings")().document()
        if self._original:
            then = self._original.sheet["settings"]
            return usual | {name: then[name] for name in ("site", "room") if name in then}
        if "site" in usual:
            usual["site"] |= self._figures(*FROM_THE_PROFILE)
        if setting := setting_of(self._lab, self._procedure.name):
            usual["room"] = setting.over(self._procedure).document()
        return usual

    def apply_to(self, settings: Typed, typed: Typed) -> None:
        """Fills in the site if the sheet has none, and holds the room to the lab's limits."""
        usual = self.usual_settings()
        if (
            "site" in usual
            and not (site := settings.setdefault("site", {})).keys() & FROM_THE_PROFILE
        ):
            site |= {
                name: usual["site"][name] for name in FROM_THE_PROFILE if name in usual["site"]
            }
        if "room" in usual:
            # Parsing the draft dropped the limits that equal the method's defaults.
            default = self._procedure.part("settings").model_fields["room"].default.document()
            own = {name: default[name] for name in typed.get("room", {})} | settings.get("room", {})
            settings["room"] = usual["room"] | own
            with suppress(InputError):  # the sheet's own validation reports it
                asked, allowed = (
                    validate(RoomLimits, x) for x in (settings["room"], usual["room"])
                )
                settings["room"] = asked.within(allowed).document()

    def _figures(self, *names: str) -> dict[str, str]:
        known = {name: getattr(self._lab, name) for name in names}
        return {name: plain(trimmed(x)) for name, x in known.items() if x is not None}
