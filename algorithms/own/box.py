"""The `problem` that a user's search function calls."""

from collections.abc import Callable
from random import Random
from threading import Lock
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.gene_pool import GenePool
from optplace.algorithms.isolation import borrowed_generators
from optplace.algorithms.own import coding

# So many repeats in a row end a search. Chance alone finds the last untried placement sooner.
_REPEATS, _REPEATS_FOR_EACH_TRIED = 5000, 20


class SearchEnded(BaseException):
    """Unwinds the function. It is no Exception, so that no library takes it for a failure."""


class Box:
    """A function to minimise over the unit box, which counts its evaluations.

    `ending` is why it takes no more calls: an error to be raised again, or a `Stop`.
    """

    def __init__(
        self, evaluations: Evaluations, rng: Random, refusal: Callable[[str], Exception]
    ) -> None:
        self.dimension = coding.dimension(evaluations.space)
        self.budget = evaluations.limit
        self.ending: BaseException | Stop | None = None
        self._evaluations, self._rng, self._refusal = evaluations, rng, refusal
        self._repeats, self._lock = 0, Lock()
        self._pool: GenePool | None = None

    @property
    def evaluations(self) -> int:
        """How much of the budget is spent."""
        return len(self._evaluations.history)

    def start(self, size: int) -> NDArray[np.float64]:
        """A population of `size` points, drawn as the GA's and the PSO's are."""
        space = self._evaluations.space
        if not space.genes:
            return np.random.default_rng(self._rng.getrandbits(64)).random((size, self.dimension))
        self._pool = self._pool or GenePool(self._evaluations, self._rng)
        return np.array([coding.encoded(space, each) for each in self._pool.start(size)])

    def __call__(self, points: ArrayLike) -> Any:
        """The value of a point, or an array of those of a batch, which has a point in each row."""
        with self._lock:
            if self.ending is not None or not self._evaluations.remaining:
                self._end("budget" if self.ending is None else self.ending)
            array = self._checked(points)
            values = self._values(array.reshape(-1, self.dimension).clip(0, 1).tolist())
            return np.array(values) if array.ndim == 2 else values[0]

    def __deepcopy__(self, memo: object) -> "Box":
        """Libraries copy their problems, and a copy would have a budget of its own."""
        return self

    def __reduce__(self) -> NoReturn:
        raise self._refusal(
            "the problem cannot be copied to another process. "
            "Call it with a batch, which optplace's workers share."
        )

    def _checked(self, points: ArrayLike) -> NDArray[np.float64]:
        size = self.dimension
        expected = f"expected a point of shape ({size},) or a batch of shape (n, {size})"
        try:
            array = np.asarray(points).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            self._end(self._refusal(f"{expected}; got something that is no array of real numbers."))
        if array.ndim > 2 or (array.shape or (1,))[-1] != size:
            self._end(self._refusal(f"{expected}; got shape {array.shape}."))
        if not np.isfinite(array).all():
            what = "NaN" if np.isnan(array).any() else "an infinity"
            self._end(self._refusal(f"a point holds {what}; expected numbers in [0, 1]."))
        return array

    def _values(self, points: list[list[float]]) -> list[float]:
        evaluations, ranks = self._evaluations, self._evaluations.ranks
        candidates = [coding.decoded(evaluations.space, point) for point in points]
        if all(each in ranks for each in candidates):
            self._repeats += len(candidates) or 1
            if self._repeats > _REPEATS + _REPEATS_FOR_EACH_TRIED * len(ranks):
                self._end("stalled")
        else:
            self._repeats = 0
            try:
                # What an evaluation draws here, it would not draw in a worker.
                with borrowed_generators(Random(0)):
                    evaluations.submit(candidates)
            except BaseException as error:  # which the function must not be able to swallow
                self._end(error)
            if any(each not in ranks for each in candidates):
                self._end("budget")
        return [coding.score(ranks[each], evaluations.baseline.unsolved) for each in candidates]

    def _end(self, ending: BaseException | Stop) -> NoReturn:
        self.ending = ending
        raise SearchEnded("this search has ended, and its problem takes no more calls") from None
