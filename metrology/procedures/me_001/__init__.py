"""Calibrates vacuum gauges by CEM ME-001.

This package holds the procedure's sheet, budget, checks and example. The gauge is compared with
reference gauges in a chamber, over several series of pressures.
"""

from metrology.messages import _
from metrology.procedures.me_001 import examples
from metrology.procedures.me_001.budget import INPUTS
from metrology.procedures.me_001.calibration import calibrate
from metrology.procedures.me_001.sheet import SERIES, VacuumSheet, at_points, describe, suggest
from metrology.procedures.procedure import Procedure, StandardRole

ME_001 = Procedure(
    name="me-001",
    title=_("Vacuum gauges"),
    publication="CEM ME-001",
    edition=_("digital edition 2, 2020"),
    item=_("Vacuum gauge"),
    sheet=VacuumSheet,
    roles=(
        StandardRole("gauge", _("Reference gauges"), ("vacuum_gauge",), many=True),
        StandardRole("chamber", _("Chamber"), ("vacuum_chamber",)),
    ),
    tables=(SERIES,),
    checks={
        "identified": _("The gauge and its controller are identified"),
        "mounted": _("It is oriented as its maker asks, and warmed up"),
        "leak_tight": _("The system does not leak, and is baked out if need be"),
        "prepared": _("Gauges are zeroed or degassed, and set for the gas"),
        "responds": _("Both gauges follow a change of pressure"),
    },
    inputs=INPUTS,
    calibrate=calibrate,
    deviations=("base_pressure", "one_series"),
    describe=describe,
    suggest=suggest,
    at_points=at_points,
    examples={"me-001": examples.annex},
)
