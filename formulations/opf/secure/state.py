"""The grid after an outage. It is compiled once, and parameters say what is lost."""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import identify_variables

from optplace.cases.outages import Emergency, emergency_rating
from optplace.formulations.graph import components
from optplace.formulations.network import Floats, Ints, Network
from optplace.formulations.nlp.form import Inputs
from optplace.formulations.nlp.solver import Solution
from optplace.formulations.opf.candidates import CandidateDevices
from optplace.formulations.opf.compiled import Compiled, Placement
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.held import HeldNetwork
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.objectives import Objective
from optplace.formulations.opf.reading import read_point
from optplace.formulations.opf.security import Outage
from optplace.formulations.physics.branch import Power, shunt_draw
from optplace.formulations.point import OperatingPoint

_NOISE_MW = 1e-5  # an interior point never quite reaches zero


class Lost(NamedTuple):
    """What an outage takes with it, by the network's numbers."""

    branches: list[int]
    units: list[int]
    buses: list[int]  # that no source reaches any more
    references: list[int]  # of the islands that it makes
    adrift: list[int]  # a bus of each AC island without an angle reference, as links make them


def with_ratings_after(network: Network, emergency: Emergency) -> Network:
    """The intact network, with the case's own limits and the ratings that hold after an outage."""
    after = Network(network.case) if isinstance(network, HeldNetwork) else copy(network)
    after.branches = [replace(b, rating_mva=emergency_rating(b, emergency)) for b in after.branches]
    after.rating = after.per_unit(after.branches, "rating_mva")
    return after


class AfterOutage:
    """It minimises the price of the load shed. The variables `tied` follow the intact grid's."""

    def __init__(
        self, network: Network, settings: OpfSettings, candidates: CandidateDevices, elastic: bool
    ) -> None:
        assert settings.security
        self.network, self._redispatch = network, settings.security.redispatch
        settings = replace(
            settings,
            objective=Objective("", "", partial(_prepare, settings.objective), keeps_ratings=True),
            dispatch="free",
            shed_price=settings.security.lost_load if settings.objective.may_shed else None,
            switched=True,
        )
        self._compiled = Compiled(network, settings, candidates, elastic)
        self.model, self.solver = model, solver = self._compiled.model, self._compiled.solver
        self.flat = self._compiled.flat
        self._shares = {bus: next(identify_variables(kept)) for bus, kept in model.served.items()}
        self.shed = solver.indices(self._shares.values())
        self.shared = [each for each in (model.load_factor, model.loading) if not each.fixed]
        self._priced = [device for device in model.movable if device.price]
        sizes = [device.size for device in self._priced]
        self.tied = np.array(solver.indices([*model.pg.values(), *sizes, *self.shared]), np.intp)
        self._own_sites = [device.site for device in model.fixed]
        self._lost = Lost([], [], [], [], [])

    def follow(self, network: Network) -> Self:
        """Stand for another level of the same grid."""
        if network is not self.network:
            self.network, self._compiled = network, self._compiled.at(network)
        return self

    def switch(self, placement: Placement, outage: Outage) -> Lost:
        """Put the model in this state. A device goes out with its branch or its bus."""
        model, network = self.model, self.network
        self._close(self._lost.branches, 1.0)
        for device, site in zip(model.fixed, self._own_sites, strict=True):
            device.move(site)
        self._compiled.place(placement)
        self._lost = lost = self._find_lost(outage)
        for device in (*model.fixed, *model.movable):
            if site := device.site:
                opened = site.branch is not None and network.line_at(site)[0] in lost.branches
                if opened or network.index[site.bus] in lost.buses:
                    device.empty()
        self._close(lost.branches, 0.0)
        return lost

    def inputs(self, start: Floats | None = None) -> Inputs:
        """The numbers of the present state."""
        model, lost, at = self.model, self._lost, self.solver.indices
        inputs = self.solver.inputs() | ({} if start is None else {"x0": start})
        for unit in lost.units:
            if self.network.generators[unit].fixed_voltage:
                bus = self.network.generator_bus[unit]
                freed = at([model.vm[bus]])
                ends = self.network.vm_range_without(lost.units)[bus]
                inputs["lbx"][freed], inputs["ubx"][freed] = ends
        idle = [output[unit] for output in (model.pg, model.qg) for unit in lost.units]
        dark = [self._shares[b] for b in lost.buses if b in self._shares and self._shares[b].ub]
        for value, variables in (
            (0.0, idle),
            (1.0, [*dark, *(model.vm[bus] for bus in lost.buses)]),
        ):
            inputs["lbx"][at(variables)] = inputs["ubx"][at(variables)] = value
        pinned = at(model.va[bus] for bus in lost.adrift)
        inputs["lbx"][pinned] = inputs["ubx"][pinned] = inputs["x0"][pinned]
        void = [rows[bus] for rows in (model.p_balance, model.q_balance) for bus in lost.buses]
        void += [
            model.rating[b, end]
            for b in lost.branches
            for end in (0, 1)
            if (b, end) in model.rating
        ]
        if gone := set(map(id, idle)):
            void += [
                r for r in model.coupling.values() if gone & {*map(id, identify_variables(r.body))}
            ]
        inputs["lbg"][at(void)], inputs["ubg"][at(void)] = -np.inf, np.inf
        return inputs

    def room(self, inputs: Inputs) -> Floats:
        """How far each tied variable may stand from the intact grid's, in the present state."""
        network, lost = self.network, self._lost
        most = np.maximum(inputs["ubx"][self.tied[: len(network.generators)]], 0)
        power = self._redispatch * most if self._redispatch else np.zeros(len(most))
        power[np.isin(network.generator_bus, [*network.references, *lost.references])] = np.inf
        if lost.units:
            power[:] = np.inf
        sizes = [0.0 if device.site else np.inf for device in self._priced]
        return np.concatenate([power, sizes, np.zeros(len(self.shared))])

    def settled(self, start: Floats) -> Floats:
        """A start in which the devices agree with the voltages at their sites."""
        self.solver.load(start)
        for part in (self.model.dc, *self.model.fixed, *self.model.movable):
            part.settle()
        return self.solver.values()

    def read(self, solution: Solution) -> tuple[OperatingPoint, Floats]:
        """The point of a solution of the present state, and the share of each bus's load shed."""
        self.solver.load(solution.x)
        point, share = (
            read_point(self.model, solution.iterations),
            np.zeros(len(self.network.buses)),
        )
        for flows in (*point.from_flow, *point.to_flow):
            flows[self._lost.branches] = 0.0
        share[list(self._shares)] = solution.x[self.shed]
        return point, share * (share * self.network.load.p * self.network.base_mva > _NOISE_MW)

    def _close(self, branches: list[int], closed: float) -> None:
        for branch in branches:
            self.model.plain[branch] = closed
            if branch in self.model.opened:
                self.model.opened[branch] = 1 - closed

    def _find_lost(self, outage: Outage) -> Lost:
        network, model = self.network, self.model
        opened = [i for i, row in enumerate(network.branch_rows) if row == outage.branch]
        units = [i for i, row in enumerate(network.generator_rows) if row == outage.generator]
        island, devices = (
            self._islands(opened),
            [d for d in (*model.fixed, *model.movable) if d.site],
        )
        links = [device for device in devices if device.record.place == "pair"]
        by_size = np.argsort(-network.p_range[:, 1], kind="stable")
        by_size = by_size[network.holds_voltage[by_size]]
        sources: Ints = np.array(
            [
                *(network.generator_bus[unit] for unit in by_size if unit not in units),
                *network.dc.ac_bus,
                *(end.bus for link in links for end in (link.near, link.far)),
            ],
            np.intp,
        )
        first = sources[np.unique(island[sources], return_index=True)[1]]
        references = first[~np.isin(island[first], island[network.references])]
        dead = ~np.isin(island, island[sources])
        branches = sorted(
            {*opened, *np.flatnonzero(dead[network.from_bus] & dead[network.to_bus]).tolist()}
        )
        split = [network.line_at(d.site)[0] for d in devices if d.line_side]
        island = self._islands([*branches, *split])
        first = np.unique(island, return_index=True)[1]
        adrift = first[~np.isin(island[first], island[network.references])]
        return Lost(
            branches, units, np.flatnonzero(dead).tolist(), references.tolist(), adrift.tolist()
        )

    def _islands(self, opened: list[int]) -> Ints:
        ends = (np.delete(each, opened) for each in (self.network.from_bus, self.network.to_bus))
        return components(len(self.network.buses), *ends)


def _prepare(objective: Objective, model: GridModel) -> Any:
    """Let a branch take its own shunts with it, and free the variable that all states share.

    The parameter `pull` presses that variable the objective's way.
    """
    network = model.network
    with_shunts = np.flatnonzero(network.end_shunts.any(axis=(0, 1))).tolist()
    model.opened = pyo.Param(with_shunts, mutable=True, initialize=0.0)
    for branch in with_shunts:
        for buses, shunts in zip(
            (network.from_bus, network.to_bus), network.end_shunts, strict=True
        ):
            g, b = shunts[:, branch].tolist()
            drawn = shunt_draw(g, b, model.vm[int(buses[branch])])
            model.drawn[buses[branch]].append(Power(*(-model.opened[branch] * x for x in drawn)))
    model.pull = pyo.Param(mutable=True, initialize=0.0)
    if any(part.grows_load for part in objective.parts):
        model.load_factor.unfix()
    if any(part.keeps_ratings for part in objective.parts):
        model.loading.unfix()
    return model.pull * model.loading - model.pull * model.load_factor
