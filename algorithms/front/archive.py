"""All that several searches have evaluated, and which of it no other beats."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from optplace.algorithms.evaluations import checked
from optplace.algorithms.problem import Candidate, Evaluator, Outcome
from optplace.algorithms.statistics import noise_of

_NOISES = 5  # two solves of one problem by different routes differ by up to so many


class Point(NamedTuple):
    """An evaluation whose outcome has two `figures`."""

    candidate: Candidate
    outcome: Outcome

    @property
    def figures(self) -> tuple[float, ...]:
        """The two objectives, both minimised."""
        return self.outcome.figures


def is_below(value: float, other: float) -> bool:
    """Whether a value is lower by more than a solver's noise."""
    return value < other - _NOISES * noise_of(other)


def unbeaten(points: Iterable[Point]) -> list[Point]:
    """The front, by its first figure. Of points that differ only by noise, one stays."""
    front: list[Point] = []
    for point in sorted(_comparable(points), key=lambda each: each.figures):
        if not front or is_below(point.figures[1], front[-1].figures[1]):
            if front and not is_below(front[-1].figures[0], point.figures[0]):
                front.pop()
            front.append(point)
    return front


def selected(points: Iterable[Point], count: int) -> list[tuple[int, ...]]:
    """The placements that NSGA-II selects: front after front, and of the last the least crowded."""
    from deap import tools

    members = [
        _Member(each.candidate.sites, _fitness()(each.figures)) for each in _comparable(points)
    ]
    chosen = tools.selNSGA2(members, count, nd="log") if members else []
    return list(dict.fromkeys(member.sites for member in chosen))


class Archive:
    """An evaluator that evaluates nothing twice, and counts what it does evaluate."""

    def __init__(self, evaluate: Evaluator, progress: Callable[[int], None]) -> None:
        self._evaluate, self._progress = evaluate, progress
        self.outcomes: dict[Candidate, Outcome] = {}
        self._front: list[Point] = []

    @property
    def points(self) -> list[Point]:
        """The evaluations that gave both objectives, in order."""
        return [Point(*each) for each in self.outcomes.items() if each[1].figures]

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates."""
        untried = [each for each in dict.fromkeys(batch) if each not in self.outcomes]
        new = iter(self._evaluate(untried) if untried else ())
        for candidate in batch:
            if candidate not in self.outcomes:
                self._enter(Point(candidate, checked(next(new))))
            yield self.outcomes[candidate]

    def solved(self, batch: Sequence[Candidate]) -> list[Point]:
        """Evaluate candidates, and give those that did not fail."""
        return [Point(*each) for each in zip(batch, self(batch), strict=True) if each[1].figures]

    def _enter(self, point: Point) -> None:
        """Only a point on the front so far keeps its detail, which may be large."""
        if point.figures:
            self._front = unbeaten([*self._front, point])
        kept = any(point is each for each in self._front)
        self.outcomes[point.candidate] = (
            point.outcome if kept else replace(point.outcome, detail=None)
        )
        self._progress(len(self.outcomes))


class _Member(NamedTuple):
    sites: tuple[int, ...]
    fitness: Any


@cache
def _fitness() -> Any:
    from deap import base

    return type("Fitness", (base.Fitness,), {"weights": (-1.0, -1.0)})


def _comparable(points: Iterable[Point]) -> list[Point]:
    """Those that leave the fewest scenarios unsolved."""
    solved = [point for point in points if point.figures]
    fewest = min((point.outcome.unsolved for point in solved), default=0)
    return [point for point in solved if point.outcome.unsolved == fewest]
