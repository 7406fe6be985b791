"""What every search is given: a space of candidates and a way to evaluate them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, product
from math import comb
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

    @cached_property
    def size(self) -> int:
        """The number of placements: the coefficient of x^count in the product of (1 + sites x)."""
        ways = Counter({0: 1})  # by the number of sites placed so far
        for sites, alike in Counter(Counter(self.groups).values()).items():
            before, ways = ways, Counter()
            for taken in range(min(alike, self.count) + 1):
                choices = comb(alike, taken) * sites**taken
                for placed, earlier in before.items():
                    if placed + taken <= self.count:
                        ways[placed + taken] += earlier * choices
        return ways[self.count]

    def __iter__(self) -> Iterator[Candidate]:
        """Every placement, once."""
        members: dict[int, list[int]] = {}
        for site, group in enumerate(self.groups):
            members.setdefault(group, []).append(site)
        for chosen in combinations(members.values(), self.count):
            for sites in product(*chosen):
                yield Candidate(tuple(sorted(sites)))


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
