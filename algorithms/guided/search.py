"""Generalised Benders decomposition: solve next the placement that promises most."""

from math import inf
from random import Random

import numpy as np

from optplace.algorithms.evaluations import Evaluations, Stop, checked
from optplace.algorithms.guided.cuts import Cuts
from optplace.algorithms.problem import Candidate, Outcome
from optplace.algorithms.sampling import Sampler
from optplace.algorithms.statistics import noise_of

TRIALS = 2  # placements that the bounds rule out, solved to put those bounds to the test


def run(ledger: Evaluations, rng: Random, baseline: Outcome | None) -> Stop:
    """Search until no untried placement's bound beats the best value, and trials bear that out."""
    sampler = Sampler(ledger, rng)
    cuts = Cuts(ledger.space)
    unsolved, target = inf, inf  # cuts and target hold among outcomes with this many unsolved
    candidate, outcome = Candidate(), checked(baseline or Outcome(None))
    trials = 0  # since the last gain
    while True:
        if outcome.value is not None:
            if outcome.unsolved < unsolved:
                cuts, unsolved, target = Cuts(ledger.space), outcome.unsolved, inf
            if outcome.unsolved == unsolved:
                ledger.below_bound += not cuts.check(candidate, outcome.value)
                # The baseline is no answer, so it is nothing to beat.
                if candidate.sites and outcome.value < target:
                    target, trials = outcome.value - noise_of(outcome.value), 0
                if (
                    outcome.estimated_benefit is not None
                    and np.isfinite(outcome.estimated_benefit).all()
                ):
                    cuts.add(candidate, outcome.value, outcome.estimated_benefit)
        if len(ledger.history) == ledger.space.size:
            return "exhausted"
        choice = cuts.most_promising(target, ledger.ranks) if cuts else sampler.draw()
        if choice is None and trials < TRIALS and ledger.remaining:
            choice, trials = cuts.most_promising(inf, ledger.ranks), trials + 1
        if choice is None:
            return "bound"
        if not ledger.remaining:
            return "budget"
        candidate, outcome = choice, ledger.submit_one(choice)
