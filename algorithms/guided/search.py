"""Generalised Benders decomposition: solve next the placement that promises most."""

from math import inf
from random import Random

import numpy as np

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.guided.cuts import Cuts
from optplace.algorithms.problem import Candidate
from optplace.algorithms.sampling import Sampler
from optplace.algorithms.statistics import noise_of

TRIALS = 2  # placements that the bounds rule out, solved to put those bounds to the test


class Guided(Algorithm):
    """Searches until no untried placement's bound beats the best value, and trials agree."""

    name, title = "guided", "Guided search"
    on_genes, reads_estimates, ends_by_itself = False, True, True

    def run(self, evaluations: Evaluations, rng: Random) -> Stop | None:
        sampler, tried = Sampler(evaluations, rng), evaluations.ranks
        cuts = Cuts(evaluations.space)
        unsolved, target = inf, inf  # cuts and target hold among outcomes with this many unsolved
        candidate, outcome = Candidate(), evaluations.baseline
        trials = 0  # since the last gain
        while True:
            if outcome.value is not None:
                if outcome.unsolved < unsolved:
                    cuts, unsolved, target = Cuts(evaluations.space), outcome.unsolved, inf
                if outcome.unsolved == unsolved:
                    evaluations.below_bound += not cuts.check(candidate, outcome.value)
                    # The baseline is no answer, so it is nothing to beat.
                    if candidate.sites and outcome.value < target:
                        target, trials = outcome.value - noise_of(outcome.value), 0
                    benefit = outcome.estimated_benefit
                    if benefit is not None and np.isfinite(benefit).all():
                        cuts.add(candidate, outcome.value, benefit)
            if len(evaluations.history) == evaluations.space.size:
                return "exhausted"
            choice = cuts.most_promising(target, tried) if cuts else sampler.untried_near(())
            if choice is None and trials < TRIALS and evaluations.remaining:
                choice, trials = cuts.most_promising(inf, tried), trials + 1
            if choice is None:
                return "bound"
            if not evaluations.remaining:
                return "budget"
            candidate, outcome = choice, evaluations.submit_one(choice)
