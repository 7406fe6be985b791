"""The starts from which a power flow is tried, and which of their ends is the answer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optplace.formulations.flow.controls import Controls
from optplace.formulations.flow.equations import Equations
from optplace.formulations.flow.generators import Generators
from optplace.formulations.flow.newton import NEAR, Attempt, newton
from optplace.formulations.flow.start import flat_start

# A voltage that falls so low, and so far from its stored value, may be on the lower branch.
_LOW_PU, _FAR_PU = 0.8, 0.1
_DISTINCT_PU = 1e-4  # between two solutions
_MOST_STALLS = 2


def best_attempt(equations: Equations, generators: Generators, tolerance: float) -> Attempt:
    """The solution with the highest voltages found, or else the failure from a flat start."""
    stored, vm = equations.stored(), equations.vm
    controls = Controls(equations, generators)
    best = newton(equations, controls, stored, tolerance, damped=False)
    if best.converged and (best.x[vm] > np.minimum(_LOW_PU, stored[vm] - _FAR_PU)).all():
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
