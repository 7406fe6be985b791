"""The zero roots of an island's free angle and frequency, found and removed by their structure.

With nothing to hold it, an island can turn as a whole, and with no damping or governor it can
also speed up as a whole. Only those two motions are tested, so a slow root of any other kind is
never taken for one of them.
"""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from optplace.formulations.modal.implicit import ImplicitMatrix
from optplace.formulations.network import Floats

_ROUNDING = 1e-9  # of a row's largest entry
# What the power flow's mismatch leaves in a row that should be empty, as a lone machine's speed has
# under a load of constant power.
_MISMATCH = 1e-9
_SINGULAR = 1e-14
_REFINEMENTS = 3


class Rotors(NamedTuple):
    """The indices of the angles and the speeds of one island's machines among the states."""

    angles: list[int]
    speeds: list[int]


class FreeMotions:
    """`basis` has a column for each free motion, with 1 at that motion's entry of `pivots`."""

    def __init__(self, basis: Floats, pivots: Sequence[int]) -> None:
        self.basis, self.pivots = basis, list(pivots)
        self.kept = np.setdiff1d(np.arange(len(basis)), self.pivots)

    @classmethod
    def of(cls, a: Floats | ImplicitMatrix, islands: Sequence[Rotors]) -> "FreeMotions":
        """The motions that the state matrix leaves free."""
        rotors = [state for angles, speeds in islands for state in angles + speeds]
        rest = np.setdiff1d(np.arange(len(a)), rotors)
        columns, pivots = [], []
        for angles, speeds in islands:
            turn = _completed(a, rest, angles, np.zeros(len(a)))
            if turn is None:
                continue
            columns.append(turn)
            pivots.append(angles[0])
            drift = _completed(a, rest, speeds, _entry(a, angles[0], speeds[0]) * turn)
            if drift is not None:
                columns.append(drift)
                pivots.append(speeds[0])
        return cls(np.reshape(columns, (len(pivots), len(a))).T, pivots)

    def relative(self, columns: Floats) -> Floats:
        """Vectors of states, measured from the pivots."""
        return np.asarray(columns[self.kept] - self.basis[self.kept] @ columns[self.pivots])

    def reduce(self, a: Floats) -> Floats:
        """The matrix that has all of A's eigenvalues but those of the free motions."""
        return self.relative(a[:, self.kept])


def _entry(a: Floats | ImplicitMatrix, row: int, column: int) -> float:
    return float((a.rows([row])[0] if isinstance(a, ImplicitMatrix) else a[row])[column])


def _completed(
    a: Floats | ImplicitMatrix, rest: np.ndarray, ones: list[int], image: Floats
) -> Floats | None:
    """The v with A v = image that is 1 on `ones` and 0 on other rotor states, if there is one."""
    vector = np.zeros(len(a))
    vector[ones] = 1.0
    scale = _ROUNDING * (a.row_sizes if isinstance(a, ImplicitMatrix) else np.abs(a).max(axis=1))

    def holds() -> Any:
        return np.abs(a @ vector - image) <= scale * np.abs(vector).max() + _MISMATCH

    if not image.any():
        # A filter of an angle turns with it. That mostly spares a solve, which may be singular.
        rates = a @ vector
        for state in rest[~holds()[rest]].tolist():
            vector[state] = np.isclose(rates[state], -_entry(a, state, state), atol=0)
    if holds().all():
        return vector
    solve = a.solver(rest) if isinstance(a, ImplicitMatrix) else _solver(a[np.ix_(rest, rest)])
    for _ in range(_REFINEMENTS):  # high gains make the block ill-conditioned
        vector[rest] += solve((image - a @ vector)[rest])
    return vector if holds().all() else None


def _solver(matrix: Floats) -> Callable[[Floats], Any]:
    """Solves by LU, or by least squares where two integrators do one job and leave it singular."""
    scale = 1 / np.maximum(np.abs(matrix).max(axis=1, initial=0), np.finfo(float).tiny ** 0.5)
    scaled = scale[:, None] * matrix
    with warnings.catch_warnings(action="ignore", category=scipy.linalg.LinAlgWarning):
        factors = scipy.linalg.lu_factor(scaled)
    if np.abs(factors[0].diagonal()).min(initial=1) > _SINGULAR:
        return lambda right: scipy.linalg.lu_solve(factors, scale * right)
    return lambda right: scipy.linalg.lstsq(scaled, scale * right, cond=_SINGULAR)[0]
