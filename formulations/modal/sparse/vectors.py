"""Estimated roots made exact, with their left and right vectors, by inverse iteration."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse.csgraph import connected_components

from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.sparse.pencil import Pencil

_TOGETHER = 1e-6  # roots this close, relative to their size, share one iteration
_AT_ZERO = 1e-9
_ASIDE = 1e-3  # of that closeness: the shift keeps off the root, where the factors would fail
_RESIDUAL = 1e-10
_MOST_STEPS = 12


def closeness(roots: Any) -> Any:
    """The distance within which two estimates may be of one root."""
    return _TOGETHER * np.abs(roots) + _AT_ZERO


def clusters(roots: Complexes) -> list[Complexes]:
    """The roots in groups that are apart from each other."""
    count, labels = connected_components(np.abs(roots[:, None] - roots) < closeness(roots))
    return [roots[labels == label] for label in range(count)]


def eigentriples(
    pencil: Pencil, cluster: Complexes, rng: np.random.Generator
) -> Iterator[tuple[complex, Complexes, Complexes]]:
    """Root, left and right vector for each estimate that is borne out; of a pair, the upper.

    The copies of a repeated root get independent vectors, each left one blind to the other rights.
    """
    near, real = float(closeness(cluster).max()), not cluster.imag.any()
    shift = (cluster.real if real else cluster).mean().item() + _ASIDE * near
    factors = pencil.at(shift)
    right, left = rng.standard_normal((2, pencil.size, len(cluster))).astype(type(shift))
    image = factors.solve(right)
    for step in range(_MOST_STEPS):
        right, left = _orthonormal(image), _orthonormal(factors.solve_transposed(left))
        image = factors.solve(right)
        values, mix = np.linalg.eig(right.conj().T @ image)
        errors = np.linalg.norm(image @ mix / values - right @ mix, axis=0)
        if step and errors.max() < _RESIDUAL:
            break
    roots = shift - 1 / values
    spread = np.linalg.inv(right.conj().T @ image) - np.mean(1 / values) * np.eye(len(values))
    if np.abs(spread).max() < _ASIDE * near:
        # Any mix of a repeated root's vectors is one too. Take those that each have a state alone.
        own = scipy.linalg.qr(right.T, mode="r", pivoting=True)[-1][: len(values)]
        roots, mix = roots.real if real else roots, np.linalg.inv(right[own])
    right = right @ mix
    left = left @ np.linalg.pinv(right.T @ left)
    gaps = np.abs(roots[:, None] - cluster).min(axis=1)
    borne_out = (gaps < near) & (errors < _RESIDUAL**0.5)
    for index in np.flatnonzero(borne_out & (roots.imag >= 0)):
        yield complex(roots[index]), left[:, index], right[:, index]


def _orthonormal(columns: Complexes) -> Complexes:
    return np.asarray(scipy.linalg.qr(columns, mode="economic", check_finite=False)[0])
