"""Generalised Benders decomposition: solve next the placement that promises most."""

from math import inf
from random import Random

import numpy as np

from .cuts import Cuts
from .ledger import Ledger, Stop, checked
from .problem import Candidate, Outcome
from .sampling import Sampler

TOLERANCE = 1e-7  # relative to the value, and absolute for values under one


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
                margin = TOLERANCE * max(abs(outcome.value), 1.0)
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
