"""The root locus of one damping loop, with all the others closed.

With its gain times k, the roots solve 1 = (k - 1) T(s), where T is what comes back of a signal
added to the controller's output. T is a sum over the closed loop's modes, so Aberth's iteration
follows the roots from there, and no further eigenvalue problem is solved.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from optplace.cases.dynamics import Controller
from optplace.formulations.dynamics.controller import shaped
from optplace.formulations.modal.fitting import fitted
from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.reduction import FINEST, weak_terms
from optplace.formulations.network import Floats

_MOST_BRANCHES = 80
_STILL = 1e-7  # a residue, in 1/s, whose root does not visibly move
_ITERATIONS = 40
_TOLERANCE = 1e-6
_MODAL_ERROR = 1e-3
_PROBES = np.array([3j, 12j])
_FASTEST = 1e30


class LoopModes(NamedTuple):
    """T(s) = direct + the sum of residue / (s - pole)."""

    poles: Complexes
    residues: Complexes
    direct: float

    @classmethod
    def of_pairs(cls, poles: Complexes, residues: Complexes, direct: float) -> "LoopModes":
        """From the real poles and the upper one of each pair."""
        paired = poles.imag > 0
        return cls(
            np.append(poles, poles[paired].conj()),
            np.append(residues, residues[paired].conj()),
            direct,
        )

    def at(self, s: Complexes) -> Complexes:
        """T at these points."""
        return np.asarray(self.direct + 1 / (s[:, None] - self.poles) @ self.residues)

    def locus(self, factors: Floats) -> Complexes:
        """[factor, branch]: the roots that the loop moves most; NaN where one was not found.

        The factors on the gain start at 1, and lead away from it in small steps.
        """
        sway = np.abs(self.residues) / np.maximum(np.abs(self.poles.real), _STILL)
        moving = np.flatnonzero(np.abs(self.residues) > _STILL)
        moving = moving[np.argsort(-sway[moving], kind="stable")[:_MOST_BRANCHES]]
        start = roots = self.poles[moving]
        path = [start]
        for extra in factors[1:] - 1:
            guess = roots if path[1:] else start + extra * self.residues[moving]
            # Off the real axis, or two real roots could never meet and leave it.
            found, settled = self._solved(guess + 1e-3j * np.abs(guess - start), start, extra)
            _, order = linear_sum_assignment(np.abs(roots[:, None] - found) ** 2)
            roots = found[order]
            path.append(np.where(settled[order], roots, np.nan))
        return np.array(path)

    def _solved(
        self, roots: Complexes, start: Complexes, extra: float
    ) -> tuple[Complexes, NDArray[np.bool_]]:
        """The roots near these, and whether each settled. They left the poles `start`."""
        roots, open_ = roots.copy(), np.ones(len(roots), bool)
        with np.errstate(all="ignore"):
            for _ in range(_ITERATIONS):
                at = roots[open_, None]
                near = 1 / (at - self.poles)
                value = 1 - extra * (self.direct + near @ self.residues)
                others = np.where(at == roots, 0, 1 / (at - roots))
                pull = (1 / (at - start) - others).sum(axis=1)
                step = value / (extra * near**2 @ self.residues + value * pull)
                roots[open_] -= np.where(np.isfinite(step), step, 0)
                open_[open_] = ~(np.abs(step) < _TOLERANCE * (1 + np.abs(at[:, 0])))
                if not open_.any():
                    break
        return roots, ~open_


def loop_modes(plant: LinearPlant, loops: Sequence[Controller]) -> list[LoopModes | None]:
    """For the plant's controllers, in the order of its inputs; None where T has no modal form."""
    if not loops:
        return []
    if plant.weak:
        return [*sampled_loops(plant, loops)]
    poles = plant.roots
    right, left = (np.array([getattr(m, side) for m in plant.modes]) for side in ("right", "left"))
    direct = np.diag(plant.linear.d(plant.outputs, plant.inputs))
    exact = plant.linear.response(_PROBES, plant.outputs, plant.inputs)
    found: list[LoopModes | None] = []
    with np.errstate(all="ignore"):  # a controller's own pole may be a root, which cannot move
        through = (right @ plant.c.T) * (left @ plant.b) / (left * right).sum(axis=1)[:, None]
        for index, loop in enumerate(loops):
            own = shaped(Phasors(poles), loop, 1) * through[:, index]
            own = np.where(np.isfinite(own), own, 0)
            at_once = float(shaped(Phasors(_FASTEST), loop, 1) * direct[index])
            modal = LoopModes.of_pairs(poles, own, at_once)
            true = shaped(Phasors(_PROBES), loop, 1) * exact[:, index, index]
            error = np.abs(modal.at(_PROBES) - true).max()
            found.append(modal if error < _MODAL_ERROR * np.abs(true).max() else None)
    return found


def sampled_loops(plant: LinearPlant, loops: Sequence[Controller]) -> list[LoopModes]:
    """The weak modes are exact, and the rest is fitted to the whole closed system's response."""
    every, points = list(range(len(loops))), plant.points
    weak = weak_terms(plant, every, every, 1.0)
    response, direct = plant.response(every, every), plant.linear.d(*plant.names(every, every))
    found = []
    for index, loop in enumerate(loops):
        at_once = float(shaped(Phasors(_FASTEST), loop, 1) * direct[index, index])
        own = shaped(Phasors(weak.poles), loop, weak.b[:, index] * weak.c[:, index])
        exact = LoopModes.of_pairs(weak.poles, own, at_once)
        rest = shaped(Phasors(points), loop, response[:, index, index]) - exact.at(points)
        poles, b, c = fitted(points, rest[:, None, None], FINEST.tolerance, len(points))
        found.append(
            LoopModes.of_pairs(np.append(weak.poles, poles), np.append(own, b * c), at_once)
        )
    return found
