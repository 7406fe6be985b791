"""An OPF that is built once and solved for one placement after another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from optplace.cases.sites import Site
from optplace.formulations.network import Floats, Network, column
from optplace.formulations.nlp.in_process import InProcess
from optplace.formulations.nlp.solver import Solution, Solver
from optplace.formulations.opf.marginals import Marginals, SiteArrays
from optplace.formulations.opf.model import Room, build
from optplace.formulations.opf.objectives import Objective
from optplace.formulations.opf.shortfall import explain
from optplace.formulations.physics.branch import Power
from optplace.formulations.point import OperatingPoint

_AT_LIMIT_PU = 1e-5


@dataclass(frozen=True)
class Settings:
    """How an OPF is stated and solved."""

    objective: Objective
    solver: str = "casadi"
    verbose: bool = False


@dataclass(frozen=True)
class Optimum:
    """A local optimum. `value` is in the objective's own unit and sense."""

    value: float
    point: OperatingPoint
    price: Floats  # the value's derivative by each bus's load in MW
    worth: Floats | None  # by site of the room, to the minimised objective


class Opf:
    """Every placement starts from the solution without new devices, whatever came before it."""

    def __init__(
        self, network: Network, settings: Settings, room: Room | None = None, elastic: bool = False
    ) -> None:
        self.network, self._settings, self._room = network, settings, room
        self._model = build(network, settings.objective, room, elastic)
        self._solver = _make_solver(self._model, settings)
        self._devices = self._model.fixed + self._model.movable
        self._flat = self._solver.values()
        self._live = np.array([network.holds(site) for site in room.sites] if room else [], bool)

    def solve(self, placement: Sequence[Site] = ()) -> Optimum | None:
        """The optimum with new devices at these sites, or None if Ipopt finds none."""
        solution = self._solve(placement)
        if not solution.solved:
            return None
        self._solver.load(solution.x)
        marginals, sign = self._marginals(solution), self._settings.objective.sign
        point = self._point(marginals, solution.iterations)
        price = sign * marginals.price.p * point.load_factor / self.network.base_mva
        price += self._settings.objective.per_load_mw
        return Optimum(sign * solution.objective, point, price, self._worth(solution, marginals))

    def why_unsolved(self, placement: Sequence[Site] = ()) -> str:
        """The limits that stand in the way of a placement that has no solution."""
        elastic = Opf(self.network, self._settings, self._room, elastic=True)
        solution = elastic._run(placement, None)
        if not solution.solved:
            return f"Its limits conflict whatever load is shed (Ipopt: {solution.status})."
        elastic._solver.load(solution.x)
        branch_prices = elastic._marginals(solution).rating.sum(axis=1) * self.network.rating**2
        return explain(elastic._model, elastic._solver, solution, branch_prices)

    @cached_property
    def _baseline(self) -> Solution:
        return self._run((), None)

    def _solve(self, placement: Sequence[Site]) -> Solution:
        baseline = self._baseline
        if not any(map(self.network.holds, placement)):
            self._place(())
            return baseline
        if baseline.solved and (warm := self._run(placement, baseline)).solved:
            return warm
        return self._run(placement, None)

    def _run(self, placement: Sequence[Site], near: Solution | None) -> Solution:
        self._place(placement)
        self._solver.load(near.x if near else self._flat)
        for device in self._devices:
            device.slot.settle()
        return self._solver.solve(near)

    def _place(self, placement: Sequence[Site]) -> None:
        slots = [device.slot for device in self._model.movable]
        for slot in slots:
            slot.empty()
        for slot, site in zip(slots, filter(self.network.holds, placement), strict=False):
            slot.move(site)

    def _marginals(self, solution: Solution) -> Marginals:
        model, solver, network = self._model, self._solver, self.network
        vm, va = _values(model.vm), _values(model.va)
        rating = np.zeros((len(network.branches), 2))
        rating[self._rated] = solver.multipliers(solution, model.rating.values())
        for slot, branch, ends in self._replaced_lines():
            rating[branch, ends] = solver.multipliers(solution, slot.rating_rows)
        rating /= np.where(network.rating > 0, network.rating, np.inf)[:, None] ** 2
        bound = solver.bound_multipliers(solution, model.vm.values())
        limit = np.where(bound > 0, column(network.buses, "vmax"), column(network.buses, "vmin"))
        balances = model.p_balance, model.q_balance
        price = Power(*(solver.multipliers(solution, rows.values()) for rows in balances))
        return Marginals(vm, va, price, bound * (abs(vm - limit) < _AT_LIMIT_PU), rating)

    def _point(self, marginals: Marginals, iterations: int) -> OperatingPoint:
        model = self._model
        flows = self.network.flows(marginals.vm, marginals.va)
        for slot, branch, ends in self._replaced_lines():
            for end, flow in zip(ends, slot.flows, strict=True):
                flows[end].p[branch], flows[end].q[branch] = map(pyo.value, flow)
        devices = tuple(device.solved() for device in self._devices if device.slot.site)
        generation = Power(_values(model.pg), _values(model.qg))
        return OperatingPoint(
            marginals.vm, marginals.va, generation, *flows, devices, iterations, model.load_factor()
        )

    def _worth(self, solution: Solution, marginals: Marginals) -> Floats | None:
        if not (devices := self._model.movable):
            return None
        live = type(devices[0]).worth(
            devices,
            self._sites,
            marginals,
            lambda row: self._solver.multipliers(solution, [row])[0],
        )
        if live is None:
            return None
        worth = np.zeros(len(self._live))
        worth[self._live] = live
        return worth

    def _replaced_lines(self) -> list[tuple[Any, int, list[int]]]:
        """Each slot in a line, its branch, and the branch's ends at its near and far port."""
        return [
            (device.slot, branch, [0, 1] if at_from_end else [1, 0])
            for device in self._devices
            if device.slot.site and device.slot.site.branch is not None
            for branch, at_from_end in [self.network.line_at(device.slot.site)]
        ]

    @cached_property
    def _sites(self) -> SiteArrays:
        assert self._room
        return SiteArrays(self.network, list(filter(self.network.holds, self._room.sites)))

    @cached_property
    def _rated(self) -> tuple[Any, ...]:
        return tuple(np.array(list(self._model.rating), dtype=np.intp).reshape(-1, 2).T)


def _values(variables: pyo.Var) -> Floats:
    return np.array([variable.value for variable in variables.values()], dtype=float)


def _make_solver(model: pyo.ConcreteModel, settings: Settings) -> Solver:
    if settings.solver == "casadi":
        return InProcess(model, settings.verbose)
    from optplace.formulations.nlp.executable import Executable, find_executable

    return Executable(model, find_executable(settings.solver), settings.verbose)
