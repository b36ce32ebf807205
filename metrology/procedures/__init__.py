"""The calibration procedures. Adding one to this dict is all that the rest of Nonio needs."""

from metrology.messages import InputError
from metrology.procedures.cg_18 import CG_18
from metrology.procedures.el_024 import EL_024
from metrology.procedures.me_001 import ME_001
from metrology.procedures.me_017 import ME_017
from metrology.procedures.procedure import Procedure
from metrology.procedures.pt100 import PT100
from metrology.sheets.fields import check_choice

PROCEDURES: dict[str, Procedure] = {
    "me-017": ME_017,
    "el-024": EL_024,
    "me-001": ME_001,
    "pt100": PT100,
    "cg-18": CG_18,
}

EXAMPLES = {name: make for p in PROCEDURES.values() for name, make in p.examples.items()}


def procedure_named(name: object) -> Procedure:
    try:
        check_choice(str(name), PROCEDURES)
    except InputError as error:
        raise error.under("procedure") from None
    return PROCEDURES[str(name)]
