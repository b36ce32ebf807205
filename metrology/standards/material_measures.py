"""Reads the value of a material measure, such as a shunt, off its certificate."""

from decimal import Decimal

from metrology.messages import interval
from metrology.physics.units import convert
from metrology.standards.certificate import CertificateResults, CertifiedValue
from metrology.standards.interpolation import (
    MARGIN,
    Certified,
    across_frequencies,
    beyond,
    bracket,
    interpolate,
)
from metrology.standards.kinds.electrical import Shunt
from metrology.standards.ranges import Linear, MeasuringRange

_NO_LIMIT = Decimal("Infinity")


def certified_frequencies(results: CertificateResults) -> list[Decimal]:
    """Gives the frequencies at which the certificate has an AC value."""
    return sorted({row.frequency for row in results.values if row.frequency})


def has_several_currents(results: CertificateResults) -> bool:
    return len({row.frequency or None for row in results.values}) < len(results.values)


def is_at_currents(results: CertificateResults) -> bool:
    """Tells whether each value holds at its current, rather than for any current up to it.

    Heating cannot explain values that are over 1 % apart: those belong to separate resistors.
    """
    values = [row.value for row in results.values]
    if not all(row.current for row in results.values):
        return False
    if results.currents:
        return results.currents == "at"
    return has_several_currents(results) and max(values) <= min(values) * (1 + MARGIN)


def value_at(
    results: CertificateResults,
    nominal: MeasuringRange,
    current: Decimal = Decimal(0),
    frequency: Decimal | None = None,
) -> Certified:
    """Gives the certified value as a correction to the nominal one, in the nominal's unit.

    Without a frequency, it gives the DC value.
    """

    def read(at: Decimal | None) -> Certified:
        rows, low, high = _rows_for(results, abs(current), at)
        # Heating, and so the value, follows the square of the current.
        squares = [_limit(row) ** 2 for row in rows]
        return interpolate(
            squares, low, high, current**2, lambda i: _certified(rows[i], results, nominal)
        )

    if frequency is None:
        return read(None)
    return across_frequencies(certified_frequencies(results) or [Decimal(0)], frequency, read)


def heating_in_value(
    results: CertificateResults, current: Decimal, frequency: Decimal | None
) -> Decimal | None:
    """Gives the square of the current whose heating `value_at` includes.

    It gives None if the certificate does not tell.
    """
    if not is_at_currents(results):
        return current**2 if has_several_currents(results) else None

    def square(at: Decimal | None) -> Decimal:
        rows, low, high = _rows_for(results, abs(current), at)
        return (_limit(rows[low]) if low == high else current) ** 2

    frequencies = certified_frequencies(results)
    if frequency is None or (found := bracket(frequencies, frequency)) is None:
        return square(None)
    low, high, weight = found
    return square(frequencies[low]) * (1 - weight) + square(frequencies[high]) * weight


def heated_by(
    shunt: Shunt, results: CertificateResults, current: Decimal, frequency: Decimal | None
) -> Decimal:
    """Gives `heating_in_value`, or else the square of the shunt's `certified_current`."""
    heated = heating_in_value(results, current, frequency)
    return (shunt.certified_current or Decimal(0)) ** 2 if heated is None else heated


def warming(shunt: Shunt, squares: Decimal) -> Decimal:
    """Gives the rise in the shunt's value, in its unit, when I² rises by `squares`."""
    watts = squares * convert(shunt.nominal, shunt.unit, "Ω")
    return shunt.nominal * (shunt.power_coefficient or 0) / 100 * watts


def _rows_for(
    results: CertificateResults, current: Decimal, frequency: Decimal | None
) -> tuple[list[CertifiedValue], int, int]:
    """Gives one frequency's rows by rising current, and the indices of the two to read from."""
    rows = sorted((r for r in results.values if (r.frequency or None) == frequency), key=_limit)
    if not rows:
        frequencies = certified_frequencies(results)
        covered = interval(frequencies[0], frequencies[-1], "Hz")
        raise beyond(Decimal(0), "Hz", covered, "frequency")
    limits = list(map(_limit, rows))
    if is_at_currents(results) and (found := bracket(limits, current)):
        return rows, found[0], found[1]
    for index, limit in enumerate(limits):
        if current <= limit * (1 + MARGIN):
            return rows, index, index
    raise beyond(current, "A", interval(Decimal(0), limits[-1], "A"))


def _limit(row: CertifiedValue) -> Decimal:
    return row.current or _NO_LIMIT


def _certified(
    row: CertifiedValue, results: CertificateResults, nominal: MeasuringRange
) -> Certified:
    unit = results.unit or nominal.unit
    expanded = Linear.of(row.uncertainty_percent, row.uncertainty_absolute) or Linear()
    factor = row.coverage_factor or results.coverage_factor
    correction = convert(row.value, unit, nominal.unit) - nominal.full_scale
    u = convert(expanded.at(row.value), unit, nominal.unit) / factor
    return Certified(correction, u, results.dof_of(row), abs(correction), abs(correction))
