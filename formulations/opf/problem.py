"""An OPF that is built once and solved for one placement after another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from optplace.cases.sites import Site
from optplace.formulations.network import Floats, Network
from optplace.formulations.nlp.in_process import InProcess
from optplace.formulations.nlp.solver import Solution, Solver
from optplace.formulations.opf.marginals import Marginals, SiteArrays
from optplace.formulations.opf.model import Room, Settings, build
from optplace.formulations.opf.reading import (
    far_from_binding,
    read_marginals,
    read_point,
    read_prices,
)
from optplace.formulations.opf.shortfall import NEGLIGIBLE_PU, explain
from optplace.formulations.point import OperatingPoint


@dataclass(frozen=True)
class Optimum:
    """A local optimum. `value` is in the objective's own unit and sense."""

    value: float
    point: OperatingPoint
    price: Floats  # the value's derivative by each bus's load in MW
    worth: Floats | None  # by site of the room, to the minimised objective
    sizes_mvar: dict[Site, float]  # of the new devices, if they have a price


class Opf:
    """Every placement starts from the solution without new devices, whatever came before it."""

    def __init__(
        self, network: Network, settings: Settings, room: Room | None = None, elastic: bool = False
    ) -> None:
        self.network, self._settings, self._room = network, settings, room
        with PauseGC():  # the collector would walk the growing expressions again and again
            self._model = build(network, settings, room, elastic)
            self._solver = _make_solver(self._model, settings)
        self._flat = self._solver.values()
        self._live = np.array([network.holds(site) for site in room.sites] if room else [], bool)

    def solve(
        self, placement: Sequence[Site] = (), sizes_mvar: Mapping[Site, float] | None = None
    ) -> Optimum | None:
        """The optimum with new devices at these sites, or None if Ipopt finds none.

        Devices with a price are sized too, unless their sizes are given.
        """
        placement = list(filter(self.network.holds, placement))
        solution = self._solve(placement, sizes_mvar or {})
        if not solution.solved:
            return None
        model, objective = self._model, self._settings.objective
        self._solver.load(solution.x)
        marginals = read_marginals(model, self._solver, solution)
        point = read_point(model, solution.iterations)
        price = (
            objective.sign
            * read_prices(model, marginals)
            * point.load_factor
            / self.network.base_mva
        )
        return Optimum(
            objective.sign * solution.objective,
            point,
            price + objective.per_load_mw,
            self._worth(marginals),
            {d.slot.site: d.size_mvar for d in model.movable if d.slot.site and d.price},
        )

    def why_unsolved(self, placement: Sequence[Site] = ()) -> str:
        """The limits that stand in the way of a placement that has no solution."""
        elastic = self._elastic
        solution = elastic._run(list(filter(self.network.holds, placement)), {}, None)
        if not solution.solved:
            return f"Its limits conflict whatever load is shed (Ipopt: {solution.status})."
        elastic._solver.load(solution.x)
        return explain(elastic._model, elastic._solver, solution)

    @cached_property
    def _baseline(self) -> Solution:
        solution = self._run((), {}, None)
        if solution.solved and self._model.movable:
            self._solver.load(solution.x)
            self._solver.expect_slack(far_from_binding(self._model))
        return solution

    @cached_property
    def _elastic(self) -> "Opf":
        return Opf(self.network, self._settings, self._room, elastic=True)

    def _solve(self, placement: Sequence[Site], sizes_mvar: Mapping[Site, float]) -> Solution:
        baseline = self._baseline
        if not placement:
            self._place((), {})
            return baseline
        if baseline.solved:
            if (warm := self._run(placement, sizes_mvar, baseline)).solved:
                return warm
        elif self._falls_short(placement, sizes_mvar):
            return baseline
        return self._run(placement, sizes_mvar, None)

    def _falls_short(self, placement: Sequence[Site], sizes_mvar: Mapping[Site, float]) -> bool:
        """Whether even the elastic model leaves a bus unbalanced, which it finds much sooner."""
        elastic = self._elastic
        start = elastic._baseline if elastic._baseline.solved else None
        least = elastic._run(placement, sizes_mvar, start)
        return least.solved and least.objective > 100 * NEGLIGIBLE_PU

    def _run(
        self, placement: Sequence[Site], sizes_mvar: Mapping[Site, float], near: Solution | None
    ) -> Solution:
        self._place(placement, sizes_mvar)
        self._solver.load(near.x if near else self._flat)
        for device in self._model.fixed * (near is None) + self._model.movable:
            device.slot.settle()
        if near is None:
            self._model.dc.settle()
        return self._solver.solve(near)

    def _place(self, placement: Sequence[Site], sizes_mvar: Mapping[Site, float]) -> None:
        for device in self._model.movable:
            device.slot.empty()
        for device, site in zip(self._model.movable, placement, strict=False):
            device.slot.move(site)
            if device.price:
                device.resize(sizes_mvar.get(site))

    def _worth(self, marginals: Marginals) -> Floats | None:
        worth, devices = np.zeros(len(self._live)), self._model.movable
        if devices:
            live = type(devices[0]).worth(devices, self._sites, marginals)
            if live is None:
                return None
            worth[self._live] = live
        return worth

    @cached_property
    def _sites(self) -> SiteArrays:
        assert self._room
        return SiteArrays(self.network, list(filter(self.network.holds, self._room.sites)))


def _make_solver(model: pyo.ConcreteModel, settings: Settings) -> Solver:
    if settings.solver == "casadi":
        return InProcess(model, settings.verbose)
    from optplace.formulations.nlp.executable import Executable, find_executable

    return Executable(model, find_executable(settings.solver), settings.verbose)
