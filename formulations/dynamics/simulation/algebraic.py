"""Solves the algebraic equations anew after an event, while the states hold still."""

from itertools import pairwise

import casadi
import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from optplace.formulations.dynamics.arrays import evaluate
from optplace.formulations.dynamics.dae import Dae
from optplace.formulations.network import Floats

_TOLERANCE = 1e-10
_ITERATIONS = 30
_FULL_STEPS = 12  # then half steps, which break a cycle between two limits
_LEAST_STRIDE = 1e-7
_MOST_STRIDES = 120


class Algebraic:
    """Newton's method on 0 = g(x, y, p), with continuation in p."""

    def __init__(self, dae: Dae) -> None:
        jacobian = casadi.jacobian(dae.local, dae.y.symbols)
        self._pattern = np.array(jacobian.row(), np.intc), np.array(jacobian.colind(), np.intc)
        self._linearised, self._network = dae.function([dae.local, jacobian.nz[:]]), dae.network

    def follow(self, x: Floats, y: Floats, path: list[Floats]) -> Floats | None:
        """From the solution y at the first p of a path to that at its last; None if it is lost."""
        for begin, end in pairwise(path):
            done, stride = 0.0, 1.0
            for _ in range(_MOST_STRIDES):
                share = min(1.0, done + stride)
                found = self._solve(x, y, end if share == 1 else begin + share * (end - begin))
                if found is None:
                    stride = (share - done) / 4
                else:
                    y, done, stride = found, share, 3 * stride
                if done == 1 or stride < _LEAST_STRIDE:
                    break
            if done < 1:
                return None
        return y

    def _solve(self, x: Floats, y: Floats, p: Floats) -> Floats | None:
        for iteration in range(_ITERATIONS):
            local, entries = map(np.ravel, evaluate(self._linearised, x=x, y=y, p=p))
            jacobian = csc_array((entries, *self._pattern), self._network.shape) + self._network
            try:
                step = splu(jacobian).solve(local + self._network @ y)
            except RuntimeError:  # singular
                return None
            size = np.max(np.abs(step) / (1 + np.abs(y)))
            if not size < 1e8:
                return None
            y = y - step * (0.5 if iteration >= _FULL_STEPS and size > 1e-3 else 1.0)
            if size < _TOLERANCE:
                return y
        return None
