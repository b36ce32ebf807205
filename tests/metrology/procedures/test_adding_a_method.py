"""A method declares its own units, ranges and departures. Nothing outside its folder names it."""

from dataclasses import replace
from decimal import Decimal

import pytest

from metrology.messages import notice
from metrology.physics import units
from metrology.procedures import PROCEDURES
from metrology.procedures.deviations import deviations
from metrology.sheets.instrument import RangedInstrument
from metrology.standards.range_coverage import spans_of
from tests.support.sheets import codes, evaluated, example


def test_its_units_are_converted(monkeypatch):
    for name in ("_UNITS", "_QUANTITY"):
        monkeypatch.setattr(units, name, dict(getattr(units, name)))
    choices = units.declare_units("speed", {"m/s": "meter / second", "km/h": "kilometer / hour"})
    assert (list(choices), units.convert(Decimal(36), "km/h", "m/s")) == (["m/s", "km/h"], 10)
    with pytest.raises(ValueError, match="already a unit of length"):
        units.declare_units("time", {"m": "minute"})


def test_its_ranges_may_have_any_names():
    class Anemometer(RangedInstrument):
        fastest: Decimal

        def measured_spans(self):
            return [(self.fastest, Decimal(0), "m/s")]

    assert list(spans_of(Anemometer(fastest=30))) == [(0, 30, "m/s")]


def test_its_departures_reach_the_certificate(monkeypatch):
    evaluation = evaluated(example())
    evaluation.warnings[:] = [notice("gusty", "The wind was gusty.")]
    assert deviations(evaluation) == []
    monkeypatch.setitem(PROCEDURES, "me-017", replace(PROCEDURES["me-017"], deviations=("gusty",)))
    assert codes(deviations(evaluation)) == ["gusty"]
