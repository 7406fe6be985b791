"""Locates what happens between two neighbouring stations of a path."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq

from optplace.algorithms.continuation.equations import Equations, Equilibrium
from optplace.algorithms.continuation.path import Lost, Path, Station

_BESIDE = 1e-5  # of a step: how far from a singularity the other roots can be trusted
_ON_THE_AXIS = 1e-5


@dataclass(frozen=True)
class Event:
    """`kind` is hopf, saddle-node, singularity-induced, nose (the parameter turns) or limit."""

    kind: str
    equilibrium: Equilibrium
    root: complex | None = None  # the one that crosses the axis
    name: str = ""  # of a limit

    @property
    def parameter(self) -> float:
        """Where it happens."""
        return self.equilibrium.parameter

    @property
    def frequency_hz(self) -> float:
        """Of a Hopf point's oscillation; else 0."""
        return abs((self.root or 0).imag) / (2 * math.pi)


class Stretch:
    """The path from one station to the next, by a share from 0 to 1 of the chord between them."""

    def __init__(self, equations: Equations, path: Path, here: Station, there: Station) -> None:
        self._equations, self._path, self._ends = equations, path, (here, there)
        self._stations = {0.0: here, 1.0: there}
        self.at = cache(lambda share: Equilibrium(equations, self._station(share).z))

    def find(self, measure: Callable[[float], float], low: float = 0.0, high: float = 1.0) -> float:
        """The share at which a measure changes sign."""
        try:
            return float(brentq(measure, low, high, xtol=1e-12))
        except (Lost, RuntimeError):  # the ends of a corner's stretch all but coincide
            return high

    def end_at_floor(self) -> float:
        """The share at which the curve meets its floor, or 1."""
        return self._crossing(0) if self._watched(1.0)[0] < 0 else 1.0

    def events(self, first: Equilibrium, end: float) -> list[Event]:
        """All up to the share `end`, in order. `first` is the equilibrium at 0."""
        found = [*self._limits(end), *self.nose(end)]
        spans = [(0.0, first, end)]
        if self.at(end).determinant_over(first) < 0:
            share = self.find(lambda s: self.at(s).determinant_over(first), high=end)
            before, after = max(share - _BESIDE, 0.0), min(share + _BESIDE, end)
            # So near the singularity that nothing else differs, yet A can be formed.
            regular = self.at(share + 1e-4 * (before - share))
            found.append((share, Event("singularity-induced", regular)))
            spans = [(0.0, first, before), (after, self.at(after), end)]
        for low, start, high in spans:
            found += self._crossings(low, start, high)
        return [event for _, event in sorted(found, key=lambda each: each[0])]

    def _crossings(
        self, low: float, start: Equilibrium, high: float
    ) -> Iterator[tuple[float, Event]]:
        """The k-th largest real part is continuous, and changes sign if the count passes k."""
        counts = sorted(int((each.growth > 0).sum()) for each in (start, self.at(high)))
        order = counts[0]
        while order < counts[1]:
            share = self.find(partial(self._growth, order), low, high)
            roots = self.at(share).roots
            root = complex(roots[order])
            if abs(root.real) > _ON_THE_AXIS * max(1, abs(root)):  # it jumped, at a limit
                beyond = self.at(min(share + _BESIDE, high)).roots
                root = complex(max(root, beyond[order], key=lambda each: each.real))
            root = complex(root.real, abs(root.imag))
            yield share, Event("hopf" if root.imag else "saddle-node", self.at(share), root)
            order += 2 if root.imag else 1

    def _growth(self, order: int, share: float) -> float:
        return float(self.at(share).growth[order])

    def _limits(self, end: float) -> Iterator[tuple[float, Event]]:
        before, after = self._watched(0.0), self._watched(end)
        for index in np.flatnonzero((before > 0) & (after <= 0)).tolist():
            if index:
                share, name = self._crossing(index, end), list(self._equations.margins)[index - 1]
                yield share, Event("limit", self.at(share), name=name)

    def nose(self, end: float) -> Iterator[tuple[float, Event]]:
        """The point at which the parameter turns, if it does."""

        def rising(share: float) -> float:
            return float(self._station(share).tangent[-1])

        if rising(0.0) * rising(end) < 0:
            share = self.find(rising, high=end)
            yield share, Event("nose", self.at(share))

    def _crossing(self, index: int, end: float = 1.0) -> float:
        return self.find(lambda share: self._watched(share)[index], high=end)

    def _watched(self, share: float) -> np.ndarray:
        watched = self._equations.watched(self._station(share).z)
        watched[1:] -= 1e-9  # a margin stays at zero once its limit holds
        return watched

    def _station(self, share: float) -> Station:
        if share not in self._stations:
            here, there = self._ends
            chord = there.z - here.z
            heading = chord / self._path.norm(chord)
            self._stations[share] = self._path.between(here, there, share, heading)
        return self._stations[share]
