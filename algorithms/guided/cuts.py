"""Lower bounds on placements, and the untried placement whose largest bound is least."""

from collections.abc import Collection
from math import inf

import numpy as np

from optplace.algorithms.guided.shortlist import Floats, Indices, shortlist
from optplace.algorithms.problem import Candidate, Space
from optplace.algorithms.statistics import noise_of

SHORTLIST_PER_CUT = 8  # early cuts overturn any list, so it starts short
LONGEST_SHORTLIST = 2048
DISTRUST = 3  # a cut's margin over its worst known error: the solved placements are only a sample


class Cuts:
    """Each cut says that f(S) ≥ constant - Σ benefit[S], less a margin once a value has belied it.

    Only a shortlist is kept up to date. New cuts never lower a bound, so the placements left off it
    stay at or above `_floor`, and it is drawn up anew only when its own best has passed that, or
    when a margin grows.
    """

    _sites: Indices
    _bounds: Floats
    _floor: float

    def __init__(self, space: Space) -> None:
        self._space = space
        self._constants: Floats = np.empty(0)
        self._benefits: list[Floats] = []
        self._errors: Floats = np.empty(0)  # the most that each cut lies above a known value
        self._known: list[tuple[list[int], float]] = []  # sites, and their value plus noise
        self._drop_shortlist()

    def __len__(self) -> int:
        return len(self._constants)

    def check(self, solved: Candidate, value: float) -> bool:
        """Hold every cut, now and later, against this value. False if one so far lies above it."""
        sites, ceiling = list(solved.sites), value + noise_of(value)
        self._known.append((sites, ceiling))
        errors = self._constants - [benefit[sites].sum() for benefit in self._benefits] - ceiling
        if (errors > self._errors).any():
            self._errors = np.maximum(self._errors, errors)
            self._drop_shortlist()
        return not (errors > 0).any()

    def add(self, solved: Candidate, value: float, benefit: Floats) -> None:
        """Add the cut through a solved placement."""
        constant = value + float(benefit[list(solved.sites)].sum())
        error = max([0.0, *(constant - benefit[sites].sum() - top for sites, top in self._known)])
        self._constants = np.append(self._constants, constant)
        self._errors = np.append(self._errors, error)
        self._benefits.append(np.array(benefit, dtype=np.float64))
        bounds = constant - DISTRUST * error - benefit[self._sites].sum(axis=1)
        self._bounds = np.maximum(self._bounds, bounds)

    def bound(self, placement: Candidate) -> float:
        """The largest of a placement's bounds."""
        benefits = [benefit[list(placement.sites)].sum() for benefit in self._benefits]
        return float((self._constants - DISTRUST * self._errors - benefits).max())

    def most_promising(self, target: float, tried: Collection[Candidate]) -> Candidate | None:
        """The untried placement of least bound, if that is under `target`."""
        while True:
            least = float(self._bounds.min(initial=inf))
            if min(least, self._floor) >= target:
                return None
            if least > self._floor:
                self._draw_up(target, len(tried))
                continue
            row = self._bounds.argmin()
            candidate = Candidate(tuple(sorted(self._sites[row].tolist())))
            if candidate not in tried:
                return candidate
            self._bounds[row] = inf

    def _drop_shortlist(self) -> None:
        self._sites = np.empty((0, self._space.count), dtype=np.intp)
        self._bounds = np.empty(0)
        self._floor = -inf

    def _draw_up(self, target: float, tried: int) -> None:
        length = tried + min(SHORTLIST_PER_CUT * len(self), LONGEST_SHORTLIST)
        constants = self._constants - DISTRUST * self._errors
        self._sites, self._bounds, self._floor = shortlist(
            self._space, constants, np.array(self._benefits), length, target
        )
