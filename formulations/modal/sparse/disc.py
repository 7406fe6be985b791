"""All the roots in a disc, by Arnoldi's iteration on (centre - A)^-1.

It works on a block of vectors, since a block of b finds at most b copies of a repeated root, and
it widens the block whenever it has found that many. ARPACK has no blocks, and seeks a number of
roots where here the radius is given.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.sparse.pencil import Pencil

_CONVERGED = 1e-9
_ROUGH = 1e-3
_DOUBT = 0.1  # how much nearer than its unconverged estimate a root is taken to be, at most
_SPARE = 0.7  # of the distance to that estimate, a disc claims so much without being asked
_COPY = 1e-7
_SPENT = 1e-12  # what is left of a vector that the basis already spans
_FEW_STEPS, _FIRST_STEPS, _MOST_STEPS = 4, 8, 90
_WIDE = 10  # a block of so many vectors makes each step dear


class Disc(NamedTuple):
    """`roots` are all those within the radius. The `rough` ones are estimates beyond it."""

    centre: complex
    radius: float
    roots: Complexes
    rough: Complexes


def disc_about(
    pencil: Pencil, centre: complex, radius: float, block: int, rng: np.random.Generator
) -> Disc:
    """The disc is smaller than asked if it holds too many roots, and may be larger."""
    space = _Krylov(pencil, centre, rng)
    space.widen(block)
    steps, taken = _FIRST_STEPS if block < _WIDE else _FEW_STEPS, 0
    while True:
        for _ in range(steps):
            space.step()
        taken += steps
        values, errors = space.ritz()
        roots, distances = centre - 1 / values, 1 / np.abs(values)
        found = errors < _CONVERGED
        copies = (np.abs(values[:, None] - values[found]) < _COPY / distances[:, None]).sum(axis=1)
        crowded = found & (copies >= space.block) & (space.block > 0)
        nearest = distances / (1 + np.minimum(errors, _DOUBT)) * (1 - _ROUGH)
        known = float(nearest[~found | crowded].min(initial=np.inf))
        if (crowded & (nearest <= radius)).any():
            space.widen(space.block)
            steps, taken = _FEW_STEPS, 0
        elif known > radius or taken >= _MOST_STEPS:
            known = min(known, max(radius * (1 + _ROUGH), _SPARE * known))
            inside = distances < known
            return Disc(centre, known, roots[inside], roots[~inside & (errors < _ROUGH)])
        else:
            steps = max(taken // 4, _FEW_STEPS if space.block < _WIDE else 1)


class _Krylov:
    """Orthonormal rows V, with T V[:done] = H' V. The rows after `done` are the next block."""

    def __init__(self, pencil: Pencil, centre: complex, rng: np.random.Generator) -> None:
        self._solve, self._size, self._rng = pencil.at(centre).solve, pencil.size, rng
        self._basis, self._h = np.empty((0, pencil.size), complex), np.empty((0, 0), complex)
        self._done = self._rows = 0

    @property
    def block(self) -> int:
        return self._rows - self._done

    def widen(self, by: int) -> None:
        self._append(self._random(by))

    def step(self) -> None:
        if self.block:
            block = slice(self._done, self._rows)
            weights = self._append(self._solve(self._basis[block].T).T)
            self._h[: self._rows, block], self._done = weights.T, block.stop

    def ritz(self) -> tuple[Complexes, np.ndarray]:
        """The estimates of T's eigenvalues, and their residuals relative to them."""
        done = self._done
        values, vectors = scipy.linalg.eig(self._h[:done, :done], check_finite=False)
        values[values == 0] = np.finfo(float).eps ** 2
        residuals = np.linalg.norm(self._h[done : self._rows, :done] @ vectors, axis=0)
        return values, residuals / np.abs(values)

    def _random(self, count: int) -> Complexes:
        return self._rng.standard_normal((count, 2 * self._size)).view(complex)

    def _append(self, rows: Complexes) -> Complexes:
        """Extend the basis to span these rows, and return their coordinates in it."""
        old, most = self._rows, self._rows + len(rows)
        if most > len(self._basis):
            basis = np.empty((2 * most + 32, self._size), complex)
            basis[:old] = self._basis[:old]
            self._basis, self._h = basis, np.pad(self._h, (0, len(basis) - len(self._h)))
        weights, sizes = np.zeros((len(rows), most), complex), np.linalg.norm(rows, axis=1)
        rows, weights[:, :old] = self._without(rows, 0)
        for row, weight, size in zip(rows[:, None], weights, sizes, strict=True):
            rest, weight[old : self._rows] = self._without(row, old)
            if np.linalg.norm(rest) < _ROUGH * np.linalg.norm(row):  # rounding is left in it
                rest, again = self._without(rest, 0)
                weight[: self._rows] += again[0]
            if self._rows < self._size:
                weight[self._rows] = np.linalg.norm(rest)
                if weight[self._rows].real <= _SPENT * size:
                    rest, weight[self._rows] = self._without(self._random(1), 0)[0], 0
                self._basis[self._rows] = rest / np.linalg.norm(rest)
                self._rows += 1
        return weights[:, : self._rows]

    def _without(self, rows: Complexes, start: int) -> tuple[Complexes, Complexes]:
        """Gram and Schmidt's step against the basis from `start` on, taken twice."""
        basis = self._basis[start : self._rows]
        weights = np.zeros((len(rows), len(basis)), complex)
        for _ in range(2 if len(basis) else 0):
            part = _times(rows.conj(), basis.T).conj()
            rows, weights = rows - _times(part, basis), weights + part
        return rows, weights


def _times(rows: Complexes, matrix: Complexes) -> Complexes:
    """BLAS copies the matrix for a product of two, which a few rows do not repay."""
    return np.array([row @ matrix for row in rows]) if len(rows) < 4 else rows @ matrix
