"""Which eigenvalues count towards the objective, and how far the others may fall."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optplace._studies.tune.objectives.table import LOWEST_DAMPING, TuningObjective
from optplace.formulations.modal.modes import Complexes, damping_ratio, frequency_hz
from optplace.formulations.network import Floats

_MOST_LOST = 0.01
_SAFE_DAMPING = 0.05
_STILL = 2e-3  # of an eigenvalue's size


@dataclass(frozen=True)
class Goal:
    """The lowest damping, in `band_hz` if that is given: maximised, or brought to `target`."""

    band_hz: tuple[float, float] | None
    target: float | None
    spare: float = 0.0  # raises the floors
    objective: TuningObjective = LOWEST_DAMPING  # another has neither band nor target

    def in_band(self, eigenvalues: Complexes) -> Any:
        """Whether each eigenvalue lies in the band."""
        low, high = self.band_hz or (0, np.inf)
        return (low <= frequency_hz(eigenvalues)) & (frequency_hz(eigenvalues) <= high)

    def floors(self, before: Complexes, after: Complexes) -> Floats:
        """The least damping allowed to each eigenvalue `after`; NaN for one that counts instead.

        One outside the band is excused only as the successor of an oscillation that was outside
        before, and each of those has one successor. So a mode that leaves the band still counts.
        """
        if self.band_hz is None:
            return np.full(len(after), np.nan)
        distance = np.abs(before[:, None] - after)
        floors = self._matched(before, after, distance, distance**2)
        if (damping_ratio(after) < floors).any():
            # Least squares passes one long move along a chain of modes, and would so blame a design
            # for a weak mode that it never touched.
            still = distance < _STILL * np.abs(after)
            cost = distance**2 - still * distance.max() ** 2
            floors = self._matched(before, after, distance, cost)
        return floors

    def _matched(
        self, before: Complexes, after: Complexes, distance: Floats, cost: Floats
    ) -> Floats:
        from scipy.optimize import linear_sum_assignment

        floors, (old, new) = np.full(len(after), np.nan), linear_sum_assignment(cost)
        outside = ~self.in_band(before)
        weak_or_swinging = (before.imag > 0) | (before.real >= 0)
        excused = (outside & weak_or_swinging)[old] & outside[distance.argmin(axis=0)][new]
        excused &= ~self.in_band(after)[new]
        allowed = np.minimum(damping_ratio(before) - _MOST_LOST, _SAFE_DAMPING) + self.spare
        floors[new[excused]] = allowed[old[excused]]
        return floors

    def value(self, before: Complexes, after: Complexes) -> float:
        """The lowest damping of the eigenvalues that count; 1 if none does."""
        return float(damping_ratio(after[np.isnan(self.floors(before, after))]).min(initial=1.0))

    def sacrificed(self, before: Complexes, after: Complexes) -> Complexes:
        """The eigenvalues outside the band that have lost more than they may."""
        return np.asarray(after[damping_ratio(after) < self.floors(before, after) - 1e-9])
