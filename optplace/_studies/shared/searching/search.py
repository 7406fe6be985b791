"""What all searches share: their options, their progress, and how they end."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

from optplace._options import choice, groups
from optplace._studies.shared.running.journal import journalled
from optplace._studies.shared.searching.result import SearchResult
from optplace._studies.shared.searching.settings import configured
from optplace._studies.shared.searching.workers import shared_out
from optplace._studies.shared.watch import Interrupted, report_progress
from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import Search
from optplace.algorithms.guided.search import Guided
from optplace.algorithms.problem import Evaluator, Outcome, Space
from optplace.algorithms.search import ALGORITHMS, search
from optplace.cases.gathered import keep_warnings

_R_co = TypeVar("_R_co", bound=SearchResult, covariant=True)


@dataclass(frozen=True)
class SearchOptions:
    """A user's choice of algorithm, budget and seed."""

    algorithm: Algorithm
    budget: int | None
    seed: int
    workers: int | None = None  # None is as many as help
    scheduler: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # as given
    auto: bool = False  # guided search, unless the problem knows better

    @classmethod
    def of(cls, options: groups.Search, algorithm: str) -> "SearchOptions":
        """Those of a study, for this algorithm."""
        name = choice("algorithm", algorithm, ["auto", *ALGORITHMS])
        chosen, auto = ALGORITHMS.get(name, Guided()), name == "auto"
        sharing = options.workers, options.scheduler
        return cls(chosen, options.budget, options.seed, *sharing, options.settings, auto)

    def record(self, found: Search, shown: Callable[[float], float]) -> dict[str, Any]:
        """The fields that every search's result has, but for its baseline."""
        return {
            "algorithm": self.algorithm.name,
            "settings": self.algorithm.settings,
            "seed": self.seed,
            "evaluations": found.evaluations,
            "failed": found.failed,
            "stop": found.stop,
            "history": [None if value is None else shown(value) for value in found.history],
        }


class Problem(Protocol[_R_co]):
    """Something to search: placements by the OPF, or controllers by their damping."""

    @property
    def space(self) -> Space:
        """The candidates."""

    @property
    def evaluate(self) -> Evaluator:
        """Their evaluator."""

    @property
    def baseline(self) -> Outcome:
        """The outcome without any site."""

    @property
    def warnings(self) -> list[str]:
        """Those that hold whatever a search finds."""

    def resolve(self, options: SearchOptions) -> SearchOptions:
        """The options with `auto` and the default budget decided."""

    def shown(self, value: float) -> float:
        """An entry of a search's history in the objective's own unit and sense."""

    def result(self, options: SearchOptions, search: Search) -> _R_co:
        """What users get."""


def solve(problem: Problem[_R_co], options: SearchOptions) -> _R_co:
    """Search, and tell the watcher how far it has come. Ctrl-C raises with the best so far."""
    keep_warnings(problem.warnings)
    options, space = problem.resolve(options), problem.space
    name = options.algorithm.name
    algorithm = configured({name: options.algorithm}, space, options.settings)[name]
    options = replace(options, algorithm=algorithm)
    most = options.budget if space.genes else min(options.budget or space.size, space.size)
    if algorithm.ends_by_itself:
        most = None
    with shared_out(problem.evaluate, options.workers, options.scheduler, most) as spread:
        found = search(
            algorithm,
            space,
            journalled(spread, problem.evaluate),
            budget=options.budget,
            seed=options.seed,
            baseline=problem.baseline,
            progress=lambda done: report_progress(f"Searching ({name})", done, most),
        )
    if found.stop != "interrupted":
        return problem.result(options, found)
    raise Interrupted(problem.result(options, found)) if found.ranking else KeyboardInterrupt
