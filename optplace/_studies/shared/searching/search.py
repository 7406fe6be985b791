"""What all searches share: their options, their progress, and how they end."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

from optplace._options import choice, groups, number, word
from optplace._report.own_code import name_of
from optplace._studies.shared.running.journal import journalled
from optplace._studies.shared.searching.result import SearchResult
from optplace._studies.shared.searching.workers import shared_out
from optplace._studies.shared.watch import Interrupted, report_progress
from optplace.algorithms.base import Algorithm, Range
from optplace.algorithms.evaluations import Search
from optplace.algorithms.guided.search import Guided
from optplace.algorithms.own.search import OwnSearch
from optplace.algorithms.problem import Evaluator, Outcome, Space
from optplace.algorithms.search import ALGORITHMS, search
from optplace.cases.errors import InputError, keep_warnings, unknown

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
    def of(cls, options: groups.Search, algorithm: object) -> "SearchOptions":
        """Those of a study, for this algorithm."""
        chosen = algorithm_of(algorithm, {"auto": Guided(), **ALGORITHMS})
        auto = not callable(algorithm) and word(algorithm) == "auto"
        sharing = options.workers, options.scheduler
        return cls(chosen, options.budget, options.seed, *sharing, options.settings, auto)

    def record(self, found: Search, shown: Callable[[float], float]) -> dict[str, Any]:
        """The fields that every search's result has, but for its baseline."""
        return {
            "algorithm": self.algorithm.name,
            "_title": self.algorithm.title,
            "settings": self.algorithm.settings,
            "seed": self.seed,
            "evaluations": found.evaluations,
            "failed": found.failed,
            "stop": found.stop,
            "history": [None if value is None else shown(value) for value in found.history],
        }


def algorithm_of(given: object, named: Mapping[str, Algorithm] = ALGORITHMS) -> Algorithm:
    """The search of this name, or the one that a user's function makes."""
    if not callable(given):
        return named[choice("algorithm", str(given), named)]
    name = name_of(given)
    try:
        inspect.signature(given, follow_wrapped=False).bind("problem", "rng")
    except TypeError as error:
        raise InputError(
            f"algorithm {name}: expected a function of (problem, rng); {error}."
        ) from None
    except ValueError:
        pass  # compiled code may have no signature
    return OwnSearch(function=given, name=name, title=f"Your function {name}", refusal=InputError)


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


def configured(
    algorithms: Mapping[str, Algorithm], space: Space, given: Mapping[str, Any]
) -> dict[str, Algorithm]:
    """Each search, by its label, with the given settings. One that no search takes is refused."""
    suited = {label: each.suited_to(space) for label, each in algorithms.items()}
    for key in sorted(given, key=lambda key: "." in key):  # a search's own overrides the shared
        owner, _, name = key.rpartition(".")
        labels = [choice("algorithm of a setting", owner, suited)] if owner else list(suited)
        valid = dict.fromkeys(each for label in labels for each in suited[label].ranges)
        if name not in valid:
            if valid and not _is_a_setting(name):
                raise unknown("setting", name, valid)
            searches = " or ".join(labels)
            has = f"The settings are {', '.join(valid)}." if valid else "Choose ga or pso."
            raise InputError(f"{name} is not a setting of {searches} on this problem. {has}")
        for label in labels:
            if allowed := suited[label].ranges.get(name):
                value = _checked(name, given[key], allowed)
                suited[label] = replace(suited[label], **{name: value})
    return suited


def _is_a_setting(name: str) -> bool:
    """Of any search, with genes or without."""
    spaces = [Space((0,), 1, genes) for genes in (0, 1)]
    return any(name in each.suited_to(on).ranges for each in ALGORITHMS.values() for on in spaces)


def _checked(name: str, given: Any, allowed: Range) -> float | str:
    least, most, whole, choices = allowed
    if choices:
        return choice(name, given, choices)
    value = number(name, given, least)
    if value > most or (whole and value % 1):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name}: expected {kind} from {least:g} to {most:g}; got {given!r}.")
    return int(value) if whole else value
