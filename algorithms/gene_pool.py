"""What the GA and the PSO share when sites carry real genes: starts, repair and restarts."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from math import isclose
from random import Random

from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.problem import Candidate, Rank, Space
from optplace.algorithms.sampling import Device, repair

PROPOSED_SHARE = 0.25  # of a starting population
REMEMBERED = 4096  # candidates: a repeat is a copy of a living one, so older ones can go
NUDGE = 0.02  # the standard deviation of the step away from a repeat
PROGRESS = 5e-3  # the least relative gain that counts against a restart


def devices(candidate: Candidate) -> dict[int, tuple[float, ...]]:
    """The genes of each site."""
    return dict(zip(candidate.sites, candidate.genes, strict=True))


def usual_population(space: Space) -> int:
    """Few genes on fixed sites gain more from many restarts than from a large population."""
    return min(20 + space.count * space.genes // 2, 40) if space.sites_are_fixed else 40


class GenePool:
    """Makes valid, untried candidates and has them evaluated, in bounded memory."""

    def __init__(self, evaluations: Evaluations, rng: Random) -> None:
        self._evaluations = evaluations
        self.space = space = evaluations.space
        self._rng = rng
        self._recent: OrderedDict[int, None] = OrderedDict()
        self._corners: set[int] = set()
        self._proposals = space.propose(Candidate()) if space.propose else []
        self._unused = list(self._proposals)

    def start(self, size: int) -> list[Candidate]:
        """A population: proposals that no earlier start used, then random candidates."""
        proposed: list[Candidate] = []
        wanted = min(int(size * PROPOSED_SHARE), len(self._unused))
        for turn in reversed(range(wanted)):
            # Dense among the most promising, yet reaching far down the list.
            place = turn + int((len(self._unused) + len(proposed) - wanted) * (turn / wanted) ** 3)
            proposed.append(self._unused.pop(place))
        starts = [self.untried(devices(each).items()) for each in reversed(proposed)]
        return starts + [self.untried(()) for _ in range(size - wanted)]

    def newcomer(self, genes: Sequence[float]) -> Device:
        """A device to replace one with these genes: proposed, or the same at a random site."""
        if self._proposals and self._rng.random() < 0.5:
            proposal = self._proposals[int(len(self._proposals) * self._rng.random() ** 2)]
            return self._rng.choice(list(devices(proposal).items()))
        return self._rng.randrange(len(self.space.groups)), genes

    def repaired(self, offered: Iterable[Device]) -> Candidate:
        """These devices as a valid candidate."""
        sites, rows = zip(*repair(self.space, offered, self._rng), strict=True)
        return Candidate(sites, tuple(map(_clipped, rows)))

    def untried(self, offered: Iterable[Device]) -> Candidate:
        """These devices, repaired, and nudged if they are a repeat."""
        sites, rows, _ = self.repaired(offered)
        genes, rng = list(rows), self._rng
        while (key := hash((sites, *genes))) in self._recent or key in self._corners:
            slot = rng.randrange(len(sites))
            genes[slot] = _clipped(gene + rng.gauss(0.0, NUDGE) for gene in genes[slot])
        # Clipping can bring a search back to a corner of the box at any time, so those stay.
        if any(0.0 < gene < 1.0 for row in genes for gene in row):
            self._recent[key] = None
            if len(self._recent) > REMEMBERED:
                self._recent.popitem(last=False)
        else:
            self._corners.add(key)
        return Candidate(sites, tuple(genes))

    def ranks(self, candidates: Sequence[Candidate]) -> list[Rank]:
        """Evaluate a generation as one batch, as far as the budget goes."""
        afforded = candidates[: self._evaluations.remaining]
        batch = sorted(afforded, key=lambda each: each.sites)  # alike sites can share their set-up
        outcomes = dict(zip(batch, self._evaluations.outcomes(batch), strict=True))
        return [outcomes[each].rank for each in afforded]


class Patience:
    """Tells when a population has stopped improving, so that a fresh one would do more."""

    def __init__(self, space: Space) -> None:
        self._generations = 10 + space.count * space.genes // 2  # more genes improve more slowly
        self._idle = 0
        self._mark: Sequence[float] | None = None

    def is_spent(self, best: Sequence[float]) -> bool:
        """Count a generation, given the population's best rank so far."""
        if self._mark and all(
            isclose(now, then, rel_tol=PROGRESS, abs_tol=1e-12)
            for now, then in zip(best, self._mark, strict=True)
        ):
            self._idle += 1
        else:
            self._mark, self._idle = best, 0
        return self._idle >= self._generations


def _clipped(genes: Iterable[float]) -> tuple[float, ...]:
    return tuple([0.0 if gene < 0.0 else 1.0 if gene > 1.0 else float(gene) for gene in genes])
