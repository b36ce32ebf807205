"""Calibrates sources of AC voltage and current by CEM EL-024.

This package holds the procedure's sheet, budget, checks and examples. The output is measured with a
multimeter, either directly or across a shunt.
"""

from metrology.messages import _
from metrology.procedures.el_024 import examples
from metrology.procedures.el_024.budget import INPUTS
from metrology.procedures.el_024.calibration import calibrate
from metrology.procedures.el_024.points import implied_unit
from metrology.procedures.el_024.sheet import POINTS, SourceSheet, describe, suggest
from metrology.procedures.procedure import Procedure, StandardRole

EL_024 = Procedure(
    name="el-024",
    title=_("Sources of AC voltage and current"),
    publication="CEM EL-024",
    edition=_("first digital edition"),
    item=_("AC source"),
    sheet=SourceSheet,
    roles=(
        StandardRole("multimeter", _("Multimeter"), ("multimeter",)),
        StandardRole("shunt", _("Shunts, for current"), ("shunt",), required=False, many=True),
    ),
    tables=(POINTS,),
    checks={
        "identified": _("The source is identified and undamaged"),
        "warmed_up": _("Instruments have warmed up"),
        "no_self_calibration": _("The source's self-calibration has not been run"),
        "guarded": _("Shields and guards are connected at one point"),
        "zeroed": _("The multimeter is zeroed, and set as in its certificate"),
    },
    inputs=INPUTS,
    calibrate=calibrate,
    describe=describe,
    suggest=suggest,
    implied_unit=implied_unit,
    examples={"el-024": examples.voltage, "el-024-shunt": examples.shunt},
)
