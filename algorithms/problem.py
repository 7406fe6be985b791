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

Rank = tuple[bool, int, float, float]


class Candidate(NamedTuple):
    """A set of sites, as ascending indices into the space, and each one's genes in [0, 1]."""

    sites: tuple[int, ...] = ()
    genes: tuple[tuple[float, ...], ...] = ()
    sloped: bool = False  # asks the evaluator for `Outcome.slopes`


@dataclass(frozen=True)
class Space:
    """Sets of `count` sites, no two from one group. `groups[i]` is the group of site i."""

    groups: tuple[int, ...]
    count: int
    genes: int = 0  # real numbers that go with each site
    # Promising candidates that add sites to a partial one, the most promising first.
    propose: Callable[[Candidate], list[Candidate]] | None = None

    @property
    def sites_are_fixed(self) -> bool:
        """Whether every site is taken, so that only genes are searched."""
        return len(self.groups) == self.count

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


class Gradients(NamedTuple):
    """The value as the largest of smooth pieces, and limits that must not fall below zero.

    Each array has a row for each piece or limit: its size, then its derivative by every gene.
    """

    pieces: NDArray[np.float64]
    limits: NDArray[np.float64]


@dataclass(frozen=True)
class Outcome:
    """An evaluation. A failure ranks last; then `unsolved`, `violation` and `value` decide."""

    value: float | None  # None: the evaluation failed
    unsolved: int = 0
    estimated_benefit: NDArray[np.float64] | None = field(default=None, compare=False)  # by site
    detail: Any = field(default=None, compare=False)  # the evaluator's own
    violation: float = 0.0  # of the limits
    shown: float | None = None  # stands for the value in a search's history
    slopes: Gradients | None = field(default=None, compare=False)
    figures: tuple[float, ...] = ()  # for a front: its two objectives, both minimised

    @property
    def rank(self) -> Rank:
        """The key that sorts outcomes, best first."""
        return (self.value is None, self.unsolved, self.violation, self.value or 0.0)


# Yields one outcome for each candidate, in order, as soon as it is known.
Evaluator = Callable[[Sequence[Candidate]], Iterable[Outcome]]
