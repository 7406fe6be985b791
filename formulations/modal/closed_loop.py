"""Damping controllers closed on a linear plant, for many parameter sets at once."""

from typing import NamedTuple

import numpy as np

from optplace.formulations.dynamics.controller import compensated
from optplace.formulations.modal.linear_filters import Rows, columns, sensitivities
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.open_loop import OpenLoop
from optplace.formulations.modal.stuck import NONE, calmed, others_decay
from optplace.formulations.network import Floats


class ModalForm(NamedTuple):
    """Signals added to the controllers' outputs return as drive (s - roots)^-1 entry + direct."""

    roots: Complexes
    entry: Complexes
    drive: Complexes
    direct: Floats


class ClosedLoop:
    """Parameters are [..., loop, (gain, T1, T2, T3, T4)]. What none changes is built once.

    The plant's `stuck` roots do not count against stability, and the real ones are given calmed.
    """

    def __init__(self, plant: OpenLoop, stuck: Complexes = NONE) -> None:
        self.plant, self.stuck, (states, loops) = plant, stuck, plant.b.shape
        self._b, self._d, self._still = plant.b, plant.d, plant.still
        self._a = np.pad(plant.a, ((0, 0), (0, 2 * loops)))
        self._washed = np.pad(plant.c, ((0, 0), (0, 2 * loops)))
        self._stages = np.split(np.eye(2 * loops, states + 2 * loops, states), 2)
        self._feeds_through = bool(plant.d.any())  # an input shows in a signal at once
        # The latest answers by their parameters, which the rules of practice ask for again.
        self._latest: tuple[Floats, Complexes] = np.empty((0, loops, 5)), np.empty(0, complex)
        self._modal: dict[bytes, ModalForm] = {}

    def matrix(self, parameters: Floats) -> Floats:
        """The state matrix."""
        return self._closed(parameters)[0]

    def roots(self, parameters: Floats) -> Complexes:
        """Every eigenvalue of the closed loop."""
        roots = np.linalg.eigvals(self.matrix(parameters))
        if parameters.ndim == 3:
            self._latest = parameters, np.asarray(roots, complex)
        if not len(self._still):
            return calmed(self.stuck, np.asarray(roots, complex))
        still = np.full((*roots.shape[:-1], len(self._still)), self._still)
        return calmed(self.stuck, np.concatenate([roots, still], axis=-1))

    def roots_and_slopes(self, parameters: Floats) -> tuple[Complexes, Complexes]:
        """For one parameter set: the roots, and [root, loop, 5] by each parameter's logarithm."""
        roots, entry, drive, _ = self.modal(parameters)
        # A relative change in a loop's H(s) moves an eigenvalue by this residue times that change.
        residue = entry * drive.T
        slopes = residue[..., None] * sensitivities(roots[:, None, None], parameters)
        still = np.zeros((len(self._still), *slopes.shape[1:]))
        every = calmed(self.stuck, np.concatenate([roots, self._still]))
        return every, np.concatenate([slopes, still])

    def modal(self, parameters: Floats) -> ModalForm:
        """For one parameter set, without the roots that are held still."""
        if (key := parameters.tobytes()) not in self._modal:
            matrix, drive = self._closed(parameters)
            roots, right = np.linalg.eig(matrix)
            entry = np.linalg.solve(right, self._entry(parameters))
            direct = self._echo(parameters) - np.eye(len(drive)) if self._feeds_through else self._d
            self._modal = {key: ModalForm(roots, entry, drive @ right, direct)}
        return self._modal[key]

    def is_stable(self, parameters: Floats) -> bool:
        """For one parameter set: whether every root decays that is not stuck."""
        sets, roots = self._latest
        known = np.flatnonzero((sets == parameters).all(axis=(1, 2)))
        moving = roots[known[0]] if len(known) else self.modal(parameters).roots
        return others_decay(self.stuck, np.concatenate([moving, self._still]))

    def _closed(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The state matrix, and the controllers' outputs by the states."""
        gain, *times_s = columns(parameters)
        rows = Rows(*self._stages)
        drive = gain * compensated(rows, self._washed, *times_s)
        if self._feeds_through:
            drive, rows = self._echo(parameters) @ drive, Rows(*self._stages)
            compensated(rows, self._washed + self._d @ drive, *times_s)
        return np.concatenate([self._a + self._b @ drive, *rows.rates], axis=-2), drive

    def _entry(self, parameters: Floats) -> Floats:
        """The states' rates, by a signal that is added to each controller's output."""
        rows = Rows(0, 0)
        compensated(rows, self._d, *columns(parameters)[1:])
        entry = np.vstack([self._b, *rows.rates])
        return entry @ self._echo(parameters) if self._feeds_through else entry

    def _echo(self, parameters: Floats) -> Floats:
        """What the outputs become by going round the loops at once, before any state moves."""
        at_once = compensated(Rows(0, 0), *columns(parameters))
        return np.asarray(np.linalg.inv(np.eye(len(self._d)) - at_once * self._d))
