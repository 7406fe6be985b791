"""Races the space's proposals by polishing them, then searches around the winner.

Sites are added as the proposals add them, keeping the best of each stage.
"""

import math
from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.hybrid.polish import Tried, polish
from optplace.algorithms.problem import Candidate, Outcome, Space
from optplace.algorithms.pso.sites import Pso

_RACE_SHARE = 0.4  # of the budget; a swarm and restarts take the rest
_SWARM_SHARE = 0.1
_BRIEF_POLISH = 4  # evaluations for each gene
_LONG_POLISH = 20
_VARIANTS = 8
_SHAKES = (0.03, 0.1, 0.2)
_MOST_REDRAWN = 3


class Hybrid(Algorithm):
    """Spends the budget on a space with genes and proposals."""

    name, title = "hybrid", "The hybrid search"
    on_sites, reads_gradients = False, True

    def run(self, evaluations: Evaluations, rng: Random) -> None:
        space, best = evaluations.space, (Candidate(), Outcome(None))
        if not (space.genes and space.propose):
            raise ValueError("the hybrid search needs a space with genes and proposals")
        while len(best[0].sites) < space.count:
            starts = space.propose(best[0])
            added = len(starts[0].sites) - len(best[0].sites)
            share = int(_RACE_SHARE * evaluations.limit * added / space.count)
            if not (tried := _race(evaluations, starts, max(share, 1))):
                return
            best = tried
        swarmed = _swarm(evaluations, rng, best[0], int(_SWARM_SHARE * evaluations.limit))
        _restart(evaluations, np.random.default_rng(rng.getrandbits(64)), swarmed)


def _restart(evaluations: Evaluations, rng: "np.random.Generator", waiting: list[Tried]) -> None:
    """Polish one new start after another: briefly, and at length if it beats most before it."""
    genes, brief = evaluations.space.genes * evaluations.space.count, []
    while evaluations.remaining and evaluations.ranking:
        starts = [waiting.pop()] if waiting else _try(evaluations, _new_starts(evaluations, rng))
        start = min(starts, key=lambda each: each[1].rank)
        tried = polish(evaluations, start, _BRIEF_POLISH * genes)
        brief.append(tried[1].rank)
        if tried[1].rank <= sorted(brief)[len(brief) // 3]:
            polish(evaluations, tried, _LONG_POLISH * genes)


def _new_starts(evaluations: Evaluations, rng: "np.random.Generator") -> list[Candidate]:
    """A few variants of the leader, or sometimes of a runner-up: shaken, or partly drawn anew."""
    leader = evaluations.ranking[rng.integers(len(evaluations.ranking)) * rng.integers(2)][0]
    genes = np.tile(leader.genes, (_VARIANTS, 1, 1))
    kind = rng.integers(3)
    if kind == 0:
        genes = rng.normal(genes, rng.choice(_SHAKES)).clip(0, 1)
    else:
        redrawn = rng.permutation(len(leader.sites))[: 1 if kind == 1 else _MOST_REDRAWN]
        genes[:, redrawn] = rng.random(genes[:, redrawn].shape)
    return [Candidate(leader.sites, tuple(map(tuple, each))) for each in genes.tolist()]


def _race(evaluations: Evaluations, starts: list[Candidate], budget: int) -> Tried | None:
    """Try the starts, polish the best, drop the worse two thirds, and polish again."""
    field = _try(evaluations, starts[: max(budget // 4, 1)])
    if not field:
        return None
    budget -= len(field)
    each = _BRIEF_POLISH * np.size(field[0][0].genes)
    runners = 1
    while 3 * runners * each * _rounds(3 * runners) <= budget and runners < len(field):
        runners *= 3
    field, rounds = _varied(field)[:runners], _rounds(runners)
    for _ in range(rounds):
        field = _varied(
            polish(evaluations, tried, budget // rounds // len(field)) for tried in field
        )
        field = field[: max(len(field) // 3, 1)]
    return field[0]


def _rounds(runners: int) -> int:
    return 1 + round(math.log(runners, 3))


def _varied(field: Iterable[Tried]) -> list[Tried]:
    """Best first, but every set of sites once before any comes again."""
    turns: dict[tuple[int, ...], int] = {}
    ordered = []
    for tried in sorted(field, key=lambda each: each[1].rank):
        turns[tried[0].sites] = turns.get(tried[0].sites, 0) + 1
        ordered.append((turns[tried[0].sites], tried))
    return [tried for _, tried in sorted(ordered, key=lambda each: each[0])]


def _swarm(evaluations: Evaluations, rng: Random, winner: Candidate, budget: int) -> list[Tried]:
    """The best of a swarm from a random start on the winner's sites, which may find a new basin."""

    def evaluate(batch: Sequence[Candidate]) -> list[Outcome]:
        return evaluations.outcomes([each._replace(sites=winner.sites) for each in batch])

    count = len(winner.sites)
    space = Space(tuple(range(count)), count, evaluations.space.genes)
    child = Evaluations(space, evaluate, min(budget, evaluations.remaining))
    if child.remaining:
        Pso().suited_to(space).run(child, rng)
    return [(found._replace(sites=winner.sites), outcome) for found, outcome in child.ranking]


def _try(evaluations: Evaluations, candidates: list[Candidate]) -> list[Tried]:
    return list(zip(candidates, evaluations.outcomes(candidates), strict=False))
