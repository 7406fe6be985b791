"""The network's part of the OPF: its variables, its power balance and its limits."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from optplace.formulations.network import Floats, Network
from optplace.formulations.opf.controls import FreeControls
from optplace.formulations.opf.held import HeldNetwork
from optplace.formulations.opf.levels import Levels
from optplace.formulations.physics.branch import (
    Power,
    Voltage,
    admittances,
    end_flow,
    load_draw,
    shunt_draw,
)

HIGHEST_CEILING = 1e3  # of a variable that only an objective holds down


class GridModel(pyo.ConcreteModel):  # type: ignore[misc]
    """A Pyomo model under construction, with the powers drawn from each bus so far."""

    def __init__(self, network: Network, varying: bool = False) -> None:
        super().__init__()
        self.network, self.varying = network, varying
        self.levels = Levels(self, network, varying)
        self.served: dict[int, Any] = {}  # the share of a bus's load, where some may be shed
        self.controls = FreeControls(self, network)
        self.drawn: list[list[Power]] = [[] for _ in network.buses]
        # For each line that a device can stand in for: 0 while one does, else 1.
        self.plain = pyo.Param(pyo.Any, mutable=True, within=pyo.Any)
        # Objectives that want them free these two.
        self.load_factor = pyo.Var(initialize=1.0, bounds=(0, None))
        self.loading = pyo.Var(initialize=1.0, bounds=(0, None))
        self.load_factor.fix()
        self.loading.fix()
        self.end_flows: dict[tuple[int, int], Power] = {}  # by branch and end, times `plain`
        self.expressions: dict[Any, Any] = {}  # of objectives
        # Variables that stand above a maximum, each with the maximum itself at a solved point.
        self.ceilings: list[tuple[Any, Callable[..., float]]] = []

    def follow(self, network: Network) -> None:
        """Stand for another level of the same grid. The model must be `varying`."""
        if network is not self.network:
            self.levels.follow(network)
            self.network = network

    def cap_ceilings(self) -> None:
        """Where nothing pushes them down, Ipopt would follow them to infinity."""
        for variable, _ in self.ceilings:
            if variable.ub is None:
                variable.setub(HIGHEST_CEILING)


def bounded(ranges: Floats, start: Floats | float) -> pyo.Var:
    """A vector of variables, each within its (least, most)."""
    lower, upper = ranges.T
    bounds = list(zip(lower.tolist(), upper.tolist(), strict=True))
    values = np.clip(start, lower, upper).tolist()
    return pyo.Var(
        range(len(values)), bounds=dict(enumerate(bounds)), initialize=dict(enumerate(values))
    )


def add_voltages(model: GridModel) -> None:
    """Magnitudes within their limits, and angles from each island's reference."""
    network = model.network
    buses = len(network.buses)
    vm, va = np.ones(buses), network.no_load_angles
    if isinstance(network, HeldNetwork):
        vm, va = network.flow.vm[:buses], network.flow.va[:buses]
    model.vm = bounded(network.vm_range, vm)
    freedom = np.full(buses, np.inf)
    freedom[network.references] = 0.0
    model.va = bounded(np.column_stack([va - freedom, va + freedom]), va)


def add_generation(model: GridModel) -> None:
    """Each generator's P and Q within its limits."""
    network = model.network
    start = Power(*(network.per_unit(network.generators, key) for key in ("p_mw", "q_mvar")))
    if isinstance(network, HeldNetwork):
        start = network.flow.generation
    model.pg = p = bounded(network.p_range, start.p)
    model.qg = q = bounded(network.q_range, start.q)
    for unit, bus in enumerate(network.generator_bus.tolist()):
        if model.varying:
            p[unit].bounds = tuple(model.levels.p_range[unit])
        model.drawn[bus].append(Power(-p[unit], -q[unit]))


def couple_outputs(model: GridModel) -> None:
    """Fixed power factors and capability curves."""
    network = model.network
    model.coupling = pyo.ConstraintList()
    for index, unit in enumerate(network.generators):
        p, q = model.pg[index], model.qg[index]
        if p.lb == p.ub and q.lb == q.ub and p.lb is not None and q.lb is not None:
            continue
        if unit.mvar_per_mw is not None:
            model.coupling.add(q == unit.mvar_per_mw * p)
        # Where P is held at the flow's, the range of Q has the curve in it already.
        free = index in network.balancing_units or not isinstance(network, HeldNetwork)
        if unit.capability and free:
            least, most = network.capability(index, p)
            model.coupling.add(least - q <= 0)
            model.coupling.add(q - most <= 0)


def load_of(model: GridModel, bus: int) -> Power:
    """A bus's load at `load_factor`."""
    levels = model.levels
    vm = model.vm[bus] if levels.present[1:, bus].any() else 1.0
    scaled, unscaled = (
        load_draw(parts[..., bus].tolist(), vm)
        for parts in (levels.scaled_parts, levels.unscaled_parts)
    )
    whole = (a * model.load_factor + b for a, b in zip(scaled, unscaled, strict=True))
    return Power(*(model.served.get(bus, 1) * part for part in whole))


def add_demand(model: GridModel) -> None:
    """Loads and shunts."""
    network = model.network
    shunts = np.column_stack([network.shunt_g, network.shunt_b]).tolist()
    loaded = model.levels.present.any(axis=0)
    for bus, (g, b) in enumerate(shunts):
        if loaded[bus]:
            model.drawn[bus].append(load_of(model, bus))
        if g or b:
            model.drawn[bus].append(shunt_draw(g, b, model.vm[bus]))
    for bus, added in model.controls.added_b:
        model.drawn[bus].append(shunt_draw(0, added, model.vm[bus]))


def add_branches(model: GridModel) -> None:
    """Flows and ratings."""
    network = model.network
    replaceable = set(model.plain.keys())
    model.rating = pyo.Constraint(pyo.Any)
    voltages = [Voltage(*pair) for pair in zip(model.vm.values(), model.va.values(), strict=True)]
    ends = network.from_bus.tolist(), network.to_bus.tolist()
    ratings, limits = network.rating.tolist(), network.loading_limit.tolist()
    for end, rows in enumerate(admittances(network.lines, np)):
        for branch, row in enumerate(np.column_stack(rows).tolist()):
            here, there = ends[end][branch], ends[1 - end][branch]
            y = model.controls.admittance(branch, end, row)
            flow = end_flow(y, voltages[here], voltages[there], pyo)
            if branch in replaceable:
                flow = Power(model.plain[branch] * flow.p, model.plain[branch] * flow.q)
            model.drawn[here].append(flow)
            model.end_flows[branch, end] = flow
            if ratings[branch]:
                per_rating = ratings[branch] ** -2
                if network.rating_is_current[branch]:
                    per_rating /= model.vm[here] ** 2
                if any(shunt := network.metered_shunts[end, :, branch].tolist()):
                    drawn = shunt_draw(shunt[0], shunt[1], model.vm[here])
                    flow = Power(flow.p + drawn.p, flow.q + drawn.q)
                model.rating[branch, end] = within_rating(model, flow, per_rating, limits[branch])


def within_rating(model: GridModel, flow: Power, inverse_rating_squared: Any, limit: Any) -> Any:
    """The limit on a branch's apparent power at one end. `limit` is 1 unless it has moved out."""
    return inverse_rating_squared * flow.apparent_squared - model.loading**2 <= limit**2 - 1


def limit_angles(model: GridModel) -> None:
    """The angle across each branch."""
    network = model.network
    replaceable = set(model.plain.keys())
    model.angle_limit = pyo.Constraint(pyo.Any)
    for branch, (lower, upper) in enumerate(network.angle_range.tolist()):
        if lower > -np.inf or upper < np.inf:
            across = model.va[network.from_bus[branch]] - model.va[network.to_bus[branch]]
            if branch in replaceable:
                inside = min(max(0.0, lower + 1e-3), upper - 1e-3)
                across = model.plain[branch] * (across - inside) + inside
            model.angle_limit[branch] = (lower, across, upper)


def balance_power(model: GridModel) -> None:
    """What is drawn from each bus adds up to nothing, so a multiplier is the price of load."""
    buses = range(len(model.drawn))
    model.p_balance = pyo.Constraint(buses, rule=lambda m, i: sum(s.p for s in m.drawn[i]) == 0)
    model.q_balance = pyo.Constraint(buses, rule=lambda m, i: sum(s.q for s in m.drawn[i]) == 0)
