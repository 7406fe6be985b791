"""A particle swarm over sets of sites.

A particle holds a priority in [0, 1] for every site and stands for the sites of highest priority,
so the numbering of the sites means nothing to it.
"""

from dataclasses import dataclass
from random import Random
from typing import Any, Literal

import numpy as np

from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.problem import Candidate, Outcome, Rank
from optplace.algorithms.pso import genes as pso_genes
from optplace.algorithms.pso.swarm import Floats, Pulls, Swarm, leaders
from optplace.algorithms.sampling import Sampler


@dataclass(frozen=True)
class Settings(Pulls):
    """How the swarm flies."""

    population: int = 20
    neighbourhood: Literal["global", "ring"] = "global"
    first_inertia: float = 0.9
    last_inertia: float = 0.4
    cognitive: float = 2.0
    social: float = 2.0
    speed_limit: float = 0.5


def run(ledger: Evaluations, rng: Random, baseline: Outcome | None, **changes: Any) -> Stop:
    """Fly the swarm over untried placements until the budget or the space is spent."""
    if ledger.space.genes:  # which have settings of their own
        return pso_genes.run(ledger, rng, pso_genes.PsoSettings(**changes))

    settings = Settings(**changes)
    sampler = Sampler(ledger, rng)
    candidates = [sampler.draw() for _ in range(min(settings.population, ledger.remaining))]
    shape = (len(candidates), len(ledger.space.groups))
    position = np.random.default_rng(rng.getrandbits(64)).random(shape)
    swarm = Swarm(np.zeros(shape), settings)
    offsets = range(len(candidates)) if settings.neighbourhood == "global" else (-1, 0, 1)
    bests = np.empty(shape)
    best_ranks: dict[int, Rank] = {}  # by particle
    while True:
        ledger.submit(candidates)
        if not ledger.remaining:
            return ledger.spent_reason
        for index, candidate in enumerate(candidates):
            _promote(position[index], candidate)
            if index not in best_ranks or ledger.ranks[candidate] < best_ranks[index]:
                bests[index], best_ranks[index] = position[index], ledger.ranks[candidate]
        places = {rank: place for place, rank in enumerate(sorted(best_ranks.values()))}
        guides = bests[leaders([places[rank] for rank in best_ranks.values()], offsets)]
        spent = 1 - ledger.remaining / ledger.limit
        position = swarm.step(position, bests, guides, spent, rng).clip(0, 1)
        candidates = [
            sampler.untried_near(_by_priority(priorities, rng))
            for priorities in position[: ledger.remaining]
        ]


def _by_priority(priorities: Floats, rng: Random) -> list[int]:
    """The sites, highest first. Ties, common at the edge of the box, fall at random."""
    lots = np.random.default_rng(rng.getrandbits(64)).random(len(priorities))
    return [int(site) for site in np.lexsort((lots, -priorities))]


def _promote(priorities: Floats, candidate: Candidate) -> None:
    """Move a particle to the placement evaluated for it, which repair may have changed."""
    chosen = list(candidate.sites)
    np.minimum(priorities, 0.5, out=priorities)
    priorities[chosen] = 1.0
