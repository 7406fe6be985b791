"""Races the space's proposals by polishing them, then searches around the winner.

Sites are added as the proposals add them, keeping the best of each stage.
"""

import math
from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.hybrid.polish import Tried, polish
from optplace.algorithms.problem import Candidate, Outcome, Space
from optplace.algorithms.pso import sites as pso

_RACE_SHARE = 0.4  # of the budget; a swarm and restarts take the rest
_SWARM_SHARE = 0.1
_BRIEF_POLISH = 4  # evaluations for each gene
_LONG_POLISH = 20
_VARIANTS = 8
_SHAKES = (0.03, 0.1, 0.2)
_MOST_REDRAWN = 3


def run(ledger: Evaluations, rng: Random, baseline: Outcome | None) -> Stop:
    """Spend the budget on a space with genes and proposals."""
    space, best = ledger.space, (Candidate(), Outcome(None))
    if not (space.genes and space.propose):
        raise ValueError("the hybrid search needs a space with genes and proposals")
    while len(best[0].sites) < space.count:
        starts = space.propose(best[0])
        added = len(starts[0].sites) - len(best[0].sites)
        share = int(_RACE_SHARE * ledger.limit * added / space.count)
        if not (tried := _race(ledger, starts, max(share, 1))):
            return ledger.spent_reason
        best = tried
    swarmed = _swarm(ledger, rng, best[0], int(_SWARM_SHARE * ledger.limit))
    _restart(ledger, np.random.default_rng(rng.getrandbits(64)), swarmed)
    return ledger.spent_reason


def _restart(ledger: Evaluations, rng: np.random.Generator, waiting: list[Tried]) -> None:
    """Polish one new start after another: briefly, and at length if it beats most before it."""
    genes, brief = ledger.space.genes * ledger.space.count, []
    while ledger.remaining and ledger.ranking:
        start = waiting.pop() if waiting else _better(*_try(ledger, _new_starts(ledger, rng)))
        tried = polish(ledger, start, _BRIEF_POLISH * genes)
        brief.append(tried[1].rank)
        if tried[1].rank <= sorted(brief)[len(brief) // 3]:
            polish(ledger, tried, _LONG_POLISH * genes)


def _new_starts(ledger: Evaluations, rng: np.random.Generator) -> list[Candidate]:
    """A few variants of the leader, or sometimes of a runner-up: shaken, or partly drawn anew."""
    leader = ledger.ranking[rng.integers(len(ledger.ranking)) * rng.integers(2)][0]
    genes = np.tile(leader.genes, (_VARIANTS, 1, 1))
    kind = rng.integers(3)
    if kind == 0:
        genes = rng.normal(genes, rng.choice(_SHAKES)).clip(0, 1)
    else:
        redrawn = rng.permutation(len(leader.sites))[: 1 if kind == 1 else _MOST_REDRAWN]
        genes[:, redrawn] = rng.random(genes[:, redrawn].shape)
    return [Candidate(leader.sites, tuple(map(tuple, each))) for each in genes.tolist()]


def _race(ledger: Evaluations, starts: list[Candidate], budget: int) -> Tried | None:
    """Try the starts, polish the best, drop the worse two thirds, and polish again."""
    field = _try(ledger, starts[: max(budget // 4, 1)])
    if not field:
        return None
    budget -= len(field)
    each = _BRIEF_POLISH * np.size(field[0][0].genes)
    runners = 1
    while 3 * runners * each * _rounds(3 * runners) <= budget and runners < len(field):
        runners *= 3
    field, rounds = _varied(field)[:runners], _rounds(runners)
    for _ in range(rounds):
        field = _varied(polish(ledger, tried, budget // rounds // len(field)) for tried in field)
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


def _swarm(ledger: Evaluations, rng: Random, winner: Candidate, budget: int) -> list[Tried]:
    """The best of a swarm from a random start on the winner's sites, which may find a new basin."""

    def evaluate(batch: Sequence[Candidate]) -> list[Outcome]:
        return ledger.outcomes([each._replace(sites=winner.sites) for each in batch])

    count = len(winner.sites)
    space = Space(tuple(range(count)), count, ledger.space.genes)
    child = Evaluations(space, evaluate, min(budget, ledger.remaining))
    if child.remaining:
        pso.run(child, rng, None)
    return [(found._replace(sites=winner.sites), outcome) for found, outcome in child.ranking]


def _try(ledger: Evaluations, candidates: list[Candidate]) -> list[Tried]:
    return list(zip(candidates, ledger.outcomes(candidates), strict=False))


def _better(*field: Tried) -> Tried:
    return min(field, key=lambda each: each[1].rank)
