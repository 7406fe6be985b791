"""Candidates at random: the baseline that any search should beat."""

from random import Random

from optplace.algorithms.evaluations import BATCH, Evaluations, Stop
from optplace.algorithms.gene_pool import GenePool
from optplace.algorithms.problem import Outcome
from optplace.algorithms.sampling import Sampler


def run(ledger: Evaluations, rng: Random, baseline: Outcome | None) -> Stop:
    """Start as the GA and the PSO do, and learn nothing from the outcomes."""
    if ledger.space.genes:
        pool = GenePool(ledger, rng)
        pool.ranks(pool.start(None))
        while ledger.remaining:
            pool.ranks([pool.untried(()) for _ in range(min(BATCH, ledger.remaining))])
    else:
        sampler = Sampler(ledger, rng)
        while ledger.remaining:
            ledger.submit([sampler.draw() for _ in range(min(BATCH, ledger.remaining))])
    return ledger.spent_reason
