"""A particle swarm over sets of sites.

A particle holds a priority in [0, 1] for every site and stands for the sites of highest priority,
so the numbering of the sites means nothing to it.
"""

from dataclasses import dataclass
from random import Random

import numpy as np

from optplace.algorithms.base import Algorithm, setting
from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.gene_pool import usual_population
from optplace.algorithms.problem import Rank, Space
from optplace.algorithms.pso.genes import GenePso, GeneRingPso
from optplace.algorithms.pso.swarm import Floats, Swarm, SwarmAlgorithm, leaders
from optplace.algorithms.sampling import Sampler


@dataclass(frozen=True)
class Pso(SwarmAlgorithm):
    """Flies a swarm over untried placements until the budget or the space is spent."""

    population: int = setting(20, 2, 100_000)
    neighbourhood: str = setting("global", choices=("global", "ring"))
    first_inertia: float = setting(0.9, 0, 2)
    last_inertia: float = setting(0.4, 0, 2)
    cognitive: float = setting(2.0, 0, 10)
    social: float = setting(2.0, 0, 10)
    speed_limit: float = setting(0.5, 0, 1)

    def suited_to(self, space: Space) -> Algorithm:
        return GenePso(usual_population(space)) if space.genes else self

    def run(self, evaluations: Evaluations, rng: Random) -> None:
        sampler = Sampler(evaluations, rng)
        candidates = sampler.draw_many(self.population)
        shape = (len(candidates), len(evaluations.space.groups))
        position = np.random.default_rng(rng.getrandbits(64)).random(shape)
        swarm = Swarm(np.zeros(shape), self)
        offsets = range(len(candidates)) if self.neighbourhood == "global" else (-1, 0, 1)
        bests = np.empty(shape)
        best_ranks: dict[int, Rank] = {}  # by particle
        while True:
            evaluations.submit(candidates)
            if not evaluations.remaining:
                return
            for index, candidate in enumerate(candidates):
                # Move to the placement that was evaluated, which repair may have changed.
                position[index] = np.minimum(position[index], 0.5)
                position[index, list(candidate.sites)] = 1.0
                if index not in best_ranks or evaluations.ranks[candidate] < best_ranks[index]:
                    bests[index], best_ranks[index] = position[index], evaluations.ranks[candidate]
            places = {rank: place for place, rank in enumerate(sorted(best_ranks.values()))}
            guides = bests[leaders([places[rank] for rank in best_ranks.values()], offsets)]
            spent = 1 - evaluations.remaining / evaluations.limit
            position = swarm.step(position, bests, guides, spent, rng).clip(0, 1)
            candidates = [
                sampler.untried_near(_by_priority(priorities, rng))
                for priorities in position[: evaluations.remaining]
            ]


@dataclass(frozen=True)
class RingPso(Pso):
    """The same, where the neighbourhood is no setting."""

    name, title = GeneRingPso.name, GeneRingPso.title
    neighbourhood: str = "ring"

    def suited_to(self, space: Space) -> Algorithm:
        return GeneRingPso(usual_population(space)) if space.genes else self


def _by_priority(priorities: Floats, rng: Random) -> list[int]:
    """The sites, highest first. Ties, common at the edge of the box, fall at random."""
    lots = np.random.default_rng(rng.getrandbits(64)).random(len(priorities))
    return [int(site) for site in np.lexsort((lots, -priorities))]
