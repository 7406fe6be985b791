"""Traces a front: both ends, then the widest gap again and again, each by a search of its own.

A point is the best placement under its own aim, and not merely unbeaten by those that were tried.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import hypot
from random import Random
from typing import NamedTuple

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.front.archive import Archive, Point, is_below, unbeaten
from optplace.algorithms.problem import Candidate, Evaluator, Outcome, Space

# Both are in units of the slope between two points.
_TIE_BREAK = 1e-5  # the other objective's weight, so that no point is beaten on that one alone
_PENALTY = 20.0  # of passing a bound, which keeps every placement solvable
_NARROWEST_GAP = 0.3  # of the front's extent over its length
_USUAL_SOLVES = 40  # of a search that ends by itself


class Aim(NamedTuple):
    """One figure, plus `tilt` times the other and `price` times that one's excess over `limit`."""

    optimised: int
    tilt: float = 0.0
    limit: float = 0.0
    price: float = 0.0

    @classmethod
    def of(cls, candidate: Candidate) -> "Aim":
        """A candidate carries its aim in place of genes, so that workers and journals see it."""
        optimised, *others = candidate.genes[0]
        return cls(int(optimised), *others)

    def value(self, figures: Sequence[float]) -> float:
        """What is minimised."""
        other = figures[1 - self.optimised]
        return figures[self.optimised] + self.tilt * other + self.price * max(other - self.limit, 0)

    def on(self, sites: tuple[int, ...]) -> Candidate:
        """A placement under this aim."""
        return Candidate(sites, (tuple(map(float, self)),))


@dataclass
class Tracing:
    """After `run`, or its interruption, `front` holds what was found."""

    space: Space
    algorithm: Algorithm
    archive: Archive
    local: Evaluator  # for the grid without sites, which spends no budget
    budget: int
    length: int  # the points wanted
    boundable: Sequence[bool]
    idle_end: int | None  # the figure that is least without sites
    in_parts: bool  # an evaluation is several optimisations, of which the worst may decide
    stops: list[Stop] = field(default_factory=list)
    baselines: list[Point] = field(default_factory=list)  # without sites, under each aim
    _found: list[Point] = field(default_factory=list)

    @property
    def front(self) -> list[Point]:
        """The searches' winners; before the first has ended, all that was tried."""
        return unbeaten(self._found or self.archive.points)

    def run(self, rng: Random) -> None:
        """Search until the front has its length, no gap holds a point, or the budget is spent."""
        ends = [self._end(figure, rng) for figure in (0, 1)]
        if ends[0] and ends[1] and len(unbeaten([ends[0][0], ends[1][0]])) == 2:
            slopes = _slopes(ends[0][0], ends[1][0])
            for figure, ranking in enumerate(ends):
                self._polish(figure, ranking, slopes[figure], rng)
        tried: set[Aim] = set()
        while len(self.front) < self.length and len(tried) < 3 * self.length:
            if not (gaps := [each for each in self._gaps() if each[0] not in tried]):
                return
            if not self._remaining:
                self.stops.append("budget")
                return
            aim, neighbours = gaps[0]
            tried.add(aim)
            self._found += filter(self._is_new, self._search(aim, rng, neighbours)[:1])

    @property
    def _remaining(self) -> int:
        return self.budget - len(self.archive.outcomes)

    def _end(self, figure: int, rng: Random) -> list[Point]:
        """The ranking by one objective alone."""
        idle = self._baseline(Aim(1 - figure)) if figure == self.idle_end else None
        ranking = [idle] if idle and not idle.outcome.unsolved and idle.figures else []
        ranking = ranking or self._search(Aim(figure), rng)
        self._found += ranking[:1]
        return ranking

    def _polish(self, figure: int, ranking: list[Point], slope: float, rng: Random) -> None:
        """Among the settings and the placements that tie for an end, the best by the other."""
        best, aim = ranking[0], Aim(figure, _TIE_BREAK * slope)
        if not best.candidate.sites or not self._remaining:
            return
        if self.in_parts and self.boundable[figure]:  # the parts that do not decide have slack
            aim = Aim(1 - figure, 0.0, best.figures[figure], 0.1 / (_TIE_BREAK * slope))

        def ties(point: Point) -> bool:
            return not is_below(best.figures[figure], point.figures[figure])

        if any(map(ties, ranking[1:])):
            polished = self._search(aim, rng, [best])
        else:
            polished = self.archive.solved([aim.on(best.candidate.sites)])
        self._found += filter(ties, polished[:1])

    def _widths(self, pair: tuple[Point, Point]) -> list[float]:
        """How far two points lie apart in each figure, in the units of `_NARROWEST_GAP`."""
        extent = _apart(self.front[0], self.front[-1])
        return [self.length * a / b for a, b in zip(_apart(*pair), extent, strict=True)]

    def _is_new(self, point: Point) -> bool:
        """At a break in the front, searches would only creep towards its edge."""
        if len(unbeaten([*self.front, point])) <= len(self.front):  # it may replace one
            return True
        return all(hypot(*self._widths((point, each))) > _NARROWEST_GAP for each in self.front)

    def _gaps(self) -> Iterator[tuple[Aim, tuple[Point, Point]]]:
        """The aims that would halve each gap, the widest first."""
        for pair in sorted(pairwise(self.front), key=lambda pair: -hypot(*self._widths(pair))):
            if hypot(*(width := self._widths(pair))) < 2 * _NARROWEST_GAP:
                return
            slopes = _slopes(*pair)
            if not any(self.boundable):
                yield Aim(0, slopes[0]), pair
            for bounded in (0, 1) if width[0] > width[1] else (1, 0):
                if self.boundable[bounded]:
                    slope, limit = slopes[1 - bounded], sum(p.figures[bounded] for p in pair) / 2
                    yield Aim(1 - bounded, _TIE_BREAK * slope, limit, _PENALTY * slope), pair

    def _search(self, aim: Aim, rng: Random, known: Iterable[Point] = ()) -> list[Point]:
        """The ranking under an aim. The placements `known` to be good take part in any case."""
        seeds = [aim.on(at) for at in dict.fromkeys(p.candidate.sites for p in known) if at]
        # One by one, so that a journal keeps their estimates.
        found = [p for seed in seeds[: self._remaining] for p in self.archive.solved([seed])]
        share = self._remaining // max(self.length - len(self.front), 1)
        if self.algorithm.ends_by_itself:
            share = max(2 * share, _USUAL_SOLVES)
        share = min(max(share, 1), self._remaining, max(self.budget // 2, 1))
        baseline = self._baseline(aim)
        evaluations = Evaluations(self.space, self._under(aim), share, baseline=baseline.outcome)
        stop = self.algorithm.run(evaluations, rng) if share else None
        self.stops.append(evaluations.close(stop).stop)
        ranked = (Point(aim.on(each.sites), outcome) for each, outcome in evaluations.ranking)
        distinct = {point.candidate: point for point in (*found, *ranked)}
        return sorted(distinct.values(), key=lambda point: point.outcome.rank)

    def _under(self, aim: Aim) -> Callable[[Sequence[Candidate]], Iterator[Outcome]]:
        return lambda batch: self.archive([aim.on(candidate.sites) for candidate in batch])

    def _baseline(self, aim: Aim) -> Point:
        (outcome,) = self.local([aim.on(())])
        self.baselines.append(Point(aim.on(()), outcome))
        return self.baselines[-1]


def _apart(one: Point, other: Point) -> list[float]:
    return [abs(a - b) for a, b in zip(one.figures, other.figures, strict=True)]


def _slopes(one: Point, other: Point) -> tuple[float, float]:
    """How much of each figure one unit of the other is worth, between two points of a front."""
    first, second = _apart(one, other)
    return first / second, second / first
