"""Calibrates non-automatic weighing instruments by EURAMET cg-18, version 4.0.

This package holds the tests of repeatability, eccentricity and errors of indication, their budget,
and the annex that estimates the uncertainty in use and the minimum weight.
"""

from metrology.messages import _
from metrology.procedures.cg_18 import examples
from metrology.procedures.cg_18.budget import INPUTS
from metrology.procedures.cg_18.calibration import calibrate
from metrology.procedures.cg_18.planning import at_points, propose_weights, suggest
from metrology.procedures.cg_18.sheet import BalanceSheet, describe
from metrology.procedures.cg_18.tables import ECCENTRICITY, ERRORS, REPEATABILITY
from metrology.procedures.procedure import Procedure, Proposal, StandardRole

CG_18 = Procedure(
    name="cg-18",
    title=_("Non-automatic weighing instruments"),
    publication="EURAMET cg-18 v4.0",
    item=_("Weighing instrument"),
    sheet=BalanceSheet,
    roles=(StandardRole("weights", _("Weights"), ("weight_set",), many=True),),
    tables=(REPEATABILITY, ECCENTRICITY, ERRORS),
    checks={
        "identified": _("The instrument is identified, clean and undamaged"),
        "levelled": _("It is level, and in its place of use"),
        "warmed_up": _("It has warmed up, and has been loaded once to near Max"),
        "acclimatised": _("The weights have reached the room's temperature"),
    },
    inputs=INPUTS,
    calibrate=calibrate,
    deviations=("light_eccentricity_load", "repeatability_borrowed"),
    describe=describe,
    suggest=suggest,
    at_points=at_points,
    proposal=Proposal(_("Propose the weights for each load"), propose_weights),
    examples={"cg-18-h1": examples.h1, "cg-18-h2": examples.h2, "cg-18-h3": examples.h3},
)
