"""What each electromechanical mode becomes when controllers are added."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from optplace.formulations.modal.modes import SWINGS, Complexes, Mode
from optplace.formulations.network import Floats

_DISTANCE_WEIGHT = 0.5  # nearness only decides between modes that look alike


class Pair(NamedTuple):
    """One mode, before and after."""

    before: Mode
    after: Mode

    @property
    def frequency_shift(self) -> float:
        """As a share of the frequency before."""
        return self.after.frequency_hz / self.before.frequency_hz - 1


def paired(before: Sequence[Mode], after: Sequence[Mode], least: float = 0.0) -> list[Pair]:
    """Each electromechanical mode, in order, with a mode of its own that is most like it.

    Two modes are alike if their shapes are parallel and the same rotors take part in both.
    A mode is left out if its likeness, from 0 to 1, is under `least`.
    """
    swings = [mode for mode in before if mode.kind in SWINGS]
    heirs = [mode for mode in after if mode.shape]
    if not swings or not heirs:
        return []
    likeness = swing_likeness(swings, heirs)
    rows, columns = linear_sum_assignment(likeness, maximize=True)
    return [
        Pair(swings[row], heirs[column])
        for row, column in zip(rows, columns, strict=True)
        if likeness[row, column] >= least
    ]


def swing_likeness(before: Sequence[Mode], after: Sequence[Mode]) -> Floats:
    """[before, after], from 0 to 1, of modes that have a shape."""
    shapes = np.abs(_shapes(before).conj() @ _shapes(after).T) ** 2
    overlap = np.sqrt(_participation(before)) @ np.sqrt(_participation(after)).T
    old, new = (np.array([mode.eigenvalue for mode in each]) for each in (before, after))
    distance = np.abs(old[:, None] - new) / (np.abs(old[:, None]) + np.abs(new))
    return np.asarray(shapes * overlap * (1 - _DISTANCE_WEIGHT * distance))


def rotor_parts(mode: Mode) -> dict[str, float]:
    """The participation factor of each machine's angle and speed together, by its name."""
    machines = [name.partition("@")[2] for name in mode.states if name.startswith("speed@")]
    factors = mode.participation
    return {name: factors[f"angle@{name}"] + factors[f"speed@{name}"] for name in machines}


def _shapes(modes: Sequence[Mode]) -> Complexes:
    shapes = np.array([list(mode.shape.values()) for mode in modes])
    return np.asarray(shapes / np.linalg.norm(shapes, axis=1, keepdims=True))


def _participation(modes: Sequence[Mode]) -> Floats:
    return np.array([list(rotor_parts(mode).values()) for mode in modes])
