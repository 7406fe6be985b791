"""Evaluate every placement."""

from itertools import islice
from random import Random

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import BATCH, Evaluations


class Exhaustive(Algorithm):
    """Goes through the space in its own order."""

    name, title = "exhaustive", "Exhaustive search"
    on_genes, tries_all = False, True

    def run(self, evaluations: Evaluations, rng: Random) -> None:
        placements = iter(evaluations.space)
        while evaluations.remaining:
            evaluations.submit(islice(placements, BATCH), remember=False)
