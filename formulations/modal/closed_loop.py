"""Damping controllers closed on a linear plant, for many parameter sets at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.open_loop import OpenLoop
from optplace.formulations.network import Floats


class ClosedLoop:
    """Parameters are [..., loop, (gain, T1, T2, T3, T4)]. What none changes is built once."""

    def __init__(self, plant: OpenLoop) -> None:
        states, loops = plant.b.shape
        self._loops, self._b, self._d, self._still = loops, plant.b, plant.d, plant.still
        self._a = np.pad(plant.a, ((0, 0), (0, 2 * loops)))
        self._washed = np.pad(plant.c, ((0, 0), (0, 2 * loops)))
        self._first, self._second = (
            np.eye(loops, states + 2 * loops, states + offset) for offset in (0, loops)
        )

    def roots(self, parameters: Floats) -> Complexes:
        """Every root of the closed loop."""
        roots = np.linalg.eigvals(self._closed(parameters)[0])
        still = np.full((*roots.shape[:-1], len(self._still)), self._still)
        return np.concatenate([roots, still], axis=-1)

    def roots_and_slopes(self, parameters: Floats) -> tuple[Complexes, Complexes]:
        """For one parameter set: the roots, and [root, loop, 5] by each parameter's logarithm."""
        matrix, drive, entry = self._closed(parameters)
        roots, right = np.linalg.eig(matrix)
        # A relative change in a loop's H(s) moves a root by this residue times that change.
        residue = np.linalg.solve(right, entry()) * (drive @ right).T
        stages = roots[:, None, None] * parameters[:, 1:]
        with np.errstate(divide="ignore", invalid="ignore"):  # a root may cancel a stage's pole
            relative = np.nan_to_num(stages / (1 + stages), posinf=0, neginf=0) * [1, -1, 1, -1]
        slopes = residue[..., None] * np.concatenate([np.ones_like(stages[..., :1]), relative], -1)
        still = np.zeros((len(self._still), *slopes.shape[1:]))
        return np.concatenate([roots, self._still]), np.concatenate([slopes, still])

    def _closed(self, parameters: Floats) -> tuple[Floats, Floats, Callable[[], Floats]]:
        """The state matrix, the controllers' outputs by the states, and where those enter."""
        gain, t1, t2, t3, t4 = (parameters[..., index, None] for index in range(5))
        lead1, lead2 = t1 / t2, t3 / t4
        washed, first, second = self._washed, self._first, self._second
        drive = gain * (lead2 * (lead1 * washed + (1 - lead1) * first) + (1 - lead2) * second)
        echo: Any = np.eye(self._loops)
        if self._d.any():  # an input that shows in a signal at once
            echo = np.linalg.inv(echo - gain * lead1 * lead2 * self._d)
            drive = echo @ drive
            washed = washed + self._d @ drive
        rows = [
            self._a + self._b @ drive,
            (washed - first) / t2,
            (lead1 * washed + (1 - lead1) * first - second) / t4,
        ]

        def entry() -> Floats:
            return np.asarray(np.vstack([self._b, self._d / t2, lead1 * self._d / t4]) @ echo)

        return np.concatenate(rows, axis=-2), drive, entry
