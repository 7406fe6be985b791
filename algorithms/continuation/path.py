"""Pseudo-arclength steps along the solutions of n equations in n + 1 unknowns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Solve = Callable[[Vector], Vector]

_TOLERANCE = 1e-9  # of the last correction, after which far less is left
_MOST_ITERATIONS = 10
_SHORTEST = 1e-7
_LEAST_COSINE = 0.98  # between one tangent and the next
_CORNER = 1e-5  # a bend that remains over so short a step is a corner


class Lost(Exception):
    """No solution was found where the path should be, as at a sharp corner."""


class Station(NamedTuple):
    """A solution, whose last entry is the parameter, and the unit direction in which to go on."""

    z: Vector
    tangent: Vector


@dataclass
class Path:
    """Lengths are measured after scaling the unknowns by `weights`."""

    residual: Callable[[Vector], Vector]
    # Factorises the Jacobian at a point, over one further row. None if that is singular.
    solver: Callable[[Vector, Vector], Solve | None]
    weights: Vector
    longest: float
    length: float = 0.0  # of the next step

    def start(self, guess: Vector) -> Station | None:
        """The solution at the guess's parameter, facing the way in which that grows."""
        self.length = self.longest / 4
        return self.correct(guess, np.eye(1, len(guess), len(guess) - 1)[0], iterations=50)

    def step(self, here: Station) -> Station:
        """The next station. Raises Lost if the path cannot be followed."""
        while self.length > _SHORTEST:
            there = self.along(here, self.length)
            if there and (
                self.inner(here.tangent, there.tangent) > _LEAST_COSINE or self.length < _CORNER
            ):
                self.length = min(1.5 * self.length, self.longest)
                return there
            self.length /= 2
        self.length = 10 * _CORNER
        return self._round_corner(here)

    def along(self, here: Station, length: float) -> Station | None:
        """The solution that lies `length` ahead, if it is near the straight line."""
        guess = here.z + length * here.tangent
        there = self.correct(guess, here.tangent)
        reach = max(length, 10 * _CORNER) if length > _CORNER else 100 * _CORNER
        return there if there and self.norm(there.z - guess) <= reach else None

    def between(self, here: Station, there: Station, share: float, heading: Vector) -> Station:
        """The solution at a share of the chord, in the plane across `heading`. Raises Lost."""
        if (station := self.correct(here.z + share * (there.z - here.z), heading)) is None:
            raise Lost
        return station

    def correct(
        self, guess: Vector, heading: Vector, iterations: int = _MOST_ITERATIONS
    ) -> Station | None:
        """The solution in the plane through `guess` across `heading`, facing the same side."""
        z = guess
        for _ in range(iterations):
            residual, solve = self.residual(z), self._bordered(z, heading)
            if solve is None or not np.isfinite(residual).all():
                return None
            change = solve(np.append(residual, 0.0))
            z = z - change
            if np.abs(change).max() <= _TOLERANCE * max(1, np.abs(z).max()):
                return Station(z, self._tangent(solve, len(z)))
        return None

    def inner(self, first: Vector, second: Vector) -> float:
        """The scaled inner product."""
        return float((first * self.weights) @ (second * self.weights))

    def norm(self, vector: Vector) -> float:
        """The scaled length."""
        return float(np.linalg.norm(vector * self.weights))

    def _round_corner(self, here: Station) -> Station:
        """Where a limit bends the path back, go on along the equations that hold beyond it."""
        beyond = here.z + _CORNER * here.tangent
        if (solve := self._bordered(beyond, here.tangent)) is None:
            raise Lost
        turned = self._tangent(solve, len(beyond))
        for heading in (-turned, turned):
            there = self.along(Station(beyond, heading), self.length)
            if there and self.inner(there.tangent, here.tangent) > -1 + 1e-6:  # not the way back
                return there
        raise Lost

    def _bordered(self, z: Vector, heading: Vector) -> Solve | None:
        return self.solver(z, heading * self.weights**2)

    def _tangent(self, solve: Solve, size: int) -> Vector:
        tangent = solve(np.eye(1, size, size - 1)[0])
        return tangent / self.norm(tangent)
