"""What every search is given: a space of candidates and a way to evaluate them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Candidate(NamedTuple):
    """A set of sites, as ascending indices into the space."""

    sites: tuple[int, ...] = ()


@dataclass(frozen=True)
class Space:
    """Sets of `count` sites, no two from one group. `groups[i]` is the group of site i."""

    groups: tuple[int, ...]
    count: int


@dataclass(frozen=True)
class Outcome:
    """An evaluation. Lower is better, fewer unsolved parts come first, and a failure ranks last."""

    value: float | None  # None: the evaluation failed
    unsolved: int = 0
    worth: NDArray[np.float64] | None = field(default=None, compare=False)  # by site, first order
    detail: Any = field(default=None, compare=False)  # the evaluator's own

    @property
    def rank(self) -> tuple[bool, int, float]:
        """The key that sorts outcomes, best first."""
        return (self.value is None, self.unsolved, self.value or 0.0)


# Yields one outcome for each candidate, in order, as soon as it is known.
Evaluator = Callable[[Sequence[Candidate]], Iterable[Outcome]]
