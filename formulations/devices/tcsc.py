"""The thyristor-controlled series capacitor."""

from typing import Any

import numpy as np

from optplace.cases import devices
from optplace.formulations.devices.base import SeriesDevice
from optplace.formulations.physics.branch import Line, Quantity, Voltage, series_current_squared


class Tcsc(SeriesDevice):
    """A reactance in series, as a share of the line's own."""

    record = devices.Tcsc
    inputs = ("reactance",)

    def line(self, line: Line, compensation: Quantity) -> Line:
        """The reactance becomes x (1 + compensation)."""
        return line._replace(x=line.x * (1 + compensation))

    def size_squared(
        self, line: Line, near: Voltage, far: Voltage, setting: Quantity, m: Any
    ) -> Quantity:
        """That of its own reactive power."""
        current_squared = series_current_squared(self.line(line, setting), near, far, m)
        return (setting * line.x * current_squared) ** 2

    def estimated_size(self, line: Line, near: Voltage, far: Voltage, straight: Any) -> Any:
        """Its reactive power, as the current rises with the admittance."""
        return np.abs(straight * line.x) * series_current_squared(line, near, far, np)

    def straightened(self, setting: Quantity) -> Quantity:
        """The share by which the line's admittance rises: -0.7 more than triples it."""
        return -setting / (1 + setting)
