"""A case's whole DAE, started at rest from its power flow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optplace.cases import Case, InputError
from optplace.cases.errors import keep_warnings
from optplace.formulations.dynamics.binding import bind
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.controller import shaped
from optplace.formulations.dynamics.dae import Builder, Dae, Signal
from optplace.formulations.dynamics.devices import add_devices
from optplace.formulations.dynamics.devices.upfc import SHARED_RATING
from optplace.formulations.dynamics.grid import Grid, Node
from optplace.formulations.dynamics.load_binding import bind_loads
from optplace.formulations.dynamics.loads import add_load
from optplace.formulations.dynamics.names import (
    GENERATOR_INPUTS,
    SIGNALS,
    Name,
    input_name,
    owner_of,
    signal_name,
    with_idle_devices,
)
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.unit import Injector, Unit
from optplace.formulations.dynamics.units import add_plant_controls, add_units
from optplace.formulations.flow.held import with_lcc_lines_as_load
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Power

_FLOW_TOLERANCE = 1e-10
_AT_REST = 1e-5


@dataclass(frozen=True)
class Extras:
    """What a study needs in the DAE besides the case itself."""

    probes: Sequence[Name] = ()  # inputs of devices that the case lacks; for linearisation only
    openable: Sequence[int] = ()  # rows of branches, which get the switch `closed@ROW`
    # Adds the parameters `load@BUS`, `reactive-load@BUS`, `output@UNIT` and `schedule@UNIT`.
    growing: bool = False


class System:
    """The equations under construction. A study adds its own, then calls `finish` once."""

    def __init__(
        self, case: Case, skip_unknown: bool = False, extras: Extras | None = None
    ) -> None:
        extras = extras or Extras()
        models, warnings = bind(case, skip_unknown)
        keep_warnings(warnings)
        if not any("machine" in roles for roles in models.values()):
            raise InputError(
                f"{case.name} has no machine models. Give a DYR file with --dyr, or add "
                "models to a case file."
            )
        case = with_idle_devices(case, [controller.input for controller in case.controllers])
        case = with_lcc_lines_as_load(case)
        self.network = given = Network(case)
        flow = SolvedFlow(given, tolerance=_FLOW_TOLERANCE)
        self.point = point = flow.point()
        self.builder = Builder(extras.growing)
        self.builder.warnings += [*case.warnings, *warnings, *point.warnings]
        self.grid = grid = Grid(self.builder, flow.expansion.network, point)
        for row in extras.openable:
            grid.closed[given.branch_index[row]] = self.builder.parameter(f"closed@{row}", 1.0)
        self.injectors = add_units(grid, point.generation, models)
        # The machines: the injectors that have a rotor, or are an infinite bus.
        self.units = {name: u for name, u in self.injectors.items() if isinstance(u, Unit)}
        self.loads: dict[Node, Phasor] = {}  # the currents that they draw
        self.load_laws = bind_loads(grid.network.case, skip_unknown, self.builder.notes)
        self._add_loads()
        add_devices(grid, given, point, extras.probes)
        add_plant_controls(grid, self.injectors, models)
        self._add_controllers()
        keep_warnings(self.warnings)

    @property
    def warnings(self) -> list[str]:
        """What was left out or changed."""
        return self.builder.warnings + self.builder.notes.sentences()

    @property
    def islands(self) -> list[list[Unit]]:
        """The machines of each island that has any."""
        network = self.grid.network
        islands: dict[int, list[Unit]] = {}
        for unit in self.units.values():
            islands.setdefault(network.island[network.index[unit.record.bus]], []).append(unit)
        return list(islands.values())

    def input(self, text: str) -> str:
        """The name in `Dae.p` of an input, which must exist."""
        name = input_name(self.network.sites, text)
        if str(name) not in self.builder.parameter_names:
            owner = GENERATOR_INPUTS.get(name.quantity)
            owner = owner or f"{owner_of(name)} with such an input"
            raise InputError(f"{name}: there is no {owner} in service at {name.site}.")
        return str(name)

    def moves_one_way(self, text: str) -> bool:
        """Whether the setting that a device's input moves starts at its rating."""
        quantity, _, site = text.partition("@")
        limit = f".{SHARED_RATING.get(quantity, quantity)}@{site}"
        noted = self.builder.notes.subjects("on a limit", "beyond")
        return any(name.endswith(limit) for name in noted)

    def signal(self, text: str) -> Signal:
        """The expression of a signal."""
        network, grid = self.network, self.grid
        name = signal_name(network.sites, text)
        place = SIGNALS[name.quantity]
        if place == "generator":
            return _unit_signal(name, self.injectors.get(name.site))
        site = (network.sites.bus if place == "bus" else network.sites.branch_end)(name.site)
        if not network.holds(site):
            raise InputError(f"{name}: {site.name} is out of service.")
        if place == "bus":
            node = grid.node(site.bus)
            return node.vm if name.quantity == "voltage" else node.frequency
        branch, at_from_end = network.line_at(site)
        end = 0 if at_from_end else 1
        if name.quantity == "power":
            return grid.power(branch, end)
        return grid.current(branch, end).magnitude

    def finish(self, signals: Sequence[str] = ()) -> Dae:
        """Close the network and return the equations, with these signals under these names."""
        outputs = {name: self.signal(name) for name in signals}
        self.grid.close()
        dae = self.builder.finish(outputs)
        _require_rest(dae)
        return dae

    def _add_loads(self) -> None:
        network = self.grid.network
        loads = np.column_stack(network.load_at(self.point.vm)).tolist()
        for node, (p, q) in zip(self.grid.nodes, loads, strict=True):
            if p or q:
                active = self.builder.growth(f"load@{node.name}", 1.0)
                reactive = self.builder.growth(f"reactive-load@{node.name}", 1.0)
                laws = self.load_laws[int(node.name)]
                self.loads[node] = add_load(node, Power(active * p, reactive * q), laws)

    def _add_controllers(self) -> None:
        for number, record in enumerate(self.network.case.controllers, start=1):
            name = self.input(record.input)
            blocks = Blocks(self.builder, name.partition("@")[2], f"controller{number}")
            wanted = shaped(blocks, record, self.signal(record.signal))
            output = blocks.variable("output", 0.0)
            blocks.follow(output, wanted, 0.0, (-record.limit, record.limit))
            self.builder.drive(name, output)


def _unit_signal(name: Name, unit: Injector | None) -> Signal:
    if unit is None:
        raise InputError(f"{name}: generator {name.site} has no machine model in service.")
    if not isinstance(unit, Unit):
        raise InputError(f"{name}: generator {name.site} has no rotor.")
    if name.quantity == "angle":
        return unit.angle * (180 / np.pi)
    signal = getattr(unit, name.quantity, None)
    if signal is None:
        lack = "is an infinite bus" if unit.speed is None else "has no field winding"
        raise InputError(f"{name}: the machine at {name.site} {lack}.")
    return signal


def _require_rest(dae: Dae) -> None:
    size = np.nan_to_num(np.abs(dae.residuals_at_start()), nan=np.inf)
    if size.max() > _AT_REST:
        name = (dae.x.names + dae.y.names)[int(size.argmax())]
        raise InputError(f"{name} cannot start at rest; check the figures of its model.")
