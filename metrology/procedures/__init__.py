"""Holds the built-in calibration procedures, one package for each publication.

`procedure.py` says what a procedure must declare, and `shared` has the parts that several use. Once
a procedure is in `PROCEDURES`, the rest of Nonio needs nothing more to offer it.
"""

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
