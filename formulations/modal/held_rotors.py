"""The exciter's path of de Mello and Concordia: from `vref` to the torque, with the rotors held."""

from collections.abc import Sequence

import numpy as np

from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats

_UNSEEN = 1e-9


def stabiliser_paths(
    plant: LinearPlant, loops: Sequence[tuple[str, str]], frequencies_hz: Floats
) -> Complexes:
    """[frequency, loop]: braking torque over 2H by the machine's speed, for a controller of 1.

    Each loop is a `vref` input and a signal of the plant. The path runs from the machine's speed to
    the signal, and from `vref` to the torque. It is 0 if that speed does not show in the signal.
    """
    s, linear = np.asarray(2j * np.pi * frequencies_hz, complex), plant.linear
    inputs, signals = ([loop[side] for loop in loops] for side in (0, 1))
    sites = [name.partition("@")[2] for name in inputs]
    speeds, angles = ([f"{state}@{site}" for site in sites] for state in ("speed", "angle"))
    held = [state for island in plant.rotors for part in island for state in part]
    rates = [linear.states.index(name) for name in speeds]
    turned = [linear.states.index(name) for name in angles]
    response = linear.response_held(s, held, (rates, signals), ([*rates, *turned], inputs))
    count, own = len(loops), np.arange(len(loops))
    by_speed, by_angle = (response[:, count + own, start + own] for start in (0, count))
    sensed = by_speed + by_angle * plant.system.grid.omega_base / s[:, None]
    return np.asarray(-response[:, own, 2 * count + own] * sensed * (np.abs(sensed) > _UNSEEN))
