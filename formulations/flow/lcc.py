"""Line-commutated DC lines in the power flow."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optplace.cases.lcc import LccLine, LccTerminal
from optplace.formulations.dc_network import lcc_name
from optplace.formulations.flow.element import ON_LIMIT, Element
from optplace.formulations.network import Floats
from optplace.formulations.physics.lcc import TerminalState, lcc_headroom, lcc_state

_NOTICEABLE = 1e-4  # of the scheduled DC voltage


@dataclass
class LccElement(Element):
    """A line. Its columns are the voltages of its two buses, then their angles."""

    record: LccLine
    base_mva: float
    columns: list[int]

    def residual(self, *values: Any) -> list[Any]:
        """The Q that each converter draws, then the P."""
        drawn = [end.mva for end in lcc_state(self.record, values[:2], np)]
        return [mva[part] / self.base_mva for part in (1, 0) for mva in drawn]

    def obstacle(self, x: Floats) -> str | None:
        """Why no DC voltage lets the order through, if none does."""
        vm = x[self.columns[:2]]
        if min(lcc_headroom(self.record, vm)) >= -ON_LIMIT:
            return None
        return (
            f"{lcc_name(self.record)} cannot carry its order at any DC voltage that its schedule, "
            "its taps and its least angles allow."
        )

    def concession(self, x: Floats) -> str | None:
        """In words, how far the DC voltage has fallen below its schedule."""
        line, vm = self.record, x[self.columns[:2]]
        rectifier, inverter = lcc_state(line, vm, np)
        ka = line.current_ka or abs(line.p_mw) / (rectifier if line.p_mw > 0 else inverter).dc_kv
        held_kv = inverter.dc_kv + line.compounding_ohm * ka
        if held_kv > (1 - _NOTICEABLE) * line.voltage_kv:
            return None
        fires = _spare(line.rectifier, rectifier) < _spare(line.inverter, inverter)
        end, angle = (line.rectifier, "firing") if fires else (line.inverter, "extinction")
        return (
            f"{lcc_name(line)} runs at {held_kv:.1f} kV in place of {line.voltage_kv:g}, to keep "
            f"the least {angle} angle of {end.angle_min_deg:g}° at bus {end.bus} on its last tap."
        )


def _spare(end: LccTerminal, state: TerminalState) -> float:
    """The factor by which a converter's angle and tap could still raise its voltage."""
    by_angle = np.cos(np.radians(end.angle_min_deg)) / np.cos(state.angle)
    return float(by_angle * state.tap / end.tap_min)
