"""Which search does better on this problem?"""
# mypy: disable-error-code="empty-body"

from collections import Counter
from typing import Any

from optplace._options.checks import Names, OptionalPath, choice, names
from optplace._options.commands import ComparePlaceOptions, CompareTuneOptions, Placement
from optplace._options.groups import DAMPING
from optplace._studies.compare.comparison import Comparison
from optplace._studies.compare.result import CompareResult
from optplace._studies.compare.success import SuccessCriterion
from optplace._studies.place.study import placement_problem
from optplace._studies.shared.inputs.objective import objective_of
from optplace._studies.shared.running.study import study
from optplace._studies.shared.searching.search import Problem, SearchOptions
from optplace._studies.tune.loops import tuning_problem
from optplace._studies.tune.problem import TuningProblem
from optplace.algorithms.base import Algorithm
from optplace.algorithms.search import ALGORITHMS
from optplace.cases import Case
from optplace.cases.errors import InputError
from optplace.cases.limits import MOST_RUNS
from optplace.cases.loading import CaseLike


def _compare(case: Case, options: ComparePlaceOptions | CompareTuneOptions) -> CompareResult:
    searching, entrants = SearchOptions.of(options, "auto"), _labelled(options.algorithms)
    if (runs := options.runs) > MOST_RUNS:
        raise InputError(f"runs: {runs:,} is more than {MOST_RUNS:,}, which is the limit.")
    problem: Problem[Any]
    if isinstance(options, Placement):
        command, problem = "place", placement_problem(case, options)
        objective = objective_of(options.objective, options.device)
    else:
        command, problem, objective = "tune", tuning_problem(case, options), DAMPING
    if isinstance(problem, TuningProblem):
        problem = problem.unreduced()
    objective = objective if options.target is None else "effort"
    criterion = SuccessCriterion.of(problem, objective, options.optimum, options.within)
    return Comparison.of(problem, entrants, searching, criterion).hold(command, case.name, runs)


@study(_compare)
def compare(
    command: str,
    case: CaseLike,
    *,
    algorithms: Names = "ga,pso",
    runs: int = 20,
    optimum: float | None = None,
    within: float | None = None,
    out: OptionalPath = None,
    overwrite: bool = False,
    **options: Any,
) -> CompareResult:
    """Run each algorithm `runs` times on the problem that `place` or `tune` would solve.

    The result has a `verdict` in words, the runs of the `algorithms`, and the `tests`.
    `command` is "place" or "tune", and `options` are its keywords but `algorithm`.

    >>> result = compare("place", "ieee30", algorithms="guided,random", runs=5, budget=20)
    >>> result.algorithms["guided"].success_rate
    1.0
    """


def _labelled(algorithms: Names) -> dict[str, Algorithm]:
    """Each algorithm by its label: `ga`, and `ga#2` when it comes again."""
    seen: Counter[str] = Counter()
    labelled = {}
    for given in names(algorithms):
        name = choice("algorithm", given, ALGORITHMS)
        seen[name] += 1
        labelled[name if seen[name] == 1 else f"{name}#{seen[name]}"] = ALGORITHMS[name]
    if len(labelled) < 2:
        raise InputError(f"algorithms: expected two or more, as in ga,pso; got {algorithms!r}.")
    return labelled
