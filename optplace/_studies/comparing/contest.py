"""Holds the runs of a comparison, and scores them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from optplace._results.compare import CompareResult
from optplace._results.runs import Entrant, Run
from optplace._studies.comparing.yardstick import Yardstick
from optplace._studies.running.journal import journalled
from optplace._studies.running.watch import Interrupted, report_progress
from optplace._studies.searching.search import Problem, SearchOptions
from optplace._studies.searching.settings import settings_of
from optplace._studies.searching.workers import shared_out
from optplace.algorithms.bench import Bench, Bill, Meter, run_seed
from optplace.algorithms.ledger import Search
from optplace.algorithms.problem import Outcome
from optplace.algorithms.statistics import places
from optplace.cases import Case
from optplace.formulations.errors import NoSolution


class _Finished(NamedTuple):
    label: str
    seed: int
    search: Search
    bill: Bill

    @property
    def best(self) -> Outcome:
        return self.search.gains[-1][1] if self.search.gains else Outcome(None)


@dataclass(frozen=True)
class Contest:
    """`algorithms` and `settings` are by label. Every run has the same `budget`."""

    problem: Problem[Any]
    algorithms: Mapping[str, str]
    settings: Mapping[str, dict[str, Any]]
    budget: int
    options: SearchOptions
    yardstick: Yardstick

    @classmethod
    def of(
        cls,
        problem: Problem[Any],
        entrants: Mapping[str, str],
        options: SearchOptions,
        yardstick: Yardstick,
    ) -> "Contest":
        """The contest of these algorithms, by default on the largest of their usual budgets."""
        space = problem.space
        resolved = {
            label: problem.resolve(replace(options, algorithm=name))
            for label, name in entrants.items()
        }
        algorithms = {label: each.algorithm for label, each in resolved.items()}
        budget = max(each.budget or space.size for each in resolved.values())
        settings = settings_of(algorithms, space, options.settings)
        budget = budget if space.genes else min(budget, space.size)
        return cls(problem, algorithms, settings, budget, options, yardstick)

    def hold(self, command: str, case: Case, runs: int) -> CompareResult:
        """Run and score. Ctrl-C raises with the runs that have finished."""
        problem, space, options = self.problem, self.problem.space, self.options
        nominal = runs * len(self.algorithms) * self.budget
        most = nominal if space.genes else min(2 * nominal, space.size)
        finished: list[_Finished] = []
        with shared_out(problem.evaluate, options.workers, options.scheduler, most) as spread:
            meter = Meter(spread)
            with journalled(meter, problem.evaluate) as evaluate:
                bench = Bench(space, evaluate, meter)
                try:
                    self._run(bench, runs, nominal, finished)
                    interrupted = False
                except KeyboardInterrupt:
                    if len(finished) < len(self.algorithms):
                        raise
                    interrupted = True
        if not interrupted and not any(each.search.gains for each in finished):
            raise NoSolution(f"{case.name}: none of the {len(finished)} runs found a solution.")
        result = self._result(command, case, finished, bench.optimum, meter)
        if interrupted:
            raise Interrupted(replace(result, interrupted=True))
        return result

    def _run(self, bench: Bench, runs: int, nominal: int, finished: list[_Finished]) -> None:
        """The algorithms take turns, so that an interruption or a busy spell hits all alike."""
        baseline = self.problem.baseline

        def progress(done: int) -> None:
            report_progress("Comparing", len(finished) * self.budget + done, nominal)

        for run in range(runs):
            for entrant, (label, algorithm) in enumerate(self.algorithms.items()):
                seed = run_seed(self.options.seed, entrant, run)
                found, bill = bench.run(
                    algorithm,
                    budget=self.budget,
                    seed=seed,
                    baseline=baseline,
                    settings=self.settings[label],
                    progress=progress,
                )
                if found.stop == "interrupted":
                    raise KeyboardInterrupt
                finished.append(
                    _Finished(label, seed, replace(found, history=[], ranking=[]), bill)
                )
        rest = bench.untried
        if self.yardstick.optimum is None and not self.problem.space.genes and rest <= nominal:
            for left in bench.try_the_rest():
                report_progress("Trying the other placements", rest - left, rest)

    def _result(
        self,
        command: str,
        case: Case,
        finished: list[_Finished],
        best_of_all: Outcome | None,
        meter: Meter,
    ) -> CompareResult:
        stick = self.yardstick
        optimum, source = stick.optimum, "given"
        if optimum is None and best_of_all:
            optimum, source = stick.value(best_of_all), "enumerated"
        slack = None if optimum is None else stick.slack(optimum)
        leader = min((each.best for each in finished), key=lambda each: each.rank)
        fewest_unsolved = (best_of_all or leader).unsolved

        def reaches(outcome: Outcome) -> bool:
            value = stick.value(outcome)
            if optimum is None or slack is None or value is None or outcome.violation:
                return False
            short = stick.measure.gain(value, optimum)
            return outcome.unsolved <= fewest_unsolved and short <= slack

        placed = list(zip(places([each.best.rank for each in finished]), finished, strict=True))
        worst_first = sorted(placed, key=lambda each: each[1].best.rank, reverse=True)
        values = {place: stick.value(each.best) for place, each in worst_first}
        runs: dict[str, list[Run]] = {label: [] for label in self.algorithms}
        for place, (label, seed, search, bill) in placed:
            runs[label].append(
                Run(
                    seed=seed,
                    value=values[place],
                    place=place,
                    evaluations=search.evaluations,
                    failed=search.failed,
                    to_optimum=next((at for at, best in search.gains if reaches(best)), None),
                    seconds=bill.total(meter),
                    gains=[(at, stick.value(best)) for at, best in search.gains],
                )
            )
        return CompareResult(
            warnings=[*case.warnings, *self._warnings(finished, leader, slack)],
            compared=command,
            objective=stick.objective,
            seed=self.options.seed,
            budget=self.budget,
            algorithms={
                label: Entrant(name, self.settings[label], runs[label], optimum is not None)
                for label, name in self.algorithms.items()
            },
            optimum=optimum,
            optimum_source=None if optimum is None else source,
            within=slack,
            _measure=stick.measure,
            _case_name=case.name,
        )

    def _warnings(
        self, finished: list[_Finished], leader: Outcome, slack: float | None
    ) -> list[str]:
        stick, warnings = self.yardstick, []
        given, best = stick.optimum, stick.value(leader)
        if (
            given is not None
            and best is not None
            and stick.measure.gain(given, best) > (slack or 0)
        ):
            warnings.append(
                f"A run found {stick.measure.show(best)}, which beats the optimum given, {given:g}."
            )
        valued = [each.best for each in finished if stick.value(each.best) is not None]
        if broken := sum(bool(each.unsolved or each.violation) for each in valued):
            warnings.append(
                f"In {broken} of the runs the best leaves a scenario unsolved or breaks a limit. "
                "That counts before its value."
            )
        if stick.within is not None and slack is None:
            warnings.append("within has no effect, since the optimum is unknown.")
        if any(each.bill.untimed for each in finished):
            warnings.append(
                "The study was resumed, so its times are estimates: earlier evaluations are "
                "charged at the mean of the new ones, if there are any."
            )
        return warnings
