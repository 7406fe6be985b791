"""The one account of a search: what was evaluated, what it cost and what is best."""

from bisect import insort
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite
from typing import Literal

from optplace.algorithms.problem import Candidate, Evaluator, Outcome, Rank, Space

RANKING_LENGTH = 10
BATCH = 256  # where a search waits for no outcome

Stop = Literal["exhausted", "bound", "gap", "budget", "interrupted", "returned", "stalled"]


@dataclass(frozen=True)
class Search:
    """What a search found, and why it ended."""

    ranking: list[tuple[Candidate, Outcome]]  # the best that did not fail, ties by site
    evaluations: int
    failed: int
    stop: Stop
    history: list[float | None]  # the best value after each evaluation
    below_bound: int  # guided: solved placements that fell below their bound
    gains: list[tuple[int, Outcome]]  # each new best, with the evaluations spent by then
    least_bound: float | None = None  # guided: of the untried; infinite if none beats the best


def checked(outcome: Outcome) -> Outcome:
    """A value that is not a finite number is a failure, and all failures rank alike."""
    return outcome if outcome.value is not None and isfinite(outcome.value) else Outcome(None)


class Evaluations:
    """Stands between an algorithm and the evaluator, so that all count the same budget."""

    def __init__(
        self,
        space: Space,
        evaluate: Evaluator,
        budget: int | None = None,
        progress: Callable[[int], None] | None = None,
        baseline: Outcome | None = None,
    ) -> None:
        self.space = space
        self.baseline = checked(baseline or Outcome(None))  # the outcome with no sites
        if budget is None:
            if space.genes:
                raise ValueError("a search over real genes needs a budget")
            budget = space.size
        self.limit = budget if space.genes else min(budget, space.size)
        self.ranks: dict[Candidate, Rank] = {}
        self.ranking: list[tuple[Candidate, Outcome]] = []
        self.history: list[float | None] = []
        self.gains: list[tuple[int, Outcome]] = []
        self.failed = 0
        self.below_bound = 0
        self.least_bound: float | None = None
        self._evaluate = evaluate
        self._progress = progress

    @property
    def remaining(self) -> int:
        """The evaluations left, of the budget or of the space."""
        return self.limit - len(self.history)

    def submit(self, candidates: Iterable[Candidate], *, remember: bool = True) -> None:
        """Evaluate the untried candidates as one batch, as far as the budget goes.

        A caller that never repeats itself saves the cache's memory with `remember=False`.
        """
        untried = [each for each in dict.fromkeys(candidates) if each not in self.ranks]
        for _ in self._outcomes(untried[: self.remaining], remember):
            pass

    def submit_one(self, candidate: Candidate) -> Outcome:
        """Evaluate an untried candidate within the budget. The outcome keeps its estimates."""
        (outcome,) = self._outcomes([candidate], remember=True)
        return outcome

    def outcomes(self, candidates: Sequence[Candidate]) -> list[Outcome]:
        """Evaluate candidates, tried or not, as far as the budget goes."""
        return list(self._outcomes(candidates[: self.remaining], remember=False))

    def close(self, stop: Stop | None = None) -> Search:
        """The result so far. Without another reason, the budget or the space is spent."""
        spent = len(self.history)
        stop = stop or ("budget" if self.space.genes or spent < self.space.size else "exhausted")
        found = self.ranking, spent, self.failed, stop, self.history, self.below_bound, self.gains
        return Search(*found, inf if stop == "exhausted" else self.least_bound)

    def _outcomes(self, batch: Sequence[Candidate], remember: bool) -> Iterator[Outcome]:
        if not batch:
            return
        outcomes = map(checked, self._evaluate(batch))
        for candidate, outcome in zip(batch, outcomes, strict=True):
            if outcome.value is None:
                self.failed += 1
            elif len(candidate.sites) == self.space.count:
                self._enter(candidate, outcome)
            if remember:
                self.ranks[candidate] = outcome.rank
            best = self.ranking[0][1] if self.ranking else Outcome(None)
            self.history.append(best.value if best.shown is None else best.shown)
            if self._progress:
                self._progress(len(self.history))
            yield outcome

    def _enter(self, candidate: Candidate, outcome: Outcome) -> None:
        """Put an outcome in the ranking, which holds a set of sites once, at its best."""
        for place, (other, earlier) in enumerate(self.ranking):
            if other.sites == candidate.sites:
                if earlier.rank <= outcome.rank:
                    return
                del self.ranking[place]
                break
        entry = (candidate, replace(outcome, estimated_benefit=None, slopes=None))
        insort(self.ranking, entry, key=lambda each: (each[1].rank, each[0]))
        del self.ranking[RANKING_LENGTH:]
        if not self.gains or outcome.rank < self.gains[-1][1].rank:
            self.gains.append((len(self.history) + 1, replace(entry[1], detail=None)))
