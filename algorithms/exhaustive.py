"""Evaluate every placement."""

from itertools import islice
from random import Random

from .ledger import BATCH, Ledger, Stop
from .problem import Outcome


def run(ledger: Ledger, rng: Random, baseline: Outcome | None) -> Stop:
    """Go through the space in its own order."""
    placements = iter(ledger.space)
    while ledger.remaining:
        ledger.submit(islice(placements, BATCH), remember=False)
    return ledger.spent_reason
