"""Holds the runs of a comparison."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from optplace._studies.compare.result import CompareResult
from optplace._studies.compare.run_scores import Finished, RunScores
from optplace._studies.compare.runs import Entrant
from optplace._studies.compare.success import SuccessCriterion
from optplace._studies.shared.running.journal import journalled
from optplace._studies.shared.searching.search import Problem, SearchOptions, configured
from optplace._studies.shared.searching.workers import shared_out
from optplace._studies.shared.watch import Interrupted, report_progress
from optplace.algorithms.base import Algorithm
from optplace.algorithms.bench import Bench, Meter, run_seed
from optplace.algorithms.own.search import OwnSearch
from optplace.cases.errors import InputError, keep_warnings
from optplace.formulations.errors import NoSolution


@dataclass(frozen=True)
class Comparison:
    """`algorithms` are by label. Every run has the same `budget`."""

    problem: Problem[Any]
    algorithms: Mapping[str, Algorithm]
    budget: int
    options: SearchOptions
    criterion: SuccessCriterion

    @classmethod
    def of(
        cls,
        problem: Problem[Any],
        entrants: Mapping[str, Algorithm],
        options: SearchOptions,
        criterion: SuccessCriterion,
    ) -> "Comparison":
        """The comparison of these algorithms, by default on the largest of their usual budgets."""
        keep_warnings(problem.warnings)
        space = problem.space
        budget = 0
        for entrant in entrants.values():
            resolved = problem.resolve(replace(options, algorithm=entrant, auto=False))
            if resolved.algorithm != entrant:
                raise InputError(
                    f"algorithms: {entrant.name} does not apply to this problem, where "
                    f"{resolved.algorithm.name} would run under its name. Choose another."
                )
            budget = max(budget, resolved.budget or space.size)
        budget = budget if space.genes else min(budget, space.size)
        algorithms = configured(entrants, space, options.settings)
        return cls(problem, algorithms, budget, options, criterion)

    def hold(self, command: str, case_name: str, runs: int) -> CompareResult:
        """Run and score. Ctrl-C raises with the runs that have finished."""
        problem, space, options = self.problem, self.problem.space, self.options
        nominal = runs * len(self.algorithms) * self.budget
        most = nominal if space.genes else min(2 * nominal, space.size)
        finished: list[Finished] = []
        with shared_out(problem.evaluate, options.workers, options.scheduler, most) as spread:
            meter = Meter(spread)
            bench = Bench(space, journalled(meter, problem.evaluate), meter)
            try:
                self._run(bench, runs, nominal, finished)
                interrupted = False
            except KeyboardInterrupt:
                if len(finished) < len(self.algorithms):
                    raise
                interrupted = True
        if not interrupted and not any(each.search.gains for each in finished):
            raise NoSolution(f"{case_name}: none of the {len(finished)} runs found a solution.")
        scores = RunScores(finished, self.criterion, bench.optimum)
        own = {isinstance(each, OwnSearch) for each in self.algorithms.values()}
        known = scores.optimum is not None
        result = CompareResult(
            warnings=[*self.problem.warnings, *scores.warnings()],
            compared=command,
            objective=self.criterion.objective,
            seed=self.options.seed,
            budget=self.budget,
            algorithms={
                label: Entrant(each.name, each.settings, scores.runs(label, meter), known)
                for label, each in self.algorithms.items()
            },
            optimum=scores.optimum,
            optimum_source=scores.optimum_source,
            within=scores.slack,
            interrupted=interrupted,
            _measure=self.criterion.measure,
            _case_name=case_name,
            _unequal_starts=space.propose is not None and len(own) == 2,
        )
        if interrupted:
            raise Interrupted(result)
        return result

    def _run(self, bench: Bench, runs: int, nominal: int, finished: list[Finished]) -> None:
        """The algorithms take turns, so that an interruption or a busy spell hits all alike."""
        baseline = self.problem.baseline

        def progress(done: int) -> None:
            report_progress("Comparing", len(finished) * self.budget + done, nominal)

        for run in range(runs):
            for entrant, (label, algorithm) in enumerate(self.algorithms.items()):
                seed = run_seed(self.options.seed, entrant, run)
                found, bill = bench.run(
                    algorithm, budget=self.budget, seed=seed, baseline=baseline, progress=progress
                )
                if found.stop == "interrupted":
                    raise KeyboardInterrupt
                finished.append(Finished(label, seed, replace(found, history=[], ranking=[]), bill))
        rest = bench.untried
        if self.criterion.optimum is None and not self.problem.space.genes and rest <= nominal:
            for left in bench.try_the_rest():
                report_progress("Trying the other placements", rest - left, rest)
