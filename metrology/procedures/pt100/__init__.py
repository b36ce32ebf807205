"""Calibrates Pt100 sensors and thermometers by comparison in a bath.

This package holds the procedure's sheet, budget, fitted function, checks and examples. Clause and
equation numbers refer to the monograph by E. E. Gulden Crisóstomo (UNMSM, 2015), unless another
source is named.
"""

from metrology.messages import _
from metrology.procedures.procedure import Procedure, StandardRole
from metrology.procedures.pt100 import examples
from metrology.procedures.pt100.budget import INPUTS
from metrology.procedures.pt100.calibration import calibrate
from metrology.procedures.pt100.sheet import (
    COMPARISON,
    TEST,
    SensorSheet,
    at_points,
    describe,
    suggest,
)

PT100 = Procedure(
    name="pt100",
    title=_("Platinum resistance thermometers, by comparison in a bath"),
    publication="UNMSM Pt100, 2015",
    edition=_("monograph by E. E. Gulden Crisóstomo"),
    item=_("Pt100 thermometer"),
    sheet=SensorSheet,
    roles=(
        StandardRole("thermometer", _("Reference thermometer"), ("thermometer",)),
        StandardRole(
            "thermometer_2", _("Second reference thermometer"), ("thermometer",), required=False
        ),
        StandardRole("multimeter", _("Multimeter, for mA or Ω"), ("multimeter",), required=False),
        StandardRole("bath", _("Baths"), ("bath",), many=True),
    ),
    tables=(COMPARISON, TEST),
    checks={
        "identified": _("The sensor is identified, and it and its leads are undamaged"),
        "warmed_up": _("Instruments have warmed up"),
        "immersed": _("At this depth, withdrawing it a little does not change the reading"),
        "placed": _("Sensors are close together in the characterised zone, off the walls"),
    },
    inputs=INPUTS,
    calibrate=calibrate,
    deviations=("shallow_immersion", "few_test_readings", "no_hysteresis_test"),
    describe=describe,
    suggest=suggest,
    at_points=at_points,
    examples={"pt100-status": examples.status, "pt100-digimec": examples.digimec},
)
