"""How well each of a plant's inputs can move a mode, and each output can see it."""

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import LinearOperator, eigs

from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes, Mode
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats, Ints

_BESIDE = 1e-7  # 1/s from the root, where the factors would be singular
_INPUTS_AT_ONCE = 200
_LEAST_FOUND = 12  # singular values of a sparse plant


def controllability(plant: LinearPlant, mode: Mode) -> Floats:
    """|w b| for each input. An eigenvector's scale is arbitrary, so the largest is made 1."""
    return _by_largest(np.abs(_reach(plant, mode)))


def observability(plant: LinearPlant, mode: Mode) -> Floats:
    """|c v| for each output, with the largest made 1."""
    return _by_largest(np.abs(_sight(plant, mode)))


def residues(plant: LinearPlant, mode: Mode, inputs: Ints, outputs: Ints) -> Complexes:
    """The residue of each pair of an input and an output, given by their indices."""
    reach = _reach(plant, mode) / (mode.left @ mode.right)
    return np.asarray(reach[inputs] * _sight(plant, mode)[outputs])


def singular_values(plant: LinearPlant, mode: Mode) -> Floats:
    """The least singular value of [root I - A, b] for each input, from one decomposition."""
    squares, weights = (_least_singular if plant.weak else _all_singular)(plant, mode)
    # Adding b b* lifts the least eigenvalue of M M* to the root of the secular equation
    # that lies below the next one.
    low, high = (np.full(weights.shape[1], squares[end, 0]) for end in (-1, -2))
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(100):
            middle = (low + high) / 2
            below = 1 + (weights / (squares - middle)).sum(axis=0) < 0
            low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray(np.sqrt(low))


def _all_singular(plant: LinearPlant, mode: Mode) -> tuple[Floats, Floats]:
    """[value, input]: the squared singular values of root I - A, and each b's squared parts."""
    a = plant.linear.a
    left, values, _ = scipy.linalg.svd(mode.eigenvalue * np.eye(len(a)) - a)
    return values[:, None] ** 2, np.abs(left.conj().T @ _through_lags(plant, mode)) ** 2


def _least_singular(plant: LinearPlant, mode: Mode) -> tuple[Floats, Floats]:
    """The same from sparse factors: the least values, after one that stands for all the others."""
    size, shifted = len(mode.right), plant.sampler.pencil.at(mode.eigenvalue + _BESIDE)
    u, v = (each[:, None] / np.linalg.norm(each) for each in (mode.left.conj(), mode.right))

    def inverse(x: Complexes) -> Complexes:
        """The pseudo-inverse of root I - A."""
        return _without(v, shifted.solve(_without(u, x.reshape(size, -1))))

    def adjoint(x: Complexes) -> Complexes:
        return _without(u, shifted.solve_transposed(_without(v, x.reshape(size, -1)).conj()).conj())

    squared = LinearOperator((size, size), lambda x: adjoint(inverse(x)), dtype=complex)
    count = min(_LEAST_FOUND, size - 3)
    inverses, vectors = eigs(squared, count, v0=np.ones(size, complex), tol=1e-8)
    order = np.argsort(inverses.real)
    left = np.hstack([vectors[:, order], u])
    squares = np.tile(
        np.array([np.inf, *(1 / inverses.real[order]), 0])[:, None], len(plant.inputs)
    )
    weights = []
    for start in range(0, len(plant.inputs), _INPUTS_AT_ONCE):
        some = slice(start, start + _INPUTS_AT_ONCE)
        b = plant.linear.few_b(plant.inputs[some])
        b = Phasors(mode.eigenvalue).lag("device", b, plant.lags_s[some])
        once = inverse(_without(left, b))  # the stand-in has the others' first two moments
        first, second = (
            (np.abs(each) ** 2).sum(axis=0) + 1e-300
            for each in (once, _without(left, adjoint(once)))
        )
        squares[0, some] = np.maximum(first / second, squares[1, some])
        weights.append(np.vstack([first * squares[0, some], np.abs(left.conj().T @ b) ** 2]))
    return squares, np.hstack(weights)


def _without(basis: Complexes, columns: Complexes) -> Complexes:
    return np.asarray(columns - basis @ (basis.conj().T @ columns))


def _reach(plant: LinearPlant, mode: Mode) -> Complexes:
    if not plant.weak:
        return np.asarray(mode.left @ _through_lags(plant, mode))
    (reach,) = plant.reached(mode.left[None], range(len(plant.inputs)))
    return np.asarray(Phasors(mode.eigenvalue).lag("device", reach, plant.lags_s))


def _sight(plant: LinearPlant, mode: Mode) -> Complexes:
    if not plant.weak:
        return np.asarray(plant.c @ mode.right)
    return plant.seen(mode.right[:, None], range(len(plant.outputs)))[:, 0]


def _through_lags(plant: LinearPlant, mode: Mode) -> Complexes:
    return np.asarray(Phasors(mode.eigenvalue).lag("device", plant.b, plant.lags_s))


def _by_largest(values: Floats) -> Floats:
    return np.asarray(values / (values.max() or 1.0))
