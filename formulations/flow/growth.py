"""The power flow as its load grows, with the scale as one more unknown."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from optplace.cases import Case, InputError
from optplace.cases.scenarios import scale_load
from optplace.formulations.derivative import partials
from optplace.formulations.flow.pattern import Pattern
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.network import Floats, Network
from optplace.formulations.physics.branch import load_draw

_FAR = 1e6  # stands in for the distance to no limit


class GrowingFlow:
    """`z` is the flow's unknowns and then the scale. Between switches the equations are smooth.

    The loads at `buses`, or all, are times the scale. Scheduled generation follows the total load.
    """

    def __init__(self, network: Network, buses: Collection[int] | None) -> None:
        flow = SolvedFlow(network)
        self.network, self.warnings = network, flow.warnings
        self.equations, self._controls = flow.equations, flow.controls
        self.start = np.append(flow.x, 1.0)
        grid = self.equations.network
        self._buses = set(map(network.sites.node, network.index if buses is None else buses))
        self._parts = grid.scaled_parts * [bus.number in self._buses for bus in grid.buses]
        if not self._parts.any():
            where = "it has no load" if buses is None else "those buses have no load"
            raise InputError(f"{network.case.name}: {where} to grow.")
        self._total, self._growing = float(grid.load.p.sum()), float(self._parts[:, 0].sum())
        self._share = self._growing / self._total if self._total else float(buses is None)
        self._pattern = self._bordered_pattern()

    def voltages(self, z: Floats) -> Floats:
        """Those of the network's own buses."""
        return z[self.equations.vm][: len(self.network.buses)]

    def load_mw(self, scale: float) -> float:
        """All loads together, at rated voltage."""
        return self.network.base_mva * (self._total + (scale - 1) * self._growing)

    def residual(self, z: Floats) -> Floats:
        """What remains of the equations that are in force."""
        return self._controls.mismatch(self._drawn(z))

    def jacobian(self, z: Floats) -> Floats:
        """The residual's derivatives, for `solver`."""
        (by_vm,) = partials(lambda vm: load_draw(self._parts, vm), [z[self.equations.vm]])
        added = (z[-1] - 1) * np.ravel(by_vm)
        return np.concatenate([self.equations.jacobian(z[:-1]), added, self._growth(z)])

    def solver(self, jacobian: Floats, border: Floats) -> Callable[[Floats], Floats]:
        """Solves with the Jacobian over one further row. Unknowns that are held do not move."""
        free = np.append(self._controls.free, True)
        return self._pattern.solver(np.append(jacobian, border), free)

    def held(self, z: Floats) -> Floats:
        """The unknowns, with the voltages that generators hold at their set-points."""
        self._controls.hold(z := z.copy())
        return z

    def overshoot(self, z: Floats) -> Floats:
        """`Controls.overshoot`, kept finite."""
        return np.maximum(self._controls.overshoot(z[:-1], self._drawn(z)), -_FAR)

    def switch(self, z: Floats) -> list[str]:
        """Move sources to and from their limits, and name the limits that are met."""
        controls = self._controls
        levels, modes = controls.level.copy(), [device.mode for device in controls.regulators]
        controls.forget_releases()
        controls.switch(z[:-1], self._drawn(z), 0.0)
        spent = controls.generators.holds & (levels == 0) & (controls.level != 0)
        names = [
            f"the generation at bus {self.network.buses[bus].number} is at its "
            f"{'upper' if controls.level[bus] > 0 else 'lower'} reactive limit"
            for bus in np.flatnonzero(spent)
        ]
        for device, before in zip(controls.regulators, modes, strict=True):
            if device.mode != before and (limit := device.at_limit(z)):
                names.append(limit)
        return names

    def obstacle(self, z: Floats) -> str | None:
        """Why a device cannot run here, if one cannot."""
        cause = self.equations.obstacle(z)
        return cause and f"Beyond it, {cause}"

    def case_at(self, scale: float, near: Floats) -> Case:
        """The case at this scale, with the voltages of `near` to start its power flow from."""
        case, factor = self.network.case, 1 + (scale - 1) * self._share
        buses = list(case.buses)
        angles = np.degrees(near[self.equations.va])
        for row, vm, va in zip(self.network.bus_rows, self.voltages(near), angles, strict=False):
            bus = buses[row]
            grown = scale_load(bus, scale) if bus.number in self._buses else bus
            buses[row] = replace(grown, vm=vm, va_deg=va)
        units = (replace(unit, p_mw=factor * unit.p_mw) for unit in case.generators)
        return replace(case, buses=tuple(buses), generators=tuple(units))

    def _bordered_pattern(self) -> Pattern:
        """The flow's entries, the added loads' by voltage, the scale's column, and a last row."""
        plain, size, vm = self.equations.pattern, self.equations.size, self.equations.vm
        every, last = np.arange(size + 1), np.full(size + 1, size)
        rows = np.concatenate([plain.rows, every[: vm.stop], every[:-1], last])
        columns = np.concatenate([plain.columns, every[vm], every[vm], last[:-1], every])
        return Pattern(rows, columns, np.append(plain.order, size))

    def _drawn(self, z: Floats) -> Floats:
        return np.asarray(self.equations.residual(z[:-1]) + (z[-1] - 1) * self._growth(z))

    def _growth(self, z: Floats) -> Floats:
        """What one unit of scale adds to each equation."""
        equations, growth = self.equations, np.zeros(len(z) - 1)
        growth[equations.va], growth[equations.vm] = load_draw(self._parts, z[equations.vm])
        growth[equations.va] -= self._share * self._controls.generators.schedule.p
        return growth
