"""The matrix sE - J of a linearised DAE, which is singular at its roots, and its sparse factors."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, diags_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from optplace.formulations.modal.modes import Complexes

# A grid's factors have hardly any dense blocks, so SuperLU's panels would only cost time.
_SUPERLU: dict[str, Any] = {"diag_pivot_thresh": 0.01, "relax": 1, "panel_size": 1}


class Pencil:
    """E is 1 for the `moving` variables and 0 for the rest. Every s has the same ordering."""

    def __init__(self, jacobian: csr_array, moving: NDArray[np.bool_]) -> None:
        self.size = int(moving.sum())
        largest = np.maximum(abs(jacobian).max(axis=1).toarray().ravel(), moving)
        scale = 1 / np.where(largest > 0, largest, 1.0)
        matrix = csr_array(diags_array(scale) @ jacobian)
        pattern = csc_array(abs(matrix) + len(moving) * eye_array(len(moving)))
        order = np.argsort(splu(pattern, "MMD_AT_PLUS_A", **_SUPERLU).perm_c)
        self._jacobian: Any = csc_array(matrix[order][:, order])
        self._rates: Any = csc_array(diags_array((scale * moving)[order]))
        self._states, self._scale = np.argsort(order)[moving], scale[moving, None]

    def at(self, s: complex) -> "Factors":
        """The factors at a point, which are real if it is a float. RuntimeError at a root."""
        return Factors(self, splu(s * self._rates - self._jacobian, "NATURAL", **_SUPERLU))


class Factors:
    """The LU factors of a pencil at one s."""

    def __init__(self, pencil: Pencil, lu: Any) -> None:
        self._states, self._scale, self._lu = pencil._states, pencil._scale, lu

    def solve(self, columns: Complexes) -> Complexes:
        """(sI - A)^-1 columns."""
        return self._solved(self._scale * columns, "N")

    def solve_transposed(self, columns: Complexes) -> Complexes:
        """(sI - A)^-T columns."""
        return np.asarray(self._scale * self._solved(columns, "T"))

    def log_determinant(self) -> complex:
        """Of sI - A, but for a constant and for whole turns of its phase."""
        swaps = _swaps(self._lu.perm_r[np.argsort(self._lu.perm_c)])
        pivots = self._lu.U.diagonal()
        return complex(np.log(np.abs(pivots)).sum(), np.angle(pivots).sum() + math.pi * (swaps % 2))

    def _solved(self, columns: Complexes, trans: str) -> Complexes:
        whole = np.zeros((self._lu.shape[0], columns.shape[1]), columns.dtype, order="F")
        whole[self._states] = columns
        return np.asarray(self._lu.solve(whole, trans)[self._states])


def _swaps(permutation: NDArray[np.int32]) -> int:
    """How many exchanges make a permutation: its length less its cycles."""
    size = len(permutation)
    graph = csr_array((np.ones(size), permutation, np.arange(size + 1)), (size, size))
    return size - int(connected_components(graph, connection="strong")[0])
