"""A small stand-in for a large plant, as some loops see it.

The weak modes that the loops reach best are kept exactly, and the other weak modes are held still.
All that is well damped is fitted to its frequency response.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optplace.formulations.dynamics.controller import washed_out
from optplace.formulations.modal.fitting import Terms, fitted, peaks, refitted
from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes, damping_ratio
from optplace.formulations.modal.open_loop import OpenLoop
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.weak_part import in_region

_FELT = 1e-2  # a resonance, as a share of the response
_WEAKEST_KEPT = 6  # however little the loops reach them
_NEAR_IN_DAMPING = 0.05


class Detail(NamedTuple):
    """How much of a plant is kept."""

    weak_below: float  # a damping ratio; a sparse plant has its own
    size: int  # multiplies the number of states
    tolerance: float  # of the fit, as a share of its largest Hankel singular value

    def most_modes(self, loops: int) -> int:
        """Of those that are kept exactly."""
        return self.size * (26 + 2 * loops)

    def most_fitted(self, loops: int) -> int:
        """Of the states that stand for all that is well damped."""
        return self.size * (20 + 8 * loops)


DETAILS = (Detail(0.3, 1, 1e-6), Detail(0.5, 2, 1e-7), Detail(0.8, 3, 1e-8))
FINEST = Detail(1.0, 5, 1e-9)  # stands for a sparse plant itself


def reduced(
    plant: LinearPlant,
    inputs: Sequence[int],
    outputs: Sequence[int],
    washout_s: float,
    detail: Detail,
) -> tuple[OpenLoop, Complexes]:
    """What stands for `open_loop`, and its fitted poles, which are not the plant's own."""
    inputs, outputs = list(inputs), list(outputs)
    lags_s = plant.lags_s[inputs]
    names, points = plant.names(outputs, inputs), plant.points

    def filters(s: Complexes) -> Complexes:
        """Each input's lag, times the washout that all outputs have."""
        phasors = Phasors(s[:, None])
        return np.asarray(phasors.lag("device", washed_out(phasors, 1, washout_s), lags_s))

    weak = weak_terms(plant, inputs, outputs, detail.weak_below)
    weak = weak._replace(b=weak.b * filters(weak.poles))
    order = _by_importance(weak)
    most = detail.most_modes(len(inputs)) if inputs else 0
    moving, still = weak.only(order[:most]), weak.only(order[most:])
    direct = plant.linear.d(*names) * (lags_s == 0)
    rest = plant.response(outputs, inputs) * filters(points)[:, None] - direct
    # A mode that is held still leaves a damped twin, as loops have most gain far above it.
    twins = still._replace(poles=1j * still.poles.imag - np.abs(still.poles))
    fit = _fit(plant, rest - weak.at(points) + twins.at(points), detail)
    terms = Terms(*map(np.concatenate, zip(moving, fit, strict=True)))
    held = np.concatenate([still.poles, still.poles[still.poles.imag > 0].conj()])
    return OpenLoop(*terms.real(), direct, held), fit.poles


def weak_terms(plant: LinearPlant, inputs: list[int], outputs: list[int], below: float) -> Terms:
    """The modes under this damping, or all those of a sparse plant, as exact terms."""
    weak = (damping_ratio(plant.roots) < below) | bool(plant.weak)
    weak[0] = True
    modes = plant.modes[: weak.sum()]
    left, right = np.array([m.left for m in modes]), np.transpose([m.right for m in modes])
    # The eigenvectors of a repeated eigenvalue need not be biorthogonal.
    b = np.linalg.solve(left @ right, plant.reached(left, inputs))
    return Terms(plant.roots[weak], np.asarray(b, complex), plant.seen(right, outputs).T)


def _by_importance(weak: Terms) -> np.ndarray:
    """The weakest modes, then those that are both near them and moved most by some loop."""
    reach = np.abs(weak.b * weak.c) / np.maximum(np.abs(weak.poles), 1e-3)[:, None]
    share = (reach / np.maximum(reach.max(axis=0), 1e-300)).max(axis=1, initial=0)
    damping = damping_ratio(weak.poles).clip(0)
    importance = share / (damping - damping.min() + _NEAR_IN_DAMPING)
    importance[:_WEAKEST_KEPT] = np.inf
    return np.argsort(-importance, kind="stable")


def _fit(plant: LinearPlant, response: Complexes, detail: Detail) -> Terms:
    """Terms with this response at the plant's points, none of which is among its weak modes."""
    points, most = plant.points, detail.most_fitted(response.shape[1])
    terms = fitted(points, response, detail.tolerance, most)
    damping = damping_ratio(terms.poles)
    if not plant.weak:  # the response has no weak pole, so one in the fit is an artefact
        return terms.only(damping > detail.weak_below / 2)
    # Modes lie just beyond those that are known, so a pole may be real and yet misplaced.
    below = plant.weak.below
    kept = (damping > below) | (peaks(terms, response) > _FELT)
    least = np.maximum(np.abs(damping), below * in_region(terms.poles))
    poles = np.abs(terms.poles) * (-least + 1j * np.sqrt(1 - least**2) * (terms.poles.imag > 0))
    if (damping > below).all():
        return terms
    return refitted(terms._replace(poles=poles).only(kept), points, response)
