"""The network's algebraic equations: a balance of currents at each bus.

Voltages are rectangular, since an angle means nothing at a faulted bus.
"""

import cmath
import math
from functools import cached_property

import numpy as np
from scipy.sparse import block_array, coo_array

from optplace.formulations.dynamics.dae import Builder, Signal
from optplace.formulations.dynamics.phasor import (
    NOTHING,
    Phasor,
    current_of,
    power_of,
)
from optplace.formulations.dynamics.scalar import fmax, fmin
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Power, admittances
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
        self.shunt = 0j  # a fixed admittance to ground, which only a bus can have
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
        rows = np.array(admittances(network.lines, np), dtype=np.float64)
        self._admittances = rows[:, ::2] + 1j * rows[:, 1::2]  # [end, self or mutual, branch]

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
        for branch, closed in self.closed.items():  # its end shunts are among the buses'
            record = self.network.branches[branch]
            ends = Phasor(record.from_g, record.from_b), Phasor(record.to_g, record.to_b)
            for end, (node, shunt) in enumerate(zip(self.ends[branch], ends, strict=True)):
                node.draw(self._plain_current(branch, end))
                node.draw(node.voltage * shunt * (closed - 1))
        for node in (*self._terminals, *self.nodes):
            node.balance()
        y, voltages = self._fixed_admittances(), [node.voltage for node in self.nodes]
        self.dae.couple(
            [v.re for v in voltages] + [v.im for v in voltages],
            block_array([[y.real, -y.imag], [y.imag, y.real]], format="coo"),
        )

    def _fixed_admittances(self) -> coo_array:
        """The admittance matrix of the shunts, and of the branches that cannot be opened."""
        network, buses = self.network, np.arange(len(self.nodes))
        fixed = ~np.isin(np.arange(len(self.ends)), list(self.closed))
        near, far = network.from_bus[fixed], network.to_bus[fixed]
        shunts = network.shunt_g + 1j * network.shunt_b + [node.shunt for node in self.nodes]
        values = np.r_[self._admittances[:, :, fixed].ravel(), shunts]
        places = np.r_[near, near, far, far, buses], np.r_[near, far, far, near, buses]
        return coo_array((values, places), (len(buses),) * 2)

    def _plain_current(self, branch: int, end: int) -> Phasor:
        """What would enter a branch if it had no device."""
        here, there = self.ends[branch][end].voltage, self.ends[branch][1 - end].voltage
        own, mutual = map(Phasor.of, self._admittances[end, :, branch].tolist())
        current: Phasor = here * own + there * mutual
        return current * self.closed[branch] if branch in self.closed else current
