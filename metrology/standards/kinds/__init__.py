"""Declares what the lab records about each kind of standard.

Each kind is a subclass of `Specification`, and is listed in `KINDS`.
"""

from metrology.standards.kinds.base import Specification
from metrology.standards.kinds.electrical import Calibrator, Multimeter, Shunt
from metrology.standards.kinds.general import General
from metrology.standards.kinds.pressure import PressureGauge
from metrology.standards.kinds.thermal import Bath, Thermometer
from metrology.standards.kinds.vacuum import VacuumChamber, VacuumGauge
from metrology.standards.kinds.weights import WeightSet

KINDS: dict[str, type[Specification]] = {
    "pressure_gauge": PressureGauge,
    "multimeter": Multimeter,
    "shunt": Shunt,
    "vacuum_gauge": VacuumGauge,
    "vacuum_chamber": VacuumChamber,
    "thermometer": Thermometer,
    "bath": Bath,
    "weight_set": WeightSet,
    "calibrator": Calibrator,
    "general": General,
}
