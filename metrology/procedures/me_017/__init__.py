"""Calibrates pressure transmitters with an electrical output by CEM ME-017.

This package holds the procedure's sheet, budget, head correction, checks and examples. The output
is read with a multimeter, over cycles of rising and falling pressure.
"""

from metrology.messages import _
from metrology.procedures.me_017 import examples
from metrology.procedures.me_017.budget import INPUTS
from metrology.procedures.me_017.calibration import calibrate
from metrology.procedures.me_017.sheet import CYCLES, TransmitterSheet, at_points, describe, suggest
from metrology.procedures.procedure import Procedure, StandardRole

ME_017 = Procedure(
    name="me-017",
    title=_("Pressure transmitters with electrical output"),
    publication="CEM ME-017",
    edition=_("digital edition, NIPO 113-20-002-9"),
    item=_("Pressure transmitter"),
    sheet=TransmitterSheet,
    roles=(
        StandardRole("pressure", _("Pressure standard"), ("pressure_gauge",), many=True),
        StandardRole("multimeter", _("Multimeter"), ("multimeter",)),
    ),
    tables=(CYCLES,),
    checks={
        "identified": _("The instrument is identified and undamaged"),
        "positioned": _("It is mounted in its working position"),
        "stabilised": _("Instruments have reached room temperature and warmed up"),
        "leak_tight": _("The circuit does not leak"),
    },
    inputs=INPUTS,
    calibrate=calibrate,
    deviations=("few_cycles",),
    describe=describe,
    suggest=suggest,
    at_points=at_points,
    examples={"me-017": examples.as_written, "me-017-annex": examples.as_printed},
)
