"""Taps and switched shunts in the OPF, as continuous settings."""

from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from optplace.formulations.controls import Control, controls_of, ranges_of
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Admittance, Line


class FreeControls:
    """A variable for each control that the case lets move. A shunt's is per unit."""

    def __init__(self, model: Any, network: Network) -> None:
        self._network, self._controls = network, controls_of(network)
        model.control_settings = pyo.VarList()
        self.taps: dict[int, Any] = {}  # by branch
        self.added_b: list[tuple[int, Any]] = []  # a bus, and what it has over the stored shunt
        self._settings = []
        for control, ends in zip(self._controls, ranges_of(self._controls), strict=True):
            base = 1.0 if control.is_tap else network.base_mva
            variable = model.control_settings.add()
            variable.bounds, variable.value = tuple((ends / base).tolist()), control.stored / base
            self._settings.append(base * variable)
            if control.is_tap:
                self.taps[control.index] = variable
            else:
                self.added_b.append((control.index, variable - control.stored / base))

    def admittance(self, branch: int, end: int, stored: list[float]) -> Admittance:
        """The row of a branch's from (0) or to (1) end, from that at the stored tap."""
        if branch not in self.taps:
            return Admittance(*stored)
        ratio = float(self._network.lines.tap[branch]) / self.taps[branch]
        own = 1.0 if end else ratio**2
        return Admittance(*(y * own for y in stored[:2]), *(y * ratio for y in stored[2:]))

    def tap_change(self, at_end: dict[tuple[int, int], Any]) -> Any:
        """What the tap has moved by, at the branch whose parameter is 1."""
        stored = self._network.lines.tap.tolist()
        return sum(
            at * (self.taps[branch] - stored[branch])
            for (branch, _), at in at_end.items()
            if branch in self.taps
        )

    def lines(self) -> Line:
        """The network's branches, at the taps that the variables hold."""
        tap = self._network.lines.tap.copy()
        tap[list(self.taps)] = [variable.value for variable in self.taps.values()]
        return self._network.lines._replace(tap=tap)

    def solved(self) -> tuple[Control, ...]:
        """The controls with the settings that the variables hold."""
        pairs = zip(self._controls, self._settings, strict=True)
        return tuple(replace(each, setting=float(pyo.value(found))) for each, found in pairs)
