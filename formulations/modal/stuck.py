"""Roots of a grid that do not decay, and that no damping controller can cure."""

import numpy as np
from numpy.typing import NDArray

from optplace.formulations.modal.modes import Complexes, decays

HARDLY = 0.1  # of a root's real part
NONE: Complexes = np.empty(0, complex)
_ROUNDING = 1e-6  # 1/s; several roots at the origin part by about this much


def successors(stuck: Complexes, roots: Complexes) -> NDArray[np.bool_]:
    """Which of a closed loop's roots are the `stuck` ones, hardly moved. Each has at most one."""
    found = np.zeros(len(roots), bool)
    for root in np.append(stuck, stuck[stuck.imag > 0].conj()) if len(roots) else ():
        distance = np.where(found, np.inf, np.abs(roots - root))
        if distance.min() < HARDLY * abs(root.real) + _ROUNDING:
            found[distance.argmin()] = True
    return found


def others_decay(stuck: Complexes, roots: Complexes) -> bool:
    """Whether every root decays, but for those that are stuck."""
    return bool((decays(roots) | successors(stuck, roots)).all())


def calmed(stuck: Complexes, roots: Complexes) -> Complexes:
    """The roots, with each real one that is stuck set at -1/s, where it spoils no objective.

    An oscillation stays, since its damping is what the user asks about.
    """
    if not len(real := stuck[stuck.imag == 0]):
        return roots
    return np.where(np.apply_along_axis(lambda each: successors(real, each), -1, roots), -1, roots)
