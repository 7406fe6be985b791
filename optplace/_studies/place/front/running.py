"""What the studies of this folder share: one account of evaluations for all their searches."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from random import Random

from optplace._studies.place.problem import PlacementProblem
from optplace._studies.shared.running.journal import journalled
from optplace._studies.shared.searching.search import SearchOptions, configured
from optplace._studies.shared.searching.workers import shared_out
from optplace._studies.shared.watch import report_progress
from optplace.algorithms.evaluations import Evaluations, Search
from optplace.algorithms.front.archive import Archive
from optplace.algorithms.problem import Evaluator, Outcome, Space
from optplace.formulations.errors import NoSolution


@contextmanager
def archived(
    evaluate: Evaluator, options: SearchOptions, task: str, most: int
) -> Iterator[Archive]:
    """`evaluate` behind the workers and the journal. `most` evaluations are expected."""
    with shared_out(evaluate, options.workers, options.scheduler, most) as spread:
        yield Archive(journalled(spread, evaluate), lambda done: report_progress(task, done, None))


def with_settings(options: SearchOptions, space: Space) -> SearchOptions:
    """The options with the user's settings put into their algorithm."""
    name = options.algorithm.name
    chosen = configured({name: options.algorithm}, space, options.settings)[name]
    return replace(options, algorithm=chosen)


def searched(
    options: SearchOptions, space: Space, evaluate: Evaluator, baseline: Outcome | None = None
) -> Search:
    """One search among several, so Ctrl-C is the caller's to catch."""
    evaluations = Evaluations(space, evaluate, options.budget, baseline=baseline)
    return evaluations.close(options.algorithm.run(evaluations, Random(options.seed)))


def none_solved(problem: PlacementProblem, what: str = "an OPF solution") -> NoSolution:
    """The failure of a search that found nothing."""
    steady = problem.evaluate
    cause = "" if steady.baseline.solved else f" Without new devices: {steady.why_unsolved()}"
    return NoSolution(f"{steady.case.name}: none of the placements tried has {what}.{cause}")
