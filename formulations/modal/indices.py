"""How well each of a plant's inputs can move a mode, and each output can see it."""

import numpy as np
import scipy.linalg

from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes, Mode
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats, Ints


def controllability(plant: LinearPlant, mode: Mode) -> Floats:
    """|w b| for each input. An eigenvector's scale is arbitrary, so the largest is made 1."""
    return _by_largest(np.abs(mode.left @ _through_lags(plant, mode)))


def observability(plant: LinearPlant, mode: Mode) -> Floats:
    """|c v| for each output, with the largest made 1."""
    return _by_largest(np.abs(plant.c @ mode.right))


def residues(plant: LinearPlant, mode: Mode, inputs: Ints, outputs: Ints) -> Complexes:
    """The residue of each pair of an input and an output, given by their indices."""
    reach = mode.left @ _through_lags(plant, mode) / (mode.left @ mode.right)
    return np.asarray(reach[inputs] * (plant.c @ mode.right)[outputs])


def singular_values(plant: LinearPlant, mode: Mode) -> Floats:
    """The least singular value of [root I - A, b] for each input, from one decomposition."""
    a = plant.linear.a
    left, values, _ = scipy.linalg.svd(mode.eigenvalue * np.eye(len(a)) - a)
    weights = np.abs(left.conj().T @ _through_lags(plant, mode)) ** 2
    # Adding b b* lifts the least eigenvalue of M M* to the root of the secular equation
    # that lies below the next one.
    squares = values[:, None] ** 2
    low, high = (np.full(weights.shape[1], squares[end, 0]) for end in (-1, -2))
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(100):
            middle = (low + high) / 2
            below = 1 + (weights / (squares - middle)).sum(axis=0) < 0
            low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray(np.sqrt(low))


def _through_lags(plant: LinearPlant, mode: Mode) -> Complexes:
    return np.asarray(Phasors(mode.eigenvalue).lag("device", plant.b, plant.lags_s))


def _by_largest(values: Floats) -> Floats:
    return np.asarray(values / (values.max() or 1.0))
