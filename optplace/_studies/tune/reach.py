"""How far some loops can move a grid's modes, to first order."""

from collections.abc import Sequence

import numpy as np

from optplace._studies.tune.ranges import Coding
from optplace.formulations.dynamics.controller import washed_out
from optplace.formulations.modal import indices
from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes, Mode, decays
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.stuck import HARDLY
from optplace.formulations.network import Floats


def shifts(plant: LinearPlant, coding: Coding, modes: Sequence[Mode]) -> Floats:
    """In 1/s: each mode's largest by any one loop, at its largest gain and without its stages."""
    found = [plant.find(*loop) for loop in coding.loops]
    if not any(found):
        return np.zeros(len(modes))
    inputs, outputs = np.array([each for each in found if each]).T
    gains = coding.most_gain[[each is not None for each in found]]
    most = [np.abs(gains * indices.residues(plant, m, inputs, outputs)).max() for m in modes]
    roots = np.array([mode.eigenvalue for mode in modes], complex)
    return np.asarray(np.abs(washed_out(Phasors(roots), np.array(most), coding.ranges.washout_s)))


def stuck_roots(plant: LinearPlant, coding: Coding) -> Complexes:
    """Those that do not decay, and are real and slower than the washout, or else out of reach."""
    ranges, stuck = coding.ranges, []
    for mode in plant.modes:
        if decays(root := mode.eigenvalue):
            continue
        blocked = not root.imag and root.real * ranges.washout_s < 1
        if blocked or shifts(plant, coding, [mode])[0] * ranges.ratio**2 < HARDLY * root.real:
            stuck.append(root)
    return np.array(stuck, complex)
