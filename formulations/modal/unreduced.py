"""The unreduced form, in which each bus's angle and voltage chase its balances of P and Q."""

import casadi
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, csc_array, csr_array, eye_array
from scipy.sparse.linalg import splu

from optplace.formulations.dynamics.dae import Dae
from optplace.formulations.dynamics.system import System
from optplace.formulations.modal.free_motion import FreeMotions
from optplace.formulations.network import Floats


class Unreduced:
    """xi angle' = -P and xi voltage' = -Q, for the power that is drawn from a bus in all.

    What is drawn grows with the angle and the voltage, so that sign keeps the fast roots stable.
    The other algebraic variables are eliminated, and so is a bus that an ideal source holds.
    """

    def __init__(self, system: System, dae: Dae) -> None:
        index = {name: position for position, name in enumerate(dae.y.names)}
        held = {
            unit.node.name
            for name, unit in system.units.items()
            if not casadi.depends_on(dae.g[index[f"id@{name}"]], casadi.vertcat(unit.id, unit.iq))
        }
        nodes = [name.removeprefix("real@") for name in index if name.startswith("real@")]
        self._voltages = np.array(
            [index[f"{part}@{n}"] for n in nodes if n not in held for part in ("real", "imag")], int
        )
        self._names = dae.x.names
        self._states = states = len(dae.x.names)
        self._kept = np.concatenate([np.arange(states), states + self._voltages])
        self._others = np.setdiff1d(np.arange(states + len(index)), self._kept)

    def matrix(self, jacobian: csr_array, y: NDArray[np.float64], xi: float) -> Floats:
        """Over the states, then each bus's angle and voltage; from d(f, g)/d(x, y) at rest."""
        kept, others = jacobian[self._kept], jacobian[self._others]
        response = splu(csc_array(others[:, self._others])).solve(others[:, self._kept].toarray())
        rectangular = kept[:, self._kept].toarray() - kept[:, self._others] @ response
        pairs, same = y[self._voltages].reshape(-1, 2), eye_array(self._states)
        powers = [np.array([[re, im], [im, -re]]) / -xi for re, im in pairs]
        polar = [np.array([[-im, re], [re, im]]) / [1, np.hypot(re, im)] for re, im in pairs]
        return np.asarray(block_diag([same, *powers]) @ rectangular @ block_diag([same, *polar]))

    def without(self, free: FreeMotions, matrix: Floats) -> Floats:
        """That matrix less the root of each free angle, which turns the buses with the rotors.

        A free frequency has no zero root here: the buses' lag behind the rotors damps it.
        """
        states = self._states
        turns = [
            i for i, pivot in enumerate(free.pivots) if self._names[pivot].startswith("angle@")
        ]
        basis = free.basis[:, turns]
        buses = np.linalg.lstsq(matrix[:, states:], -matrix[:, :states] @ basis)[0]
        pivots = [free.pivots[i] for i in turns]
        return FreeMotions(np.vstack([basis, buses]), pivots).reduce(matrix)
