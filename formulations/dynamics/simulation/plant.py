"""A case's DAE, with the switches of a disturbance and the outputs that a run records."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import casadi
import numpy as np

from optplace.cases import Case, InputError
from optplace.formulations.dynamics.dae import Dae, stack
from optplace.formulations.dynamics.grid import LOW_VOLTAGE
from optplace.formulations.dynamics.names import with_idle_devices
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.simulation.arrays import evaluate
from optplace.formulations.dynamics.simulation.events import Disturbance, Stage
from optplace.formulations.dynamics.system import Extras, System
from optplace.formulations.graph import components
from optplace.formulations.network import Floats, Ints, Network

_FAULT = "fault"
_DEAD = "dead"


class Readings(NamedTuple):
    """Each field is [quantity, instant]."""

    signals: Floats
    angles_deg: Floats  # of the rotors
    speeds: Floats
    voltages: Floats
    margins: Floats


class SimulatedSystem:
    """Without `signals`, it records every machine's speed and angle."""

    def __init__(
        self, case: Case, disturbance: Disturbance, signals: Sequence[str], skip_unknown: bool
    ) -> None:
        self.case = case = with_idle_devices(case, list(disturbance.steps))
        self._rows = rows_to_open(Network(case), disturbance.trips)
        self._system = system = System(case, skip_unknown, Extras(openable=self._rows))
        self._steps = [(system.input(text), size) for text, size in disturbance.steps.items()]
        self._units = list(system.units.values())
        self.machines = list(system.units)
        self.buses = [bus.number for bus in system.grid.network.buses]
        self._machine_bus = [system.grid.network.index[unit.record.bus] for unit in self._units]
        self.inertias = np.array(
            [np.inf if u.speed is None else u.inertia_s * u.to_case_base for u in self._units]
        )
        if disturbance.fault is not None:
            self._add_fault(disturbance.fault, disturbance.fault_reactance)
        self.dead = ~np.isin(self._islands(opened=True), self.machine_islands(opened=True))
        self.dead &= bool(self._rows)
        dead = system.builder.parameter(_DEAD)
        self.dae = self._with_dead_buses(system.finish(signals or self._default_signals()), dead)
        self._outputs = self._output_function()

    def warnings(self, *, opened: bool) -> list[str]:
        """What was left out or changed, and what the branches cut off if they have opened."""
        warnings = self._system.warnings
        if not opened:
            return warnings
        if dead := [str(self.buses[bus]) for bus in np.flatnonzero(self.dead)]:
            warnings.append(
                f"The trip leaves no machine connected to bus {', '.join(dead)}; the voltage "
                "there is zero and any load is lost."
            )
        before, after = (len(set(self.machine_islands(opened=each))) for each in (False, True))
        if after > before:
            warnings.append(
                f"The trip splits the machines into {after} islands; synchronism is judged "
                "within each."
            )
        return warnings

    def machine_islands(self, *, opened: bool) -> Ints:
        """The island of each machine, before or after the branches open."""
        return self._islands(opened=opened)[self._machine_bus]

    def switches(self, stage: Stage, low_voltage: float) -> Floats:
        """`Dae.p` during a stage."""
        values = dict(zip(self.dae.p.names, self.dae.p.start.tolist(), strict=True))
        values |= {LOW_VOLTAGE: low_voltage, _FAULT: stage.faulted, _DEAD: stage.opened}
        values |= {f"closed@{row}": not stage.opened for row in self._rows}
        for name, size in self._steps:
            values[name] += size * stage.stepped
        return np.array([values[name] for name in self.dae.p.names], dtype=float)

    def read(self, x: Floats, y: Floats, p: Floats) -> Readings:
        """The outputs at each column of x and y."""
        count = x.shape[1]
        return Readings(*evaluate(self._outputs.map(count), x=x, y=y, p=np.tile(p, count)))

    def _default_signals(self) -> list[str]:
        speeds = [f"speed@{unit.name}" for unit in self._units if unit.speed is not None]
        return speeds + [f"angle@{name}" for name in self.machines]

    def _add_fault(self, bus: str, reactance: float) -> None:
        system = self._system
        site = system.network.sites.bus(bus)
        if not system.network.holds(site):
            raise InputError(f"fault: bus {site.name} is out of service.")
        node = system.grid.node(site.bus)
        node.draw(node.voltage * Phasor(0.0, -system.builder.parameter(_FAULT) / reactance))

    def _islands(self, *, opened: bool) -> Ints:
        network = self._system.grid.network
        closed = ~np.isin(network.branch_rows, self._rows if opened else [])
        return components(len(self.buses), network.from_bus[closed], network.to_bus[closed])

    def _with_dead_buses(self, dae: Dae, dead: casadi.SX) -> Dae:
        """A bus that is cut off from every machine has no voltage, whatever stands there."""
        g = casadi.SX(dae.g)
        for bus in np.flatnonzero(self.dead):
            voltage = self._system.grid.nodes[bus].voltage
            for part in (voltage.re, voltage.im):
                row = dae.y.names.index(part.name())
                g[row] = casadi.if_else(dead == 1, 0, (1 - dead) * g[row]) + dead * part
        return replace(dae, g=g)

    def _output_function(self) -> casadi.Function:
        system, dae = self._system, self.dae
        starts = np.array([system.builder.value(unit.angle) for unit in self._units])
        # A rotor starts within ±180°, but the power flow's angles can spread further.
        turns = np.round((system.point.va[self._machine_bus] - starts) / (2 * np.pi)).tolist()
        groups = [
            list(dae.signals.values()),
            [u.angle * (180 / np.pi) + 360 * n for u, n in zip(self._units, turns, strict=True)],
            [0.0 if unit.speed is None else unit.speed for unit in self._units],
            [node.vm for node in system.grid.nodes],
            list(dae.margins.values()),
        ]
        return dae.function([stack(group) for group in groups])


def rows_to_open(network: Network, trips: Sequence[str]) -> list[int]:
    """The rows of the named branches, which must be in service."""
    rows = []
    for site in map(network.sites.branch_end, trips):
        if site.branch is None or not network.holds(site):
            raise InputError(f"trip: {site.name} is out of service already.")
        rows.append(site.branch)
    return list(dict.fromkeys(rows))
