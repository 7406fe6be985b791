"""A search for devices' sites by the OPF, from its options to its result."""

from dataclasses import dataclass, replace

from optplace._options.commands import Placement
from optplace._studies.opf.evaluator import PlacementEvaluator
from optplace._studies.opf.new_devices import candidate_devices
from optplace._studies.opf.security import security_warnings
from optplace._studies.opf.solution import PlacementSolution
from optplace._studies.place.gap import gap_fields
from optplace._studies.place.result import PlaceResult
from optplace._studies.shared.inputs.sites import (
    checked_count,
    groups_of,
)
from optplace._studies.shared.searching.search import SearchOptions
from optplace.algorithms.evaluations import RANKING_LENGTH, Search
from optplace.algorithms.ga.sites import Ga
from optplace.algorithms.problem import Candidate, Outcome, Space
from optplace.cases import Case, InputError
from optplace.cases.limits import MOST_PLACEMENTS
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import CandidateDevices
from optplace.formulations.opf.objectives import Objective

_EVALUATIONS = 500


@dataclass(frozen=True)
class PlacementProblem:
    """The sites that may be chosen, and their evaluator."""

    space: Space
    evaluate: PlacementEvaluator

    @classmethod
    def of(
        cls, case: Case, aim: Objective, options: Placement, other: Objective | None = None
    ) -> "PlacementProblem":
        """The problem in the options of `place`. A front has an `other` objective."""
        priced = aim.priced or bool(other and other.priced)
        sites = candidate_devices(
            Network(case), options.device, options.candidates, options, priced
        )
        groups = groups_of(sites)
        devices = CandidateDevices(tuple(sites), checked_count(options.count, groups))
        evaluate = PlacementEvaluator.of(case, devices, aim, options, other)
        return cls(Space(groups, devices.count), evaluate)

    @property
    def baseline(self) -> Outcome:
        """The outcome without new devices."""
        return next(self.evaluate([Candidate()]))

    @property
    def warnings(self) -> list[str]:
        """Those of the evaluator."""
        return self.evaluate.warnings

    def resolve(self, options: SearchOptions) -> SearchOptions:
        """The options with `auto` and the default budget decided."""
        baseline = self.baseline
        curable = baseline.unsolved > self.evaluate.networks.count(None)
        return self.resolve_from(options, baseline, curable)

    def resolve_from(
        self, options: SearchOptions, baseline: Outcome, curable: bool
    ) -> SearchOptions:
        """The same, given whether a device might solve a point that the `baseline` does not."""
        algorithm = options.algorithm
        if algorithm.tries_all and not options.budget:
            self._refuse_if_endless()
        # Multipliers say nothing of the placements that would give a scenario a solution.
        if options.auto and (baseline.estimated_benefit is None or curable):
            algorithm = Ga()
        elif not algorithm.on_sites:
            raise InputError(
                f"{algorithm.title} is for gains. Choose guided, exhaustive, ga or pso."
            )
        elif algorithm.reads_estimates and baseline.estimated_benefit is None and not curable:
            objective = self.evaluate.settings.objective
            what = "a b2b, which changes the flows even when idle"
            if not any(site.kind == "b2b" for site in self.evaluate.devices.sites):
                what = f"{objective.name}, which is not convex"
            what = f"series devices under {objective.name}" if objective.reads_branches else what
            raise InputError(
                f"{algorithm.title} does not apply to {what}. Choose exhaustive, ga or pso."
            )
        default = None if algorithm.tries_all else max(_EVALUATIONS, len(self.space.groups))
        return replace(options, algorithm=algorithm, budget=options.budget or default)

    def shown(self, value: float) -> float:
        """A minimised score as the objective's value."""
        return self.evaluate.settings.objective.sign * value

    def result(self, options: SearchOptions, search: Search) -> PlaceResult:
        """The best placements tried."""
        evaluator = self.evaluate
        ranking = [evaluator.dispatch(solution) for solution in self._ranking(search)]
        return PlaceResult(
            warnings=[*self.warnings, *ranking[0].warnings(), *security_warnings(ranking[0])],
            **options.record(search, self.shown),
            baseline=evaluator.baseline.value,
            placements=self.space.size,
            below_bound=search.below_bound,
            **gap_fields(options.algorithm, search, ranking[0].solution.score),
            _dispatches=ranking,
            _unchanged=evaluator.dispatch(evaluator.baseline),
            _kinds=list(evaluator.devices.by_kind()),
        )

    def _refuse_if_endless(self) -> None:
        if self.space.size > MOST_PLACEMENTS:
            raise InputError(
                f"An exhaustive search would try {self.space.size:,} placements; the limit is "
                f"{MOST_PLACEMENTS:,}. Narrow --candidates, give a --budget, or use guided search."
            )

    def _ranking(self, search: Search) -> list[PlacementSolution]:
        """The best solutions. Where devices have a price, building fewer or none is among them."""
        evaluator = self.evaluate  # an outcome from a journal has no detail
        solutions = [
            found.detail or next(evaluator([tried])).detail for tried, found in search.ranking
        ]
        if evaluator.devices.priced:
            if solutions and search.stop != "interrupted":
                solutions.append(evaluator.without_losers(solutions[0]))
            if evaluator.baseline.solved:
                solutions.append(evaluator.baseline)
            distinct = {solution.sites: solution for solution in solutions}
            solutions = sorted(distinct.values(), key=PlacementSolution.rank)[:RANKING_LENGTH]
        if solutions:
            return solutions
        cause = (
            "" if evaluator.baseline.solved else f" Without new devices: {evaluator.why_unsolved()}"
        )
        raise NoSolution(
            f"{evaluator.case.name}: none of the {search.evaluations} placements tried has an OPF "
            f"solution.{cause}"
        )
