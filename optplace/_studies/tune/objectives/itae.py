"""The objective `itae`: the speeds' time-weighted absolute error after torque pulses."""

import math

import numpy as np
from scipy.linalg import expm, expm_frechet

from optplace._studies.tune.objectives.judge import Seen, Verdict
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.pulsed_loop import PulsedLoop
from optplace.formulations.network import Floats

_PULSE_PU = 0.05
_STEP_S = 0.025
_PULSE_STEPS = 4  # 0.1 s
_STEPS = 400  # 10 s
_WEIGHTS = _STEP_S**2 * np.append(np.arange(_STEPS), _STEPS / 2)  # t dt, by the trapezoidal rule
_LEAST, _MOST = 1e-30, 1e30  # a wildly unstable design overflows


class Itae:
    """The samples are exact, by the matrix exponential. A search minimises the logarithm."""

    def __init__(self, seen: Seen) -> None:
        self._loop = PulsedLoop(seen.plant, seen.inputs, seen.outputs, seen.washout_s)

    def __call__(self, parameters: Floats, roots: Complexes, slopes: Complexes | None) -> Verdict:
        """One piece."""
        scaled = _STEP_S * self._loop.matrix(parameters)
        with np.errstate(all="ignore"):
            advance = expm(scaled)
            states = _powers(advance, _PULSE_PU * self._loop.torques.T)
            errors = states @ self._loop.errors.T  # [time, pulsed machine, machine], after steps
            errors[_PULSE_STEPS:] -= errors[:-_PULSE_STEPS].copy()  # a pulse is two steps
            total = float(_WEIGHTS @ np.abs(errors).sum(axis=(1, 2)))
        value = max(total, _LEAST) if total < _MOST else _MOST
        pieces = np.array([math.log(value)])
        if slopes is None or value != total:
            return Verdict(value, pieces, np.zeros((1, *parameters.shape)))
        by_errors = _WEIGHTS[:, None, None] * np.sign(errors) / total
        by_errors[:-_PULSE_STEPS] -= by_errors[_PULSE_STEPS:].copy()
        adjoint = by_errors @ self._loop.errors
        for step in range(_STEPS - 1, 0, -1):
            adjoint[step] += adjoint[step + 1] @ advance
        by_advance = np.tensordot(adjoint[1:], states[:-1], ((0, 1), (0, 1)))
        size = np.abs(by_advance).max() or 1.0
        by_matrix = _STEP_S * size * expm_frechet(scaled.T, by_advance / size)[1].real
        return Verdict(value, pieces, self._loop.by_logarithms(parameters, by_matrix)[None])


def _powers(advance: Floats, starts: Floats) -> Floats:
    """[time, start, state], by doubling the span that is known."""
    count = len(starts)
    rows, power, wanted = starts, advance.T, count * (_STEPS + 1)
    while len(rows) < wanted:
        rows, power = np.vstack([rows, rows[: wanted - len(rows)] @ power]), power @ power
    return rows.reshape(_STEPS + 1, count, len(advance))
