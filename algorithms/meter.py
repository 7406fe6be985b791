"""Times an evaluator."""

from collections.abc import Iterator, Sequence
from time import perf_counter

from optplace.algorithms.problem import Candidate, Evaluator, Outcome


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
