"""The searches, behind one interface."""

from collections.abc import Callable, Mapping
from functools import partial
from random import Random
from typing import Any

from optplace.algorithms import exhaustive, random_search
from optplace.algorithms.evaluations import Evaluations, Search, Stop
from optplace.algorithms.ga import sites as ga
from optplace.algorithms.guided import search as guided
from optplace.algorithms.hybrid import search as hybrid
from optplace.algorithms.problem import Evaluator, Outcome, Space
from optplace.algorithms.pso import sites as pso

__all__ = ["ALGORITHMS", "Search", "search"]

# Each takes a ledger, a generator and the baseline, then its settings as keywords.
ALGORITHMS: dict[str, Callable[..., Stop]] = {
    "exhaustive": exhaustive.run,
    "guided": guided.run,
    "ga": ga.run,
    "pso": pso.run,
    "pso-ring": partial(pso.run, neighbourhood="ring"),
    "hybrid": hybrid.run,
    "random": random_search.run,
}


def search(
    algorithm: str,
    space: Space,
    evaluate: Evaluator,
    *,
    budget: int | None,
    seed: int = 0,
    baseline: Outcome | None = None,
    progress: Callable[[int], None] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Search:
    """Minimise over `space`, evaluating at most `budget` different placements (None: no limit).

    `baseline` is the outcome with no sites. `progress` is told the number of evaluations so far,
    after each. A KeyboardInterrupt ends the search and keeps what it has found.
    """
    if algorithm not in ALGORITHMS:
        raise ValueError(f"unknown algorithm {algorithm!r}: expected {', '.join(ALGORITHMS)}")
    if space.count < 1:
        raise ValueError(f"a placement needs at least one site, not {space.count}")
    if budget is not None and budget < 0:
        raise ValueError(f"the budget cannot be negative: {budget}")
    ledger = Evaluations(space, evaluate, budget, progress)
    if not ledger.remaining:
        return ledger.close(ledger.spent_reason)
    try:
        return ledger.close(ALGORITHMS[algorithm](ledger, Random(seed), baseline, **settings or {}))
    except KeyboardInterrupt:
        return ledger.close("interrupted")
