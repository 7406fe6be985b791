"""A start for Newton's iteration that owes nothing to the stored voltages."""

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import spsolve

from optplace.formulations.flow.controls import Controls
from optplace.formulations.flow.equations import Equations
from optplace.formulations.flow.pattern import Mask
from optplace.formulations.network import Floats, Network


def flat_start(equations: Equations, controls: Controls) -> Floats:
    """The idle grid's voltages, with the angles of the active power flow linearised there."""
    network, x = equations.network, equations.stored()
    va, references = x[equations.va], network.references
    x[equations.va] = np.where(controls.free[equations.va], va[references][network.island], va)
    x[equations.vm] = x[equations.dc_vm] = 1.0
    angles = controls.free.copy()
    angles[equations.vm.start :] = angles[references] = False
    # A vector group's 150°, or a tap across a short winding, is too large to linearise.
    unheld = controls.free[equations.vm] & angles[equations.va]
    x[equations.va] += _idle(network, network.lines.shift, angles[equations.va])
    x[equations.vm] *= np.exp(_idle(network, np.log(network.lines.tap), unheld))
    mismatch = controls.mismatch(equations.residual(x))
    # Without losses the reference would take up the generation that is scheduled to cover them.
    spare = controls.generators.schedule.p - network.load.p
    for line in equations.lcc_lines:
        np.subtract.at(spare, line.columns[2:], line.residual(*x[line.columns])[2:])
    surplus = np.bincount(network.island, spare)
    load = np.maximum(network.load.p, 0.0)
    share = load / np.maximum(np.bincount(network.island, load), 1e-9)[network.island]
    mismatch[equations.va] += share * np.maximum(surplus, 0.0)[network.island]
    return x - np.nan_to_num(equations.pattern.solve(equations.jacobian(x), angles, mismatch))


def _idle(network: Network, steps: Floats, free: Mask) -> Floats:
    """Values at buses that fall by `steps` along the branches, or as nearly as loops allow."""
    lines, values = network.lines, np.zeros(len(free))
    if not (steps.any() and free.any()):
        return values
    entries = np.tile(np.arange(len(steps)), 2), np.append(network.from_bus, network.to_bus)
    signs = np.repeat([1.0, -1.0], len(steps))
    across = csc_array((signs, entries), (len(steps), len(free)))[:, free]
    weighted = across.T @ diags_array(1 / np.hypot(lines.r, lines.x))
    values[free] = spsolve(csc_array(weighted @ across), weighted @ steps)
    return values
