"""Where roots go as a state matrix changes into another."""

import numpy as np

from optplace.formulations.modal.modes import Complexes
from optplace.formulations.network import Floats

_LONGEST_STEP, _SHORTEST_STEP = 1 / 16, 1 / 2048
_CLEAR = 0.3  # a root's move in a step, over its distance to the next nearest root
_MOST_STEPS = 150


def followed(start: Floats, end: Floats, roots: Complexes) -> Complexes | None:
    """The eigenvalues of `end` that these of `start` become on the straight way there.

    A step is halved until each root has one clear successor. None if that takes too many.
    """
    share, step = 0.0, _LONGEST_STEP / 4
    for _ in range(_MOST_STEPS):
        ahead = min(share + step, 1.0)
        found = np.linalg.eigvals(start + ahead * (end - start))
        distances = np.abs(roots[:, None] - found)
        nearest, rival = np.sort(distances, axis=1)[:, :2].T
        # Roots that meet have no clear successors however short the step, and either will do.
        if step > _SHORTEST_STEP and (nearest > _CLEAR * rival).any():
            step /= 2
            continue
        roots = found[distances.argmin(axis=1)]
        if ahead == 1:
            return np.asarray(roots, complex)
        share, step = ahead, min(1.5 * step, _LONGEST_STEP)
    return None
