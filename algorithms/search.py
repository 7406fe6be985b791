"""The searches, behind one interface."""

from collections.abc import Callable
from random import Random

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import Evaluations, Search
from optplace.algorithms.exhaustive import Exhaustive
from optplace.algorithms.ga.sites import Ga
from optplace.algorithms.guided.search import Guided
from optplace.algorithms.hybrid.search import Hybrid
from optplace.algorithms.problem import Evaluator, Outcome, Space
from optplace.algorithms.pso.sites import Pso, RingPso
from optplace.algorithms.random_search import RandomSearch

ALGORITHMS: dict[str, Algorithm] = {
    each.name: each
    for each in (Exhaustive(), Guided(), Ga(), Pso(), RingPso(), Hybrid(), RandomSearch())
}


def search(
    algorithm: Algorithm,
    space: Space,
    evaluate: Evaluator,
    *,
    budget: int | None,
    seed: int = 0,
    baseline: Outcome | None = None,
    progress: Callable[[int], None] | None = None,
) -> Search:
    """Minimise over `space`, evaluating at most `budget` different placements (None: no limit).

    `baseline` is the outcome with no sites. `progress` is told the number of evaluations so far,
    after each. A KeyboardInterrupt ends the search and keeps what it has found.
    """
    if space.count < 1:
        raise ValueError(f"a placement needs at least one site, not {space.count}")
    if budget is not None and budget < 0:
        raise ValueError(f"the budget cannot be negative: {budget}")
    evaluations = Evaluations(space, evaluate, budget, progress, baseline)
    if not evaluations.remaining:
        return evaluations.close()
    try:
        return evaluations.close(algorithm.suited_to(space).run(evaluations, Random(seed)))
    except KeyboardInterrupt:
        return evaluations.close("interrupted")
