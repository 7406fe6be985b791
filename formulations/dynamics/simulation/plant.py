"""A case's DAE, with the switches of a disturbance and the outputs that a run records."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import casadi
import numpy as np
from scipy.sparse import csc_array, diags_array

from optplace.cases import Case, InputError
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.arrays import evaluate_columns
from optplace.formulations.dynamics.dae import Dae, stack
from optplace.formulations.dynamics.grid import LOW_VOLTAGE
from optplace.formulations.dynamics.loads import add_load
from optplace.formulations.dynamics.names import SIGNALS, signal_name, with_idle_devices
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.simulation.events import Disturbance, Stage, is_load
from optplace.formulations.dynamics.simulation.trips import belongs_to, find_trips
from optplace.formulations.dynamics.system import Extras, System
from optplace.formulations.graph import components
from optplace.formulations.network import Floats, Ints, Network
from optplace.formulations.physics.branch import Power

_FAULT = "fault"
_DEAD = "dead"
_ROUNDING_MW = 0.05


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
        inputs = [text for text in disturbance.steps if not is_load(text)]
        self.case = case = with_idle_devices(case, inputs)
        self._rows, self._tripped = find_trips(Network(case), disturbance.trips)
        self._system = system = System(case, skip_unknown, Extras(openable=self._rows))
        self._steps = [
            (self._add_load_step(text, size) if is_load(text) else system.input(text), size)
            for text, size in disturbance.steps.items()
        ]
        self._units = [u for name, u in system.units.items() if name not in self._tripped]
        self.machines = [unit.name for unit in self._units]
        if not self.machines:
            raise InputError("trip: no machine would be left in service.")
        self.buses = [bus.number for bus in system.grid.network.buses]
        self._machine_bus = [system.grid.network.index[unit.record.bus] for unit in self._units]
        self.inertias = np.array(
            [np.inf if u.speed is None else u.inertia_s * u.to_case_base for u in self._units]
        )
        if disturbance.fault is not None:
            self._add_fault(disturbance.fault, disturbance.fault_reactance)
        self.dead = ~np.isin(self._islands(opened=True), self.machine_islands(opened=True))
        self.dead &= bool(self._rows or self._tripped)
        dead = system.builder.parameter(_DEAD)
        for name, bus in self._tripped.items():
            system.grid.node(bus).draw(system.grid.generator_draw[name] * -dead)
        dae = system.finish(signals or self._default_signals())
        self.dae = self._with_dead_buses(self._with_stopped_units(dae, dead), dead)
        self._outputs = self._output_function()
        rows = {name: row for row, name in enumerate(dae.y.names)}
        parts = [(node.voltage.re, node.voltage.im) for node in system.grid.nodes]
        self._voltage_rows = np.array([[rows[each.name()] for each in part] for part in parts]).T

    def warnings(self, *, opened: bool) -> list[str]:
        """What was left out or changed, and what the branches cut off if they have opened."""
        warnings = self._system.warnings
        if not opened:
            return warnings
        sites = self._system.network.sites
        if stale := [s for s in self.dae.signals if _generator_of(sites, s) in self._tripped]:
            warnings.append(
                f"A generator's models stop at its trip, so {', '.join(stale)} means nothing after."
            )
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
        outputs = evaluate_columns(self._outputs, x, y, p)
        cuts = np.cumsum([len(self.dae.signals), len(self._units), len(self._units)])
        signals, angles_deg, speeds, margins = np.split(outputs, cuts)
        voltages = Phasor(*y[self._voltage_rows]).magnitude
        return Readings(signals, angles_deg, speeds, voltages, margins)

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

    def _add_load_step(self, text: str, size_mw: float) -> str:
        """The name of a parameter: the MW, at the starting voltage, of more of a bus's load."""
        system, network = self._system, self._system.grid.network
        site = system.network.sites.bus(text.partition("@")[2])
        if not system.network.holds(site):
            raise InputError(f"step: bus {site.name} is out of service.")
        name = f"load@{site.name}"
        load_mw = network.base_mva * network.load_at(system.point.vm).p[network.index[site.bus]]
        if size_mw < 0 and load_mw + size_mw < -_ROUNDING_MW:
            beyond = f"takes {-size_mw:g} MW from a load of {load_mw:.5g} MW, which then generates."
            system.builder.notes.add("load step", f"The step in {name}", beyond)
        if name not in system.builder.parameter_names:
            added = Power(system.builder.parameter(name) / network.base_mva, 0.0)
            add_load(system.grid.node(site.bus), added, system.load_laws[site.bus])
        return name

    def _with_stopped_units(self, dae: Dae, tripped: casadi.SX) -> Dae:
        """A generator's states hold still once it trips, and its limits do not count."""
        if not self._tripped:
            return dae
        f = casadi.SX(dae.f)
        for row, name in enumerate(dae.x.names):
            if belongs_to(name, self._tripped):
                f[row] *= 1 - tripped
        margins = {
            name: casadi.if_else(tripped, 1.0, margin)
            if belongs_to(name, self._tripped)
            else margin
            for name, margin in dae.margins.items()
        }
        return replace(dae, f=f, margins=margins)

    def _islands(self, *, opened: bool) -> Ints:
        network = self._system.grid.network
        closed = ~np.isin(network.branch_rows, self._rows if opened else [])
        return components(len(self.buses), network.from_bus[closed], network.to_bus[closed])

    def _with_dead_buses(self, dae: Dae, dead: casadi.SX) -> Dae:
        """A bus that is cut off from every machine has no voltage, whatever stands there."""
        if not self.dead.any():
            return dae
        local, kept = casadi.SX(dae.local), np.ones(len(dae.y.names))
        for bus in np.flatnonzero(self.dead):
            voltage = self._system.grid.nodes[bus].voltage
            for part in (voltage.re, voltage.im):
                row = dae.y.names.index(part.name())
                local[row] = casadi.if_else(dead == 1, 0, (1 - dead) * dae.g[row]) + dead * part
                kept[row] = 0
        return replace(dae, local=local, network=csc_array(diags_array(kept) @ dae.network))

    def _output_function(self) -> casadi.Function:
        system, dae = self._system, self.dae
        starts = np.array([system.builder.value(unit.angle) for unit in self._units])
        # A rotor starts within ±180°, but the power flow's angles can spread further.
        turns = np.round((system.point.va[self._machine_bus] - starts) / (2 * np.pi)).tolist()
        groups = [
            list(dae.signals.values()),
            [u.angle * (180 / np.pi) + 360 * n for u, n in zip(self._units, turns, strict=True)],
            [0.0 if unit.speed is None else unit.speed for unit in self._units],
            list(dae.margins.values()),
        ]
        return dae.function([stack([each for group in groups for each in group])])


def _generator_of(sites: Sites, signal: str) -> str | None:
    quantity, site = signal_name(sites, signal)
    return site if SIGNALS[quantity] == "generator" else None
