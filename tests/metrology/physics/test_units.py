from decimal import Decimal as D

import pytest

from metrology.physics.units import convert, convert_difference, units_of
from tests.support.sheets import refused

# NIST SP 811, appendix B.
PASCALS = {
    "bar": 1e5,
    "mbar": 100,
    "Pa": 1,
    "hPa": 100,
    "kPa": 1e3,
    "MPa": 1e6,
    "psi": 6894.757,
    "Torr": 133.3224,
    "mTorr": 0.1333224,
    "mmHg": 133.3224,
    "inHg": 3386.389,
    "mmH₂O": 9.80665,
    "kgf/cm²": 98066.5,
}


@pytest.mark.parametrize("unit", units_of("pressure"))
def test_pressure_units(unit):
    assert float(convert(D(1), unit, "Pa")) == pytest.approx(PASCALS[unit], rel=3e-7)


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [("mA", "A", "0.001"), ("V", "µV", "1e6"), ("MΩ", "mΩ", "1e9"), ("kV", "mV", "1e6")],
)
def test_prefixes_are_exact(source, target, factor):
    assert convert(D("4.801"), source, target) == D("4.801") * D(factor)


def test_a_temperature_has_an_offset_and_its_uncertainty_has_none():
    assert (convert(D(10), "°C", "°F"), convert(D(0), "°C", "K")) == (50, D("273.15"))
    assert convert(D(32), "°F", "°C") == 0
    assert convert_difference(D(10), "°C", "°F") == 18
    assert convert_difference(D("0.02"), "°C", "K") == D("0.02")


def test_units_of_different_quantities_do_not_fit():
    assert refused(convert, D(1), "V", "mA").code == "units_do_not_fit"
