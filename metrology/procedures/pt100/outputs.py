"""Converts a sensor's output to temperature and back, by its nominal characteristic."""

from dataclasses import dataclass

import numpy as np

from metrology.physics import iec_60751
from metrology.procedures.pt100.sheet import Sensor
from metrology.uncertainty import Array, floats


@dataclass(frozen=True)
class Characteristic:
    sensor: Sensor

    @property
    def _r0(self) -> float:
        return float(self.sensor.r0 or 0)

    @property
    def _line(self) -> tuple[float, float]:
        """Gives the output at 0 °C and the output per °C, for a transmitter or a display."""
        low, high = self.sensor.output_low, self.sensor.output_high
        if low is None or high is None:
            return 0.0, 1.0
        slope = (high - low) / self.sensor.span
        return float(low - slope * self.sensor.range_low), float(slope)

    def temperature(self, output: Array, estimate: Array | None = None) -> Array:
        """Converts an output to a temperature.

        Inside a measurement model, pass the output's `estimate`, which decides on which side of 0
        °C each point lies.
        """
        if self._r0:
            cold = floats((output if estimate is None else estimate) < self._r0)
            return iec_60751.temperature(output / self._r0, cold)
        at_zero, slope = self._line
        return (output - at_zero) / slope

    def output(self, t: Array) -> Array:
        if self._r0:
            return self._r0 * iec_60751.ratio(t, floats(t < 0))
        at_zero, slope = self._line
        return at_zero + slope * t

    def output_per_degree(self, t: Array) -> Array:
        if self._r0:
            return self._r0 * iec_60751.slope(t, floats(t < 0))
        return np.full_like(t, abs(self._line[1]))

    def is_defined_at(self, output: float) -> bool:
        ends = self.output(floats([iec_60751.LOWEST - 5, iec_60751.HIGHEST + 5]))
        return not self._r0 or bool(ends[0] <= output <= ends[1])
