"""Candidates at random: the baseline that any search should beat."""

from random import Random

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import BATCH, Evaluations
from optplace.algorithms.gene_pool import GenePool, usual_population
from optplace.algorithms.sampling import Sampler


class RandomSearch(Algorithm):
    """Starts as the GA and the PSO do, and learns nothing from the outcomes."""

    name, title = "random", "Random search"

    def run(self, evaluations: Evaluations, rng: Random) -> None:
        if evaluations.space.genes:
            pool = GenePool(evaluations, rng)
            pool.ranks(pool.start(usual_population(pool.space)))
            while evaluations.remaining:
                pool.ranks([pool.untried(()) for _ in range(min(BATCH, evaluations.remaining))])
        else:
            sampler = Sampler(evaluations, rng)
            while evaluations.remaining:
                evaluations.submit(sampler.draw_many(BATCH))
