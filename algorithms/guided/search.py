"""Generalised Benders decomposition: solve next the placement that promises most."""

from dataclasses import dataclass
from math import inf
from random import Random

import numpy as np

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.guided.cuts import Cuts
from optplace.algorithms.problem import Candidate, Outcome
from optplace.algorithms.sampling import Sampler
from optplace.algorithms.statistics import noise_of

TRIALS = 2  # placements that the bounds rule out, solved to put those bounds to the test


@dataclass(frozen=True)
class Guided(Algorithm):
    """Searches until no untried placement's bound beats the best value, and trials agree.

    A bound must beat it by the share `gap` of the gain so far, from `gap_after` evaluations on.
    """

    name, title = "guided", "Guided search"
    on_genes, reads_estimates, ends_by_itself = False, True, True

    gap: float = 0.0
    gap_after: int = 0

    def run(self, evaluations: Evaluations, rng: Random) -> Stop | None:
        sampler, tried = Sampler(evaluations, rng), evaluations.ranks
        cuts, baseline = Cuts(evaluations.space), evaluations.baseline
        unsolved = inf  # cuts and targets hold among outcomes with this many unsolved
        target = goal = inf  # to beat the best by more than noise, and by more than the gap
        candidate, outcome = Candidate(), baseline
        trials = 0  # since the last gain
        while True:
            early = len(evaluations.history) < self.gap_after
            if outcome.value is not None:
                if outcome.unsolved < unsolved:
                    cuts, unsolved = Cuts(evaluations.space), outcome.unsolved
                    target = goal = inf
                if outcome.unsolved == unsolved:
                    evaluations.below_bound += not cuts.check(candidate, outcome.value)
                    # The baseline is no answer, so it is nothing to beat.
                    if candidate.sites and outcome.value < target:
                        trials = 0 if outcome.value < goal or early else trials
                        target = outcome.value - noise_of(outcome.value)
                        goal = min(target, outcome.value - self.gap * _gain(baseline, outcome))
                    benefit = outcome.estimated_benefit
                    if benefit is not None and np.isfinite(benefit).all():
                        cuts.add(candidate, outcome.value, benefit)
            if len(evaluations.history) == evaluations.space.size:
                return "exhausted"
            choice = cuts.most_promising(target, tried) if cuts else sampler.untried_near(())
            least = (cuts.bound(choice) if cuts else -inf) if choice else inf
            evaluations.least_bound = least if cuts else None
            if choice is None or (goal <= least < target and not early):
                if trials == TRIALS or not evaluations.remaining:
                    return "gap" if choice else "bound"
                choice, trials = choice or cuts.most_promising(inf, tried), trials + 1
            if choice is None:
                return "bound"
            if not evaluations.remaining:
                return "budget"
            candidate, outcome = choice, evaluations.submit_one(choice)


def _gain(baseline: Outcome, outcome: Outcome) -> float:
    """Zero where the two do not compare."""
    if baseline.value is None or outcome.value is None or baseline.unsolved != outcome.unsolved:
        return 0.0
    return baseline.value - outcome.value
