"""Evaluate every placement."""

from itertools import islice
from random import Random

from optplace.algorithms.evaluations import BATCH, Evaluations, Stop
from optplace.algorithms.problem import Outcome


def run(ledger: Evaluations, rng: Random, baseline: Outcome | None) -> Stop:
    """Go through the space in its own order."""
    placements = iter(ledger.space)
    while ledger.remaining:
        ledger.submit(islice(placements, BATCH), remember=False)
    return ledger.spent_reason
