"""The OPF of a placement under one aim of a front."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from optplace._studies.opf.evaluator import PlacementEvaluator, with_unused_paid
from optplace._studies.opf.solution import PlacementSolution
from optplace._studies.opf.starts import Starts
from optplace.algorithms.front.tracing import Aim
from optplace.algorithms.problem import Candidate, Outcome
from optplace.formulations.opf import goal
from optplace.formulations.opf.candidates import NewDevice
from optplace.formulations.opf.problem import Opf, Optimum


@dataclass(frozen=True)
class PairEvaluator:
    """Evaluates placements that carry their aim. `steady` holds both objectives in one model."""

    steady: PlacementEvaluator
    _latest: dict[Aim, PlacementEvaluator] = field(default_factory=dict, init=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return PairEvaluator, (self.steady,)

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates. An outcome's detail is valued by the first objective."""
        for candidate in batch:
            (outcome,) = self.under(Aim.of(candidate))([candidate])
            if outcome.value is None:
                yield Outcome(None)
                continue
            first, second = (self._by(index, outcome.detail) for index in (0, 1))
            assert first.score is not None
            assert second.score is not None
            yield replace(outcome, detail=first, figures=(first.score, second.score))

    def under(self, aim: Aim) -> PlacementEvaluator:
        """The evaluator whose value is this aim's."""
        if aim not in self._latest:
            plain = self.steady
            self._latest.clear()
            self._latest[aim] = _Aimed(
                plain.case, plain.scenarios, plain.settings, plain.devices, plain, aim
            )
        return self._latest[aim]

    def _by(self, index: int, solution: PlacementSolution) -> PlacementSolution:
        optima = [found and replace(found, value=found.values[index]) for found in solution.optima]
        return replace(solution, optima=optima, objective=self.steady.settings.objectives[index])


@dataclass(frozen=True)
class _Aimed(PlacementEvaluator):
    """Solves on the models of `plain`."""

    plain: PlacementEvaluator
    aim: Aim

    @cached_property
    def baseline(self) -> PlacementSolution:
        _ = self.plain.baseline
        return self._solve(())

    @cached_property
    def _starts(self) -> Starts:
        return self.plain._starts

    @cached_property
    def _problems(self) -> list[Opf | None]:
        return self.plain._problems

    def _solve(
        self, sites: Sequence[NewDevice], sizes: dict[NewDevice, float] | None = None
    ) -> PlacementSolution:
        objectives, (optimised, tilt, limit, price) = self.settings.objectives, self.aim
        bound = objectives[1 - optimised].sign * limit if price else None
        aim = goal.Aim(optimised, bound, tilt, price or None)
        optima = [
            problem.solve(sites, sizes, aim) if problem else None for problem in self._problems
        ]
        scored = [found and self._scored(found, sizes) for found in optima]
        minimised = replace(objectives[optimised], maximise=False)
        return PlacementSolution(tuple(sites), scored, minimised, self._weights)

    def _scored(self, found: Optimum, sizes: dict[NewDevice, float] | None) -> Optimum:
        found = with_unused_paid(found, sizes, self.settings) if sizes else found
        pairs = zip(self.settings.objectives, found.values, strict=True)
        return replace(found, value=self.aim.value([each.sign * value for each, value in pairs]))
