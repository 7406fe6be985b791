"""A small stand-in for a large plant, as some loops see it.

The weak modes that the loops reach best are kept exactly, and the other weak modes are held still.
All that is well damped is fitted to its frequency response, by the quadrature-based balanced
truncation of Gosea, Gugercin and Beattie (SIAM J. Sci. Comput. 44, 2022).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

from optplace.formulations.dynamics.controller import washed_out
from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes, damping_ratio
from optplace.formulations.modal.open_loop import OpenLoop
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats

_POINTS: Complexes = np.asarray(1j * np.logspace(-2, 3, 60), complex)
_WEAKEST_KEPT = 6  # however little the loops reach them
_NEAR_IN_DAMPING = 0.05


class Detail(NamedTuple):
    """How much of a plant is kept."""

    weak_below: float  # a damping ratio
    size: int  # multiplies the number of states
    tolerance: float  # of the fit, as a share of its largest Hankel singular value

    def most_modes(self, loops: int) -> int:
        """Of those that are kept exactly."""
        return self.size * (26 + 2 * loops)

    def most_fitted(self, loops: int) -> int:
        """Of the states that stand for all that is well damped."""
        return self.size * (20 + 8 * loops)


DETAILS = (Detail(0.3, 1, 1e-6), Detail(0.5, 2, 1e-7), Detail(0.8, 3, 1e-8))


class _Terms(NamedTuple):
    """The sum of c[k] b[k] / (s - poles[k]) and its conjugate, over one pole of each pair."""

    poles: Complexes
    b: Complexes
    c: Complexes

    def only(self, chosen: np.ndarray) -> "_Terms":
        return _Terms(*(each[chosen] for each in self))

    def at(self, s: Complexes) -> Complexes:
        """[point, output, input]."""
        halves = np.where(self.poles.imag == 0, 0.5, 1.0)
        upper, lower = (
            ((halves / (at[:, None] - self.poles))[:, None] * self.c.T) @ self.b
            for at in (s, s.conj())
        )
        return np.asarray(upper + lower.conj())

    def real(self) -> tuple[Floats, Floats, Floats]:
        """A, B and C."""
        pairs = self.poles.imag != 0
        kept = np.concatenate([np.ones_like(pairs), pairs])
        decay, turn = np.diag(self.poles.real), np.diag(self.poles.imag)
        a = np.block([[decay, -turn], [turn, decay]])
        c = (1 + pairs) * self.c.T
        b = np.vstack([self.b.real, self.b.imag])
        return a[np.ix_(kept, kept)], b[kept], np.hstack([c.real, -c.imag])[:, kept]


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
    names = plant.names(outputs, inputs)

    def filters(s: Complexes) -> Complexes:
        """Each input's lag, times the washout that all outputs have."""
        phasors = Phasors(s[:, None])
        return np.asarray(phasors.lag("device", washed_out(phasors, 1, washout_s), lags_s))

    weak = _weak_terms(plant, inputs, outputs, detail.weak_below)
    weak = weak._replace(b=weak.b * filters(weak.poles))
    order = _by_importance(weak)
    most = detail.most_modes(len(inputs)) if inputs else 0
    moving, still = weak.only(order[:most]), weak.only(order[most:])
    direct = plant.linear.d(*names) * (lags_s == 0)
    rest = plant.linear.response(_POINTS, *names) * filters(_POINTS)[:, None] - direct
    # A mode that is held still leaves a damped twin, as loops have most gain far above it.
    twins = still._replace(poles=1j * still.poles.imag - np.abs(still.poles))
    fitted = _fit(rest - weak.at(_POINTS) + twins.at(_POINTS), detail)
    terms = _Terms(*map(np.concatenate, zip(moving, fitted, strict=True)))
    held = np.concatenate([still.poles, still.poles[still.poles.imag > 0].conj()])
    return OpenLoop(*terms.real(), direct, held), fitted.poles


def _weak_terms(plant: LinearPlant, inputs: list[int], outputs: list[int], below: float) -> _Terms:
    weak = damping_ratio(plant.roots) < below
    weak[0] = True
    modes = plant.modes[: weak.sum()]
    left, right = np.array([m.left for m in modes]), np.transpose([m.right for m in modes])
    # The eigenvectors of a repeated eigenvalue need not be biorthogonal.
    b = np.linalg.solve(left @ right, left @ plant.b[:, inputs])
    return _Terms(plant.roots[weak], np.asarray(b, complex), (plant.c[outputs] @ right).T)


def _by_importance(weak: _Terms) -> np.ndarray:
    """The weakest modes, then those that are both near them and moved most by some loop."""
    reach = np.abs(weak.b * weak.c) / np.maximum(np.abs(weak.poles), 1e-3)[:, None]
    share = (reach / np.maximum(reach.max(axis=0), 1e-300)).max(axis=1, initial=0)
    damping = damping_ratio(weak.poles).clip(0)
    importance = share / (damping - damping.min() + _NEAR_IN_DAMPING)
    importance[:_WEAKEST_KEPT] = np.inf
    return np.argsort(-importance, kind="stable")


def _fit(response: Complexes, detail: Detail) -> _Terms:
    """Well-damped terms with this response at the points."""
    loops = response.shape[1]
    by_output = np.abs(response).max(axis=(0, 2), initial=1e-300)
    by_input = np.abs(response / by_output[:, None]).max(axis=(0, 1), initial=1e-12)
    hankel, shifted, b, c = _loewner(response / by_output[:, None] / by_input)
    left, values, right = scipy.linalg.svd(hankel)
    order = min(np.sum(values > detail.tolerance * values[:1]), detail.most_fitted(loops))
    root = np.sqrt(values[:order])
    left, right = (left[:, :order] / root).T, right[:order].T / root
    poles, vectors = np.linalg.eig(left @ shifted @ right)
    b, c = np.linalg.solve(vectors, left @ b) * by_input, (c @ right @ vectors).T * by_output
    # The response has no weak pole, so one in the fit is an artefact.
    sound = (poles.imag >= 0) & (damping_ratio(poles) > detail.weak_below / 2)
    return _Terms(poles.astype(complex), b, c).only(sound)


def _loewner(response: Complexes) -> tuple[Floats, Floats, Floats, Floats]:
    """E, A, B and C of a system that has this response, weighted as its Gramians would be."""
    count, loops = len(_POINTS) // 2, response.shape[1]
    size = 2 * count * loops
    (s, left), (z, right) = (
        [np.concatenate([each[half::2], each[half::2].conj()]) for each in (_POINTS, response)]
        for half in (0, 1)
    )
    to_real = np.kron([[1, 1], [-1j, 1j]], np.eye(count))
    rows, columns = to_real * np.sqrt(np.abs(s)), to_real * np.sqrt(np.abs(z))

    def divided(first: np.ndarray, second: np.ndarray) -> Floats:
        differences = (first[:, None] - second) / (z - s[:, None])[..., None, None]
        blocks = np.einsum("pi,ijkl,qj->pkql", rows, differences, columns, optimize=True)
        return np.asarray(blocks.real.reshape(size, size))

    return (
        divided(left, right),
        divided(s[:, None, None] * left, z[:, None, None] * right),
        np.einsum("pi,ikl->pkl", rows, left).real.reshape(size, loops),
        np.einsum("qj,jkl->kql", columns, right).real.reshape(loops, size),
    )
