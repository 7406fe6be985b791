"""Evaluates placements by an OPF in every scenario."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import casadi
import numpy as np

from optplace._options.groups import OptimalFlow
from optplace._studies.opf.dispatch import Dispatch, Solved
from optplace._studies.opf.securing import check, security_of, watched_checks
from optplace._studies.opf.sizing import SMALLEST_BUILT_MVAR, best_sized
from optplace._studies.opf.solution import PlacementSolution
from optplace._studies.opf.starts import Starts
from optplace._studies.shared.inputs.controls import lacking_warnings
from optplace._studies.shared.inputs.ratings import price_warnings
from optplace._studies.shared.inputs.scenarios import scenarios_of
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.shared.watch import report_progress
from optplace.algorithms.parallel.machine import one_thread
from optplace.algorithms.problem import Candidate, Outcome
from optplace.cases import Case, InputError
from optplace.cases.scenarios import Scenario
from optplace.formulations.network import Network
from optplace.formulations.nlp.progress import hearing
from optplace.formulations.opf.candidates import CandidateDevices, NewDevice
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.objectives import TERMS, Objective
from optplace.formulations.opf.problem import Opf, Optimum


@dataclass(frozen=True)
class PlacementEvaluator:
    """A case, its scenarios and the candidate devices. Each OPF is built on first use."""

    case: Case
    scenarios: list[Scenario]
    settings: OpfSettings
    devices: CandidateDevices

    @classmethod
    def of(
        cls,
        case: Case,
        devices: CandidateDevices,
        objective: Objective,
        options: OptimalFlow,
        other: Objective | None = None,
    ) -> "PlacementEvaluator":
        """The evaluator for the options of `opf` or `place`."""
        settings = OpfSettings(objective, options.dispatch, options.solver, options.verbose, other)
        if options.price and not any(each.priced for each in settings.objectives):
            raise InputError(
                "price: only the objective total-cost counts a device's price, "
                "and investment in a sum or a front."
            )
        scenarios = scenarios_of(case, options)
        if security := security_of(case, options):  # the outages are then within each OPF
            settings = replace(settings, security=security)
            scenarios = [scenario for scenario in scenarios if not scenario.outage]
        return cls(case, scenarios, settings, devices)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy builds its own models."""
        return PlacementEvaluator, (self.case, self.scenarios, self.settings, self.devices)

    @property
    def warnings(self) -> list[str]:
        """Those of the input, and of a held dispatch's power flow."""
        return [*self.input_warnings, *self._starts.warnings]

    @property
    def input_warnings(self) -> list[str]:
        """Of the case, and of the new devices' price."""
        kinds = [alike[0] for alike in self.devices.by_kind().values()]
        prices = [text for k in kinds if k.price for text in price_warnings(k.record, k.price)]
        if len(kinds) > 1 and kinds[0].price and len({kind.price for kind in kinds}) == 1:
            prices.append("--price gives every kind the same price, in place of its own curve.")
        return [
            *self.case.warnings,
            *lacking_warnings(self.case),
            *dict.fromkeys(prices),
        ]

    @property
    def networks(self) -> list[Network | None]:
        """Each scenario's network; None where an outage cuts off a load."""
        return self._starts.networks

    @cached_property
    def baseline(self) -> PlacementSolution:
        """The solution without new devices."""
        optima = []
        casadi.has_nlpsol("ipopt")  # loads Ipopt's BLAS, so that it is limited too
        # Every placement starts from here, and must do so as in a worker.
        with one_thread(), watched_checks(), self.staged():
            for done, problem in enumerate(self._problems):
                report_progress("Solving without new devices", done, len(self.scenarios))
                optima.append(problem.solve() if problem else None)
        return PlacementSolution((), optima, self.settings.objective, self._weights)

    def staged(self) -> AbstractContextManager[None]:
        """Show the stages of the solves inside, unless scenarios or outages are counted instead."""
        if len(self.scenarios) > 1 or self.settings.security:
            report_progress("Building the OPF", 0, None)
            return nullcontext()
        return hearing(lambda stage, done: report_progress(stage, done, None))

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates."""
        for candidate in batch:
            solution = self.solve([self.devices.sites[index] for index in candidate.sites])
            benefit = solution.estimated_benefit
            if benefit is not None:  # a device that was not built has just shown its benefit
                benefit[
                    [i for i in candidate.sites if self.devices.sites[i] not in solution.sites]
                ] = 0
            yield Outcome(solution.score, solution.unsolved, benefit, solution)

    def solve(self, sites: Sequence[NewDevice]) -> PlacementSolution:
        """The OPF of every scenario with devices at these sites, less any that does not pay."""
        if not sites:
            return self.baseline
        solution = self._solve(sites)
        if not self.devices.priced or solution.value is None:
            return solution
        sizes = np.array([[o.sizes_mvar.get(site, 0) for site in sites] for o in solution.solved])
        largest = dict(zip(sites, sizes.max(axis=0), strict=True))
        built = [site for site in sites if largest[site] > SMALLEST_BUILT_MVAR]
        if len(built) < len(sites):
            fewer = self.solve(built)
            if fewer.unsolved <= solution.unsolved:
                return fewer
        if len(self.scenarios) > 1:  # one size must serve them all
            solve = partial(self._solve, sites)
            solution = best_sized(solve, solution.objective, largest, list(largest.values()))
        # The price per Mvar falls with size, so a local optimum may still be a loss.
        return min(self.baseline, solution, key=PlacementSolution.rank)

    def without_losers(self, solution: PlacementSolution) -> PlacementSolution:
        """After dropping, one by one, each device that the others do better without."""
        fewer = (self.solve([s for s in solution.sites if s != lost]) for lost in solution.sites)
        best = min([solution, *fewer], key=PlacementSolution.rank)
        return solution if best is solution else self.without_losers(best)

    def dispatch(self, solution: PlacementSolution) -> Dispatch:
        """A solution together with what a result needs to show it."""
        pairs = zip(self.networks, solution.optima, strict=True)
        points = [Solved(network, found) if network and found else None for network, found in pairs]
        return Dispatch(
            solution,
            PerScenario(self.scenarios, points),
            self.devices.priced,
            self.baseline,
            self.settings.dispatch,
            self._starts.flow_value(solution.solved_in),
        )

    def why_unsolved(self, sites: Sequence[NewDevice] = ()) -> str:
        """What stands in the way in the first scenario."""
        assert self._problems[0]
        return self._problems[0].why_unsolved(sites)

    def _solve(
        self, sites: Sequence[NewDevice], sizes: dict[NewDevice, float] | None = None
    ) -> PlacementSolution:
        optima = [problem.solve(sites, sizes) if problem else None for problem in self._problems]
        if sizes:
            optima = [found and with_unused_paid(found, sizes, self.settings) for found in optima]
        return PlacementSolution(tuple(sites), optima, self.settings.objective, self._weights)

    @cached_property
    def _weights(self) -> list[float]:
        return [scenario.weight for scenario in self.scenarios]

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self.case, self.scenarios, self.settings)

    @cached_property
    def _problems(self) -> list[Opf | None]:
        """The load levels of one grid share a model, unless each holds its own power flow."""
        if self.settings.dispatch != "free" or len({each.scale for each in self.scenarios}) == 1:
            return [opf_of(n, self.settings, self.devices) if n else None for n in self.networks]
        settings, shared = replace(self.settings, varying=True), {}
        pairs = list(zip(self.scenarios, self.networks, strict=True))
        for scenario, network in sorted(pairs, key=lambda pair: -pair[0].scale):
            if network and scenario.outage not in shared:
                shared[scenario.outage] = opf_of(network, settings, self.devices)
        return [shared[each.outage].at(network) if network else None for each, network in pairs]


def opf_of(network: Network, settings: OpfSettings, devices: CandidateDevices) -> Opf:
    """The problem that the settings describe."""
    if settings.security:
        from optplace.formulations.opf.secure.problem import SecureOpf

        return SecureOpf(network, settings, devices, check)
    return Opf(network, settings, devices)


def with_unused_paid(
    found: Optimum, sizes: dict[NewDevice, float], settings: OpfSettings
) -> Optimum:
    """A device that is out with its line is still paid for."""
    out = [(s.price, size) for s, size in sizes.items() if s.price and s not in found.sizes_mvar]

    def paid(objective: Objective, value: float) -> float:
        return float(value + sum(objective.charge(*each) for each in out if objective.charge))

    values = tuple(map(paid, settings.objectives, found.values))
    terms = {name: paid(TERMS[name], value) for name, value in found.terms.items()}
    slopes, charge = dict(found.size_slopes), settings.objective.charge
    for site, size in sizes.items():
        if charge and site.price and site not in slopes:
            slopes[site] = (charge(site.price, size + 1e-3) - charge(site.price, size)) / 1e-3
    return replace(found, value=values[0], values=values, terms=terms, size_slopes=slopes)
