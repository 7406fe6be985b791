"""From closed-loop eigenvalues to what a search minimises."""

import math

import numpy as np

from optplace._studies.tune.goal import Goal
from optplace.algorithms.problem import Gradients, Outcome
from optplace.formulations.modal.linear_filters import magnitudes, sensitivities
from optplace.formulations.modal.modes import Complexes, damping_ratio
from optplace.formulations.network import Floats

# An eigenvalue that counts from outside the band is held to more, so that leaving gains nothing.
_ESCAPE_HANDICAP = 0.005
_CLEARANCE = 1e-6  # the polish aims this far inside a limit, so that it ends on the right side
_ONE_HERTZ = 2j * math.pi


def health(eigenvalues: Complexes) -> Floats:
    """The damping ratio; but a real mode that grows goes on falling below -1, to show the way."""
    growth = np.maximum(eigenvalues.real, 0) * (eigenvalues.imag == 0)
    return np.asarray(damping_ratio(eigenvalues) - growth)


def effort(parameters: Floats, most_gain: Floats) -> Floats:
    """Each controller's gain at 1 Hz, as a share of the largest gain that it is allowed."""
    return magnitudes(_ONE_HERTZ, parameters) / most_gain


def effort_slopes(parameters: Floats, efforts: Floats) -> Floats:
    """[1, loop, 5]: the derivatives of the total effort's logarithm by the parameters'."""
    relative = sensitivities(_ONE_HERTZ, parameters).real
    return np.asarray((relative * efforts[:, None] / efforts.sum())[None])


def outcome(goal: Goal, lowest: float, damping: float, lost: float, spent: float) -> Outcome:
    """`lowest` is the least health that counts, `lost` the most by which a floor is broken."""
    if goal.target is None:
        return Outcome(-lowest, violation=lost, shown=damping)
    # Sacrificing a mode ranks below any miss of the target.
    missed = max(goal.target - lowest, 0.0)
    return Outcome(math.log(spent), int(lost > 0), violation=lost or missed, shown=damping)


class Spectrum:
    """One design's eigenvalues in all scenarios, one of each pair, with their floors."""

    def __init__(self, goal: Goal, eigenvalues: Complexes, floors: Floats) -> None:
        self._goal, self._eigenvalues = goal, eigenvalues
        self._counts = np.isnan(floors)
        handicap = np.where(self._counts, _ESCAPE_HANDICAP * ~goal.in_band(eigenvalues), floors)
        level = np.where(self._counts, health(eigenvalues), damping_ratio(eigenvalues))
        self._margin = level - handicap

    def outcome(self, spent: float) -> Outcome:
        """The design's outcome, without slopes."""
        counts, margin = self._counts, self._margin
        damping = float(damping_ratio(self._eigenvalues[counts]).min(initial=1.0))
        lowest, lost = margin[counts].min(initial=1.0), -margin[~counts].min(initial=0.0)
        return outcome(self._goal, float(lowest), damping, float(lost) + 0.0, spent)

    def health_slopes(self, eigenvalue_slopes: Complexes) -> Floats:
        """The derivatives of each eigenvalue's health, from those of the eigenvalue itself."""
        eigenvalues = self._eigenvalues[:, None, None]
        turning = (
            eigenvalues.imag
            * (eigenvalues.conj() * eigenvalue_slopes).imag
            / np.maximum(abs(eigenvalues), 1e-9) ** 3
        )
        real_and_growing = (eigenvalues.imag == 0) & (eigenvalues.real > 0)
        return np.asarray(turning - eigenvalue_slopes.real * real_and_growing)

    def slopes(self, by_genes: Floats, rows: int, spent: Floats) -> Gradients:
        """The `rows` weakest modes of each kind. `spent` is the row of the effort's logarithm."""
        table = np.column_stack([self._margin, by_genes])
        counted = _weakest(table[self._counts], rows)
        floors = _weakest(table[~self._counts], rows * (self._goal.band_hz is not None))
        if self._goal.target is None:
            pieces, limits = -counted, floors
        else:
            counted[:, 0] -= self._goal.target
            pieces, limits = spent[None], np.vstack([counted, floors])
        limits[:, 0] -= _CLEARANCE
        return Gradients(pieces, limits)


def _weakest(table: Floats, rows: int) -> Floats:
    """Always so many rows, lowest first; the padding is healthy and never moves."""
    padding = np.zeros((rows, table.shape[1]))
    padding[:, 0] = 2.0
    return np.vstack([table[np.argsort(table[:, 0])], padding])[:rows]
