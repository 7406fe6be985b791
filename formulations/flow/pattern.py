"""Linear solves with a matrix whose sparsity pattern and ordering are worked out once."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import splu

from optplace.formulations.network import Floats, Ints

Mask = NDArray[np.bool_]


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

    def solve(
        self, values: Floats, free: Mask, right: Floats, transpose: Literal["N", "T"] = "N"
    ) -> Floats:
        """Solve within the `free` rows and columns, with zeros elsewhere; NaN if it is singular."""
        return self.solver(values, free, transpose)(right)

    def solver(
        self, values: Floats, free: Mask, transpose: Literal["N", "T"] = "N"
    ) -> Callable[[Floats], Floats]:
        """`solve` for any right side, from one factorisation."""
        free, size = free[self.order], len(free)
        data = np.bincount(self._slot, values) * (free[self._row] & free[self._column])
        data[self._diagonal[~free]] = 1.0
        matrix = csc_array((data, self._row, self._starts), (size, size))
        try:
            # A grid's factors are too sparse for supernodes and panels to pay.
            factors = splu(matrix, "NATURAL", diag_pivot_thresh=1e-3, relax=1, panel_size=1)
        except RuntimeError:
            return lambda right: np.full(size, np.nan)

        def solve(right: Floats) -> Floats:
            # SciPy's stubs lack the second argument.
            solution = factors.solve(right[self.order] * free, transpose)  # type: ignore[call-overload]
            return np.asarray(solution[self._position])

        return solve
