"""A DAE with a parameter, and one of its equilibria."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, vstack
from scipy.sparse.linalg import splu

from optplace.algorithms.continuation.path import Solve, Vector

Roots = NDArray[np.complex128]

_ROUNDING = 1e-10  # of a root's size


def _nothing() -> casadi.SX:
    return casadi.SX(0, 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Equations:
    """x' = f(x, y, parameter) and 0 = g(x, y, parameter), as CasADi SX columns."""

    x: Any
    y: Any = field(default_factory=_nothing)
    parameter: Any
    f: Any
    g: Any = field(default_factory=_nothing)
    # Constants of the dynamics that are solved for along the curve, and an equation for each.
    adjusted: Any = field(default_factory=_nothing)
    anchors: Any = field(default_factory=_nothing)
    margins: Mapping[str, Any] = field(default_factory=dict)  # each is zero at a limit
    floor: Any = 1.0  # the curve ends where this falls below zero
    reduce: Callable[[Vector], Vector] | None = None  # takes roots that do not count out of A

    @cached_property
    def sizes(self) -> list[int]:
        """Where y, the adjusted constants and the parameter begin among the unknowns."""
        return np.cumsum([part.numel() for part in (self.x, self.y, self.adjusted)]).tolist()  # type: ignore[no-any-return]

    def residual(self, z: Vector) -> Vector:
        """f, g and the anchors."""
        return np.array(self._functions[0](z).nonzeros())

    def jacobian(self, z: Vector) -> csr_array:
        """Their derivative by all the unknowns."""
        return csr_array(self._functions[1](z).sparse())

    def solver(self, z: Vector, border: Vector) -> Solve | None:
        """Solves with the Jacobian over one further row, unless that is singular."""
        try:
            return splu(csc_array(vstack([self.jacobian(z), csr_array(border[None])]))).solve
        except RuntimeError:
            return None

    def watched(self, z: Vector) -> Vector:
        """The floor, then the margins."""
        return np.array(self._functions[2](z).nonzeros())

    @cached_property
    def _functions(self) -> list[casadi.Function]:
        z = casadi.vertcat(self.x, self.y, self.adjusted, self.parameter)
        rows = casadi.densify(casadi.vertcat(self.f, self.g, self.anchors))
        if (self.f.numel(), rows.numel()) != (self.x.numel(), z.numel() - 1):
            raise ValueError("expected one equation for each unknown, and one parameter")
        watched = casadi.densify(casadi.vertcat(casadi.SX(self.floor), *self.margins.values()))
        return [
            casadi.Function("dae", [z], [out]) for out in (rows, casadi.jacobian(rows, z), watched)
        ]


class Equilibrium:
    """A solution, with the roots of A = f_x - f_y inv(g_y) g_x."""

    def __init__(self, equations: Equations, z: Vector) -> None:
        self.x, self.y, self.adjusted, (parameter,) = np.split(z, equations.sizes)
        self.parameter = float(parameter)
        self._equations, self._z = equations, z

    def __repr__(self) -> str:
        return f"<{'stable' if self.stable else 'unstable'} equilibrium at {self.parameter:.6g}>"

    @cached_property
    def jacobian(self) -> csr_array:
        """The derivative of (f, g) by (x, y)."""
        size = len(self.x) + len(self.y)
        return csr_array(self._equations.jacobian(self._z)[:size, :size])

    def state_matrix(self) -> Vector:
        """A, before `reduce`."""
        jacobian, states = self.jacobian, len(self.x)
        a = jacobian[:states, :states].toarray()
        if len(self.y):
            a -= jacobian[:states, states:] @ self._factors().solve(
                jacobian[states:, :states].toarray()
            )
        return np.asarray(a)

    @cached_property
    def roots(self) -> Roots:
        """The eigenvalues of A, rightmost first."""
        a, reduce = self.state_matrix(), self._equations.reduce
        roots = np.linalg.eigvals(reduce(a) if reduce else a).astype(complex)
        return roots[np.argsort(-roots.real, kind="stable")]

    @property
    def growth(self) -> Vector:
        """The roots' real parts less rounding, largest first, so that an undamped pair is quiet."""
        return np.sort(self.roots.real - _ROUNDING * np.abs(self.roots))[::-1]

    @property
    def stable(self) -> bool:
        """Whether no root grows."""
        return not (self.growth > 0).any()

    def unreduced_roots(self, xi: float) -> Roots:
        """The roots with xi y' = ±g for 0 = g, by the sign that makes g_y's trace negative."""
        matrix, states = self.jacobian.toarray(), len(self.x)
        matrix[states:] *= (-1 if np.trace(matrix[states:, states:]) > 0 else 1) / xi
        return np.sort_complex(np.linalg.eigvals(matrix))[::-1]

    @cached_property
    def _determinant(self) -> tuple[float, float]:
        """The sign of g_y's determinant, and the logarithm of its size."""
        if not len(self.y):
            return 1.0, 0.0
        try:
            factors = self._factors()
        except RuntimeError:
            return 0.0, 0.0
        pivots = factors.U.diagonal()
        sign = np.prod(np.sign(pivots)) * _parity(factors.perm_r) * _parity(factors.perm_c)
        return float(sign), float(np.log(np.abs(pivots)).sum())

    def determinant_over(self, other: "Equilibrium") -> float:
        """The determinant of g_y, as a multiple of that at another equilibrium."""
        (sign, size), (other_sign, other_size) = self._determinant, other._determinant
        return float(sign * other_sign * np.exp(np.clip(size - other_size, -600, 600)))

    def _factors(self) -> Any:
        return splu(csc_array(self.jacobian[len(self.x) :, len(self.x) :]))


def _parity(permutation: NDArray[np.intp]) -> int:
    from scipy.sparse.csgraph import connected_components

    size = len(permutation)
    graph = csr_array((np.ones(size), (np.arange(size), permutation)), (size, size))
    return int((-1) ** (size - connected_components(graph, directed=False)[0]))
