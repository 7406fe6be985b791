"""The objective `decay`: how fast the slowest swing mode dies out."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from optplace._studies.tune.objectives.judge import Seen, Verdict
from optplace.cases import InputError
from optplace.formulations.modal.modes import (
    SLOWEST_SWING_HZ,
    SWINGS,
    Complexes,
    damping_ratio,
    frequency_hz,
)
from optplace.formulations.network import Floats

_RINGS_BELOW = 0.3  # a slower oscillation counts only under this damping
_MOST_LOST = 0.01  # what a control mode may lose of its damping, unless it keeps the next
_SAFE_DAMPING = 0.05


class Decay:
    """Roots are matched one to one with those before, so that no swing escapes by changing."""

    def __init__(self, seen: Seen) -> None:
        swings = [mode.eigenvalue for mode in seen.given.modes if mode.kind in SWINGS]
        if not swings:
            raise InputError(
                f"decay: {seen.given.case.name} has no swing mode; `modes` lists what it has."
            )
        self._before = before = seen.before
        self._swung = np.isin(before, swings)
        self._floors = np.minimum(damping_ratio(before) - _MOST_LOST, _SAFE_DAMPING)

    def __call__(self, parameters: Floats, roots: Complexes, slopes: Complexes | None) -> Verdict:
        """Each root that counts is a piece."""
        counts = self._counts(roots)
        growth = roots.real[counts]
        return Verdict(
            -float(growth.max()), growth, None if slopes is None else slopes.real[counts]
        )

    def _counts(self, roots: Complexes) -> Any:
        distance = np.abs(self._before[:, None] - roots)
        old, new = linear_sum_assignment(distance**2)
        damping = damping_ratio(roots)
        counts = (frequency_hz(roots) >= SLOWEST_SWING_HZ) | (damping < _RINGS_BELOW)
        still_control = (self._before.imag > 0)[old] & ~self._swung[distance.argmin(axis=0)][new]
        counts[new[still_control & (damping[new] >= self._floors[old])]] = False
        counts[new[self._swung[old]]] = True
        counts |= roots.real >= 0
        return counts if counts.any() else ~counts  # a reduced plant may hold no swing
