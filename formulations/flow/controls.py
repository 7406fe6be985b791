"""Who holds each voltage, and the switching of reactive sources to and from their limits."""

from copy import copy

import numpy as np

from optplace.formulations.flow.converter import FormingConverter
from optplace.formulations.flow.element import ON_LIMIT, Mode, Regulator
from optplace.formulations.flow.equations import Equations
from optplace.formulations.flow.generators import Generators
from optplace.formulations.flow.pattern import Mask
from optplace.formulations.network import Floats

_DEAD_BAND = 1e-7
# A bus that has left a limit this often leaves it again only at a solution, or never.
_HASTY_RELEASES, _MOST_RELEASES = 2, 6


class Controls:
    """A bus's sources hold its voltage in turn: its generators together, then each device.

    A bus's `level` counts those that are spent: at their upper limits, or if negative their lower.
    The next holds the voltage, and the rest keep to their orders.
    """

    def __init__(self, equations: Equations, generators: Generators) -> None:
        self._equations, self.generators = equations, generators
        forming = [c for c in equations.converters if isinstance(c, FormingConverter)]
        formed = {c.columns[-2] - equations.vm.start: c.held[0] for c in forming}
        self.regulators: list[Regulator] = [
            *equations.remotes,
            *(c for c in equations.converters if not isinstance(c, FormingConverter)),
            *equations.devices.values(),
        ]
        self.target = generators.voltage.copy()
        self.target[list(formed)] = list(formed.values())
        self._sources = generators.holds.astype(int)
        self._turns: list[tuple[Regulator, int]] = []
        for device in self.regulators:
            device.mode = "order"
            if device.voltage and device.bus not in formed:
                if not self._sources[device.bus]:
                    self.target[device.bus] = device.voltage
                self._turns.append((device, self._sources[device.bus]))
                self._sources[device.bus] += 1
        self.level = np.zeros_like(self._sources)
        self._releases = np.zeros_like(self._sources)
        self.stuck: Mask = np.zeros(len(self.level), bool)  # kept at a limit to stop a cycle
        self._assign()

    def copy(self) -> "Controls":
        """One that switches on its own from here, except that the regulators' modes are shared."""
        other = copy(self)
        other.level, other._releases = self.level.copy(), np.zeros_like(self._releases)
        return other

    def hold(self, x: Floats) -> None:
        """Put the voltages that generators hold at their set-points."""
        vm = self._equations.vm
        x[vm] = np.where(self.free[vm], x[vm], self.target)

    def mismatch(self, residual: Floats) -> Floats:
        """What remains of the equations that are in force, given `Equations.residual`."""
        return np.where(self.free, residual - self._supply, 0.0)

    def switch(self, x: Floats, residual: Floats, doubt: float) -> bool:
        """Move sources to and from their limits, and say whether any moved.

        `doubt` is the error that reactive powers may still have, and 0 at a solution.
        """
        up, down = self._bus_overshoot(x, residual, max(_DEAD_BAND, doubt))
        step, side = (up > 0).astype(int) - (down > 0), np.sign(self.level)
        releasing = step * side < 0
        self.stuck = releasing & (self._releases >= (_HASTY_RELEASES if doubt else _MOST_RELEASES))
        step[self.stuck] = 0
        self._releases += releasing & ~self.stuck
        before = [device.mode for device in self.regulators]
        for device in self.regulators:
            device.mode = _mode_for_order(device, x)
        self.level += step
        self._assign()
        return bool(step.any()) or before != [device.mode for device in self.regulators]

    def overshoot(self, x: Floats, residual: Floats) -> Floats:
        """How far each bus, then each regulator, is past switching up (row 0) and down (row 1)."""
        in_turn = [
            id(device) for device, turn in self._turns if turn <= abs(self.level[device.bus])
        ]
        orders = [
            (-np.inf, -np.inf) if id(device) in in_turn else _order_overshoot(device, x)
            for device in self.regulators
        ]
        return np.hstack([self._bus_overshoot(x, residual), np.reshape(orders, (-1, 2)).T])

    def forget_releases(self) -> None:
        """Let every source leave its limit again, as at a new operating point."""
        self._releases[:] = 0

    def _bus_overshoot(self, x: Floats, residual: Floats, margin: float = _DEAD_BAND) -> Floats:
        vm = self._equations.vm
        output = residual[vm].copy()
        low, high = self.generators.low.copy(), self.generators.high.copy()
        for device, turn in self._turns:
            if turn == abs(level := self.level[device.bus]):
                least, most = device.range_at(x, ON_LIMIT)
                order = min(max(device.order, least), most)
                output[device.bus] = x[device.columns[-1]]
                low[device.bus] = order if level > 0 else least
                high[device.bus] = order if level < 0 else most
        rise = x[vm] - self.target
        spent = np.where([self.level < 0, self.level > 0], [-rise, rise], -np.inf) - _DEAD_BAND
        holding = np.abs(self.level) < self._sources
        return np.where(holding, [output - (high + margin), (low - margin) - output], spent)

    def _assign(self) -> None:
        equations, generators = self._equations, self.generators
        self.free: Mask = np.ones(equations.size, bool)
        self.free[equations.va] = ~generators.balances
        self.free[equations.vm] = ~generators.holds | (self.level != 0)
        self._supply = np.zeros(equations.size)
        self._supply[equations.va] = generators.schedule.p
        limit = np.where(self.level > 0, generators.high, generators.low)
        spent = generators.holds & (self.level != 0)
        self._supply[equations.vm] = np.where(spent, limit, generators.schedule.q)
        for device, turn in self._turns:
            if turn == abs(level := self.level[device.bus]):
                device.mode = "voltage"
            elif turn < abs(level):
                device.mode = "high" if level > 0 else "low"


def _range_for_order(device: Regulator, x: Floats) -> tuple[float, float]:
    # The margin is for reaching a limit only, so that a device on the edge stays where it is.
    return device.range_at(x, ON_LIMIT if device.mode == "order" else 0.0)


def _mode_for_order(device: Regulator, x: Floats) -> Mode:
    least, most = _range_for_order(device, x)
    if device.order > most:
        return "high"
    return "low" if device.order < least else "order"


def _order_overshoot(device: Regulator, x: Floats) -> tuple[float, float]:
    least, most = _range_for_order(device, x)
    if device.mode == "high":
        return -np.inf, most - device.order
    if device.mode == "low":
        return device.order - least, -np.inf
    return device.order - most, least - device.order
