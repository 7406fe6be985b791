"""Which search does better on this problem?"""

from collections import Counter
from collections.abc import Mapping
from inspect import signature
from typing import Any

from optplace._options import Names, choice, names, whole_number, word
from optplace._studies.compare.comparison import Comparison
from optplace._studies.compare.result import CompareResult
from optplace._studies.compare.success import SuccessCriterion
from optplace._studies.place.study import place, placement_problem
from optplace._studies.shared.inputs.dynamic_case import dynamic_case
from optplace._studies.shared.running.study import Folder, study
from optplace._studies.shared.searching.search import Problem, SearchOptions
from optplace._studies.tune.loops import tuning_problem
from optplace._studies.tune.problem import TuningProblem
from optplace._studies.tune.study import tune
from optplace.algorithms.search import ALGORITHMS
from optplace.cases.errors import InputError, unknown
from optplace.cases.limits import MOST_RUNS
from optplace.cases.loading import CaseLike

_COMMANDS: dict[str, Any] = {"place": place, "tune": tune}
_OWN = ("algorithms", "runs", "optimum", "within")


@study
def compare(
    command: str,
    case: CaseLike,
    *,
    algorithms: Names = "ga,pso",
    runs: int = 20,
    optimum: float | None = None,
    within: float | None = None,
    out: Folder = None,
    overwrite: bool = False,
    **options: Any,
) -> CompareResult:
    """Run each algorithm `runs` times on the problem that `place` or `tune` would solve.

    The result has a `verdict` in words, the runs of the `algorithms`, and the `tests`.

    Args:
        command: "place" or "tune".
        algorithms: Two or more searches; a name may repeat.
        optimum, within: The best value that exists, if known, and how near to it a run succeeds.
        out, overwrite: A folder for the result, and whether another study there is replaced.
        options: The keywords of that command but `algorithm`, with its defaults.

    >>> result = compare("place", "ieee30", algorithms="guided,random", runs=5, budget=20)
    >>> result.algorithms["guided"].success_rate
    1.0
    """
    command, options = word(command), compared_options(command, options)
    searching = SearchOptions.of({**options, "algorithm": "auto"})
    entrants, runs = _labelled(algorithms), whole_number("runs", runs, 2)
    if runs > MOST_RUNS:
        raise InputError(f"runs: {runs:,} is more than {MOST_RUNS:,}, which is the limit.")
    loaded = dynamic_case(case, options["dyr"], options["loads"])
    problem: Problem[Any]
    if command == "place":
        problem = placement_problem({**options, "case": case})
    else:
        problem = tuning_problem(loaded, options)
    if isinstance(problem, TuningProblem):
        problem = problem.unsteered()
    yardstick = SuccessCriterion.of(problem, options, optimum, within)
    return Comparison.of(problem, entrants, searching, yardstick).hold(command, loaded.name, runs)


def compared_options(command: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option of the command compared: as given, or else its default."""
    command = choice("command to compare", command, _COMMANDS)
    defaults = {
        name: parameter.default
        for name, parameter in signature(_COMMANDS[command]).parameters.items()
        if name not in ("case", "algorithm", "out", "overwrite")
    }
    for name in given:
        if name not in defaults:
            raise unknown(f"option of compare {command}", name, [*_OWN, *defaults])
    return defaults | dict(given)


def _labelled(algorithms: Names) -> dict[str, str]:
    """Each algorithm by its label: `ga`, and `ga#2` when it comes again."""
    seen: Counter[str] = Counter()
    labelled = {}
    for given in names(algorithms):
        name = choice("algorithm", given, ALGORITHMS)
        seen[name] += 1
        labelled[name if seen[name] == 1 else f"{name}#{seen[name]}"] = name
    if len(labelled) < 2:
        raise InputError(f"algorithms: expected two or more, as in ga,pso; got {algorithms!r}.")
    return labelled
