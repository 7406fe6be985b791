"""Linear solves with a matrix whose sparsity pattern and ordering are worked out once."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import SuperLU, splu

from optplace.formulations.network import Floats, Ints

Mask = NDArray[np.bool_]
Solver = Callable[[Floats], Floats]  # of one right side, or of one in each row


def sparse_order(nodes: int, starts: Ints, ends: Ints) -> Ints:
    """A graph's nodes in minimum-degree order. Each edge is given in both directions."""
    edges = csc_array((np.ones(len(starts)), (starts, ends)), (nodes, nodes))
    dominant = csc_array(edges + (len(starts) + 1.0) * eye_array(nodes))
    factors = splu(dominant, "MMD_AT_PLUS_A", 0.0, 1, 1, {"SymmetricMode": True})
    return np.argsort(factors.perm_c)


class Pattern:
    """Where a square matrix has entries. Repeated ones add up, and the diagonal is complete."""

    def __init__(self, rows: Ints, columns: Ints, order: Ints) -> None:
        self.rows, self.columns, self.order = rows, columns, order
        self._position = np.argsort(order)
        size = len(order)
        keys = self._position[columns] * size + self._position[rows]
        keys, self._slot = np.unique(keys, return_inverse=True)
        self._column, self._row = np.array(np.divmod(keys, size), np.int32)
        self._starts = np.searchsorted(self._column, np.arange(size + 1)).astype(np.int32)
        self._diagonal = np.flatnonzero(self._row == self._column)

    def fits(self, rows: Ints, columns: Ints) -> bool:
        """Whether these are its entries."""
        return np.array_equal(rows, self.rows) and np.array_equal(columns, self.columns)

    def solve(
        self, values: Floats, free: Mask, right: Floats, transpose: Literal["N", "T"] = "N"
    ) -> Floats:
        """Solve within the `free` rows and columns, with zeros elsewhere; NaN if it is singular."""
        return self.solver(values, free, transpose)(right)

    def solver(self, values: Floats, free: Mask, transpose: Literal["N", "T"] = "N") -> Solver:
        """`solve` for any right side, from one factorisation."""
        if (factors := self._factors(values, free)) is None:
            return _singular
        free = free[self.order]

        def solve(right: Floats) -> Floats:
            ordered = (right.take(self.order, -1) * free).T
            # SciPy's stubs lack the second argument.
            solution = factors.solve(ordered, transpose)  # type: ignore[call-overload]
            return np.asarray(solution.T.take(self._position, -1))

        return solve

    def quick_solver(self, values: Floats, free: Mask) -> Solver:
        """A `solver` that takes longer to make, and about half as long to use.

        SuperLU calls BLAS for each bus's small block of L, but runs through U in a plain loop. So
        each factor becomes the U of a factorisation of its own.
        """
        if (factors := self._factors(values, free)) is None:
            return _singular
        lower, upper = (
            splu(csc_array(each), "NATURAL", 0.0, 1, 1, {"SymmetricMode": True})
            for each in (factors.L.T, factors.U)
        )
        rows, columns = self.order[np.argsort(factors.perm_r)], factors.perm_c[self._position]
        kept = free[rows].astype(float)

        def solve(right: Floats) -> Floats:
            half = lower.solve((right.take(rows, -1) * kept).T, "T")  # type: ignore[call-overload]
            return np.asarray(upper.solve(half).T.take(columns, -1))

        return solve

    def _factors(self, values: Floats, free: Mask) -> "SuperLU[np.float64] | None":
        free, size = free[self.order], len(free)
        data = np.bincount(self._slot, values) * (free[self._row] & free[self._column])
        data[self._diagonal[~free]] = 1.0
        matrix = csc_array((data, self._row, self._starts), (size, size))
        try:
            # A grid's factors are too sparse for supernodes and panels to pay.
            return splu(matrix, "NATURAL", diag_pivot_thresh=1e-3, relax=1, panel_size=1)
        except RuntimeError:
            return None


def _singular(right: Floats) -> Floats:
    return np.full(right.shape, np.nan)


def corrected(solve: Solver, free: Mask, at: Ints, change: Floats) -> Solver:
    """The solver once `change` is added in the rows and columns `at`, by Woodbury's identity."""
    change, at = change[free[at]][:, free[at]], at[free[at]]
    if not len(at):
        return solve
    units = np.zeros((len(at), len(free)))
    units[np.arange(len(at)), at] = 1.0
    responses = solve(units)
    weights = np.linalg.solve(np.eye(len(at)) + change @ responses[:, at].T, change)

    def solve_changed(right: Floats) -> Floats:
        solution = solve(right)
        return np.asarray(solution - weights @ solution[at] @ responses)

    return solve_changed
