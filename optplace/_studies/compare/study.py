"""Which search does better on this problem?"""
# mypy: disable-error-code="empty-body"

from collections.abc import Iterable
from itertools import chain, count
from typing import Any

from optplace._options.checks import Algorithms, OptionalPath, names
from optplace._options.commands import ComparePlaceOptions, CompareTuneOptions, Placement
from optplace._studies.compare.comparison import Comparison
from optplace._studies.compare.result import CompareResult
from optplace._studies.compare.success import SuccessCriterion
from optplace._studies.place.gap import idle_gap_warnings, with_gap
from optplace._studies.place.study import idle_warnings, placement_problem
from optplace._studies.shared.inputs.objective import objectives_of, unused_warnings
from optplace._studies.shared.running.study import study
from optplace._studies.shared.searching.search import Problem, SearchOptions, algorithm_of
from optplace._studies.tune.loops import tuning_problem
from optplace._studies.tune.problem import TuningProblem
from optplace.algorithms.base import Algorithm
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
        entrants = {label: with_gap(each, options, case) for label, each in entrants.items()}
    else:
        command, problem = "tune", tuning_problem(case, options)
    if isinstance(problem, TuningProblem):
        problem = problem.unreduced()
    criterion = SuccessCriterion.of(problem, options.target, options.optimum, options.within)
    result = Comparison.of(problem, entrants, searching, criterion).hold(command, case.name, runs)
    if tunes := isinstance(problem, TuningProblem):
        idle = options.given("fault", "trip")
        result.warnings += unused_warnings("No design is simulated here", idle)
    if isinstance(options, Placement):
        objectives = objectives_of(options.objective, options.device)
        result.warnings += idle_warnings(objectives, tunes, options)
    if isinstance(options, Placement) and not any(e.reads_estimates for e in entrants.values()):
        result.warnings += idle_gap_warnings("No search is guided", options)
    return result


@study(_compare)
def compare(
    command: str,
    case: CaseLike,
    *,
    algorithms: Algorithms = "ga,pso",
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
    An algorithm is a name, or a function of your own: `search(problem, rng)`.

    >>> result = compare("place", "ieee30", algorithms="guided,random", runs=5, budget=20)
    >>> result.algorithms["guided"].success_rate
    1.0
    """


def _labelled(algorithms: Algorithms) -> dict[str, Algorithm]:
    """Each algorithm by its label: `ga`, and `ga#2` when it comes again or a function shares it."""
    several = isinstance(algorithms, Iterable) and not isinstance(algorithms, str)
    items: Any = algorithms if several else [algorithms]
    given = [each for item in items for each in ([item] if callable(item) else names(item))]
    if len(entrants := [algorithm_of(each) for each in given]) < 2:
        raise InputError(f"algorithms: expected two or more, as in ga,pso; got {algorithms!r}.")
    labels: dict[int, str] = {}
    for index in sorted(range(len(given)), key=lambda index: callable(given[index])):
        name = entrants[index].name
        offered = chain([name], (f"{name}#{number}" for number in count(2)))
        labels[index] = next(label for label in offered if label not in labels.values())
    return {labels[index]: each for index, each in enumerate(entrants)}
