"""An OPF that is built once and solved for one placement after another."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from optplace.formulations.network import Floats, Network
from optplace.formulations.nlp.solver import Solution
from optplace.formulations.opf.candidates import CandidateDevices, NewDevice
from optplace.formulations.opf.compiled import Compiled, Placement
from optplace.formulations.opf.devices import ControlBenefit
from optplace.formulations.opf.duals import Duals
from optplace.formulations.opf.goal import PLAIN, Aim
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.reading import read_duals, read_point, read_prices
from optplace.formulations.opf.security import Secured
from optplace.formulations.opf.shedding import shed_mw, shed_shares
from optplace.formulations.opf.shortfall import NEGLIGIBLE_PU, explain
from optplace.formulations.opf.sums import summed_charge
from optplace.formulations.point import OperatingPoint
from optplace.formulations.sensitivity import SiteArrays

Benefits = Mapping[str, Sequence[ControlBenefit]]  # by kind, in other states of the grid


@dataclass(frozen=True)
class Optimum:
    """A local optimum. `value` is in the objective's own unit and sense."""

    value: float
    point: OperatingPoint
    price: Floats  # the value's derivative by each bus's load in MW
    estimated_benefit: Floats | None  # by candidate site, to the minimised objective
    sizes_mvar: dict[NewDevice, float]  # of the new devices, if they have a price
    values: tuple[float, ...] = ()  # of each of the settings' objectives
    terms: dict[str, float] = field(default_factory=dict)  # of a sum, without their weights
    shed_mw: float = 0.0  # in the grid as it stands; `value` includes its price
    size_slopes: dict[NewDevice, float] = field(default_factory=dict)  # of the score, per Mvar held
    security: Secured | None = None  # `value` includes the price of what its outages shed


class Opf:
    """Every placement starts from the solution without new devices, whatever came before it."""

    def __init__(
        self, network: Network, settings: OpfSettings, candidates: CandidateDevices
    ) -> None:
        self._network, self._settings, self._candidates = network, settings, candidates
        self._strict = Compiled(network, settings, candidates, elastic=False)
        position: dict[Any, int] = {site: index for index, site in enumerate(candidates.sites)}
        self._sites = {
            kind: SiteArrays(network, list(filter(network.holds, alike)))
            for kind, alike in candidates.by_kind().items()
        }
        self._rows = {k: [position[s] for s in at.position] for k, at in self._sites.items()}
        self._origin: Opf | None = None  # whose models these are

    def at(self, network: Network, guide: Self | None = None) -> Self:
        """The OPF of another level of the same grid, in the same `varying` models.

        It starts from the solution of `guide`, another such OPF, or else flat.
        """
        other = copy(self)
        vars(other).pop("_elastic", None)
        other._network, other._origin = network, self._origin or self
        other._strict = self._strict.at(network, guide._strict if guide else None)
        return other

    def solve(
        self,
        sites: Sequence[NewDevice] = (),
        sizes_mvar: Mapping[NewDevice, float] | None = None,
        aim: Aim = PLAIN,
    ) -> Optimum | None:
        """The optimum with new devices at these sites, or None if Ipopt finds none.

        Devices with a price are sized too, unless their sizes are given.
        """
        solution = self._solve(self._placement(sites, sizes_mvar or {}), aim)
        return self._read(solution, aim, {}) if solution.solved else None

    def _read(self, solution: Solution, aim: Aim, elsewhere: Benefits) -> Optimum:
        model, solver = self._strict.model, self._strict.solver
        solver.load(solution.x)
        duals = read_duals(model, solver, solution)
        point = replace(read_point(model, solution.iterations), shed=shed_shares(model))
        price = read_prices(model, duals) * point.load_factor / self._network.base_mva
        price += model.goal.score_per_load_mw(duals)
        shed = shed_mw(model)
        penalty = shed * (self._settings.shed_price or 0.0)
        values, terms = model.goal.read(point, solution.objective - penalty)
        values[0] += self._settings.objective.sign * penalty
        sized = [d for d in model.movable if d.site and d.price]
        slopes = -solver.bound_multipliers(solution, [d.size for d in sized])
        return Optimum(
            values[aim.optimised],
            point,
            self._settings.objectives[aim.optimised].sign * price,
            self._estimated_benefit(duals, elsewhere),
            {d.site: d.size_mvar for d in sized},
            tuple(values),
            terms,
            shed_mw=shed,
            size_slopes={d.site: s / d.base_mva for d, s in zip(sized, slopes, strict=True)},
        )

    @staticmethod
    def agree_on_slack(guides: "Sequence[Opf]") -> None:
        """Solve these levels, and learn from them all which limits seldom bind."""
        Compiled.agree_on_slack([guide._strict for guide in guides])

    def improve_baseline(
        self, sites: Sequence[NewDevice], sizes_mvar: Mapping[NewDevice, float]
    ) -> bool:
        """Solve without new devices again, from the solution with them, and keep it if better."""
        strict = self._strict
        if not (old := strict.baseline).solved:
            return False
        placed = strict.run(self._placement(sites, sizes_mvar), old)
        new = strict.run({}, placed) if placed.solved else placed
        if better := new.solved and new.objective < old.objective - 1e-7 * abs(old.objective):
            strict.baseline = new
        return better

    def why_unsolved(self, sites: Sequence[NewDevice] = ()) -> str:
        """The limits that stand in the way of a placement that has no solution."""
        elastic = self._elastic
        solution = elastic.run(self._placement(sites, {}), None)
        if not solution.solved:
            return f"Its limits conflict whatever load is shed (Ipopt: {solution.status})."
        elastic.solver.load(solution.x)
        return explain(elastic.model, elastic.solver, solution)

    @cached_property
    def _elastic(self) -> Compiled:
        if self._origin:
            return self._origin._elastic.at(self._network)
        return Compiled(self._network, self._settings, self._candidates, elastic=True)

    def _placement(
        self, sites: Sequence[NewDevice], sizes_mvar: Mapping[NewDevice, float]
    ) -> Placement:
        return {site: sizes_mvar.get(site) for site in sites if self._network.holds(site)}

    def _solve(self, placement: Placement, aim: Aim) -> Solution:
        baseline = self._strict.baseline_for(aim)
        if not placement and (aim.bound is None or not baseline.solved):
            self._strict.place({})
            self._strict.model.goal.aim(aim)
            return baseline
        if baseline.solved:
            if (warm := self._strict.run(placement, baseline, aim)).solved:
                return warm
        elif self._falls_short(placement):
            return baseline
        return self._strict.run(placement, None, aim)

    def _falls_short(self, placement: Placement) -> bool:
        """Whether even the elastic model leaves a bus unbalanced, which it finds much sooner."""
        baseline = self._elastic.baseline
        least = self._elastic.run(placement, baseline if baseline.solved else None)
        return least.solved and least.objective > 100 * NEGLIGIBLE_PU

    def _estimated_benefit(self, duals: Duals, elsewhere: Benefits) -> Floats | None:
        model, objectives = self._strict.model, self._settings.objectives
        rewarded = any(weight * term.sign < 0 for each in objectives for weight, term in each.terms)
        if rewarded or not model.readings.convex:  # a tangent is then no bound
            return None
        charge = partial(summed_charge, model.goal.in_lagrangian(duals))
        unseen = any(each.reads_branches for each in objectives)
        benefit, devices = np.zeros(len(self._candidates.sites)), model.movable
        for kind, sites in self._sites.items():
            if alike := [device for device in devices if device.record.kind == kind]:
                if unseen and len(sites.branch):
                    return None
                own = alike[0].estimated_benefit(
                    alike, sites, duals, charge, elsewhere.get(kind, ())
                )
                if own is None:
                    return None
                benefit[self._rows[kind]] = own
        if len(self._sites) > 1:
            self._allow_swaps(benefit, [device.site for device in devices if device.site])
        return benefit

    def _allow_swaps(self, benefit: Floats, placed: list[NewDevice]) -> None:
        """Another kind's estimate at a device's site is taken beside that device, not instead."""
        sites = self._candidates.sites
        for taken in placed:
            rivals = [
                i for i, s in enumerate(sites) if s.spot == taken.spot and s.kind != taken.kind
            ]
            benefit[rivals] += abs(benefit[sites.index(taken)])
