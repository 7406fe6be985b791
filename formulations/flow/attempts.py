"""The starts from which a power flow is tried, and which of their ends is the answer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import spsolve

from optplace.formulations.flow.controls import Controls
from optplace.formulations.flow.devices import SsscElement
from optplace.formulations.flow.equations import Equations
from optplace.formulations.flow.generators import Generators
from optplace.formulations.flow.newton import NEAR, Attempt, newton
from optplace.formulations.flow.pattern import Mask
from optplace.formulations.network import Floats, Network

# A voltage that falls so low, and so far from its stored value, may be on the lower branch.
_LOW_PU, _FAR_PU = 0.8, 0.1
_DISTINCT_PU = 1e-4  # between two solutions
_MOST_STALLS = 2


def best_attempt(equations: Equations, generators: Generators, tolerance: float) -> Attempt:
    """The solution with the highest voltages found, or else the failure from a flat start."""
    first = _from_starts(equations, generators, tolerance)
    waiting = [source for source in equations.upfcs if isinstance(source, SsscElement)]
    if not (waiting and first.converged):
        return first
    for source in waiting:
        source.engaged = True
    for damped in (False, True):
        final = newton(equations, first.controls, first.x, tolerance, damped)
        if final.converged:
            break
    return replace(final, iterations=first.iterations + final.iterations)


def is_plausible(equations: Equations, attempt: Attempt, stored: Floats) -> bool:
    """Whether an attempt ended at a solution that gives no cause to look for a higher one."""
    floor = np.clip(stored[equations.vm] - _FAR_PU, 0.0, _LOW_PU)
    return bool(attempt.converged and (attempt.x[equations.vm] > floor).all())


def _from_starts(equations: Equations, generators: Generators, tolerance: float) -> Attempt:
    stored, vm = equations.stored(), equations.vm
    controls = Controls(equations, generators)
    best = newton(equations, controls, stored, tolerance, damped=False)
    if is_plausible(equations, best, stored):
        return best
    modes = [(device, device.mode) for device in controls.regulators]  # which attempts share
    controls = Controls(equations, generators)
    flat = newton(equations, controls, flat_start(equations, controls), tolerance, damped=True)
    steps = best.iterations + flat.iterations
    if best.converged:
        if not flat.converged or flat.x[vm].min() < best.x[vm].min() + _DISTINCT_PU:
            for device, mode in modes:
                device.mode = mode
            return best
    elif not flat.converged:
        for attempt in _past_stalls(equations, Controls(equations, generators), tolerance):
            steps += attempt.iterations
            if attempt.converged:
                return replace(attempt, iterations=steps)
    return replace(flat, iterations=steps)


def _past_stalls(equations: Equations, controls: Controls, tolerance: float) -> Iterator[Attempt]:
    """Where a damped iteration stalls, orders beyond a limit are given up, and it starts again."""
    for _ in range(_MOST_STALLS + 1):
        yield (attempt := newton(equations, controls, equations.stored(), tolerance, damped=True))
        if not controls.switch(attempt.x, equations.residual(attempt.x), NEAR):
            return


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
