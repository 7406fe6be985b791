"""A case's DAE with the scale of its loads as the one parameter."""

from collections.abc import Collection, Sequence
from functools import reduce

import casadi
import numpy as np

from optplace.cases import Case, InputError
from optplace.formulations.dynamics.dae import Signal, stack
from optplace.formulations.dynamics.phasor import Phasor, power_of
from optplace.formulations.dynamics.scalar import fmin
from optplace.formulations.dynamics.system import Extras, System
from optplace.formulations.dynamics.unit import Unit
from optplace.formulations.physics.branch import Power, load_draw

_AT_A_LIMIT = 1e-7


class Growth:
    """The loads at `buses`, or all, times `scale`. Each island's generation keeps in step.

    An island without an infinite bus has a slack machine. Its Pm is one of `adjusted`, and one of
    `anchors` holds its bus's angle.
    """

    def __init__(self, case: Case, buses: Collection[int] | None, skip_unknown: bool) -> None:
        self.system = system = System(case, skip_unknown, Extras(growing=True))
        self.dae = dae = system.finish()
        self.scale = casadi.SX.sym("scale")
        self._values: dict[str, Signal] = dict(zip(dae.p.names, dae.p.start.tolist(), strict=True))
        self._grow(buses)
        self.slacks = self._slacks()
        self.adjusted = casadi.SX.sym("slack", len(self.slacks))
        names = [f"schedule@{unit.name}" for unit in self.slacks]
        self.adjusted_start = dae.p.start[[dae.p.names.index(name) for name in names]]
        self._values.update(zip(names, self.adjusted.nonzeros(), strict=True))
        nodes = [unit.node for unit in self.slacks]
        turned = (node.voltage * Phasor.polar(1.0, -np.angle(node.start)) for node in nodes)
        self.anchors = stack([voltage.im for voltage in turned])
        self.f, self.g = self.bound([dae.f]), self.bound([dae.g])
        margins = self.bound(list(dae.margins.values())).nonzeros()
        self.margins = dict(zip(dae.margins, margins, strict=True))
        self.nodes = system.grid.nodes[: len(system.network.buses)]
        self.load = sum(power_of(node.voltage, i).p for node, i in system.loads.items())

    def bound(self, expressions: Sequence[Signal]) -> casadi.SX:
        """A column of expressions, with the DAE's parameters in terms of the scale and slacks."""
        values = stack(list(self._values.values()))
        return casadi.substitute(stack(expressions), self.dae.p.symbols, values)

    def reader(self, expressions: Sequence[Signal]) -> casadi.Function:
        """From x, y, the slacks' Pm and the scale to these expressions."""
        unknowns = [self.dae.x.symbols, self.dae.y.symbols, self.adjusted, self.scale]
        return casadi.Function("read", unknowns, [self.bound(expressions)])

    def room(self, lowest_voltage: float) -> Signal:
        """Positive until a bus falls to this voltage, or a slack's governor can give no more."""
        rooms = [node.vm - lowest_voltage for node in self.nodes]
        rooms += [self.margins[name] - _AT_A_LIMIT for name in self.slack_limits]
        return reduce(fmin, rooms)

    @property
    def slack_limits(self) -> list[str]:
        """The limited quantities in the governors of the slack machines."""
        sites = tuple(f"@{unit.name}" for unit in self.slacks)
        return [n for n in self.margins if n.startswith("governor.") and n.endswith(sites)]

    def _grow(self, buses: Collection[int] | None) -> None:
        system, network = self.system, self.system.grid.network
        loaded = {int(node.name) for node in system.loads}
        if idle := [str(bus) for bus in buses or () if network.sites.node(bus) not in loaded]:
            raise InputError(f"buses: there is no load in service at bus {', '.join(idle)}.")
        chosen = loaded if buses is None else set(map(network.sites.node, buses))
        load = network.load_at(system.point.vm)
        grows = load_draw(network.scaled_parts, system.point.vm)
        grows = Power(*(part * [bus.number in chosen for bus in network.buses] for part in grows))
        if not np.any(grows):
            raise InputError(f"{network.case.name} has no load that could grow.")
        for bus in chosen:
            for quantity, whole, part in zip(("load", "reactive-load"), load, grows, strict=True):
                index = network.index[bus]
                share = float(part[index] / whole[index]) if whole[index] else 1.0
                if (name := f"{quantity}@{bus}") in self._values:
                    self._values[name] = 1 - share + share * self.scale
        total, growing = (np.bincount(network.island, part.p) for part in (load, grows))
        shares = np.divide(growing, total, out=np.zeros_like(total), where=total > 0)
        for row, bus in zip(network.generator_rows, network.generator_bus, strict=True):
            factor = 1 + float(shares[network.island[bus]]) * (self.scale - 1)
            for quantity in ("schedule", "output"):
                if (name := f"{quantity}@{network.sites.generator_name(row)}") in self._values:
                    self._values[name] *= factor

    def _slacks(self) -> list[Unit]:
        """In each island that needs one, the machine at the reference bus, else the largest."""
        network = self.system.grid.network

        def rank(unit: Unit) -> tuple[bool, bool, float]:
            movable = casadi.depends_on(stack([self.dae.f, self.dae.g]), unit.schedule)
            return movable, network.index[unit.record.bus] in network.references, unit.to_case_base

        return [
            max(units, key=rank)
            for units in self.system.islands
            if all(unit.speed is not None for unit in units)
        ]
