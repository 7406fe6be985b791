"""A placement dispatched by the OPF, linearised at that solution, and tuned there."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from optplace._options.commands import PlaceOptions
from optplace._studies.opf.evaluator import PlacementEvaluator
from optplace._studies.opf.solution import PlacementSolution
from optplace._studies.shared.inputs.scenarios import for_each
from optplace._studies.shared.watch import watching
from optplace._studies.tune.design import Design
from optplace._studies.tune.goal import Goal
from optplace._studies.tune.loops import placed_devices_problem
from optplace._studies.tune.replacing import with_controllers
from optplace.algorithms.problem import Candidate, Outcome
from optplace.cases import Case
from optplace.cases.scenarios import Scenario
from optplace.formulations.dynamics.system import System
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.plant import LinearPlant

BRIEF, THOROUGH = 100, 800  # a tuning's evaluations for each device


def tuning(sites: tuple[int, ...], effort: int) -> Candidate:
    """A placement that is to be tuned. One without genes is only dispatched."""
    return Candidate(sites, ((float(effort),),))


class Damped(NamedTuple):
    """A placement's dispatch, and its controllers there."""

    solution: PlacementSolution
    design: Design
    warnings: list[str]  # of the dynamic models
    faults: list[str]  # what a band hides from the design's value

    def within(self, case: Case) -> Case:
        """A dispatched case with the controllers."""
        return with_controllers(case, self.design.controllers)


@dataclass(frozen=True)
class _Dispatched(Scenario):
    """A scenario at its own OPF solution."""

    point: Case = field(kw_only=True, compare=False)

    def apply(self, case: Case) -> Case:
        working = (c for c in case.controllers if not self.cuts(case, c.input, c.signal))
        return replace(self.point, models=case.models, controllers=tuple(working))


@dataclass(frozen=True)
class DampingEvaluator:
    """A tuned placement's figures are its score in the OPF, and its damping negated."""

    steady: PlacementEvaluator
    options: PlaceOptions

    @classmethod
    def of(cls, steady: PlacementEvaluator, options: PlaceOptions) -> "DampingEvaluator":
        """Refuses a case without dynamic models before any search."""
        with suppress(NoSolution):  # the OPF may find a solution where the power flow has none
            System(steady.case, options.skip_unknown)
        return cls(steady, options)

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates."""
        for candidate in batch:
            (outcome,) = self.steady([Candidate(candidate.sites)])
            if not candidate.genes or outcome.value is None:
                yield outcome
                continue
            try:
                with watching(lambda *_: None):
                    damped, unsolved = self._tuned(outcome.detail, int(candidate.genes[0][0]))
            except NoSolution:
                yield Outcome(None)
                continue
            figures = outcome.value, -damped.design.value
            unsolved += outcome.unsolved
            violation = float(len(damped.faults))
            yield Outcome(outcome.value, unsolved, None, damped, violation, figures=figures)

    def detail(self, candidate: Candidate, outcome: Outcome) -> Damped:
        """An outcome's own, or else worked out again: a journal keeps none."""
        damped: Damped = outcome.detail or next(self([candidate])).detail
        return damped

    def _tuned(self, solution: PlacementSolution, effort: int) -> tuple[Damped, int]:
        """With the number of dispatched scenarios that have no linear model."""
        dispatch, options = self.steady.dispatch(solution), self.options
        scenarios = [
            _Dispatched(each.scale, each.outage, each.weight, point=solved.case())
            for each, solved in zip(self.steady.scenarios, dispatch.points.answers, strict=True)
            if solved
        ]
        case = scenarios[0].point
        broken: list[str] = []
        if dispatch.devices:
            problem = placed_devices_problem(case, dispatch.devices, scenarios, options)
            design, outcome, broken = problem.unassessed(effort * problem.count, options.seed)
            plants = problem.full.plants
        else:
            skip, goal = options.skip_unknown, Goal(options.band, None)
            plants = for_each(list(scenarios), lambda s: LinearPlant(s.apply(case), skip))
            lowest = min(goal.value(plant.roots, plant.roots) for plant in plants.solved)
            design, outcome = Design(lowest, (), 0.0, (), case), Outcome(None)
        faults = []
        if options.band and design.controllers:
            tuned = with_controllers(case, design.controllers)
            closed = for_each(
                list(scenarios), lambda s: LinearPlant(s.apply(tuned), options.skip_unknown)
            )
            if any(np.any(plant.roots.real > 0) for plant in closed.solved):
                faults.append("is unstable")
            elif outcome.unsolved if options.target else outcome.violation:
                faults.append("sacrifices a mode outside the band")
        faults += ["breaks a rule of practice"] * bool(broken and not faults)
        warnings = plants.warnings(lambda plant: plant.system.warnings)
        return Damped(solution, design, warnings, faults), len(plants.unsolved)
