"""Judges placements by an OPF in every scenario."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import casadi
import numpy as np

from optplace._options import choice
from optplace._studies.opf.dispatch import Dispatch, Solved
from optplace._studies.opf.solution import PlacementSolution
from optplace._studies.opf.starts import Starts
from optplace._studies.shared.inputs.ratings import price_of, price_warnings
from optplace._studies.shared.inputs.scenarios import scenarios_of
from optplace._studies.shared.running.watch import report_progress
from optplace._studies.shared.scenarios import PerScenario
from optplace.algorithms.parallel.machine import one_thread
from optplace.algorithms.problem import Candidate, Outcome
from optplace.cases import Case, InputError
from optplace.cases.devices import Device
from optplace.cases.scenarios import Scenario
from optplace.cases.sites import Site
from optplace.formulations.network import Network
from optplace.formulations.opf.held import Dispatch as Mode
from optplace.formulations.opf.model import CandidateDevices, OpfSettings
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.opf.problem import Opf

_SMALLEST_BUILT_MVAR = 0.1
_SIZES_TRIED = (1.0, 0.75, 0.5, 0.25, 0.0)  # quantiles of the scenarios' own best sizes


@dataclass(frozen=True)
class PlacementEvaluator:
    """A case, its scenarios and the room for new devices. Each OPF is built on first use."""

    case: Case
    scenarios: list[Scenario]
    settings: OpfSettings
    room: CandidateDevices

    @classmethod
    def of(
        cls, case: Case, device: Device, sites: list[Site], count: int, options: Mapping[str, Any]
    ) -> "PlacementEvaluator":
        """The judge for the options of `opf` or `place`."""
        objective = OBJECTIVES[choice("objective", options["objective"], OBJECTIVES)]
        priced = objective.name == "total-cost"
        if options["price"] is not None and not priced:
            raise InputError("price: only the objective total-cost counts a device's price.")
        return cls(
            case,
            scenarios_of(case, options["scale"], options["outage"]),
            OpfSettings(
                objective, _dispatch_mode(options), str(options["solver"]), options["verbose"]
            ),
            CandidateDevices(
                device, tuple(sites), count, price_of(device, options) if priced and count else None
            ),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy builds its own models."""
        return PlacementEvaluator, (self.case, self.scenarios, self.settings, self.room)

    @property
    def warnings(self) -> list[str]:
        """Of the case, of the new devices' price, and of a held dispatch's power flow."""
        room = self.room
        return [
            *self.case.warnings,
            *(price_warnings(room.record, room.price) if room.price else ()),
            *self._starts.warnings,
        ]

    @property
    def networks(self) -> list[Network | None]:
        """Each scenario's network; None where an outage cuts off a load."""
        return self._starts.networks

    @cached_property
    def baseline(self) -> PlacementSolution:
        """The verdict without new devices."""
        optima = []
        casadi.has_nlpsol("ipopt")  # loads Ipopt's BLAS, so that it is limited too
        with one_thread():  # every placement starts from here, and must do so as in a worker
            for done, problem in enumerate(self._problems):
                report_progress("Solving without new devices", done, len(self.scenarios))
                optima.append(problem.solve() if problem else None)
        return PlacementSolution((), optima, self.settings.objective, self._weights)

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates."""
        for candidate in batch:
            verdict = self.verdict([self.room.sites[index] for index in candidate.sites])
            worth = verdict.estimated_benefit
            if worth is not None:  # a device that was not built has just shown its worth
                worth[[i for i in candidate.sites if self.room.sites[i] not in verdict.sites]] = 0
            yield Outcome(verdict.score, verdict.unsolved, worth, verdict)

    def verdict(self, sites: Sequence[Site]) -> PlacementSolution:
        """The OPF of every scenario with devices at these sites, less any that does not pay."""
        if not sites:
            return self.baseline
        verdict = self._solve(sites)
        if self.room.price is None or verdict.value is None:
            return verdict
        sizes = np.array([[o.sizes_mvar.get(site, 0) for site in sites] for o in verdict.solved])
        largest = dict(zip(sites, sizes.max(axis=0), strict=True))
        built = [site for site in sites if largest[site] > _SMALLEST_BUILT_MVAR]
        if len(built) < len(sites):
            fewer = self.verdict(built)
            if fewer.unsolved <= verdict.unsolved:
                return fewer
        if len(self.scenarios) > 1:  # one size must serve them all
            ladder = np.maximum(np.quantile(sizes, _SIZES_TRIED, axis=0), _SMALLEST_BUILT_MVAR)
            rungs = np.unique(ladder, axis=0).tolist()
            shared = (dict(zip(sites, rung, strict=True)) for rung in rungs)
            verdict = min((self._solve(sites, each) for each in shared), key=PlacementSolution.rank)
        # The price per Mvar falls with size, so a local optimum may still be a loss.
        return min(self.baseline, verdict, key=PlacementSolution.rank)

    def without_losers(self, verdict: PlacementSolution) -> PlacementSolution:
        """The verdict after dropping, one by one, each device that the others do better without."""
        fewer = (self.verdict([s for s in verdict.sites if s != lost]) for lost in verdict.sites)
        best = min([verdict, *fewer], key=PlacementSolution.rank)
        return verdict if best is verdict else self.without_losers(best)

    def dispatch(self, verdict: PlacementSolution) -> Dispatch:
        """A verdict together with what a result needs to show it."""
        pairs = zip(self.networks, verdict.optima, strict=True)
        points = [Solved(network, found) if network and found else None for network, found in pairs]
        return Dispatch(
            verdict,
            PerScenario(self.scenarios, points),
            self.room.price,
            self.baseline,
            self.settings.dispatch,
            self._starts.flow_value(verdict.solved_in),
        )

    def why_unsolved(self, sites: Sequence[Site] = ()) -> str:
        """What stands in the way in the first scenario."""
        assert self._problems[0]
        return self._problems[0].why_unsolved(sites)

    def _solve(
        self, sites: Sequence[Site], sizes: dict[Site, float] | None = None
    ) -> PlacementSolution:
        optima = [problem.solve(sites, sizes) if problem else None for problem in self._problems]
        if sizes and (price := self.room.price):  # a device that is out with its line is still paid
            optima = [
                found
                and replace(
                    found,
                    value=found.value
                    + sum(price.hourly_usd(sizes[s]) for s in sites if s not in found.sizes_mvar),
                )
                for found in optima
            ]
        return PlacementSolution(tuple(sites), optima, self.settings.objective, self._weights)

    @cached_property
    def _weights(self) -> list[float]:
        return [scenario.weight for scenario in self.scenarios]

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self.case, self.scenarios, self.settings)

    @cached_property
    def _problems(self) -> list[Opf | None]:
        return [
            Opf(network, self.settings, self.room) if network else None for network in self.networks
        ]


def _dispatch_mode(options: Mapping[str, Any]) -> Mode:
    if options["fixed_dispatch"] and options["fixed_power"]:
        raise InputError(
            "Choose fixed_dispatch, which holds the generators' P and voltages, "
            "or fixed_power, which holds only their P; not both."
        )
    if options["fixed_dispatch"]:
        return "fixed-dispatch"
    return "fixed-power" if options["fixed_power"] else "free"
