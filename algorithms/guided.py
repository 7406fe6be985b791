"""Generalised Benders decomposition: solve next the placement that promises most."""

from math import inf
from random import Random

import numpy as np

from .cuts import Cuts
from .ledger import Ledger, Stop, checked
from .problem import Candidate, Outcome
from .sampling import Sampler
from .statistics import noise_of


def run(ledger: Ledger, rng: Random, baseline: Outcome | None) -> Stop:
    """Search until no untried placement's bound beats the best value."""
    sampler = Sampler(ledger, rng)
    cuts = Cuts(ledger.space)
    unsolved, target = inf, inf  # cuts and target hold among outcomes with this many unsolved
    candidate, outcome, bound = Candidate(), checked(baseline or Outcome(None)), -inf
    while True:
        if outcome.value is not None:
            if outcome.unsolved < unsolved:
                cuts, unsolved, target, bound = Cuts(ledger.space), outcome.unsolved, inf, -inf
            if outcome.unsolved == unsolved:
                margin = noise_of(outcome.value)
                ledger.below_bound += bool(outcome.value < bound - margin)
                if candidate.sites:  # the baseline is no answer, so it is nothing to beat
                    target = min(target, outcome.value - margin)
                if outcome.worth is not None and np.isfinite(outcome.worth).all():
                    cuts.add(candidate, outcome.value, outcome.worth)
        if len(ledger.history) == ledger.space.size:
            return "exhausted"
        choice = cuts.most_promising(target, ledger.ranks) if cuts else (sampler.draw(), -inf)
        if choice is None:
            return "bound"
        if not ledger.remaining:
            return "budget"
        candidate, bound = choice
        outcome = ledger.submit_one(candidate)
