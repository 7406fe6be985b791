"""The network's algebraic equations: a balance of currents at each bus.

Voltages are rectangular, since an angle means nothing at a faulted bus.
"""

import cmath
import math
from functools import cached_property

import casadi
import numpy as np

from optplace.formulations.dynamics.dae import Builder, Signal, stack
from optplace.formulations.dynamics.phasor import (
    NOTHING,
    BranchPhasors,
    Phasor,
    current_of,
    power_of,
)
from optplace.formulations.dynamics.scalar import entries, fmax, fmin
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Line, Power
from optplace.formulations.physics.upfc import UpfcSettings
from optplace.formulations.point import OperatingPoint

# The switch that is the voltage below which loads turn to impedance. 0: they never do.
LOW_VOLTAGE = "low-voltage"

FREQUENCY_FILTER_S = 0.02


class Node:
    """A bus's voltage and the currents drawn from it."""

    def __init__(self, dae: Builder, name: str, start: complex, omega_base: float) -> None:
        self.name, self.start = name, start
        self._dae, self._omega_base = dae, omega_base
        self.voltage = Phasor(
            dae.variable(f"real@{name}", start.real), dae.variable(f"imag@{name}", start.imag)
        )
        self._drawn = NOTHING

    @cached_property
    def vm(self) -> Signal:
        """The voltage's magnitude."""
        return self.voltage.magnitude

    @cached_property
    def floored_vm(self) -> Signal:
        """The magnitude, but no less than the voltage at which loads turn to impedance."""
        threshold = fmin(self._dae.parameter(LOW_VOLTAGE), 0.99 * abs(self.start))
        return fmax(self.vm, threshold)

    @cached_property
    def fading(self) -> Signal:
        """The share of a power that still flows: 1 above that voltage, and 0 at a bolted fault."""
        return (self.vm / self.floored_vm) ** 2

    @cached_property
    def frequency(self) -> Signal:
        """The deviation in pu, as the speed of an angle that tracks the voltage's."""
        tracker = self._dae.variable(f"tracked_angle@{self.name}", cmath.phase(self.start))
        slip = (self.voltage * Phasor.polar(1.0, -tracker)).im / self.floored_vm
        self._dae.equate(tracker, slip, FREQUENCY_FILTER_S)
        return slip / (FREQUENCY_FILTER_S * self._omega_base)

    def draw(self, current: Phasor) -> None:
        """Take a current from the bus."""
        self._drawn += current

    def draw_power(self, power: Power) -> None:
        """Take a power from the bus; at low voltage, through a constant admittance."""
        self.draw(current_of(self.voltage, self.floored_vm, power))

    def balance(self) -> None:
        """State that the currents add up to nothing."""
        self._dae.equate(self.voltage.re, self._drawn.re)
        self._dae.equate(self.voltage.im, self._drawn.im)


class Grid:
    """Nodes and branches over a Network whose links are expanded."""

    def __init__(self, dae: Builder, network: Network, point: OperatingPoint) -> None:
        self.dae, self.network = dae, network
        self.omega_base = 2 * math.pi * network.case.frequency_hz
        starts = (point.vm * np.exp(1j * point.va)).tolist()
        self.nodes = [
            Node(dae, str(bus.number), start, self.omega_base)
            for bus, start in zip(network.buses, starts, strict=True)
        ]
        self.ends = [
            (self.nodes[start], self.nodes[end])
            for start, end in zip(network.from_bus, network.to_bus, strict=True)
        ]
        self._terminals: list[Node] = []
        self.closed: dict[int, Signal] = {}  # 1 or 0, for the branches that can be opened
        # By (branch, end): what series devices add to the current and the active power into it.
        self.added_current: dict[tuple[int, int], Phasor] = {}
        self.added_power: dict[tuple[int, int], Signal] = {}
        self.generator_draw: dict[str, Phasor] = {}  # the current that each takes from its bus
        # By site, the ideal UPFC's settings that give a UPFC's present flows.
        self.upfc_settings: dict[str, UpfcSettings] = {}
        self.shunt_settings: dict[str, Signal] = {}  # likewise, a shunt device's
        self._closed_currents = self._branch_currents()

    def node(self, number: int) -> Node:
        """The node of a bus."""
        return self.nodes[self.network.index[number]]

    def add_terminal(self, name: str, start: complex) -> Node:
        """A node that is no bus of the network."""
        self._terminals.append(Node(self.dae, f"terminal-{name}", start, self.omega_base))
        return self._terminals[-1]

    def current(self, branch: int, end: int) -> Phasor:
        """The current that enters a branch at an end; 0 is the from end."""
        return self._plain_current(branch, end) + self.added_current.get((branch, end), NOTHING)

    def power(self, branch: int, end: int) -> Signal:
        """The active power that enters a branch."""
        plain = power_of(self.ends[branch][end].voltage, self._plain_current(branch, end))
        return plain.p + self.added_power.get((branch, end), 0.0)

    def close(self) -> None:
        """Add the branches and shunts, and balance every bus."""
        for branch, nodes in enumerate(self.ends):
            for end, node in enumerate(nodes):
                node.draw(self._plain_current(branch, end))
        for branch, closed in self.closed.items():  # its end shunts are among the buses'
            record = self.network.branches[branch]
            ends = Phasor(record.from_g, record.from_b), Phasor(record.to_g, record.to_b)
            for node, shunt in zip(self.ends[branch], ends, strict=True):
                node.draw(node.voltage * shunt * (closed - 1))
        for node in self._terminals:
            node.balance()
        shunts = zip(self.network.shunt_g.tolist(), self.network.shunt_b.tolist(), strict=True)
        for node, (g, b) in zip(self.nodes, shunts, strict=True):
            if g or b:
                node.draw(node.voltage * Phasor(g, b))
            node.balance()

    def _plain_current(self, branch: int, end: int) -> Phasor:
        """What would enter a branch if it had no device."""
        current = self._closed_currents[end][branch]
        if branch in self.closed:
            current *= self.closed[branch]
        return current

    def _branch_currents(self) -> list[list[Phasor]]:
        """[end][branch], from whole columns, since each call of CasADi is costly."""
        voltages = [[nodes[end].voltage for nodes in self.ends] for end in (0, 1)]
        near, far = (
            Phasor(stack([v.re for v in at]), stack([v.im for v in at])) for at in voltages
        )
        currents = BranchPhasors(near, far, Line(*map(casadi.DM, self.network.lines))).currents()
        return [list(map(Phasor, entries(each.re), entries(each.im))) for each in currents]
