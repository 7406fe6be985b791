"""Damping controllers closed on a linear plant, for many parameter sets at once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from optplace.formulations.modal.free_motion import FreeMotions, Rotors
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.plant import Plant
from optplace.formulations.network import Floats

_SEEN = 1e-6  # a drift shows through a washout only in an angle, and then in full


class ClosedLoop:
    """Loops from some of a plant's outputs to some of its inputs.

    What no parameter changes is built once: device lags and washouts join the plant, and the free
    motions leave it. Parameters are [..., loop, (gain, T1, T2, T3, T4)].
    """

    def __init__(
        self, plant: Plant, inputs: Sequence[int], outputs: Sequence[int], washout_s: float
    ) -> None:
        a, b, c, d, kept = _washed_out(plant, list(inputs), list(outputs), washout_s)
        position = np.cumsum(kept) - 1
        rotors = [Rotors(*(position[part].tolist() for part in island)) for island in plant.rotors]
        free = FreeMotions.of(a, rotors)
        unseen = np.flatnonzero(np.abs(c @ free.basis).max(axis=0, initial=0) < _SEEN)
        free = FreeMotions(free.basis[:, unseen], [free.pivots[index] for index in unseen])
        states, loops = len(free.kept), len(inputs)
        self._states, self._loops, self._d = states, loops, d
        self._b = free.relative(b)
        self._a = np.pad(free.reduce(a), ((0, 0), (0, 2 * loops)))
        self._washed = np.pad(c[:, free.kept], ((0, 0), (0, 2 * loops)))
        self._first, self._second = (
            np.eye(loops, states + 2 * loops, states + offset) for offset in (0, loops)
        )

    def roots(self, parameters: Floats) -> Complexes:
        """Every root of the closed loop."""
        return np.linalg.eigvals(self._closed(parameters)[0]).astype(complex, copy=False)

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
        return roots.astype(complex), slopes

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


def _washed_out(
    plant: Plant, inputs: list[int], outputs: list[int], washout_s: float
) -> tuple[Floats, Floats, Floats, Floats, np.ndarray]:
    """A, B, C, D from the controllers' outputs to the washouts', and which old states are kept."""
    a, b, c = plant.linear.a, plant.b[:, inputs], plant.c[outputs]
    names = [plant.outputs[i] for i in outputs], [plant.inputs[i] for i in inputs]
    d = plant.linear.d(*names)
    # The plant has a frequency filter for every candidate signal; those that feed nothing go.
    feeds = np.count_nonzero(a, axis=0) + np.count_nonzero(c, axis=0) > 1
    kept = feeds | ~np.char.startswith(plant.linear.states, "tracked_angle@")
    a, b, c = a[np.ix_(kept, kept)], b[kept], c[:, kept]
    lagged, loops = plant.lags_s[inputs] > 0, len(inputs)
    rate = np.eye(loops)[lagged] / plant.lags_s[inputs][lagged, None]
    a = np.block([[a, b[:, lagged]], [np.zeros((len(rate), len(a))), -rate[:, lagged]]])
    b, c, d = np.vstack([b * ~lagged, rate]), np.hstack([c, d[:, lagged]]), d * ~lagged
    c = np.hstack([c, -np.eye(loops)])
    a = np.vstack([np.pad(a, ((0, 0), (0, loops))), c / washout_s])
    return a, np.vstack([b, d / washout_s]), c, d, kept
