"""The static synchronous series compensator."""

from typing import Any

from optplace.cases import devices
from optplace.formulations.devices.base import SourceDevice
from optplace.formulations.physics.branch import Power, Quantity

_FLOW_FLOOR = 1e-5  # a line that carries nothing has no direction


class Sssc(SourceDevice):
    """A series source at right angles to the line's current, so that it needs no active power."""

    record = devices.Sssc
    inputs = ("series",)

    def direction(self, into_line: Power, turn: Quantity, m: Any) -> tuple[Quantity, Quantity]:
        """j I / |I|, along and across the bus's voltage, which the terminal's leads by `turn`."""
        size = m.sqrt(into_line.apparent_squared + _FLOW_FLOOR**2)
        cos, sin = m.cos(turn) / size, m.sin(turn) / size
        return into_line.q * cos - into_line.p * sin, into_line.p * cos + into_line.q * sin

    def near_idle(self, settings: Any, into_line: Power, m: Any) -> Any:
        """A small voltage leaves the current's direction as it was."""
        return *(settings[0] * part for part in self.direction(into_line, 0.0, m)), 0.0
