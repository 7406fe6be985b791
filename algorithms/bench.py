"""Runs searches one after another on one problem, and charges each what it would cost alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import BATCH, Search, checked
from optplace.algorithms.problem import Candidate, Evaluator, Outcome, Space
from optplace.algorithms.search import search

_Answer = tuple[Outcome, float | None]  # with the seconds that it took, if they were measured


class Meter:
    """Counts the time spent inside an evaluator, and none of its caller's between outcomes."""

    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate = evaluate
        self.evaluations = 0
        self.seconds = 0.0

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """The evaluator's outcomes."""
        start = perf_counter()
        for outcome in self._evaluate(batch):
            self.evaluations += 1
            self.seconds += perf_counter() - start
            yield outcome
            start = perf_counter()


def run_seed(seed: int, entrant: int, run: int) -> int:
    """A seed of its own for each run of each entrant, unrelated to those of any other `seed`."""
    return int(np.random.SeedSequence(seed, spawn_key=(entrant, run)).generate_state(1)[0])


@dataclass
class Bill:
    """A run's time: what was measured, and how many evaluations were not."""

    seconds: float = 0.0
    untimed: int = 0

    def total(self, meter: Meter) -> float | None:
        """With untimed evaluations at the mean of the others; None if there are no others."""
        if not meter.evaluations:
            return None
        return self.seconds + self.untimed * meter.seconds / meter.evaluations


class Bench:
    """Solves a placement without genes once, however many runs try it.

    `evaluate` passes its work on to `meter`. What a journal answers in its place is not timed.
    """

    def __init__(self, space: Space, evaluate: Evaluator, meter: Meter) -> None:
        self._space = space
        self._evaluate = evaluate
        self._meter = meter
        self._known: dict[Candidate, _Answer] = {}
        # Few searches read the estimates, which are large; a journal omits a batch's.
        self._with_estimates: dict[Candidate, _Answer] = {}

    def run(self, algorithm: Algorithm, **options: Any) -> tuple[Search, Bill]:
        """One search, with the options of `search`."""
        bill = Bill()
        recall = self._remembered_with_estimates if algorithm.reads_estimates else self._remembered

        def evaluate(batch: Sequence[Candidate]) -> list[Outcome]:
            asked = perf_counter()
            answers = self._fresh(batch) if self._space.genes else recall(batch)
            costs = [cost for _, cost in answers if cost is not None]
            bill.seconds += sum(costs) - (perf_counter() - asked)
            bill.untimed += len(answers) - len(costs)
            return [outcome for outcome, _ in answers]

        start = perf_counter()
        found = search(algorithm, self._space, evaluate, **options)
        bill.seconds += perf_counter() - start
        return found, bill

    @property
    def untried(self) -> int:
        """How many placements no run has tried."""
        return self._space.size - len(self._known)

    def try_the_rest(self) -> Iterator[int]:
        """Evaluate those placements, yielding how many are left from time to time."""
        rest = (each for each in self._space if each not in self._known)
        while batch := list(islice(rest, BATCH)):
            yield self.untried
            self._remembered(batch)

    @property
    def optimum(self) -> Outcome | None:
        """The best of all placements, once every one has been tried."""
        if self._space.genes or self.untried:
            return None
        return min((outcome for outcome, _ in self._known.values()), key=lambda each: each.rank)

    def _remembered(self, batch: Sequence[Candidate]) -> list[_Answer]:
        if new := [each for each in batch if each not in self._known]:
            self._known.update(zip(new, map(_without_estimates, self._fresh(new)), strict=True))
        return [self._known[each] for each in batch]

    def _remembered_with_estimates(self, batch: Sequence[Candidate]) -> list[_Answer]:
        for each in batch:
            if each not in self._with_estimates:
                (self._with_estimates[each],) = self._fresh([each])
                self._known.setdefault(each, _without_estimates(self._with_estimates[each]))
        return [self._with_estimates[each] for each in batch]

    def _fresh(self, batch: Sequence[Candidate]) -> list[_Answer]:
        """Each outcome with an equal share of the batch's time, since workers overlap."""
        meter = self._meter
        count, seconds = meter.evaluations, meter.seconds
        outcomes = [replace(checked(outcome), detail=None) for outcome in self._evaluate(batch)]
        timed = meter.evaluations - count
        cost = (meter.seconds - seconds) / timed if timed else None
        return [(outcome, cost) for outcome in outcomes]


def _without_estimates(answer: _Answer) -> _Answer:
    return replace(answer[0], estimated_benefit=None), answer[1]
