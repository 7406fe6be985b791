"""Random placements that are valid and untried, drawn alike for every algorithm."""

from collections.abc import Iterable, Sequence
from random import Random

from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.problem import Candidate, Space

Device = tuple[int, Sequence[float]]  # a site and its genes

ATTEMPTS = 20  # at one distance from a tried placement, before looking further off


def repair(space: Space, offered: Iterable[Device], rng: Random) -> list[Device]:
    """The first device of each group until there are enough, filled up at random; by site."""
    chosen: dict[int, Device] = {}
    for device in offered:
        chosen.setdefault(space.groups[device[0]], device)
        if len(chosen) == space.count:
            break
    while len(chosen) < space.count:
        site = rng.randrange(len(space.groups))
        if space.groups[site] not in chosen:
            chosen[space.groups[site]] = (site, [rng.random() for _ in range(space.genes)])
    return sorted(chosen.values())


class Sampler:
    """Hands out each placement at most once. The caller submits all that it is handed."""

    def __init__(self, evaluations: Evaluations, rng: Random) -> None:
        self._space = evaluations.space
        self._rng = rng
        self._evaluations = evaluations
        self._handed_out: set[Candidate] = set()
        self._in_order = iter(evaluations.space)

    def draw_many(self, count: int) -> list[Candidate]:
        """Untried placements at random, as far as the budget goes."""
        return [self.untried_near(()) for _ in range(min(count, self._evaluations.remaining))]

    def untried_near(self, sites: Iterable[int]) -> Candidate:
        """These sites, repaired, with as few swapped as it takes to find an untried placement."""
        candidate = start = self._repair(sites)
        count = self._space.count
        kept_counts = (kept for kept in reversed(range(count)) for _ in range(ATTEMPTS))
        while candidate in self._evaluations.ranks or candidate in self._handed_out:
            kept = next(kept_counts, None)
            if kept is None:  # so little is left that chance does not find it
                candidate = next(self._in_order)
            else:
                candidate = self._repair(self._rng.sample(start.sites, kept))
        self._handed_out.add(candidate)
        return candidate

    def _repair(self, sites: Iterable[int]) -> Candidate:
        chosen = repair(self._space, ((site, ()) for site in sites), self._rng)
        return Candidate(tuple(site for site, _ in chosen))
