"""Damping controllers closed on a plant whose rotors are pushed by torques."""

from collections.abc import Sequence

import numpy as np

from optplace.formulations.dynamics.controller import washed_out
from optplace.formulations.modal.closed_loop import ClosedLoop
from optplace.formulations.modal.linear_filters import Rows
from optplace.formulations.modal.open_loop import open_loop_with_states
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats

_NUDGE = 1e-5  # of a parameter's logarithm


class PulsedLoop:
    """Each machine's torque, on its own base, is a state that holds its starting value.

    `torques` has a column for each of those states. `errors` has a row for each machine's speed
    less that of its island's centre of inertia, which an infinite bus holds still.
    """

    def __init__(
        self, plant: LinearPlant, inputs: Sequence[int], outputs: Sequence[int], washout_s: float
    ) -> None:
        loop, free, kept = open_loop_with_states(plant, inputs, outputs, washout_s)
        machines, errors = _speed_errors(plant)
        names, count, loops = [f"torque@{name}" for name in machines], len(machines), len(inputs)
        rows = Rows(0)  # a torque shows at once in a signal such as the accelerating power
        washed = washed_out(rows, plant.linear.d(plant.names(outputs, [])[0], names), washout_s)
        filters = len(free.basis) - int(kept.sum())
        lags = np.zeros((filters - loops, count))
        pushes = free.relative(np.vstack([plant.linear.b(names)[kept], lags, *rows.rates]))
        below = (0, count), (0, 0)
        a, b = np.pad(np.hstack([loop.a, pushes]), below), np.pad(loop.b, below)
        self._closed = ClosedLoop(loop._replace(a=a, b=b, c=np.hstack([loop.c, washed])))
        self.torques = np.eye(len(a) + 2 * loops, count, -len(loop.a))
        errors = np.pad(errors[:, kept], ((0, 0), (0, filters)))[:, free.kept]
        self.errors = np.pad(errors, ((0, 0), (0, count + 2 * loops)))

    def matrix(self, parameters: Floats) -> Floats:
        """The state matrix."""
        return self._closed.matrix(parameters)

    def by_logarithms(self, parameters: Floats, by_matrix: Floats) -> Floats:
        """[loop, 5]: a derivative by the state matrix, as one by each parameter's logarithm."""
        slopes = np.empty_like(parameters)
        nudges = _NUDGE * np.eye(parameters.size).reshape(*parameters.shape, *parameters.shape)
        for loop, nudge in enumerate(nudges):
            up, down = (self.matrix(parameters * np.exp(each)) for each in (nudge, -nudge))
            slopes[loop] = np.tensordot(up - down, by_matrix) / (2 * _NUDGE)
        return slopes


def _speed_errors(plant: LinearPlant) -> tuple[list[str], Floats]:
    """The machines that turn, and for each a row over the states."""
    states, machines, rows = plant.linear.states, [], []
    for island in plant.system.islands:
        turning = [unit for unit in island if unit.speed is not None]
        speeds = np.zeros((len(turning), len(states)))
        for row, unit in zip(speeds, turning, strict=True):
            row[states.index(f"speed@{unit.name}")] = 1
        if len(turning) == len(island):
            inertias = np.array([unit.inertia_s * unit.to_case_base for unit in turning])
            speeds -= inertias @ speeds / inertias.sum()
        machines += [unit.name for unit in turning]
        rows.append(speeds)
    return machines, np.vstack(rows)
