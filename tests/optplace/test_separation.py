"""When the largest angle separation is said to occur."""

import numpy as np

from optplace.formulations.dynamics.simulation.synchronism import Rotors


def test_rounding_does_not_choose_the_instant():
    angles = np.array([[20, 20 + 1e-12, 20 + 3e-12, 19], [0, 0, 0, 0]])
    rotors = Rotors(["1", "2"], np.ones(2), angles[:, 0])
    rotors.find_widest(np.arange(4.0), angles, np.zeros(2, int))
    assert rotors.widest == (20, 0, "1", "2")
