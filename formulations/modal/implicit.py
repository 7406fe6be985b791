"""A state matrix that is applied through the DAE's sparse Jacobian, and never formed."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from optplace.formulations.network import Floats, Ints

_PROBES = 8
_LEAK = 1e-6  # 1/s: keeps the factors regular where two integrators do one job


class ImplicitMatrix:
    """A = f_x - f_y inv(g_y) g_x. The states lead in the `jacobian`, and `gy` is factorised."""

    def __init__(self, jacobian: csr_array, states: int, gy: Any) -> None:
        self.jacobian, self._states, self._gy = jacobian, states, gy
        self._by_states, self._by_rest = jacobian[:, :states], jacobian[:states, states:]

    def __len__(self) -> int:
        return self._states

    def __matmul__(self, columns: Any) -> Any:
        return self._by_states[: len(self)] @ columns + self._by_rest @ self.following(columns)

    def following(self, columns: Any) -> Any:
        """How the algebraic variables follow these motions of the states."""
        return -self._solved(self._by_states[len(self) :] @ columns, "N")

    def weighing(self, columns: Any) -> Any:
        """The algebraic equations' weights that go with these weights of the states' rates."""
        return -self._solved(self._by_rest.T @ columns, "T")

    def rows(self, indices: Sequence[int]) -> Floats:
        """Some of its rows."""
        units = np.equal.outer(np.arange(len(self)), indices).astype(float)
        return np.asarray((self._by_states.T @ np.vstack([units, self.weighing(units)])).T)

    @cached_property
    def row_sizes(self) -> Floats:
        """An estimate of each row's norm, from its products with random vectors."""
        probes = np.random.default_rng(0).standard_normal((len(self), _PROBES))
        return np.asarray(np.sqrt(np.mean((self @ probes) ** 2, axis=1)))

    def solver(self, among: Ints) -> Callable[[Floats], Any]:
        """Solves with the block of these states, closely enough to refine on."""
        kept = np.concatenate([among, np.arange(len(self), self.jacobian.shape[0])])
        leak = diags_array(_LEAK * (kept < len(self)))
        factors = splu(csc_array(self.jacobian[kept][:, kept] - leak))

        def leaky(right: Floats) -> Any:
            return factors.solve(np.pad(right, (0, len(kept) - len(among))))[: len(among)]

        def solve(right: Floats) -> Any:
            first = leaky(right)
            return first + _LEAK * leaky(first)  # which cancels its part in a null space

        return solve

    def _solved(self, right: Any, trans: str) -> Any:
        if np.iscomplexobj(right):
            return self._solved(right.real, trans) + 1j * self._solved(right.imag, trans)
        return self._gy.solve(right, trans)
