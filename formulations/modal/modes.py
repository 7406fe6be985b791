"""Eigenvalues with their eigenvectors, and what those say about an oscillation."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, cast

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from optplace.formulations.dynamics.inverters.inverter import INVERTER
from optplace.formulations.modal.free_motion import FreeMotions
from optplace.formulations.network import Floats

Complexes = NDArray[np.complex128]

_ROUNDING = 1e-11
_TINY = np.finfo(float).tiny
# Rotor angles, and speeds too, take at least this part in an electromechanical mode.
_ELECTROMECHANICAL_SHARE = 0.1
SLOWEST_SWING_HZ = 0.1
_HIGHEST_INTER_AREA_HZ = 0.85
SWINGS = ("inter-area", "local")  # the kinds of electromechanical mode


def damping_ratio(eigenvalues: Any) -> Any:
    """-real / modulus: 1 for a real root that decays, -1 for one that grows, 0 at the origin."""
    return -np.real(eigenvalues) / np.maximum(np.abs(eigenvalues), _TINY)


def frequency_hz(eigenvalues: Any) -> Any:
    """The frequency at which an eigenvalue oscillates."""
    return np.abs(np.imag(eigenvalues)) / (2 * math.pi)


def decays(eigenvalues: Any) -> Any:
    """Whether an eigenvalue lies left of the imaginary axis by more than rounding."""
    return np.real(eigenvalues) < -_ROUNDING * np.maximum(np.abs(eigenvalues), 1)


@dataclass(frozen=True, eq=False, repr=False)
class Mode:
    """A real eigenvalue, or the upper one of a conjugate pair."""

    eigenvalue: complex
    right: Complexes
    left: Complexes
    states: list[str]

    def __repr__(self) -> str:
        return f"<{self.kind} mode: {self.frequency_hz:.3f} Hz, damping {self.damping:.4f}>"

    @property
    def frequency_hz(self) -> float:
        """0 for a real eigenvalue."""
        return float(frequency_hz(self.eigenvalue))

    @property
    def damping(self) -> float:
        """The damping ratio, as a fraction."""
        return float(damping_ratio(self.eigenvalue)) + 0.0  # never -0.0

    @cached_property
    def participation(self) -> dict[str, float]:
        """Each state's participation factor, largest first. They add up to 1."""
        return largest_parts(self, len(self.states))

    @cached_property
    def shape(self) -> dict[str, complex]:
        """The machines' speeds in this mode, with the largest at 1. Empty if none moves."""
        speeds = {
            name: entry
            for name, entry in zip(self.states, self.right.tolist(), strict=True)
            if name.startswith("speed@")
        }
        largest = max(speeds.values(), key=abs, default=0)
        if abs(largest) < _ROUNDING * np.abs(self.right).max():
            return {}
        return {name: entry / largest for name, entry in speeds.items()}

    @cached_property
    def kind(self) -> str:
        """`inter-area` or `local` if the rotors swing in it, else `control`.

        It is `inverter` if inverter plants take a larger part than all else.
        """
        shares = _shares(self)
        inverters, angles, speeds = (shares[each] for each in _families(tuple(self.states)))
        if inverters.sum() > 0.5:
            return INVERTER
        speeds = np.sort(speeds)[::-1]
        if (
            self.frequency_hz < SLOWEST_SWING_HZ
            or min(angles.sum(), speeds.sum()) < _ELECTROMECHANICAL_SHARE
        ):
            return "control"
        several = len(speeds) > 1 and speeds[1] > 0.05 * speeds[0]
        return "inter-area" if several and self.frequency_hz < _HIGHEST_INTER_AREA_HZ else "local"


def largest_parts(mode: Mode, most: int) -> dict[str, float]:
    """The head of a mode's `participation`, which on a large grid is long to build."""
    shares = _shares(mode)
    order = np.argsort(-shares, kind="stable")[:most]
    return dict(
        zip(map(mode.states.__getitem__, order.tolist()), shares[order].tolist(), strict=True)
    )


def _shares(mode: Mode) -> Floats:
    factors = np.abs(mode.left * mode.right)
    if not factors.any():  # a defective eigenvalue's can all vanish
        factors = np.abs(mode.right)
    return np.asarray(factors / factors.sum())


@lru_cache(maxsize=4)
def _families(states: tuple[str, ...]) -> list[NDArray[np.bool_]]:
    """Which states are inverter plants', rotor angles and speeds."""
    return [np.char.startswith(states, each) for each in (f"{INVERTER}.", "angle@", "speed@")]


def modes_of(a: Floats, free: FreeMotions, states: list[str]) -> list[Mode]:
    """All modes but the free motions, least damped first, with eigenvectors over all states."""
    if not len(free.kept):
        return []
    eigenvalues, lefts, rights = cast(Any, scipy.linalg.eig(free.reduce(a), left=True))
    return over_all_states(eigenvalues, lefts.conj(), rights, a[free.pivots], free, states)


def over_all_states(
    eigenvalues: Complexes,
    lefts: Complexes,
    rights: Complexes,
    pivot_rows: Floats,
    free: FreeMotions,
    states: list[str],
) -> list[Mode]:
    """The modes that these eigenvectors of `free.reduce(A)` stand for, given A[free.pivots]."""
    # Rounding would give a zero root any damping, and pair two such roots up.
    eigenvalues = np.where(np.abs(eigenvalues) < _ROUNDING, 0j, eigenvalues)
    upper = np.flatnonzero(eigenvalues.imag >= 0)
    upper = upper[np.lexsort((-eigenvalues.real[upper], damping_ratio(eigenvalues[upper])))]
    eigenvalues, lefts, rights = eigenvalues[upper], lefts[:, upper], rights[:, upper]
    left, right = np.zeros((2, len(states), len(eigenvalues)), complex)
    left[free.kept], right[free.kept] = lefts, rights
    left[free.pivots] = -free.basis[free.kept].T @ lefts
    # The share of the free motions in each mode: (eigenvalue - N)^-1 drive, where N^2 = 0.
    drive, coupling = pivot_rows @ right, pivot_rows @ free.basis
    inverse = np.divide(1, eigenvalues, out=np.zeros_like(eigenvalues), where=eigenvalues != 0)
    right += free.basis @ (drive * inverse + coupling @ drive * inverse**2)
    return [Mode(*each, states) for each in zip(eigenvalues.tolist(), right.T, left.T, strict=True)]
