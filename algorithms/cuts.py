"""Lower bounds on placements, and the untried placement whose largest bound is least."""

from collections.abc import Collection
from math import inf

import numpy as np

from .problem import Candidate, Space
from .shortlist import Floats, Indices, shortlist

SHORTLIST_PER_CUT = 8  # early cuts overturn any list, so it starts short
LONGEST_SHORTLIST = 2048


class Cuts:
    """Each cut says that f(S) ≥ constant - Σ worth[S].

    Only a shortlist is kept up to date. Cuts never lower a bound, so the placements left off it
    stay at or above `_floor`, and it is drawn up anew only when its own best has passed that.
    """

    def __init__(self, space: Space) -> None:
        self._space = space
        self._constants: list[float] = []
        self._worths: list[Floats] = []
        self._sites: Indices = np.empty((0, space.count), dtype=np.intp)
        self._bounds: Floats = np.empty(0)
        self._floor = -inf

    def __len__(self) -> int:
        return len(self._constants)

    def add(self, solved: Candidate, value: float, worth: Floats) -> None:
        """Add the cut through a solved placement."""
        constant = value + float(worth[list(solved.sites)].sum())
        self._constants.append(constant)
        self._worths.append(np.array(worth, dtype=np.float64))
        self._bounds = np.maximum(self._bounds, constant - worth[self._sites].sum(axis=1))

    def most_promising(
        self, target: float, tried: Collection[Candidate]
    ) -> tuple[Candidate, float] | None:
        """The untried placement of least bound, if that is under `target`, which never rises."""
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
                return candidate, least
            self._bounds[row] = inf

    def _draw_up(self, target: float, tried: int) -> None:
        length = tried + min(SHORTLIST_PER_CUT * len(self), LONGEST_SHORTLIST)
        self._sites, self._bounds, self._floor = shortlist(
            self._space, np.array(self._constants), np.array(self._worths), length, target
        )
